"""Matching two readings of a text."""

import numpy as np
from audio_helpers import edited, hertz
from helpers import buzz, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import IntervalTier


def test_another_reading_is_matched_by_word():
    """Their `b` has two syllables, and they pause before `c`."""
    words = [(0, 0.3, "a"), (0.3, 0.9, "b"), (0.9, 1.2, ""), (1.2, 1.5, "c")]
    theirs = utterance("x x x _ x", 0.1).with_tiers([IntervalTier("words", words)])
    prosodyio.write(theirs, "theirs.TextGrid")
    buzz("theirs.wav", [0, 1.5], [200, 260])
    edits = {"pitch_from": "theirs.wav"}
    assert hertz(edits, [0.3, 0.9, 1.5]) == approx([206, 224, 254], abs=1)
    assert reported_by(edited, edits)["word-matched-whole"].text.endswith("'b'")
    assert hertz(edits | {"register": "own"}, 0.9) == approx(100, abs=1)
    timed = edited({"duration_from": "theirs.TextGrid"}).utterance
    assert np.array([w[:2] for w in timed.words]) == approx(
        np.array([(0, 0.3), (0.3, 0.9), (1.2, 1.5)])
    )
