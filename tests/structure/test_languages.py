"""Telling the language, its questions, and the punctuation of a tier of sentences."""

from dataclasses import replace

import pytest
from helpers import LEMON, notes_of, utterance
from language_helpers import needs_espeak, patterns, stresses, typed

import prosodyio
from prosodyio.structure.build import build_speech
from prosodyio.structure.language import guess_language, load_language
from prosodyio.structure.sentences import phrase_type


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("en", "She had your dark suit in greasy wash water all year."),
        ("nl", "De noordenwind en de zon hadden een discussie."),
        ("de", "Einst stritten sich Nordwind und Sonne, wer wohl der Stärkere wäre."),
        ("fr", "L'ami de Marie n'est pas venu."),
        ("es", "¿Dónde está la estación?"),
        ("it", "Si bisticciavano un giorno il vento di tramontana e il sole."),
        ("pt", "O vento norte e o sol discutiam qual dos dois era o mais forte."),
        ("pl", "Nie wiem, gdzie się podział."),
        ("cs", "Já ti řeknu, co uděláš."),
        ("sl", "Danes je lep dan, ker sije sonce."),
    ],
)
def test_detection(code, text):
    language, good = guess_language(text.split())
    assert (language.name, good) == (code, True)


@pytest.mark.parametrize(
    "text",
    [
        "Pohjantuuli ja aurinko väittelivät, kummalla olisi enemmän voimaa.",
        "Nordanvinden och solen tvistade en gång om vem av dem som var starkast.",
        "Северный ветер и солнце спорили",
        "ma ma ma",
        "ma no",
        "",
    ],
)
def test_no_good_guess_without_evidence(text):
    assert not guess_language(text.split()).good


def test_a_weak_guess_is_said_and_gives_no_stress():
    source = typed("du=d y|chocolat=ʃ ɔ k ɔ l a|amer=a m ɛ ʁ|près=p ʁ ɛ")
    assert "language fr (a weak guess" in notes_of(prosodyio.generate, source)
    assert patterns(build_speech(source)) == "0 100 10 1"


def test_french_from_an_aligner(data):
    source = data / "cases/french_mfa.TextGrid"
    assert patterns(build_speech(prosodyio.read(source))) == "0 01 1 0 001 0 0 01"
    said = notes_of(prosodyio.generate, source)
    assert "language fr (a guess from the words), stress from the final-stress rule" in said


def test_czech_is_not_slovene(data):
    speech = build_speech(prosodyio.read(data / "wild/textgrid/bbTomas__H_short_UTF16.TextGrid"))
    assert speech.language.name == "cs"
    assert all(word.stressed is word.syllables[0] for word in speech.words)


def test_an_unknown_language_is_said_to_be(refused):
    assert "fi is unknown" in notes_of(prosodyio.generate, LEMON, language="fi")
    assert "language is unknown" in notes_of(prosodyio.generate, typed("mana=m a n a"))
    line = refused("generate", LEMON, "--language", "lists.txt", "-o", "a.csv", status=2)
    assert "no language 'lists.txt'" in line
    assert load_language("pt-BR").name == "pt"


@needs_espeak
def test_espeak_serves_an_unknown_language_if_it_speaks_it():
    assert "stress from eSpeak NG" in notes_of(prosodyio.generate, LEMON, language="fi")
    said = notes_of(prosodyio.generate, LEMON, language="zz")
    assert "eSpeak NG has no language zz" in said and "stress from vowel length" in said
    assert stresses("ありがとう=a ɾ i g a t o", "ja") == "1000"  # by length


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
def test_questions(language, wh, yesno):
    for kind, texts in (("wh", wh), ("yesno", yesno)):
        for text in texts.split("|"):
            speech = build_speech(replace(utterance(text), language=language))
            assert phrase_type(speech, speech.phrases[-1]) == kind, text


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
