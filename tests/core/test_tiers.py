import pytest

from prosodyio import Interval, IntervalTier, ProsodyError


def test_a_tier_checks_itself():
    with pytest.raises(ProsodyError, match="'b' at 2 s: time runs backwards"):
        IntervalTier("t", [Interval(0, 2, "a"), Interval(2, 1, "b")])
