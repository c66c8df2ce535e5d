"""Which full stops end a sentence."""

import pytest
from text_helpers import text

from prosodyio.structure.build import build_speech
from prosodyio.structure.markup import Markup
from prosodyio.structure.text.boundaries import with_sentences


def sentence_ends(*arguments, **options):
    speech = with_sentences(build_speech(text(*arguments, **options)))
    assert [p.words[-1] for p in speech.phrases if p.ends_sentence] == [
        word for word in speech.words if word.ends_sentence
    ]
    return [word.spelling for word in speech.words if word.ends_sentence]


@pytest.mark.parametrize(
    ("words", "language", "ends"),
    [
        ("Mr. J. K. Smith of the U.S. Navy arrived at 5 p.m. on Monday.", "en", ["Monday"]),
        ("He left at 5 p.m. The others stayed.", "en", ["p.m", "stayed"]),
        ("Gen. Lee took No. 5, etc. Then he said no. Mary left.", "en", ["etc", "no", "left"]),
        ("So do I. Then take vitamin C. It works.", "en", ["I", "C", "works"]),
        ("It was 1999. Prices rose by 5. Mary left.", "en", ["1999", "5", "left"]),
        ("They chose plan B. Nobody came.", "en", ["B", "came"]),
        ("It began at 6 a.m. Analysts came at 5 p.m. Monday.", "en", ["a.m", "Monday"]),
        ("Wir nehmen z. B. Züge.", "de", ["Züge"]),
        ("it rains. we stay. so do they.", "en", ["rains", "stay", "they"]),
        ("Am 3. Oktober kam der 2. Zug. Es waren 20. Er blieb.", "de", ["Zug", "20", "blieb"]),
    ],
)
def test_an_abbreviation_an_initial_or_an_ordinal_ends_no_sentence(words, language, ends):
    assert sentence_ends(words, language) == ends


def test_markup_ends_a_sentence_or_takes_the_end_away():
    marked = {0: Markup(boundary="sentence"), 1: Markup(boundary="none")}
    assert sentence_ends("Go now. Mary left.", marked=marked) == ["Go", "left"]
