"""The methods paragraph."""

import re
from pathlib import Path

import pytest
from helpers import LEMON
from stimulus_helpers import MANA, column, methods

import prosodyio
from prosodyio import Contour
from prosodyio.models import Model, Parameter, Rendition
from prosodyio.models.config.parameters import LITERAL


def test_the_methods_name_only_what_shaped_the_sounds(cli):
    cli(*MANA, "--tune", "na=H", "--vary", "H.rise_amp=20,40")
    assert "H.fall_dur = 160 ms" in methods() and "two.min = 90 Hz" in methods()
    assert not re.search(r"L\.|B\.|late\.|three\.|seed|phrasing", methods())


def test_the_methods_name_the_goal_of_a_morph(cli):
    cli("edit", LEMON, "--set", "shift=4st", "-o", "high.wav", "-o", "high.TextGrid")
    cli("stimuli", LEMON, "--morph", "high.wav", "--vary", "morph=0,1", "-o", "set")
    assert re.search(r"the goal of the morph was the F0 of \S+/high.wav", methods())


class Ramp(Model):
    """A falling line, whose `top` is a tenth higher where it may adapt."""

    name = "ramp"
    title = "one falling line"
    labels = {"X": "a label"}
    parameters = [
        Parameter("top", 140.0, "Hz", "ours", "F0 at the start", 50, 500, adapts=True),
        Parameter("end", 100.0, "Hz", "ours", "F0 at the end", 50, 500),
        LITERAL,
    ]

    def generate(self, speech, tune, parameters, seed):
        top = parameters["top"] * (1.1 if parameters.is_auto("top") else 1)
        times = [speech.syllables[0].start, speech.syllables[-1].end]
        return Rendition(Contour(times, [top, parameters["end"]]), (), None, False)


@pytest.fixture
def ramp_set(monkeypatch):
    """Makes a set with the plug-in Ramp, and gives its methods."""
    Path("ramp-1.dist-info").mkdir()
    Path("ramp-1.dist-info/METADATA").write_text("Name: ramp\nVersion: 1\n")
    entry = f"[prosodyio.models]\nramp = {__name__}:Ramp\n"
    Path("ramp-1.dist-info/entry_points.txt").write_text(entry)
    monkeypatch.syspath_prepend(Path.cwd())

    def make(**options):
        prosodyio.stimuli(
            LEMON, "set", model="ramp", tune="lemon=X", engine="hum", jobs=1, **options
        )
        return methods()

    return make


@pytest.mark.parametrize("parameters", [{}, {"top": "auto"}])
def test_no_number_is_claimed_for_a_parameter_that_adapts(ramp_set, parameters):
    text = ramp_set(parameters=parameters)
    assert "were end = 100 Hz. Its parameter top was left to adapt to the speech (auto)." in text
    assert "top =" not in text and "140" not in text


@pytest.mark.parametrize("parameters", [{"top": 140}, {"literal": "yes"}])
def test_a_parameter_that_was_kept_from_adapting_has_its_number(ramp_set, parameters):
    text = ramp_set(parameters=parameters)
    assert "top = 140 Hz" in text and "auto)" not in text


@pytest.mark.parametrize(
    ("levels", "phrase"),
    [
        (["auto", 140, 160], "took the levels 140, 160 Hz"),
        ([140, 160, "auto"], "took the levels 140, 160 Hz"),
        (["auto", *range(110, 210, 10)], "took 10 steps from 110 to 200 Hz"),
    ],
)
def test_auto_as_a_level(ramp_set, levels, phrase):
    text = ramp_set(vary={"top": levels})
    assert f"top {phrase}, and at one more level was left to adapt to the speech (auto)." in text
    assert "Its parameter top" not in text
    assert column("top") == list(map(str, levels))
    peaks = [float(hz) for hz in column("intended_peak_hz")]
    assert peaks[levels.index("auto")] > peaks[levels.index(140)]
    again = prosodyio.stimuli("set/design.toml", "again", jobs=1)
    assert [row["intended_peak_hz"] for row in again] == peaks


def test_the_level_auto_does_not_adapt_under_the_literal_rules(ramp_set):
    text = ramp_set(parameters={"literal": "yes"}, vary={"top": "auto,160"})
    assert "left to adapt" not in text and "only under literal = no" in text
