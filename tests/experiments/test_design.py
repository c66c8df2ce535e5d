"""design.toml: what is refused in it, and that it makes the same set again."""

import os
import shutil
import tomllib
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV
from stimulus_helpers import contents

import prosodyio
from prosodyio.experiments.design import Design, Item, design_text, load_design


def test_the_saved_design_gives_the_same_bytes(cli):
    shutil.copy(Path(prosodyio.__file__).parent.parent / "models/speakers/female.json", "own.json")
    factors = ["--vary", "speaker=male,own.json", "--vary", "seed=1,2"]
    factors += ["--vary", "lemon:duration=1,1.5"]
    options = ["--model", "johnson", "--set", "variation=2", "--engine", "psola"]
    cli("stimuli", LEMON, *factors, *options, "-o", "set")
    first = contents("set")
    cli("stimuli", "set/design.toml", "-o", "again", "--jobs", 1)
    cli("stimuli", "set/design.toml", "-o", "set", "--force")
    assert first == contents("again") == contents("set") and len(first) == 3 * 8 + 5


def test_a_design_keeps_the_names_of_links(cli):
    Path("in").mkdir()
    os.symlink(LEMON, "in/first.TextGrid")
    os.symlink(LEMON_WAV, "in/first.wav")
    cli("stimuli", "in", "--vary", "H.rise_amp=20,40", "-o", "set")
    cli("stimuli", "set/design.toml", "-o", "again")
    assert contents("again") == contents("set") and "first_02.wav" in contents("set")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('version = 5\n[[recording]]\nlabels = "x"', "upgrade prosodyio"),
        ('version = 1\nmodle = "rfc"\n[[recording]]\nlabels = "x"', "no key 'modle'"),
        ('version = 1\nseed = "a"\n[[recording]]\nlabels = "x"', "whole number"),
        ("version = 1", "[[recording]]"),
        ("version = ", "not valid TOML"),
    ],
)
def test_a_wrong_design_writes_nothing(refused, text, cause):
    Path("design.toml").write_text(text)
    assert cause in refused("stimuli", "design.toml", "-o", "set")


def test_the_version_comes_first_and_each_recording_has_a_heading():
    text = design_text(Design([Item("a"), Item("b", vary={"H.amp": [1]})], set={"shift": 2}), ".")
    assert text.startswith("version = 4\n") and text.count("\n[[recording]]\n") == 2
    recordings = tomllib.loads(text + '[[recording]]\nlabels = "c"\n')["recording"]
    assert recordings == [{"labels": "a"}, {"labels": "b", "vary": {"H.amp": [1]}}, {"labels": "c"}]


@pytest.mark.parametrize("text", ['a "b" \\c', "a\tb\nc\x01\x7f", "[recording]", "é 你 🙂"])
def test_odd_text_is_read_back(text):
    Path(f"{text}.lab").touch()
    design = Design([Item(f"{text}.lab", tune=text)], vary={f"{text}:label": [text]})
    Path("design.toml").write_text(design_text(design, "."), encoding="utf-8")
    read = load_design("design.toml")
    (item,) = read.recording
    assert (Path(item.labels).stem, item.tune, read.vary) == (text, text, design.vary)


def test_the_parameters_of_a_result_can_be_set_in_a_design():
    parameters = prosodyio.generate(LEMON).parameters
    rows = prosodyio.stimuli(LEMON, "set", engine="hum", parameters=parameters, jobs=1)
    assert prosodyio.stimuli("set/design.toml", "again", jobs=1) == rows
