"""Finding Sun's pitch targets in F0."""

import numpy as np
from helpers import CASES
from pytest import approx

import prosodyio
from prosodyio.core.fields import read_fields
from prosodyio.models.analysis.weighted_f0 import WeightedF0
from prosodyio.models.sun.analysis import fit_target


def numbers(label):
    return {key: float(value) for key, value in read_fields(label)[1].items()}


def test_equation_3_recovers_a_target():
    t = np.arange(201) / 1000
    f0 = -30 * np.exp(-60 * t) + 100 * t + 180
    target = fit_target(WeightedF0(1 + t, f0, np.ones(201)), 1, 1.2)
    assert target[2:] == approx((190, 100, -30, 60), rel=0.06)


def test_too_few_frames_fall_back_to_a_line():
    frames = WeightedF0(np.array([0, 0.01, 0.02]), np.array([100, 101, 102]), np.ones(3))
    assert fit_target(frames, 0, 0.02) == approx((0, 0.02, 101, 100, 0, 0))


def test_a_slow_curve_keeps_its_target_at_the_middle():
    """A free fit of equation 2 would give the line 66 Hz, which the voice never comes near."""
    t = np.arange(41) * 0.005
    f0 = 66 + 900 * (t - 0.1) + 230 * np.exp(-8 * t)
    assert fit_target(WeightedF0(t, f0, np.ones(41)), 0, 0.2).mid == approx(f0[20], rel=0.06)


def test_consonants_leave_the_targets_on_a_falling_line():
    """The recording falls from 200 Hz by 15 Hz a second, with a blip after each /t/."""
    result = prosodyio.analyze(CASES / "no_accents.TextGrid", model="sun")
    targets = result.utterance.tier("sun-targets").items
    assert len(targets) == 11
    for start, end, label in targets:
        assert numbers(label)["mid"] == approx(200 - 15 * (start + end) / 2, abs=1.5)
        assert numbers(label)["slope"] == approx(-15, abs=20)


def test_real_targets_lie_on_their_syllables(data):
    path = data / "corpora/arctic_slt/dev/arctic_b0355.utt"
    praat = np.loadtxt(
        data / "corpora/arctic_slt/dev_f0/arctic_b0355.csv", delimiter=",", skiprows=1
    )
    times, f0 = praat[praat[:, 1] > 0].T
    for start, end, label in prosodyio.analyze(path, model="sun").utterance.tier("sun-targets"):
        assert numbers(label)["mid"] == approx(np.interp((start + end) / 2, times, f0), rel=0.1)
