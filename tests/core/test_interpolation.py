"""The quadratic spline. Its S-curve is 2x² up to the middle, so 1/8 at a quarter of the way."""

import numpy as np
import pytest

from prosodyio.core.interpolation import s_curve, spline_at, spline_weights

KNOTS = np.array([0.0, 1.0, 3.0])
VALUES = np.array([100.0, 180.0, 140.0])


def test_the_s_curve_is_two_half_parabolas():
    assert s_curve(np.array([0, 0.25, 0.5, 0.75, 1])).tolist() == [0, 1 / 8, 1 / 2, 7 / 8, 1]


def test_the_spline_passes_through_its_knots_and_is_level_beyond_them():
    times = np.array([-1, 0, 1, 3, 9])
    assert spline_at(times, KNOTS, VALUES).tolist() == [100, 100, 180, 140, 140]


def test_the_spline_follows_the_s_curve_between_knots():
    times = np.array([0.25, 0.5, 0.75, 1.5])
    assert spline_at(times, KNOTS, VALUES).tolist() == [110, 140, 170, 175]


@pytest.mark.parametrize(
    ("straight", "expected"),
    [(True, [120, 170]), ([False, True, False], [120, 175]), ([False, False, True], [110, 170])],
)
def test_straight_applies_to_the_stretch_that_arrives_at_a_knot(straight, expected):
    assert spline_at(np.array([0.25, 1.5]), KNOTS, VALUES, straight).tolist() == expected


def test_weights_give_the_knot_before_and_the_share_of_the_next():
    before, share = spline_weights(np.array([-1, 0.25, 1, 2.5, 3, 9]), KNOTS)
    assert before.tolist() == [0, 0, 1, 1, 1, 1]
    assert share.tolist() == [0, 1 / 8, 0, 7 / 8, 1, 1]
