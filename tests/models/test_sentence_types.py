"""Each sentence type has its default tune in every model."""

import numpy as np
import pytest
from helpers import (
    CASES,
    contour,
)
from tune_helpers import (
    closing_rise,
    english,
    every_model,
    st,
    voiced,
)

import prosodyio
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import phrase_type


@pytest.mark.parametrize(
    ("words", "types"),
    [
        ("Where are you going, John?", ["wh", "wh"]),
        ("John, where are you going?", ["nonterminal", "wh"]),
        ("Are you going, John?", ["nonterminal", "yesno"]),
        ("When you go, will you call?", ["nonterminal", "yesno"]),
        ("Did you see John, who left?", ["nonterminal", "yesno"]),
        ("Do you want lemons, or melons?", ["yesno", "statement"]),
        ("Who took the lemons, the melons and the pears?", ["nonterminal", "wh"]),
        ("Go! Now.", ["imperative", "statement"]),
    ],
)
def test_the_type_belongs_to_the_sentence(words, types):
    speech = build_speech(english(words))
    assert [phrase_type(speech, phrase) for phrase in speech.phrases] == types


LONG = (
    "many young men in our village mainly earn a living on narrow rivers in the long green valley"
)


@every_model
@pytest.mark.parametrize("speaker", ["male", "slt"])
@pytest.mark.parametrize("words", ["Molly", "you know Molly", f"{LONG} below"])
def test_a_statement_ends_low_and_a_question_rises(model, speaker, words):
    statement, question, wh = (
        voiced(prosodyio.generate(english(text), model=model, speaker=speaker))
        for text in (f"{words}.", f"{words}?", f"where {words}?")
    )
    middle = 12 * np.log2(prosodyio.Speaker.load(speaker).range.middle)
    for falling in (statement, wh):
        assert falling[-1] < middle - 0.7 and closing_rise(falling) < 1
    assert closing_rise(question) > 3 and question[-1] > statement[-1] + 4


@every_model
def test_a_wh_question_falls_and_a_name_after_it_stays_low(model):
    f0 = contour(english("Where are you going, John?"), model)
    going, john = (st(f0, np.arange(start, start + 0.295, 0.005)) for start in (0.9, 1.2))
    assert going[-1] < going.max() - 3 and closing_rise(going[30:]) < 0.5
    assert john.max() < going.max() - 1.5 and closing_rise(john[30:]) < 0.5


@every_model
def test_an_alternative_question_rises_and_then_falls(model):
    f0 = contour(english("Do you want lemons or melons?"), model)
    first, last = (st(f0, np.arange(end - 0.3, end, 0.005)) for end in (1.2, 1.8))
    assert closing_rise(first) > 3 and last[-1] < last.max() - 3 and last[-1] < first[-1] - 5


@every_model
def test_a_list_goes_on_and_steps_down_at_a_speed_that_a_voice_can_make(model):
    f0 = contour(english("lemons, _ melons, _ olives, _ onions, _ pears.", 0.15), model)
    items = [st(f0, np.arange(0.9 * n, 0.9 * n + 0.449, 0.005)) for n in range(5)]
    assert all(item[-1] > item[-25] + 0.9 and item[-1] > items[-1][-1] + 2 for item in items[:4])
    assert items[0].max() > items[-1].max() + 1.5
    if model in ("gussenhoven", "johnson"):
        assert max(np.abs(np.diff(item)).max() for item in items) / 0.005 < 125


@every_model
def test_a_long_sentence_declines(model):
    pitch = voiced(prosodyio.generate(english(f"{LONG} below."), model=model))
    first, second, third = (np.percentile(part, 80) for part in np.array_split(pitch, 3))
    assert first > second > third and first > third + 1.5


def test_short_sentences():
    question = prosodyio.generate(CASES / "short_question.TextGrid", model="johnson", language="en")
    assert closing_rise(voiced(question)) > 5
    statement = voiced(prosodyio.generate(CASES / "short_statement.TextGrid", model="dobnikar"))
    assert statement[-1] < statement[0] - 2
