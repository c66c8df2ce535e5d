"""Sentences, questions and accents from the pauses and pitch points of a .pho."""

import re

import pytest
from helpers import CASES, MODELS

import prosodyio
from prosodyio.structure.build import build_speech
from prosodyio.structure.text.analysis import with_default_prosody
from prosodyio.structure.text.boundaries import with_sentences

QUESTION = (CASES / "espeak_question.pho").read_text()
PARAGRAPH = (CASES / "espeak_paragraph.pho").read_text()
FALL = "m 70\na 70 50 125\nn 70\na 70 100 85\n"
RISE = "m 70\na 70 50 90\nn 70\na 70 100 120\n"
SMALL_RISE = RISE.replace("120", "104")


def analysed(pho):
    return with_default_prosody(with_sentences(build_speech(prosodyio.read(pho))))


def endings(pho):
    return [word.ending for word in analysed(pho).words if word.ending]


def accented(pho):
    return [word.syllables[0].label.lstrip("ˈ") for word in analysed(pho).words if word.prominence]


def test_espeaks_sentences():
    assert endings(QUESTION) == ["yesno"]
    assert endings(PARAGRAPH) == ["statement"] * 2 + ["yesno"] + ["statement"] * 3


@pytest.mark.parametrize("tempo", [0.6, 1, 1.8])
@pytest.mark.parametrize(
    ("first", "pause", "expected"),
    [
        (FALL, 110, []),
        (RISE, 150, ["nonterminal"]),
        (FALL, 200, ["nonterminal"]),
        (FALL, 300, ["statement"]),
        (RISE, 300, ["yesno"]),
    ],
)
def test_a_pause_counts_by_its_length_in_phones(tempo, first, pause, expected):
    assert endings(f";; T={tempo}\n{first}_ {pause}\n{FALL}_ 300\n") == [*expected, "statement"]


def test_a_pause_like_the_last_ends_a_sentence():
    assert endings(f"{FALL}_ 200\n{FALL}_ 200\n") == ["statement"] * 2


def test_a_flush_may_follow_a_comma():
    pho = f"{SMALL_RISE}_ 160\n#\n{RISE}_ 50\n#\n{FALL}#\n"
    assert endings(pho) == ["nonterminal", "yesno", "statement"]


def test_without_pitch_points_the_pauses_count():
    bare = re.sub(r"(?m)^(\S+\s+\d+).*", r"\1", PARAGRAPH)
    assert endings(bare) == ["statement"] * 6 and accented(bare)


def test_a_long_phrase_is_not_divided_inside_its_words():
    assert endings(FALL * 15) == ["statement"]


def test_accents_come_from_the_pitch_and_not_from_length():
    assert accented(QUESTION) == ["e", "J a", "T i"]  # vienes, mañana, oficina
    peaks = "_ 50 0 100\nl 70\na 150\nm 70 0 100\ne 80 30 130\nd 70\ni 150\nk 70\no 150 99 80\n"
    assert accented(peaks) == ["m e"]


@pytest.mark.parametrize("model", MODELS)
def test_each_model_keeps_the_question_and_the_statements(model):
    result = prosodyio.generate(PARAGRAPH, model=model)
    ends = [phone.start for phone in result.utterance.phones if phone.end - phone.start > 0.3]
    f0 = [float(result.contour.at(end - 0.01)) for end in ends]
    assert f0.pop(2) > 1.15 * max(f0) and max(f0) < 100


def test_literal_keeps_the_bare_rules():
    result = prosodyio.generate(QUESTION, model="gussenhoven", parameters={"literal": "yes"})
    assert result.contour.f0[-1] < 95


@pytest.mark.parametrize("model", MODELS)
def test_a_written_textgrid_gives_the_same_contour(model):
    first = prosodyio.generate(PARAGRAPH, model=model, speaker="male", output="a.TextGrid").contour
    again = prosodyio.generate("a.TextGrid", model=model, speaker="male").contour
    assert again.at(first.times) == pytest.approx(first.f0, rel=0.005)
