"""Where phrases end, and their types."""

import pytest
from text_helpers import analysed, phrases


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Would you like tea or coffee?", ["tea yesno", "coffee statement"]),
        ("Do you want a drink or something?", ["something yesno"]),
        ("Will it take an hour or so?", ["so yesno"]),
        ("When you get home, will you call me?", ["home nonterminal", "me yesno"]),
        ("And what do you want to do about it?", ["it wh"]),
        ("It's cold, isn't it?", ["cold statement", "it yesno"]),
        ("We need eggs, flour and sugar.", ["eggs nonterminal", "sugar statement"]),
        (
            "The plan (from March) failed.",
            ["plan nonterminal", "March nonterminal", "failed statement"],
        ),
    ],
)
def test_questions_lists_and_brackets(words, expected):
    assert phrases(analysed(words)) == expected


@pytest.mark.parametrize(
    ("words", "language", "expected"),
    [
        ("Why are you running, Molly?", "en", ["running wh", "Molly tag"]),
        ("Are you coming, Molly?", "en", ["Molly yesno"]),
        ("Thank you, sir.", "en", ["you statement", "sir tag"]),
        ('"Are you going?" she asked.', "en", ["going yesno", "asked tag"]),
        ("It is late, she said.", "en", ["late statement", "said tag"]),
        ('"No," said John, "not yet."', "en", ["No nonterminal", "John tag", "yet statement"]),
        ("Komm her, Peter.", "de", ["her statement", "Peter tag"]),
    ],
)
def test_a_vocative_or_a_reporting_clause_is_a_tag(words, language, expected):
    assert phrases(analysed(words, language)) == expected


@pytest.mark.parametrize(
    ("words", "language"),
    [
        ("I live in Paris, Texas.", "en"),
        ("Jones, who leads it, said the plan (of March) failed.", "en"),
        ("When he came, she said that it was late.", "en"),
        ('"Why?" Mary left the room.', "en"),
        ("Wir brauchen Eier, Mehl, Zucker.", "de"),
    ],
)
def test_what_only_looks_like_a_tag(words, language):
    assert not [name for name in phrases(analysed(words, language)) if name.endswith(" tag")]


def test_in_punctuated_text_only_a_long_pause_after_a_content_word_ends_a_phrase():
    words = "Ich gehe _ mit dem _ Hund."
    assert phrases(analysed(words, "de", phone=0.04)) == ["Hund statement"]  # 120 ms
    assert phrases(analysed(words, "de", phone=0.08)) == ["gehe nonterminal", "Hund statement"]
    assert len(phrases(analysed(words.rstrip("."), "de", phone=0.04))) == 3


@pytest.mark.parametrize(
    ("words", "language", "last"),
    [
        (
            "The old bridge over the wide river will stay closed all summer while the men from "
            "the town mend the damage.",
            "en",
            "summer",
        ),
        (
            "El puente viejo del pueblo seguirá cerrado todo el verano porque los hombres de la "
            "ciudad reparan los daños graves.",
            "es",
            "verano",
        ),
    ],
)
def test_a_long_sentence_with_no_comma_breaks_before_its_clause(words, language, last):
    assert phrases(analysed(words, language))[:-1] == [f"{last} nonterminal"]


def test_the_greek_question_mark():
    assert phrases(analysed("Θα έρθεις αύριο;", "el")) == ["αύριο yesno"]


def test_the_phrases_that_a_person_marked_stay():
    tier = [(0, 0.6, "a"), (0.6, 1.5, "b")]
    speech = analysed("We need eggs, flour, sugar.", phrases=tier)
    assert phrases(speech) == ["need nonterminal", "sugar statement"]
