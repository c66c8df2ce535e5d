"""Which words are accented, and how much."""

import pytest
from text_helpers import analysed, nuclei

from prosodyio.structure.markup import Markup
from prosodyio.structure.sentences import is_focus


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Here comes the fire engine.", ["fire"]),
        ("She lost her credit cards.", ["credit"]),
        ("It has a powerful engine.", ["engine"]),
        ("It has a new engine.", ["engine"]),
        ("They build engines.", ["engines"]),
        ("Where did you leave the keys?", ["keys"]),
        ("Are you coming, Molly?", ["coming"]),
        ("John bought a car. Mary hates the car.", ["car", "hates"]),
        ("I like engines and I like old engines.", ["old"]),
        ("Not the red one, the blue one.", ["red", "blue"]),
    ],
)
def test_the_nucleus(words, expected):
    assert nuclei(analysed(words)) == expected


def test_spanish_keeps_its_nucleus_on_a_word_that_was_just_said():
    assert nuclei(analysed("Juan tiene un coche. Ana odia el coche.", "es")) == ["coche"] * 2


@pytest.mark.parametrize("language", ["en", "nl"])
def test_a_phrase_of_function_words_has_a_nucleus(language):
    assert len(nuclei(analysed("of the, in het, is.", language))) == 3


@pytest.mark.parametrize(
    ("words", "focus"),
    [
        ("She wanted a red car but he bought a blue car.", ["blue"]),
        ("I didn't go to Paris, I went to London.", ["London"]),
        ("The cat saw the dog and the bird.", []),
        ("They do not know the length of time of incubation.", []),
        ("He did not broach it, preferring to mature it carefully.", []),
        ("No, I missed the bus, so shut the door.", []),
    ],
)
def test_contrast(words, focus):
    assert [word.spelling for word in analysed(words).words if is_focus(word)] == focus


@pytest.mark.parametrize("index", range(6))
def test_any_emphasised_word_is_the_most_prominent_and_the_last_accent(index):
    words = analysed("Anna never wore the yellow gown.", marked={index: Markup("strong")}).words
    assert all(word.prominence < 1 < words[index].prominence for word in words[:index])
    assert not any(word.prominence for word in words[index + 1 :])


def test_an_emphasis_over_several_words_is_on_their_content_words():
    marked = dict.fromkeys((2, 3, 4), Markup("moderate"))
    speech = analysed("He has the big red lemon.", marked=marked)
    assert [word.spelling for word in speech.words if is_focus(word)] == ["big", "red"]


def test_reduced_emphasis_takes_an_accent_away():
    assert nuclei(analysed("Anna wore a gown.", marked={3: Markup("reduced")})) == ["wore"]


def test_english_accents_are_graded_and_other_languages_keep_equal_ones():
    english = analysed("The old man suddenly went to the beautiful city.").words
    assert len({word.prominence for word in english}) > 3
    assert {word.prominence for word in analysed("De man ging naar de stad.", "nl").words} == {0, 1}
