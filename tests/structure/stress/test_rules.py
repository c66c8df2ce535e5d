"""Stress by a language's rule, and by eSpeak NG. The expected values are the grammars'."""

import pytest
from language_helpers import hide_espeak, needs_espeak, patterns, stresses, typed

from prosodyio import Interval, IntervalTier
from prosodyio.structure.build import build_speech

BY_RULE = [
    ("fr", "le=l ə|chocolat=ʃ ɔ k ɔ l a", "0 001"),
    ("fr", "petite=p ə t i t ə|petite=p t i t|table=t a b l ø", "010 1 10"),
    ("fr", "poète=p ɔ ɛ t|musée=m y z e|souvent=s u v ɑ̃", "01 01 01"),
    ("fr", "l'ami=l a m i|c'est=s ɛ|qu’il=k i l", "01 0 0"),
    ("pl", "w=f|Warszawie=v a r ʂ a v j ɛ", "0 010"),
    ("cs", "v=f|Olomouci=o l o m ou ts ɪ", "0 1000"),
    ("es", "camino=k a m i n o|ciudad=θ i u d a d|rápido=r a p i d o", "010 01 100"),
    ("es", "historia=i s t o r i a|María=m a r i a|comen=k o m e n", "010 010 10"),
    ("it", "città=tʃ i t a|amico=a m i k o|mio=m i o", "01 010 10"),
    ("pt", "irmão=i r m ɐ̃ w̃|órgão=ɔ r g ɐ̃ w̃|falar=f a l a r|cidade=s i d a d i", "01 10 01 010"),
]


@pytest.mark.parametrize(("language", "text", "expected"), BY_RULE)
def test_rules_need_no_espeak(monkeypatch, language, text, expected):
    hide_espeak(monkeypatch)
    assert stresses(text, language) == expected


def test_a_syllable_tier_may_hold_a_vowelless_preposition_or_a_syllabic_l():
    spans = [Interval(0, 0.1, "v"), Interval(0.1, 0.3, "pl"), Interval(0.3, 0.6, "zni")]
    source = typed("v Plzni=f p l z ɲ ɪ", "cs").with_tiers([IntervalTier("syllables", spans)])
    assert patterns(build_speech(source)) == "010"


@needs_espeak
@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        *(row for row in BY_RULE if row[0] in ("es", "it", "pt")),
        ("de", "Universität=u n i v ɛ ʁ z i t ɛː t|gesehen=g ə z eː n", "00001 01"),
        ("it", "tavolo=t a v o l o", "100"),
        ("nl", "konijn=k o n ɛi n|aankoop=ˈa n k o p", "01 10"),
        ("ru", "молоко=m a l a k o", "001"),
    ],
)
def test_lexical_stress(language, text, expected):
    assert stresses(text, language) == expected
