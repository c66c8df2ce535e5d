"""Work by hand is never lost, and a run's outputs are replaced together or not at all."""

import os
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV

import prosodyio

COMMANDS = {
    "analyze": ["analyze", LEMON, "--model", "momel", "-o", "x.TextGrid"],
    "edit": ["edit", LEMON, "--set", "shift=1", "-o", "x.TextGrid"],
    "generate": ["generate", LEMON, "-o", "x.pho"],
    "convert": ["convert", LEMON, "x.eaf"],
    "pitch": ["convert", LEMON_WAV, "x.csv"],
    "say": ["say", "Hello.", "--language", "en", "-o", "x.TextGrid"],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_correction_is_kept(cli, name):
    command = COMMANDS[name]
    output = Path(command[-1])
    cli(*command)
    made = output.read_bytes()
    assert "labels-backed-up" not in cli(*command).reported
    for suffix in (".bak", ".bak1"):
        output.write_bytes(made + suffix.encode())
        assert f"{output}{suffix}" in cli(*command).reported["labels-backed-up"].text
        assert Path(f"{output}{suffix}").read_bytes() == made + suffix.encode()
    assert output.read_bytes() == made and len(list(Path().glob("x.*"))) == 3


def test_an_untouched_output_is_replaced_with_no_copy(cli):
    for model in ("rfc", "momel"):
        cli("generate", LEMON, "--model", model, "-o", "x.TextGrid", "-o", "x.pho")
    assert not list(Path().glob("*.bak*"))


def test_what_a_program_wrote_counts_as_corrected(cli):
    for _ in range(2):
        prosodyio.write(prosodyio.generate(LEMON, model="momel"), "x.TextGrid")
    written = Path("x.TextGrid").read_bytes()
    cli("generate", LEMON, "-o", "x.TextGrid")
    assert [path.read_bytes() for path in Path().glob("*.bak*")] == [written]


def test_a_forced_set_keeps_what_was_changed_in_it(cli):
    cli("stimuli", LEMON, "--vary", "shift=0,2", "-o", "set")
    changed = ["design.toml", "lemon_01.TextGrid", "manifest.csv"]
    for name in changed:
        with open(f"set/{name}", "a") as file:
            file.write("# mine\n")
    cli("stimuli", LEMON, "--vary", "shift=0,3", "-o", "set", "--force")
    assert sorted(path.stem for path in Path("set").glob("*.bak*")) == changed


@pytest.mark.parametrize("held", ["a.csv", "b.pho"])
@pytest.mark.parametrize("has_links", [True, False])
def test_no_output_is_replaced_if_one_is_held_open(refused, monkeypatch, held, has_links):
    def replace(source, target, replace=os.replace):
        if os.path.basename(target) == held:
            raise PermissionError(13, "Access is denied")  # as on Windows
        replace(source, target)

    def no_link(*_):
        raise OSError(1, "Operation not permitted")

    for name in ("a.csv", "b.pho"):
        Path(name).write_text("old")
    monkeypatch.setattr(os, "replace", replace)
    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    message = refused("generate", LEMON, "-o", "new.TextGrid", "-o", "a.csv", "-o", "b.pho")
    assert held in message and "close it in the other program" in message
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "a.csv": "old",
        "b.pho": "old",
    }
