"""An output folder's record: `--force` and `--resume`."""

import os
import shutil
import signal
import subprocess
import time
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest
from helpers import (
    LEMON,
    LEMON_WAV,
    buzz,
    read_csv,
)
from pytest import approx

import prosodyio


def test_a_full_folder_needs_force(cli, refused, folder):
    cli("generate", folder, "--to", "pho", "-o", "out")
    assert "--force" in refused("generate", folder, "--to", "pho", "-o", "out")
    cli("generate", folder, "--to", "pho", "-o", "out", "--force")


def count_receipts(folder):
    """A worker may have written files that are not yet entered, so the files do not tell."""
    record = Path(folder, ".prosodyio-recipe")
    return record.read_text().count("\n") - 1 if record.exists() else 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes(cli, stop, contents):
    Path("in").mkdir()
    for number in range(24):
        os.symlink(LEMON, f"in/{number}.TextGrid")
        os.symlink(LEMON_WAV, f"in/{number}.wav")
    command = ["generate", "in", "--to", "wav", "-o", "out"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        ["prosodyio", *command], stderr=subprocess.PIPE, preexec_fn=heed
    ) as process:
        while count_receipts("out") < 3 and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(stop)
        assert b"Traceback" not in process.stderr.read()
    assert "other options" in cli(*command, "--resume", "--seed", "5", status=1).err
    assert "already there" in cli(*command, "--resume").err
    made = contents("out")
    assert len(made) == 24 and len(set(made.values())) == 1


def test_resuming_does_not_keep_what_a_forced_run_had_yet_to_replace(cli, folder, monkeypatch):
    cli("generate", folder, "--to", "csv", "-o", "out")
    for path in Path("out").rglob("*.csv"):
        os.utime(path, (1, 1))
    command = ["generate", folder, "--to", "csv", "-o", "out", "--speaker", "female"]
    with monkeypatch.context() as patch:
        patch.setattr(
            "prosodyio.batch.workers.Workers.successes",
            Mock(side_effect=KeyboardInterrupt),
        )
        cli(*command, "--force", status=130)
    assert "3 file(s) done," in cli(*command, "--resume").err


def test_resuming_leaves_a_corrected_file_in_place_and_force_backs_it_up(cli, folder, contents):
    command = ["convert", folder, "out", "--to", "lab,textgrid"]
    cli(*command)
    made = contents("out")
    Path("out/a.lab").write_text("corrected")
    Path("out/a.TextGrid").unlink()
    for _ in range(2):
        assert "out/a.lab" in cli(*command, "--resume").reported["correction-kept"].text
        assert contents("out") == {**made, "a.lab": b"corrected"}
    reported = cli(*command, "--force").reported
    assert "out/a.lab.bak" in reported["labels-backed-up"].text and "foreign-files" not in reported
    assert contents("out") == {**made, "a.lab.bak": b"corrected"}


def test_a_correction_stays_with_a_warning_when_its_input_changes(cli):
    Path("in").mkdir()
    shutil.copy(LEMON, "in")
    cli("convert", "in", "out", "--to", "lab")
    Path("out/lemon.lab").write_text("corrected")
    os.utime("in/lemon.TextGrid", (1, 1))
    run = cli("convert", "in", "out", "--to", "lab", "--resume")
    assert run.reported.warnings == ["correction-outdated"]
    assert Path("out/lemon.lab").read_text() == "corrected"


def test_resuming_makes_a_changed_sound_again(cli, folder, contents):
    cli("generate", folder, "--to", "wav", "--engine", "hum", "-o", "out")
    made = contents("out")
    Path("out/a.wav").write_text("spoilt")
    cli("generate", folder, "--to", "wav", "--engine", "hum", "-o", "out", "--resume")
    assert contents("out") == {**made, "a.wav.bak": b"spoilt"}


@pytest.mark.parametrize("command", ["edit", "generate"])
def test_resuming_follows_a_file_that_was_read_or_comes_to_be(cli, command):
    Path("in").mkdir()
    for stem in ("in/lemon", "other"):
        shutil.copy(LEMON, f"{stem}.TextGrid")
    shutil.copy(LEMON_WAV, "in")
    words = [command, "in", "--set", "pitch_from=other.TextGrid", "--to", "csv", "-o", "out"]
    duration = prosodyio.read(LEMON).end
    for sound, hz in (("other.flac", 100), ("other.flac", 150), ("other.wav", 200)):
        buzz(sound, [0, duration], [hz, hz])
        assert "1 file(s) done" in cli(*words, "--resume").err
        assert read_csv("out/lemon.csv")[1].max() == approx(hz, rel=0.02)
        assert "1 already there" in cli(*words, "--resume").err


def test_a_set_is_not_resumed_once_its_transcript_has_changed(cli, refused):
    shutil.copy(LEMON_WAV, ".")
    Path("lemon.txt").write_text("Molly ordered a lemon, and a melon in the morning.")
    command = ["stimuli", "lemon.wav", "--vary", "shift=0,2", "-o", "set"]
    cli(*command)
    labels = Path("set/labels/lemon.TextGrid")
    labels.write_text(labels.read_text().replace("Molly", "Polly"))
    assert "correction-unused" in cli(*command, "--resume").reported.warnings
    assert "Polly" in labels.read_text()
    Path("lemon.txt").write_text("Molly ordered a lemon and a melon in the morning?")
    assert "--force" in refused(*command, "--resume")
