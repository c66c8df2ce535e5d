"""Words, phrases and the choice of language, from the tiers that a file has."""

from helpers import LEMON, reported_by, utterance
from language_helpers import case, needs_espeak, patterns, typed

import prosodyio
from prosodyio.structure.build import build_speech
from prosodyio.structure.language import load_language


def test_phrases_end_at_pauses_and_punctuation():
    speech = build_speech(utterance("one, two three _ four"))
    assert [[w.label for w in p.words] for p in speech.phrases] == [
        ["one,"],
        ["two", "three"],
        ["four"],
    ]


def test_a_weak_guess_is_reported_and_gives_its_stress():
    source = typed("du=d y|chocolat=ʃ ɔ k ɔ l a|amer=a m ɛ ʁ|près=p ʁ ɛ")
    assert (
        "language fr (a weak guess" in reported_by(prosodyio.generate, source)["made-by-rule"].text
    )
    assert patterns(build_speech(source)) == "0 001 01 1"


@needs_espeak
def test_a_weak_guess_of_german():
    assert patterns(build_speech(case("weak_guess"))) == "10 010 1"


def test_french_from_an_aligner(data):
    source = data / "cases/french_mfa.TextGrid"
    assert patterns(build_speech(prosodyio.read(source))) == "0 01 1 0 001 0 0 01"
    guessed = reported_by(prosodyio.generate, source)["made-by-rule"].text
    assert "language fr (a guess from the words), stress from the final-stress rule" in guessed


def test_czech_is_not_slovene(data):
    speech = build_speech(prosodyio.read(data / "wild/textgrid/bbTomas__H_short_UTF16.TextGrid"))
    assert speech.language.name == "cs"
    assert all(word.stressed is word.syllables[0] for word in speech.words)


def test_an_unknown_language_is_reported(refused):
    reported = reported_by(prosodyio.generate, LEMON, language="fi")
    assert " fi " in reported["language-without-lists"].text
    assert "language-unknown" in reported_by(prosodyio.generate, typed("mana=m a n a"))
    line = refused("generate", LEMON, "--language", "lists.txt", "-o", "a.csv", status=2)
    assert "no language 'lists.txt'" in line
    assert load_language("pt-BR").name == "pt"
