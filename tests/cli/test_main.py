"""Exit statuses, one-line errors, and what a run imports."""

import subprocess
import sys
from pathlib import Path

import pytest
from helpers import LEMON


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


def test_a_missing_extra_names_its_install_command(refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in refused("generate", LEMON, "-o", "a.png")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "required: COMMAND"), (["sing"], "invalid choice"), (["-x", "info"], "-x")],
)
def test_the_command_must_be_named(refused, arguments, words):
    assert words in refused(*arguments, status=2)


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


def test_help_does_not_import_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "prosodyio", "stimuli", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--vary" in done.stdout and "argparse" in done.stderr and "numpy" not in done.stderr
