"""The discount of F0 next to consonants, which all analyses share."""

import numpy as np
from helpers import CASES, labels, utterance
from pytest import approx

import prosodyio
from prosodyio import Track
from prosodyio.models.analysis.weighted_f0 import WeightedF0, weighted_f0
from prosodyio.structure.build import build_speech

NO_ACCENTS = CASES / "no_accents.TextGrid"


def test_weights_follow_the_expected_disturbance():
    """After a break in the voice, a disturbance of 2.5 exp(-t / 25 ms) st, against 0.5 st."""
    times = np.arange(240) * 0.005
    track = Track(times, np.where((times < 0.4) | (times > 0.4999), 100.0, 0.0))
    frames = weighted_f0(build_speech(utterance("a b")), track)
    onset = track.voiced_spans()[1][0]
    later = frames.between(0.5, 0.7)
    disturbance = 2.5 * np.exp(-(later.times - onset) / 0.025)
    assert later.weights == approx(0.25 / (0.25 + disturbance**2))
    assert later.trusted().times[0] == approx(0.54, abs=0.006)


def test_frames_are_selected_by_time_and_by_stride():
    frames = WeightedF0(np.arange(6) / 10, 100.0 + np.arange(6), np.ones(6))
    assert frames.between(0.1, 0.3).f0.tolist() == [101, 102]
    assert frames.decimated(4).f0.tolist() == [100, 104]


def test_the_blip_after_a_consonant_is_not_fitted():
    """The recording falls in a line from 197 to 167 Hz, and is 30 Hz higher after each /t/."""
    contour = prosodyio.analyze(NO_ACCENTS, model="momel").contour
    times = np.linspace(0.25, 2.15, 100)
    assert contour.at(times) == approx(np.interp(times, [0.2, 2.19], [197.5, 167.5]), abs=5)
    found = prosodyio.analyze(NO_ACCENTS, model="dobnikar")
    assert labels(found, "dobnikar-tones") == ["statement"]
