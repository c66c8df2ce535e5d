"""What `sun` and `boosted` share."""

from pathlib import Path

import numpy as np
import pytest
from helpers import LEMON, buzz, contour, utterance
from pytest import approx

import prosodyio


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_male_and_female_rescale_one_prediction(model):
    male, female = (np.log(contour(LEMON, model, speaker=name).f0) for name in ("male", "female"))
    assert np.corrcoef(male, female)[0, 1] == approx(1, abs=1e-3)
    assert np.exp([np.median(male), np.median(female)]) == approx([112, 205], rel=0.1)


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_under_literal_every_speaker_rescales_slt(model):
    slt, male = (
        np.log(contour(LEMON, model, None, {"literal": "yes"}, speaker=name).f0)
        for name in ("slt", "male")
    )
    assert np.corrcoef(slt, male)[0, 1] == approx(1, abs=1e-3)


@pytest.mark.parametrize(("model", "margin"), [("sun", 2), ("boosted", 20)])
def test_a_tune_moves_the_accent(model, margin):
    source = utterance("one two three four five", 0.08)
    second, fourth = (
        contour(source, model, f"{word}=H*", speaker="slt") for word in ("two", "four")
    )
    assert second.at(0.36) > fourth.at(0.36) + margin and fourth.at(0.84) > second.at(0.84) + margin


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_a_prediction_ignores_the_recordings_f0(model):
    source = utterance("one two three")
    contours = [
        contour(source, model, speaker="slt", audio=buzz("in.wav", [0, 1.8], f0)).f0
        for f0 in ([100, 140], [260, 180])
    ]
    assert np.array_equal(*contours)


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_drift_between_sittings_is_not_learnt(model):
    """The first sitting has short sentences at 100 Hz, the second long ones at 140 Hz."""
    Path("drifting").mkdir()
    sources = {100: utterance("man moon man", 0.08), 140: utterance("man moon " * 3, 0.08)}
    for f0, source in sources.items():
        for number in range(30):
            prosodyio.write(source, f"drifting/{f0}_{number:02}.TextGrid")
            buzz(f"drifting/{f0}_{number:02}.wav", [0, source.end], [f0, f0])
    speaker = prosodyio.train("drifting", model=model)
    short, long = (contour(s, model, speaker=speaker).f0[-20] for s in sources.values())
    assert long / short < 1.1
