import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from unittest.mock import Mock
from xml.etree import ElementTree

import pytest
from helpers import LEMON, LEMON_WAV, MARIANNA, MODELS, SAMPLES, read_csv, utterance

import prosodyio


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("extension", ["utt", "TextGrid", "pho"])
def test_every_model_from_every_input_to_every_output(cli, model, extension):
    outputs = ["a.PHO", "a.wav", "a.csv", "a.utt", "a.TextGrid", "a.PitchTier", "a.f0", "a.svg"]
    options = [part for output in outputs for part in ("-o", output)]
    cli(
        "generate",
        SAMPLES / f"marianna.{extension}",
        "--model",
        model,
        "--speaker",
        "female",
        *options,
    )
    assert sorted(os.listdir()) == sorted(outputs)
    times, f0 = read_csv("a.csv")
    assert times[:3].tolist() == [0, 0.005, 0.01] and 120 < f0[f0 > 0].mean() < 280
    assert not f0[times < 0.22].any() and f0[(times > 0.23) & (times < 1.8)].all()


def test_info(cli):
    out = cli("info", SAMPLES / "marianna.utt").out
    assert "phone set: arpabet" in out and "'IntEvent'" in out
    assert next(line for line in out.splitlines() if line.startswith("@5")).split()[3:8] == [
        "m",
        "ey",
        "d",
        "1",
        "made",
    ]


def test_models(cli):
    assert all(name in cli("models").out for name in MODELS)
    line = next(
        line for line in cli("models", "gussenhoven").out.splitlines() if line.startswith("Fr ")
    )
    assert line.split()[1:4] == ["50", "Hz", "paper"]


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--model tobi -o a.csv", 2, "rfc, gussenhoven"),
        ("--set Fr=60 -o a.csv", 2, "H.rise_amp"),
        ("--set Fr -o a.csv", 2, "KEY=VALUE"),
        ("--model gussenhoven --set downstep=yes -o a.csv", 2, "none, accentual"),
        ("--set lemon:two.min=80 -o a.csv", 2, "whole utterance"),
        ("--speaker bob -o a.csv", 2, "female, male, slt"),
        ("-o a.mp3", 2, "pho"),
        ("-o -", 2, "--to"),
        ("", 2, "-o/--output"),
        ("--tune lemon=HL -o a.csv", 1, "H, Hd, Hl"),
        ("--tier phones=segs -o a.csv", 1, "1 'words', 2 'phones'"),
        ("-o a.csv -o missing/a.pho", 1, "missing/a.pho: cannot be written"),
        ("-o a.csv -o a.tilt", 1, "no Tilt events"),
    ],
)
def test_mistakes_get_one_line_and_no_output(refused, options, status, words):
    assert words in refused("generate", LEMON, *options.split(), status=status)


def test_an_input_is_never_replaced(refused):
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, ".")
    os.symlink("lemon.TextGrid", "link.TextGrid")
    for output in ("lemon.TextGrid", "link.TextGrid", "lemon.wav"):
        assert "is an input" in refused("generate", "lemon.TextGrid", "-o", output)
    assert Path("lemon.wav").read_bytes() == LEMON_WAV.read_bytes()


def test_a_failure_leaves_the_old_output(cli):
    Path("a.csv").write_text("old")
    cli("generate", LEMON, "-o", "a.csv", "-o", "a.tilt", status=1)
    assert Path("a.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("extension", "target"), [("lab", "-"), ("utt", "-"), ("pho", "-"), ("TextGrid", "/dev/stdout")]
)
def test_standard_input_and_output(cli, extension, target):
    cli("convert", SAMPLES / "marianna.utt", f"in.{extension}")
    command = ["prosodyio", "generate", "-", "--to", "pho", "-o", target]
    piped = subprocess.run(
        command, input=Path(f"in.{extension}").read_bytes(), capture_output=True, check=True
    )
    cli("generate", f"in.{extension}", "-o", "a.pho")
    assert piped.stdout == Path("a.pho").read_bytes()


def test_one_picture_for_several_models_with_labels_as_text(cli):
    prosodyio.write(utterance("$x^2$ <b>&y"), "in.TextGrid")
    cli(
        "generate",
        "in.TextGrid",
        "--model",
        "rfc,johnson",
        "--set",
        "peak=170",
        "-o",
        "a.svg",
        "-o",
        "a.png",
    )
    texts = {element.text for element in ElementTree.parse("a.svg").iter()}
    assert {"rfc", "johnson", "$x^2$", "<b>&y", "F0 (Hz)"} <= texts
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_extra_names_its_install_command(refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in refused("generate", LEMON, "-o", "a.png")


def test_a_pho_needs_no_heavy_import():
    script = (
        "import sys; from prosodyio.cli.main import main; main(['generate', "
        f"{str(LEMON)!r}, '-o', 'a.pho'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", f"{script}; print(*sys.modules)"], capture_output=True, text=True
    )
    assert Path("a.pho").exists()
    assert not {"scipy", "pyworld", "soundfile", "matplotlib", "joblib"} & set(done.stdout.split())


@pytest.fixture
def folder():
    Path("in/sub").mkdir(parents=True)
    for name in ("a.TextGrid", "b.TEXTGRID", "sub/a.TextGrid"):
        shutil.copy(MARIANNA, Path("in", name))
    return "in"


def contents(folder):
    return {
        str(p.relative_to(folder)): p.read_bytes()
        for p in Path(folder).rglob("[!.]*")
        if p.is_file()
    }


def test_one_bad_file_never_stops_a_folder(cli, folder):
    Path("in/0.TextGrid").write_text("nonsense")
    shutil.copy(SAMPLES / "marianna.utt", "in/b.utt")
    err = cli("convert", folder, "out", "--to", "lab", status=1).err
    assert "0.TextGrid: line 1" in err and "same stem" in err and "3 file(s) done, 2 failed" in err
    assert sorted(contents("out")) == ["a.lab", "b.lab", "sub/a.lab"]


def test_a_full_folder_needs_force(cli, refused, folder):
    cli("generate", folder, "--to", "pho", "-o", "out")
    assert "--force" in refused("generate", folder, "--to", "pho", "-o", "out")
    cli("generate", folder, "--to", "pho", "-o", "out", "--force")


def test_in_a_folder_a_missing_recording_is_an_error(cli, folder):
    Path("sounds").mkdir()
    shutil.copy(MARIANNA.with_suffix(".wav"), "sounds/b.WAV")
    assert (
        "2 failed"
        in cli("generate", folder, "--audio", "sounds", "--to", "wav", "-o", "out", status=1).err
    )
    assert list(contents("out")) == ["b.wav"]


@pytest.mark.parametrize("workers", [["--jobs", "2"], ["--cluster", "local"]])
def test_workers_give_the_same_bytes(cli, folder, workers):
    cli("generate", folder, "--model", "sun", "--to", "pho,csv", "-o", "alone", "--jobs", "1")
    subprocess.run(
        [
            "prosodyio",
            "generate",
            folder,
            "--model",
            "sun",
            "--to",
            "pho,csv",
            "-o",
            "shared",
            *workers,
        ],
        check=True,
    )
    assert contents("shared") == contents("alone") != {}


def test_without_fork_joblib_runs_the_folder(cli, folder, monkeypatch):
    monkeypatch.setattr("prosodyio.batch.workers.FORKS", False)
    assert "3 file(s) done" in cli("convert", folder, "out", "--to", "lab", "--jobs", "2").err
    monkeypatch.chdir(folder)  # the same workers serve again
    assert "3 file(s) done" in cli("convert", ".", "../more", "--to", "lab", "--jobs", "2").err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes(cli, stop):
    Path("in").mkdir()
    for number in range(24):
        os.symlink(LEMON, f"in/{number}.TextGrid")
        os.symlink(LEMON_WAV, f"in/{number}.wav")
    command = ["generate", "in", "--to", "wav", "-o", "out"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        ["prosodyio", *command], stderr=subprocess.PIPE, preexec_fn=heed
    ) as process:
        while len(list(Path("out").glob("*.wav"))) < 3 and process.poll() is None:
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


def test_a_fault_of_ours_stops_neither_a_folder_nor_shows_a_traceback(cli, folder, monkeypatch):
    monkeypatch.delenv("PROSODYIO_DEBUG")
    monkeypatch.setattr("prosodyio.pipeline.contour.run_model", lambda *_, **__: 1 / 0)
    assert "3 failed" in cli("generate", folder, "--to", "pho", "-o", "out", status=1).err
    assert "please report" in cli("generate", LEMON, "-o", "a.pho", status=1).err


def test_progress_shows_on_a_terminal(folder):
    import fcntl
    import pty
    import struct
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run(
        ["prosodyio", "convert", folder, "out", "--to", "lab"], stderr=theirs, check=True
    )
    assert b"0/3" in os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
