"""The fit of breakpoints to a contour that is drawn by equation 1."""

import numpy as np
from pytest import approx

from prosodyio.models.analysis.weighted_f0 import WeightedF0
from prosodyio.models.rfc.analysis.breakpoints import FreeBreakpoint, fit_breakpoints

TIMES = np.arange(100) * 0.01


def rise(start, duration):
    x = np.clip((TIMES - start) / duration, 0, 1)
    return np.where(x < 0.5, 2 * x**2, 1 - 2 * (1 - x) ** 2)


def fit_one_peak(f0):
    points = [
        FreeBreakpoint(0, 0, 0),
        FreeBreakpoint(0.3),
        FreeBreakpoint(0.45, direction=1, usual_s=0.15, is_turn=True),
        FreeBreakpoint(0.6, direction=-1, usual_s=0.15),
        FreeBreakpoint(0.99, 0.99, 0.99),
    ]
    return fit_breakpoints(points, WeightedF0(TIMES, f0, np.ones(100)))


def test_times_and_f0_are_found_from_a_wrong_start():
    times, f0 = fit_one_peak(100 + 40 * rise(0.38, 0.12) - 50 * rise(0.5, 0.2))
    assert times == approx([0, 0.38, 0.5, 0.7, 0.99], abs=0.005)
    assert f0 == approx([100, 100, 140, 90, 90], abs=0.5)


def test_a_rise_never_falls_and_a_fall_never_rises():
    _, f0 = fit_one_peak(140 - 40 * rise(0.3, 0.15) + 40 * rise(0.45, 0.15))
    assert f0[2] >= max(f0[1], f0[3]) - 0.1
