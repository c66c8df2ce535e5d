"""The ways to write a tune: morphemes by name or mark, and brackets."""

import pytest
from gussenhoven_helpers import derive, peaks, targets
from helpers import labels, utterance
from pytest import approx


@pytest.mark.parametrize(
    ("tune", "settings"),
    [
        ("a=!,HL b=HL c=HL", {"downstep": "accentual"}),
        ("a=~!HL b=HL c=HL", {"downstep": "accentual", "spreading": "yes"}),
        ("a=HL b=HL,narration c=HL", {"narration": "yes"}),
        ("a=@HL b=HL c=HL", {"delay": "yes"}),
        ("a==HL b=HL c=HL", {"half_completion": "yes"}),
        ("a=HL,= b=HL c=HL", {"half_completion": "yes"}),
        ("{~!(HL HL HL)}", {"downstep": "accentual", "spreading": "yes"}),
    ],
)
def test_morphemes_in_a_tune(tune, settings):
    assert targets("a b c", tune) == targets("a b c", "a=HL b=HL c=HL", **settings)


def test_phrasal_downstep_in_a_tune():
    assert peaks("a, b, c", "a=!{,HL b=HL c=HL") == [163.9, 145.5, 130.8]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"downstep": "both"},
        {"downstep": "accentual", "spreading": "yes"},
        {"narration": "yes"},
        {"delay": "yes"},
        {"delay": "yes", "downstep": "accentual"},
        {"half_completion": "yes"},
    ],
)
@pytest.mark.parametrize("tune", [None, "a=HL b=HL c=HL d=HL e=HL", "a=LH b=LH c=HL d=HL e=LH"])
def test_the_narrow_transcription_reads_back(tune, settings):
    source = utterance("a b c, d e")
    first = derive(source, tune, graded="no", **settings)  # the notation has no heights
    again = derive(source, " ".join(labels(first, "gussenhoven-narrow")))
    assert again.track().f0 == approx(first.track().f0)
