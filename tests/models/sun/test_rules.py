"""The rules of Sun's paper."""

import numpy as np
from pytest import approx

from prosodyio.models.sun.rules import (
    Target,
    surface_f0,
    tier_four,
    tier_one,
    tier_outputs,
    tier_three,
    tier_two,
)


def test_equation_2_approaches_the_target_of_equation_1():
    target = Target(start=1, end=1.2, mid=190, slope=100, beta=-30, decay=60)
    t = np.array([0, 0.05, 0.2])
    assert surface_f0(target, 1 + t) == approx(-30 * np.exp(-60 * t) + 100 * t + 180)


def test_a_stressed_syllable_teaches_tier_one_and_another_tier_two():
    stressed, weak = Target(0, 0.2, 200, 50), Target(0.2, 0.4, 180, -70)
    of_stressed = tier_outputs(stressed, stressed, is_anchor=True)
    assert of_stressed["anchor"] == 200 and not {"absolute", "difference"} & set(of_stressed)
    of_weak = tier_outputs(weak, stressed, is_anchor=False)
    assert (of_weak["absolute"], of_weak["difference"], of_weak["slope"]) == (180, -20, -70)
    assert "anchor" not in of_weak


def test_tiers_one_to_three_average_their_trees():
    assert tier_one([190, 200, 240]) == 210
    assert tier_two(anchor=210, difference=-20, absolute=170) == 180
    assert tier_three([-50, 10]) == -20


def test_tier_four_is_a_cubic_from_an_end_to_the_next_middle():
    from scipy.interpolate import CubicSpline

    times, f0 = tier_four([Target(0, 0.2, 100, 100), Target(0.2, 0.4, 150, -50)], 0, 0.4)
    cubic = CubicSpline([0.2, 0.3], [110, 150], bc_type=((1, 100), (1, -50)))
    at = [0.225, 0.25, 0.28]
    assert np.interp([0.15, *at, 0.4], times, f0) == approx([105, *cubic(at), 145])
