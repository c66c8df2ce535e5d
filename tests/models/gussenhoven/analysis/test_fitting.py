"""Analysis fits each accent's values, in tiers that can be edited."""

import re

import numpy as np
import pytest
from gussenhoven_helpers import (
    MODEL,
    TONES,
    analysed,
    edited,
    names,
    spoken,
)
from helpers import (
    buzz,
    labels,
    utterance,
)
from pytest import approx

import prosodyio
from prosodyio.core.fields import read_fields


def numbers(result, name):
    fields = [read_fields(label)[1] for label in labels(result, TONES)]
    return [float(own[name]) for own in fields if name in own]


def test_each_accent_gets_its_own_height_and_timing():
    result = analysed("ba=HL bi=HL bu=HL", {"bi:high": 120, "bu:STARTIME": 90})
    first, second, third = numbers(result, "high")
    assert (second / first, third / first) == approx((1.2, 1), abs=0.04)
    assert numbers(result, "STARTIME") == approx([50, 50, 90], abs=6)


def test_a_given_tune_and_given_numbers_are_kept():
    settings = {"STARTIME": 30, "bu:high": 77}
    source, audio = spoken("be=HL bu=HL")
    result = prosodyio.analyze(
        source, audio=audio, model=MODEL, tune="ba=LH bu=HL", parameters=settings
    )
    assert names(result) == "LH HL"
    assert (result.parameters["STARTIME"], numbers(result, "STARTIME")) == (30, [])
    assert numbers(result, "high")[1] == 77


def test_a_value_that_would_adapt_is_stored_even_if_it_is_set_to_its_default():
    """The last vowel has its middle 120 ms before the end; auto would move this neutral *."""
    source = utterance("ba be", phone=0.08)
    options = {"model": MODEL, "tune": "be=neutral,HL", "parameters": {"STARTIME": 50}}
    result = prosodyio.analyze(
        source, audio=buzz("peak.wav", [0, 0.36, 0.48], [100, 140, 90]), **options
    )
    assert result.parameters["STARTIME"] == 50
    assert result.contour.times[result.contour.f0.argmax()] == approx(0.36)


@pytest.mark.parametrize("tune", ["ba=HL be=HL bi=HL bo=HL by=HL", "ba=!HL be=HL bi=HL bo=HL"])
@pytest.mark.parametrize(
    "change",
    [
        lambda label: label.replace("HL", "LH"),
        lambda label: re.sub(r"high=\d+", "high=150", label),
        lambda label: "",
    ],
)
def test_an_edit_changes_one_accent_smoothly(tune, change):
    result = analysed(tune, {"da": 0.8})
    place = [point.time for point in result.utterance.tier(TONES).items].index(approx(0.9))
    times = np.arange(0, 3.6, 0.005)
    after = prosodyio.generate(edited(result, TONES, place, change)).contour.at(times)
    moved = 12 * np.log2(after / result.contour.at(times))
    assert np.abs(moved).max() > 1.5
    assert moved[(times < 0.28) | (times > 1.52)] == approx(0, abs=1e-6)
    assert np.abs(np.diff(12 * np.log2(after))).max() < 1.6


def test_a_second_analysis_keeps_the_labels_and_fits_the_numbers_anew():
    result = analysed("ba=HL bi=HL bu=HL")
    spoilt = edited(result, TONES, 1, lambda label: "HLH high=20 STARTIME=0")
    again = prosodyio.analyze(spoilt, audio="made.wav", model=MODEL)
    assert names(again) == "HL HLH HL"
    assert again.contour.at(1.5) > 130
