"""The .pho filter: one range for a stream, and the words of its text."""

import io

import pytest
from helpers import CASES, read_pho
from pytest import approx

from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.hosts.mbrola import filter_stream
from prosodyio.pipeline.options import ModelOptions, ReadOptions, SoundOptions

QUESTION = (CASES / "espeak_question.pho").read_text()


def filtered(utterances, text=None, **options):
    """The F0 of the points of each utterance."""
    lines = io.BytesIO("".join(f"{pho}#\n" for pho in utterances).encode())
    (model,) = ModelOptions(**options).checked_for(["rfc"], None)
    texts = filter_stream(lines, ReadOptions(language="es"), model, SoundOptions(), text)
    return [[f0 for row in read_pho(pho) for _, f0 in row[3]] for pho in texts if pho]


def statement(level):
    return f"m 80\na 120 30 {1.2 * level}\nn 80\na 120 50 {level}\n" * 3 + f"_ 9 0 {0.8 * level}\n"


def test_the_range_is_held_until_another_voice_speaks():
    first, higher, other = filtered([statement(100), statement(112), statement(200)])
    assert higher == approx(first, abs=0.2) and min(other) == approx(2 * min(first), rel=0.02)


def test_each_utterance_takes_the_next_words_of_the_text():
    pytest.importorskip("espeakng_loader")
    text = "Vienes mañana a la oficina. ¿Vienes mañana a la oficina?"
    with collect_diagnostics() as diagnostics:
        told, other, asked = filtered(
            [QUESTION, "k 80\no 80\nr 80\n" * 4, QUESTION], text, parameters={"mañana:shift": "1st"}
        )
    assert told[-1] < 90 < 110 < asked[-1] and other
    assert {"text-mismatch", "place-absent"} <= {each.code for each in diagnostics}


def test_the_text_is_taken_up_again_after_words_that_were_not_said():
    pytest.importorskip("espeakng_loader")
    text = "El puente sigue cerrado. Vienes mañana a la oficina."
    _, told = filtered(["k 80\no 80\nr 80\n" * 6, QUESTION], text)
    assert told[-1] < 90
