"""Punctuation from a tier of sentences."""

from dataclasses import replace

import pytest
from helpers import utterance

import prosodyio
from prosodyio import IntervalTier
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import phrase_type


@pytest.mark.parametrize(
    ("words", "sentence", "expected"),
    [
        ("yes he came", "Yes, he came?", "yes, he came?"),
        ("oui l' ami vient", "« Oui , l'ami vient ? »", "oui, l' ami vient?»"),
        ("well known men go", "Well-known,men go!", "well known, men go!"),
        ("take twenty one now", "Take 21, now.", "take twenty one, now."),
        ("so uh go", "So, [laughs] go.", "so, uh go."),
        ("juan cómo estás", "Juan ¿cómo estás?", "juan ¿cómo estás?"),
        ("ask mr lee", "Ask Mr. Lee.", "ask mr lee."),
        ("你好 我们 走", "你好，我们走？", "你好, 我们 走?"),
    ],
)
def test_punctuation_comes_from_a_tier_of_sentences(words, sentence, expected):
    source = utterance(words, utterances=[(0, 0.6 * len(words.split()), sentence)])
    speech = build_speech(replace(source, language="en"))
    assert " ".join(word.label + word.punctuation for word in speech.words) == expected


def test_a_question_in_the_tier_of_sentences(data):
    speech = build_speech(prosodyio.read(data / "cases/question_tier.TextGrid"))
    assert phrase_type(speech, speech.phrases[-1]) == "yesno"


def test_old_analysed_tiers_take_no_punctuation_from_sentences():
    source = utterance("you go", utterances=[(0, 1.2, "You go?")])
    old = [*source.tiers, IntervalTier("johnson-settings", [(0, 1, "version=2")])]
    assert build_speech(source).has_question
    assert not build_speech(replace(source, tiers=old)).has_question
