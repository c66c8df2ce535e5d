"""No run replaces what the user made, mixes two runs in a folder, or leaves half its outputs."""

import json
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV, MARIANNA, MARIANNA_WAV, read_csv

import prosodyio
from prosodyio import PointTier, ProsodyError, Speaker


@pytest.fixture
def corpus():
    Path("c").mkdir()
    for path in (LEMON, LEMON_WAV, MARIANNA, MARIANNA_WAV):
        shutil.copy(path, "c")
    yield "c"
    assert Path("c/lemon.wav").read_bytes() == LEMON_WAV.read_bytes()


def test_write_refuses_every_file_behind_a_result(corpus, monkeypatch):
    shutil.copy(LEMON_WAV, "take.wav")
    Path("tune.csv").write_text("lemon=H")
    Speaker.load("female").save("speaker.pho")
    with open("take.wav", "rb") as audio, open("tune.csv") as tune:
        result = prosodyio.generate(
            "c/lemon.TextGrid", audio=audio, tune=tune, speaker=Speaker.load("speaker.pho")
        )
    os.link("take.wav", "link.wav")
    with monkeypatch.context() as patch:
        patch.chdir("c")  # as a notebook may between two cells
        for path in (
            "lemon.TextGrid",
            "lemon.wav",
            "../take.wav",
            "../link.wav",
            "../tune.csv",
            "../speaker.pho",
        ):
            for item in (result, result.with_contour(([0], [100]))):
                with pytest.raises(ProsodyError, match="is an input"):
                    prosodyio.write(item, path)


def test_a_pitch_file_is_an_input(corpus):
    prosodyio.generate(LEMON, output="a.PitchTier")
    with pytest.raises(ProsodyError, match="is an input"):
        prosodyio.convert(LEMON, "a.PitchTier", pitch="a.PitchTier")


def test_an_utterance_goes_back_into_its_own_file_but_not_over_its_recording(corpus):
    changed = prosodyio.read("c/lemon.TextGrid").with_tiers([PointTier("f0", [(1, "100")])])
    prosodyio.write(changed, "c/lemon.TextGrid")
    with pytest.raises(ProsodyError, match="their recording"):
        prosodyio.write(prosodyio.read("c/lemon.TextGrid"), "c/lemon.wav")


@pytest.mark.parametrize("command", ["generate", "analyze"])
@pytest.mark.parametrize("sound", [["--engine", "hum"], ["--voice", "us1"], []])
def test_a_recording_beside_the_labels_is_safe_used_or_not(cli, refused, corpus, command, sound):
    assert "is an input" in refused(command, "c/lemon.TextGrid", *sound, "-o", "c/lemon.wav")
    run = cli(command, corpus, *sound, "--to", "wav", "-o", corpus, "--force", status=1)
    assert "0 file(s) done, 2 failed" in run.err


def test_a_folder_of_recordings_is_safe(cli, corpus):
    Path("labels").mkdir()
    shutil.copy(LEMON, "labels")
    options = ["--audio", corpus, "--engine", "hum", "--to", "wav", "-o", corpus, "--force"]
    assert "is an input" in cli("generate", "labels", *options, status=1).err


@pytest.mark.parametrize("name", ["c/lemon.wav", "notes.txt", "other.json"])
def test_only_a_speaker_file_is_replaced_by_a_speaker(refused, corpus, name):
    Path("notes.txt").write_text("Train a prosodyio-speaker.")
    Path("other.json").write_text('{"format": "mine"}')
    assert "not a speaker file" in refused("train", corpus, "--model", "momel", "-o", name)
    with pytest.raises(ProsodyError, match="not a speaker file"):
        Speaker.load("male").save(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_speaker_file_in_any_order_keeps_its_models(cli, corpus, encoding):
    cli("train", corpus, "--model", "momel", "-o", "own.json", "--credit", "x" * 300)
    content = json.loads(Path("own.json").read_text())
    Path("own.json").write_text(json.dumps(content, sort_keys=True), encoding=encoding)
    cli("train", corpus, "--model", "dobnikar", "-o", "own.json")
    assert Speaker.load("own.json").models["momel"] == content["models"]["momel"]


def mean_f0(path):
    f0 = read_csv(path)[1]
    return f0[f0 > 0].mean()


RUN = ("generate", "c", "--to", "csv", "-o", "made")


def test_resuming_makes_again_what_failed_in_a_forced_run(cli, corpus):
    cli(*RUN)
    Path("c/lemon.TextGrid").write_text("nonsense")
    forced = cli(*RUN, "--speaker", "female", "--force", status=1)
    assert "made/lemon.csv" in forced.reported["foreign-files"].text
    shutil.copy(LEMON, "c")
    assert "1 file(s) done, 1 already there" in cli(*RUN, "--speaker", "female", "--resume").err
    assert mean_f0("made/lemon.csv") > 150


@pytest.mark.parametrize(
    ("change", "name"),
    [("--model=sun", "model"), ("--set=H.rise_amp=9", "parameters"), ("--to=pho", "format")],
)
def test_a_finished_run_resumes_with_its_own_options_only(cli, refused, corpus, change, name):
    cli(*RUN)
    Path("made/lemon.csv").unlink()
    assert f"other options ({name})" in refused(*RUN, change, "--resume")
    assert "1 file(s) done, 1 already there" in cli(*RUN, "--resume", "--jobs", "1").err


def test_a_changed_dictionary_is_another_recipe(cli, refused, corpus):
    Path("own.txt").write_text("[extends] en\n[dictionary]\nown.dict\n")
    Path("own.dict").write_text("lemon L EH1 M AH0 N")
    cli(*RUN, "--language", "own.txt")
    assert "already there" in cli(*RUN, "--language", "own.txt", "--resume").err
    Path("own.dict").write_text("lemon L EH0 M AH1 N\n")
    assert "other options (dictionary)" in refused(*RUN, "--language", "own.txt", "--resume")


def test_a_changed_tune_file_is_another_recipe(cli, refused, corpus):
    Path("tune.txt").write_text("@1=H")
    cli(*RUN, "--tune", "tune.txt")
    Path("tune.txt").write_text("@2=H")
    assert "other options (tune)" in refused(*RUN, "--tune", "tune.txt", "--resume")


def test_resuming_follows_changed_labels_and_keeps_a_changed_output(cli, corpus):
    cli(*RUN)
    whole = Path("made/marianna.csv").read_text()
    shutil.copy(MARIANNA, "c/lemon.TextGrid")
    Path("made/marianna.csv").write_text("corrected by the user")
    assert "marianna.csv" in cli(*RUN, "--resume").reported["correction-kept"].text
    assert Path("made/lemon.csv").read_text() == whole
    assert Path("made/marianna.csv").read_text() == "corrected by the user"


def test_a_forced_run_says_what_the_older_one_left(cli, corpus):
    cli(*RUN, "--to", "pho")
    assert (
        "made/lemon.pho, made/marianna.pho" in cli(*RUN, "--force").reported["foreign-files"].text
    )


def test_resuming_keeps_what_the_user_put_in_a_failed_files_place(cli, corpus):
    Path("c/lemon.TextGrid").write_text("nonsense")
    cli(*RUN, status=1)
    Path("made/lemon.csv").write_text("mine")
    shutil.copy(LEMON, "c")
    cli(*RUN, "--resume")
    assert Path("made/lemon.csv").read_text() == "mine"


def test_a_sets_edited_manifest_and_design_are_kept(cli):
    cli("stimuli", LEMON, "-o", "set")
    for name, flag in (("manifest.csv", "--resume"), ("design.toml", "--force")):
        edited = Path("set", name).read_text() + "# mine\n"
        Path("set", name).write_text(edited)
        cli("stimuli", "set/design.toml", "-o", "set", flag)
        assert Path("set", f"{name}.bak").read_text() == edited


def test_a_results_sound_is_written_but_not_over_its_recording(corpus):
    sound = prosodyio.generate("c/lemon.TextGrid", audio="c/lemon.wav").sound()
    prosodyio.write(sound, "new.wav")
    assert os.path.getsize("new.wav") == LEMON_WAV.stat().st_size
    with pytest.raises(ProsodyError, match="is an input"):
        prosodyio.write(sound, "c/lemon.wav")


def test_a_run_beside_its_inputs_resumes(cli, corpus):
    command = ("generate", corpus, "--to", "pho", "-o", corpus)
    cli(*command, "--force")
    Path("c/lemon.pho").unlink()
    assert "1 file(s) done, 1 already there, 0 failed" in cli(*command, "--resume").err


@pytest.mark.parametrize("command", [RUN, ("stimuli", LEMON, "-o", "made")])
def test_a_strangers_folder_is_not_resumed(refused, corpus, command):
    Path("made").mkdir()
    shutil.copy(LEMON_WAV, "made/lemon_01.wav")
    Path("made/manifest.csv").write_text("mine")
    assert "no record of the run" in refused(*command, "--resume")
    assert Path("made/manifest.csv").read_text() == "mine"


def test_a_set_is_not_resumed_on_another_recording(cli, refused, corpus):
    command = ("stimuli", "c/marianna.TextGrid", "-o", "set")
    cli(*command)
    prosodyio.generate(MARIANNA, audio=MARIANNA_WAV, output="c/marianna.wav")
    assert "other options (files)" in refused(*command, "--resume")


@pytest.mark.parametrize(
    "command",
    [
        ["generate", LEMON, "-o", "a.pho", "-o", "a.wav"],
        ["generate", LEMON, "-o", "a.png"],
        ["stimuli", LEMON, "-o", "set"],
    ],
)
def test_a_full_disk_gets_one_line(command):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    done = subprocess.run(
        ["prosodyio", *command], capture_output=True, text=True, preexec_fn=small_disk
    )
    assert done.returncode == 1 and "cannot be written: File too large" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert {p.name for p in Path().rglob("*")} <= {"set", "design.toml", ".prosodyio-recipe"}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("target", ["/dev/full", "-"])
def test_a_stream_that_fails_takes_the_files_with_it(target):
    command = ["prosodyio", "generate", LEMON, "-o", "a.csv", "-o", target, "--to", "pho"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines()), os.listdir()) == (1, 1, [])
    assert "No space left" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_latin1_name(cli):
    folder = Path(os.fsdecode(b"\xe9t\xe9"))
    folder.mkdir()
    stem = folder / os.fsdecode(b"caf\xe9")
    shutil.copy(LEMON, f"{stem}.TextGrid")
    shutil.copy(LEMON_WAV, f"{stem}.wav")
    cli("stimuli", f"{stem}.TextGrid", "--audio", f"{stem}.wav", "-o", "set")
    cli("stimuli", f"{stem}.TextGrid", "--audio", f"{stem}.wav", "-o", "set", "--resume")
    cli("stimuli", "set/design.toml", "-o", "again")
    assert Path("set/café_01.wav").read_bytes() == Path("again/café_01.wav").read_bytes()
    cli("train", folder, "--model", "momel", "-o", f"{stem}.json")
    assert json.loads(Path(f"{stem}.json").read_text(encoding="utf-8"))["name"] == "café"
