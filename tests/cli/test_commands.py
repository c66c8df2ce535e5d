"""What the commands print, and their standard streams."""

import subprocess
from pathlib import Path

import pytest
from helpers import MODELS, SAMPLES

import prosodyio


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


def test_the_command_calls_the_function_of_its_name(cli, monkeypatch):
    calls = []
    monkeypatch.setattr(prosodyio, "say", lambda **keywords: calls.append(keywords), raising=False)
    cli("say", "Hello", "--set", "a=1", "b+=2", "--phone-map", "us1", "-o", "a.pho")
    expected = {"parameters": {"a": "1", "b": "+=2"}, "phone_map": "us1", "output": ["a.pho"]}
    assert calls == [{"text": "Hello", **expected}]
