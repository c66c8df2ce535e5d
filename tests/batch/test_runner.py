"""One runner for a file or a folder."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import (
    LEMON,
    MARIANNA,
    SAMPLES,
    Reported,
)

import prosodyio
from prosodyio import ProsodyError
from prosodyio.batch.runner import Runner, RunOptions
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.jobs import cores
from prosodyio.pipeline.options import Inputs


def count_bytes(inputs, outputs):
    """The work of a made-up command."""
    size = os.path.getsize(inputs.labels)
    for output in outputs:
        Path(output.target).write_text(f"{size} {output.format}")
    return size


def test_a_file_gives_the_value_of_the_work():
    runner = Runner("count", Inputs(LEMON), ["a.csv", "a.lab"], None, RunOptions())
    assert (runner.is_folder, runner.formats) == (False, ["csv", "lab"])
    assert runner.run(count_bytes, {}) == LEMON.stat().st_size
    assert Path("a.lab").read_text() == f"{LEMON.stat().st_size} lab"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_gives_a_tally_and_summaries_and_resumes(folder, contents, jobs):
    def run(recipe, resume):
        options = RunOptions(jobs, resume=resume)
        runner = Runner("count", Inputs(folder), "out", None, options, folder_format="csv")
        return runner.run(count_bytes, recipe, summarize=hex), runner.summaries

    paths = ["in/a.TextGrid", "in/b.TEXTGRID", "in/sub/a.TextGrid"]
    first, summaries = run({"unit": "bytes"}, resume=False)
    assert first.done == paths and summaries == dict.fromkeys(paths, hex(MARIANNA.stat().st_size))
    assert sorted(contents("out")) == ["a.csv", "b.csv", "sub/a.csv"]
    again, summaries = run({"unit": "bytes"}, resume=True)
    assert (again.done, again.skipped, summaries) == ([], paths, {})
    with pytest.raises(ProsodyError, match=r"other options \(unit\)"):
        run({"unit": "bits"}, resume=True)


def test_jobs_limit_the_cores_of_a_single_file():
    runner = Runner("count", Inputs(LEMON), None, None, RunOptions(jobs=7))
    assert runner.run(lambda inputs, outputs: cores(), {}) == 7


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-o out", "--to"),
        ("-o - --to pho", "one output folder"),
        ("-o out -o more --to pho", "one output folder"),
        ("-o out --to pho --audio a.wav", "--audio names a folder"),
        ("-o out --to pho --f0 a.csv", "--f0 names a folder"),
        ("-o out --to pho --text hello", "--text names a folder"),
        ("-o out --to pho --model rfc,johnson", "share a picture"),
    ],
)
def test_a_folder_refuses_what_suits_only_one_file(refused, folder, options, words):
    assert words in refused("generate", folder, *options.split(), status=2)


def test_files_of_another_run_are_named(cli, folder):
    assert "foreign-files" not in cli("convert", folder, "out", "--to", "lab", "--force").reported
    Path("out/old.lab").write_text("")
    run = cli("convert", folder, "out", "--to", "lab", "--force")
    assert "out/old.lab" in run.reported["foreign-files"].text


def test_a_folder_from_python():
    Path("in").mkdir()
    shutil.copy(MARIANNA, "in")
    Path("in/bad.TextGrid").write_text("nonsense")
    with collect_diagnostics() as diagnostics:
        run = prosodyio.generate("in", output="made", format=["pho", "csv"], jobs=1)
    assert "in/bad.TextGrid: line 1" in Reported(diagnostics)["file-left-out"].text
    assert (run.done, list(run.failed)) == (["in/marianna.TextGrid"], ["in/bad.TextGrid"])
    assert sorted(p.name for p in Path("made").glob("m*")) == ["marianna.csv", "marianna.pho"]
    with pytest.raises(
        ProsodyError, match=r"give force=True to replace those of .*, or resume=True"
    ):
        prosodyio.convert("in", "made", format="lab")


def test_one_bad_file_never_stops_a_folder(cli, folder, contents):
    Path("in/0.TextGrid").write_text("nonsense")
    shutil.copy(SAMPLES / "marianna.utt", "in/b.utt")
    err = cli("convert", folder, "out", "--to", "lab", status=1).err
    assert "0.TextGrid: line 1" in err and "same stem" in err and "3 file(s) done, 2 failed" in err
    assert sorted(contents("out")) == ["a.lab", "b.lab", "sub/a.lab"]


def test_in_a_folder_a_missing_recording_is_an_error(cli, folder, contents):
    Path("sounds").mkdir()
    shutil.copy(MARIANNA.with_suffix(".wav"), "sounds/b.WAV")
    assert (
        "2 failed"
        in cli("generate", folder, "--audio", "sounds", "--to", "wav", "-o", "out", status=1).err
    )
    assert list(contents("out")) == ["b.wav"]


def test_a_fault_of_ours_stops_neither_a_folder_nor_shows_a_traceback(cli, folder, monkeypatch):
    monkeypatch.delenv("PROSODYIO_DEBUG")
    monkeypatch.setattr("prosodyio.pipeline.contour.run_model", lambda *_, **__: 1 / 0)
    assert "3 failed" in cli("generate", folder, "--to", "pho", "-o", "out", status=1).err
    assert "please report" in cli("generate", LEMON, "-o", "a.pho", status=1).err


def test_a_folder_gives_the_bytes_of_single_files():
    """It skips the Targets and the tone tier, which these formats do not show."""
    Path("in").mkdir()
    shutil.copy(SAMPLES / "marianna.utt", "in")
    prosodyio.generate("in", output="out", format=["pho", "csv"])
    prosodyio.generate("in/marianna.utt", output=["marianna.pho", "marianna.csv"])
    for name in ("marianna.pho", "marianna.csv"):
        assert Path("out", name).read_bytes() == Path(name).read_bytes()
