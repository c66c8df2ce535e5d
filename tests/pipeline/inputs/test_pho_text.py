"""`--text` for a .pho."""

import pytest
from helpers import CASES, LEMON, reported_by

import prosodyio
from prosodyio import ProsodyError
from prosodyio.structure.build import build_speech

pytest.importorskip("espeakng_loader")
QUESTION = CASES / "espeak_question.pho"
SAID = "¿Vienes mañana a la oficina?"


def phones_of_words(source, text, language="es"):
    speech = build_speech(prosodyio.generate(source, text=text, language=language).utterance)
    return {w.label: " ".join(p.name for s in w.syllables for p in s.phones) for w in speech.words}


def test_words_and_stress_come_from_the_text():
    assert phones_of_words(QUESTION, SAID) == {
        "¿Vienes": "b i e n e s",
        "mañana": "m a J a n a",
        "a": "a",
        "la": "l a",
        "oficina?": "o f i T i n a",
    }
    speech = build_speech(prosodyio.generate(QUESTION, text=SAID, language="es").utterance)
    assert [word.stressed.label for word in speech.words if word.content][1:] == ["J a", "T i"]


def test_the_texts_punctuation_wins_and_without_any_the_pitch_counts():
    def end_hz(text):
        return prosodyio.generate(QUESTION, text=text, language="es").contour.f0[-1]

    assert end_hz("Vienes mañana a la oficina.") < 90 < 110 < end_hz("vienes mañana a la oficina")


def test_another_alphabet_and_a_number():
    phones = ["pau", "ih", "t", "s", "f", "ay", "v", "ax", "k", "l", "aa", "k", "pau"]
    pho = "".join(f"{phone} 80\n" for phone in phones)
    expected = {"It's": "ih t s", "5": "f ay v", "o'clock.": "ax k l aa k"}
    assert phones_of_words(pho, "It's 5 o'clock.", "en") == expected


def test_a_long_file_is_aligned_in_parts():
    result = prosodyio.generate(QUESTION.read_text() * 60, text=f"{SAID} " * 60, language="es")
    assert [word.label for word in result.utterance.words] == SAID.split() * 60


def test_a_text_that_does_not_fit():
    with pytest.raises(ProsodyError, match="do not say"):
        prosodyio.generate(QUESTION, text="El puente sigue cerrado todo el verano.", language="es")
    more = reported_by(prosodyio.generate, QUESTION, text=f"{SAID} Creo que sí.", language="es")
    assert "text-left-over" in more
    with pytest.raises(ProsodyError, match="other labels"):
        prosodyio.generate(LEMON, text="Hello.")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"{SAID} " * 3 + "¿Vienes oficina? " + f"{SAID} " * 3, "text-differs"),
        (f"{SAID} " * 3 + f"Creo que sí. {SAID} " + f"{SAID} " * 3, "text-differs"),
        (f"{SAID} " * 6 + "¿Vienes *mañana* a la oficina?", "text-markup-ignored"),
    ],
)
def test_a_small_difference_in_a_long_text_is_said(text, code):
    reported = reported_by(prosodyio.generate, QUESTION.read_text() * 7, text=text, language="es")
    assert code in reported and (code == "text-differs" or "text-differs" not in reported)
