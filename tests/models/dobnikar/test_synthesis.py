"""From Dobnikar's labels and parameters to F0."""

import pytest
from helpers import contour, utterance
from pytest import approx

from prosodyio import ProsodyError

FLAT = {"Fa": 100, "Ap": 0, "final.statement": 0}


def test_labels_and_units_of_height():
    f0 = contour(
        utterance("a b c"),
        "dobnikar",
        "a=secondary b=33 c=main",
        FLAT | {"Aa": 10, "d": 0.05, "c:Aa": "6st"},
    )
    assert f0.at([0.3, 0.9, 1.5]) == approx([110, 133, 200])


def test_a_contour_under_20_hz_is_refused():
    with pytest.raises(ProsodyError, match="milder"):
        contour(utterance("a"), "dobnikar", "a=-200")


def test_quartiles_out_of_order_are_refused():
    with pytest.raises(ProsodyError, match="quartiles of pause3 are out of order"):
        contour(utterance("a, b"), "dobnikar", None, {"pauses": "draw", "pause3.q1": 250})
