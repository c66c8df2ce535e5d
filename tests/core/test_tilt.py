from pytest import approx

from prosodyio.core.tilt import Event


def test_tilt_parameters_follow_their_formulas():
    assert Event("a", 1, 150, 30, 0.1, 10, 0.3).tilt() == approx((40, 0.4, 0))
    assert Event.from_tilt("a", 1, 150, 40, 0.4, 0.5)[3:] == approx((30, 0.3, 10, 0.1))
