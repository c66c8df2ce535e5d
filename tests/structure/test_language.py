"""Telling the language of a text, and reading language files."""

import contextlib
import json
import random
from pathlib import Path

import pytest
from exports import mutated
from helpers import (
    CASES,
    reported_by,
    utterance,
)
from language_helpers import (
    patterns,
    stresses,
    typed,
)

import prosodyio
from prosodyio import ProsodyError
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.structure.build import build_speech
from prosodyio.structure.language import guess_language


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
def test_the_language_is_told_from_a_sentence(code, text):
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
def test_no_good_guess_for_another_language_or_too_few_words(text):
    assert not guess_language(text.split()).good


def test_a_language_is_a_file_of_word_lists():
    Path("xx.txt").write_text("[function]\nuno\n")
    speech = build_speech(prosodyio.read(utterance("uno due"), language="xx.txt"))
    assert [w.content for w in speech.words] == [False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[dictionary]\nmissing.dict", "line 2: 'missing.dict' is neither a file"),
        ("[dictionary] flat.dict", "flat.dict: no line has a word and then phones with stress"),
        ("[stress] last", r"line 1: \[stress\] takes"),
        ("\n[extends] xx", r"line 2: \[extends\] takes one of: cs, de"),
        ("[espeak] ../../x", "takes one code"),
        ("[funktion] a", "line 1: put the words under"),
    ],
)
def test_a_faulty_language_file(text, message):
    Path("flat.dict").write_text("mama m a m a\n")
    Path("own.txt").write_text(text)
    with pytest.raises(ProsodyError, match=message):
        stresses("mama=m a m a", "own.txt")


def test_word_lists_alone_keep_stress_by_length():
    Path("fr.txt").write_text("[function]\nle\n")
    assert stresses("le=l ə|chocolat=ʃ ɔ k ɔ l a", "fr.txt") == "0 100"


@pytest.mark.parametrize("damaged", ["own.txt", "own.dict"])
def test_mutations_give_only_our_own_errors(damaged):
    texts = {
        "own.txt": "[extends] es\n[stress] penultimate\n[mute] e\n[elisions] l\n[final] r\n"
        "[dictionary]\nown.dict\nmama /maˈma/, ˈma.ma\n",
        "own.dict": ";;; words\nBANANA(1) 0.9 B AH0 N AE1 N AH0\nbanana b ə n ˈæ n ə\n",
    }
    source = typed("l'ami=l a m i|mama=m a m a|banana=b a n a n a", "own.txt")
    generator, read = random.Random(damaged), 0
    for name, text in texts.items():
        Path(name).write_bytes(text.encode())
    for _ in range(300):
        Path(damaged).write_bytes(mutated(generator, texts[damaged].encode()))
        with contextlib.suppress(ProsodyError):
            assert [word.count("1") for word in patterns(build_speech(source)).split()] == [1] * 3
            read += 1
    assert 0 < read < 300


@pytest.mark.parametrize(
    ("stated", "text", "language", "codes"),
    [
        ("en", "Wir fahren mit der Familie nach Berlin.", "de", ["language-overruled"]),
        ("en", "La casa de la playa", "es", ["language-overruled"]),
        ("en", "Северный ветер и солнце", None, ["language-overruled"]),
        ("en", "Eine Laterne brennt.", "en", ["language-doubtful"]),
        (
            "en",
            "Pohjantuuli ja aurinko kiistelivat kummalla olisi voimaa",
            "en",
            ["language-doubtful"],
        ),
        ("en", "Marianna made marmalade.", "en", []),
        ("en", "I met José in a café.", "en", []),
        ("de", "Was war das?", "de", []),
        ("sk", "Já ti řeknu, co uděláš.", "sk", []),
    ],
)
def test_a_stated_language_is_checked(stated, text, language, codes):
    words = [{"word": w, "start": n, "end": n + 1} for n, w in enumerate(text.split())]
    content = json.dumps({"language": stated, "word_segments": words})
    with collect_diagnostics() as diagnostics:
        assert prosodyio.read(content).language == language
    assert [each.code for each in diagnostics] == codes


def test_the_users_language_decides():
    assert not reported_by(prosodyio.read, CASES / "wx_de.json", language="en").codes
    assert "language-overruled" in reported_by(prosodyio.read, CASES / "wx_de.json")
