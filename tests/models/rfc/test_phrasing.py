"""Nested phrases and their pitch ranges, from brackets and from tiers."""

import numpy as np
import pytest
from helpers import contour, utterance
from pytest import approx
from rfc_helpers import LEVEL, literal_contour

import prosodyio
from prosodyio import ProsodyError

NESTED = """(:S ((PitchRange three))
  (:C () (a (B (initial))))
  (:C ((PitchRange one)) (:P () (b (B (initial)))) (:P () (c (H (elevated)))))
  (:C () (d (H (downstepped)))))"""
# marked: 110 + 22.5; marked: 75 + 22.5; inherits "one" and its top; inherits "three" and its bottom
NESTED_F0 = {0: 110, 0.3: 132.5, 0.6: 75, 0.9: 97.5, 1.2: 97.5, 1.5: 160, 2.1: 135, 2.4: 110}


def test_nested_phrases_from_brackets():
    assert literal_contour("a b c d", NESTED).at(list(NESTED_F0)) == approx(
        list(NESTED_F0.values())
    )


def test_the_papers_input_starts_at_the_minimum_by_default_too():
    tune = "(:S ((PitchRange two)) (a (H)) (:C ((PitchRange one)) (b (H))))"
    f0 = contour(utterance("a b"), "rfc", tune, LEVEL)
    assert f0.at([0, 0.3, 0.6, 0.9]) == approx([90, 140, 75, 125])


def test_nested_phrases_from_tiers():
    source = utterance(
        "a b c d",
        range=[(0, 2.4, "three")],
        range2=[(0, 0.6, "-"), (0.6, 1.8, "one"), (1.8, 2.4, "-")],
        phrases=[(0, 0.6, ""), (0.6, 1.2, ""), (1.2, 1.8, ""), (1.8, 2.4, "")],
    )
    assert literal_contour(source, "a=Bi b=Bi c=He d=Hd").at(list(NESTED_F0)) == approx(
        list(NESTED_F0.values())
    )


def test_brackets_must_follow_the_words():
    with pytest.raises(ProsodyError, match="word 2 of the tune is 'c'"):
        literal_contour("a b", "(:S () (a) (c))")


@pytest.mark.parametrize("tune", [None, "a=Bi,Hl b=L,Cr d=Hd,B", NESTED])
def test_written_tiers_give_the_same_contour(tune):
    first = prosodyio.generate(utterance("a b, c d"), tune=tune)
    again = prosodyio.generate(prosodyio.dumps(first, "textgrid"))
    assert np.allclose(again.track().f0, first.track().f0)
