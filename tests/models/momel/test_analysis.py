"""Momel's stylisation."""

import numpy as np
from helpers import contour, utterance
from pytest import approx

from prosodyio import Contour
from prosodyio.models.momel.analysis import find_targets


def test_momel_finds_the_targets_of_a_spline_through_microprosody():
    clean = contour(utterance("a b c d e"), "momel", "a=M b=T c=B d=T e=M", {"key": 150, "span": 1})
    dipped = clean.f0 * np.where(np.abs(clean.times - 0.95) < 0.02, 0.85, 1)
    times, f0 = find_targets(Contour(clean.times, dipped))
    for time, hz in ((0.9, 212.1), (1.5, 106.1), (2.1, 212.1)):
        nearest = np.abs(times - time).argmin()
        assert (times[nearest], f0[nearest]) == (approx(time, abs=0.03), approx(hz, abs=2))
