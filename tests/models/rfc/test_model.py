"""The labels of `rfc`, and ToBI's tones in them."""

from dataclasses import replace

import pytest
from helpers import labels, utterance
from rfc_helpers import LITERAL, RFC

import prosodyio
from prosodyio import Point, PointTier, ProsodyError


@pytest.mark.parametrize(
    ("text", "label"),
    [("Hld", "Hdl"), ("La", "La"), ("Laf", None), ("Hdd", None), ("X", None), ("", None)],
)
def test_only_the_features_of_h_combine(text, label):
    assert RFC.label(text) == label


def test_tobi_maps_by_the_documented_table():
    tones = ["H*", "!H*", "L+H*", "L*+H", "H+L*", "L*", "HiF0", "H-H\\% "]
    points = [Point(0.3 + 0.6 * n, tone) for n, tone in enumerate(tones)]
    source = utterance("a b c d e f g h")
    source = replace(source, tiers=[*source.tiers, PointTier("tones", points)])
    adapted = ["H", "Hd", "Hs", "Ht", "Lf", "Lf", "Ch,B"]
    assert labels(prosodyio.generate(source), "rfc-tones") == adapted
    assert labels(prosodyio.generate(source, parameters=LITERAL), "rfc-tones") == [
        "Bi",
        "H",
        "Hd",
        "He",
        "Hl",
        "La",
        "L",
        "Cr,B",
    ]
    wrong = source.with_tiers([PointTier("tones", [Point(0.3, "H*"), Point(0.9, "H**")])])
    with pytest.raises(ProsodyError, match=r"0.900 s: rfc has no label 'H\*\*'"):
        prosodyio.generate(wrong)
