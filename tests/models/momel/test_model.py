"""Momel's analysed tiers."""

import pytest
from helpers import utterance
from pytest import approx

import prosodyio
from prosodyio import PointTier, ProsodyError


def with_points(name, *texts):
    points = [(0.3 + 0.6 * count, text) for count, text in enumerate(texts)]
    return utterance("a b").with_tiers([PointTier(name, points)])


def test_a_target_may_have_a_decimal_comma():
    f0 = prosodyio.generate(with_points("momel-targets", "120,5", " 150")).contour
    assert f0.at([0.3, 0.9]) == approx([120.5, 150])


@pytest.mark.parametrize(
    ("name", "good", "remedy"),
    [("momel-targets", "120", "an F0 in Hz"), ("momel-intsint", "T", "one of T, M, B")],
)
def test_a_label_that_cannot_be_read_is_refused(name, good, remedy):
    with pytest.raises(ProsodyError, match=rf"tier {name} at 0\.900 s: 'x'; write {remedy}"):
        prosodyio.generate(with_points(name, good, "x"))
