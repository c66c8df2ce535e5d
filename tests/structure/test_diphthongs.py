"""Two vowel labels as one syllable or as two. The expected values are the grammars'."""

from dataclasses import replace

import pytest
from language_helpers import case, found, hide_espeak, patterns, phone_checks, typed

import prosodyio
from prosodyio import IntervalTier
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.structure.build import build_speech

SYLLABLES = {
    "es": "aire=a i|r e, país=p a|i s, día=d i|a, bueno=b u e|n o, poeta=p o|e|t a, buey=b u e i, "
    "baúl=b a|u l, ciudad=θ i u|d a d, bailaría=b a i|l a|r i|a, guía=g i|a, búho=b u|o, "
    "patria=p a|t r i a, leer=l e|e r, canción=k a n|θ i o n, ahumar=a u|m a r",
    "it": "mai=m a i, causa=k a u|z a, paura=p a|u|r a, mio=m i|o, piano=p i a|n o, lui=l u i, "
    "farmacia=f a r|m a|tʃ i|a, uomo=u o|m o, acqua=a|k u a, paese=p a|e|z e, due=d u|e",
    "pt": "pai=p a i, saída=s a|i|d ɐ, pão=p ɐ̃ ʊ̃, rainha=ʁ a|i|ɲ ɐ, lua=l u|ɐ, bem=b ẽ ɪ̃, "
    "viu=v i u, rio=ʁ i|u, quatro=k u a|t ɾ u, juiz=ʒ u|i s, praia=p ɾ a i|ɐ",
    "fr": "pays=p e|i, lui=l y i, moi=m u a, naïf=n a|i f, prier=p ʁ i|e, oui=u i, "
    "ébloui=e|b l u|i",
}


@pytest.mark.parametrize(
    ("language", "item"),
    [(language, item) for language, items in SYLLABLES.items() for item in items.split(", ")],
)
def test_diphthongs_and_hiatus(monkeypatch, language, item):
    hide_espeak(monkeypatch)
    assert found(typed(item.replace("|", " "), language))[1] == item.partition("=")[2]


def test_a_stressed_vowel_is_no_glide():
    assert found(typed("Caino=k a ˈi n o", "it"))[1] == "k a|i|n o"
    assert found(typed("Ca+ino=k a i n o", "it"))[1] == "k a|i|n o"


def test_the_vowel_of_a_diphthong():
    speech = build_speech(typed("baila=b a i l a|bueno=b u e n o", "es"))
    vowels = [(s.vowel_start, s.vowel_end) for s in speech.syllables if s.stress]
    assert vowels == [(0.1, 0.3), (0.7, 0.8)]


def test_aligners_files():
    assert patterns(build_speech(prosodyio.read(case("spanish_mfa"), language="es"))) == "1 10 10"
    assert not phone_checks(case("sppas_french")).codes
    nuclei = [s.nucleus for s in build_speech(case("sppas_french")).syllables]
    assert [phone.name for phone in nuclei if phone.kind == "vowel"] == ["A/", "O/", "U~/"]


@pytest.mark.parametrize(("version", "expected"), [(3, "100 1 10"), (4, "10 01 01")])
def test_analysed_tiers_keep_their_syllables_and_stress(monkeypatch, version, expected):
    hide_espeak(monkeypatch)
    source = typed("baila=b a i l a|mamá=m A/ m a|cas+a=k a s a", "es", "sampa")
    settings = IntervalTier("sun-settings", [(0, source.end, f"version={version}")])
    with collect_diagnostics():
        speech = build_speech(replace(source, tiers=[*source.tiers, settings]))
    assert patterns(speech) == expected
