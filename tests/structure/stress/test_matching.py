"""A pronunciation is aligned with the vowels that were said."""

import pytest
from language_helpers import needs_espeak, patterns, stresses

import prosodyio
from prosodyio import IntervalTier
from prosodyio.structure.build import build_speech
from prosodyio.structure.syllables import Acoustics


@needs_espeak
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hotel=HH OW T EH L|about=AH B AW T|the=DH AH", "01 01 0"),
        ("police=P L IY S|potato=P T EY T OW|family=F AE M L IY", "1 10 10"),
        ("idea=AY D IY AH|desire=D IH Z AY ER", "010 010"),
        ("the=DH AH|record=R IH K AO R D|to=T UW|record=R EH K ER D", "0 01 0 10"),
        ("an=AE N|increase=IH N K R IY S|to=T UW|increase=IH N K R IY S", "0 10 0 01"),
    ],
)
def test_english_is_laid_over_the_files_own_vowels(text, expected):
    assert stresses(text, None, "arpabet") == expected


@needs_espeak
@pytest.mark.parametrize(
    ("middles", "expected"), [((0.1, 0.4, 0.7), "010"), ((0.4, 0.7), "10"), ((0.1, 0.45), "01")]
)
def test_syllables_found_in_a_recording(middles, expected):
    source = prosodyio.Utterance([IntervalTier("words", [(0, 0.8, "banana")])], 0, 1, language="en")
    acoustics = Acoustics([(time - 0.04, time + 0.04) for time in middles], [(0, 0.8)])
    assert patterns(build_speech(source, acoustics)) == expected
