"""Sentence types and default accents."""

from dataclasses import replace

import pytest
from helpers import utterance

import prosodyio
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import phrase_type


@pytest.mark.parametrize(
    ("language", "wh", "yesno"),
    [
        ("de", "Wo wohnst du?|Mit wem gehst du?", "Weißt du, wo er wohnt?|Kommst du?"),
        (
            "fr",
            "Qu'est-ce que tu fais?|Où est-ce que tu vas?|D'où viens-tu?|qu' est ce que c'est?",
            "Est-ce que tu viens?|est ce qu' il vient?|Sais-tu, qui vient?|Crois-tu qu'il vient?",
        ),
        (
            "es",
            "¿Qué quieres?|¿Y de dónde eres?|Juan ¿cómo estás?",
            "¿Que viene?|¿Sabes dónde está?|Qué bien, ¿vienes?",
        ),
        ("it", "Dov'è Maria?|Che cosa fai?", "Credi che venga?|Vieni?"),
        ("pt", "Onde moras?|O que queres?", "Achas que vem?|Será que vem?"),
        ("pl", "Gdzie mieszkasz?|Z kim idziesz?", "Czy wiesz, gdzie mieszka?|Idziesz?"),
        ("cs", "Kde bydlíš?|S kým jdeš?", "Víš, kde bydlí?|Přijdeš?"),
    ],
)
def test_wh_and_yes_no_questions_are_told_apart(language, wh, yesno):
    for kind, texts in (("wh", wh), ("yesno", yesno)):
        for text in texts.split("|"):
            speech = build_speech(replace(utterance(text), language=language))
            assert phrase_type(speech, speech.phrases[-1]) == kind, text


def test_function_words_take_no_default_accent():
    result = prosodyio.generate(utterance("the man and the moon"))
    assert [(t, x.split()[0]) for t, x in result.utterance.tier("rfc-tones").items] == [
        (pytest.approx(0.9), "H"),
        (pytest.approx(2.7), "Hd"),
        (3.0, "Cl"),
    ]
