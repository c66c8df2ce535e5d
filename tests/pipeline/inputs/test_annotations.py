"""Transcripts as people type them: names, numbering, remarks and prosodic marks."""

import pytest
from audio_helpers import DUTCH, FESTIVAL_WORDS, TEXT, other_voice, start_errors
from helpers import LEMON_WAV, Reported

import prosodyio
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.pipeline.inputs.transcripts import as_spoken, words_in


def align(source, text, language="en"):
    with collect_diagnostics() as diagnostics:
        labels = prosodyio.align(source, text=text, language=language)
    assert not [each for each in diagnostics if each.severity == "warning"]
    return labels, Reported(diagnostics)


@pytest.mark.parametrize(
    "text",
    [
        "Ann: Molly ordered a lemon, (pause) and a melon in the morning. (laughs)",
        "1. Molly ordered a lemon,\r\n2) and a melon in the morning.",
        "(3) Speaker 1: Molly ordered a lemon (uh), and a melon in the morning (door slams).",
        "*CHI:\tMolly ordered a lemon, (0.5) and a melon in the morning. *coughs*",
        "00:01 Dr. Lee: Molly ((nods)) ordered a lemon, # and a melon in the morning.",
    ],
)
def test_what_is_not_said_is_left_out_with_a_note(text):
    labels, reported = align(LEMON_WAV, text)
    assert start_errors(labels.words, FESTIVAL_WORDS).max() < 0.05
    assert "remarks-dropped" in reported


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Note: the shop (my brother says) is shut.", "en"),
        ("1984 was a year of rain.", "en"),
        ("Let op: de trein (uit Leiden) komt later.", "nl"),
        ("3. Mai ist ein Feiertag in Polen.", "de"),
    ],
)
def test_what_only_looks_like_an_annotation_stays(text, language):
    _, sound = other_voice(text, language)
    with collect_diagnostics() as diagnostics:
        labels = prosodyio.align(sound, text=text, language=language)
    assert [word.label for word in labels.words] == text.split()
    assert "remarks-dropped" not in Reported(diagnostics)


def test_a_name_is_left_out_in_any_language():
    words, sound = other_voice(DUTCH, "nl")
    labels, _ = align(sound, f"Joke: {DUTCH} (stilte)", "nl")
    assert start_errors(labels.words, words).max() < 0.1


@pytest.mark.parametrize(
    ("text", "words", "code"),
    [
        ("Nora will bring / the banana //", "Nora will bring, the banana.", "slashes-as-breaks"),
        ("yes| really? || no/ never", "yes, really? no, never", "slashes-as-breaks"),
        ("a *melon*, **two** _big_ ↗ones", "a melon, two big ones", "text-markup-ignored"),
        ("and/or 3/4 of 2*3 a_b ftp://a.org", "and/or 3/4 of 2*3 a_b ftp://a.org", None),
    ],
)
def test_prosodic_marks(text, words, code):
    with collect_diagnostics() as diagnostics:
        assert words_in(text) == words.split()
    assert [each.code for each in diagnostics] == ([code] if code else [])


def test_signs_are_not_read_out():
    written = ["reˈcord", "rec+ord", "and/or", "3/4", "C++", "2+2"]
    assert as_spoken(written, "en") == ["record", "record", "and or", "3/4", "C++", "2+2"]


@pytest.mark.parametrize(("word", "syllable"), [("з+амок", 0), ("зам+ок", 1), ("замо́к", 1)])
def test_a_stress_mark_is_obeyed_and_not_spoken(word, syllable):
    _, sound = other_voice("Это старый замок у реки.", "ru")
    labels, _ = align(sound, f"Это старый {word} у реки.", "ru")
    start, end, label = labels.words[2]
    phones = [phone.label for phone in labels.phones if start <= phone.start < end]
    assert label == word.replace("+", "") and len(phones) == len("замок")
    assert [at for at, phone in enumerate(phones) if "ˈ" in phone] == [1 + 2 * syllable]


def test_a_text_that_nobody_could_say_in_the_time_is_refused():
    with pytest.raises(prosodyio.ProsodyError, match=r"20000 word.* 3\.4 s"):
        prosodyio.align(LEMON_WAV, text=f"{TEXT} " * 2000)
