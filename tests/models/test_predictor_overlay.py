"""`sun` and `boosted` obey text analysis, for the shared data and for a trained speaker."""

import numpy as np
import pytest
from helpers import contour
from tune_helpers import english, st, voiced

import prosodyio
from prosodyio import Interval, IntervalTier, Speaker, Utterance
from prosodyio.structure.markup import Markup, markup_tier

pytestmark = [
    pytest.mark.parametrize("model", ["sun", "boosted"]),
    pytest.mark.parametrize("speaker", ["male", "slt"]),
]


def by_word(source, model, speaker):
    """The pitch from each word's vowel to its end, in spans of the voice from its median."""
    low, middle, high = 12 * np.log2(Speaker.load(speaker).range)
    f0 = contour(source, model, speaker=speaker)
    return [
        (st(f0, np.arange(start + 0.1, end - 0.001, 0.005)) - middle) / (high - low)
        for start, end, _ in source.words
    ]


@pytest.mark.parametrize("place", [0, 1, 4, 5])
def test_an_emphasised_word_is_highest_and_the_rest_low(model, speaker, place):
    markup = markup_tier([(0.3 * place, 0.3 * place + 0.3, Markup("moderate"))])
    source = english("Anna never wore the yellow gown.").with_tiers([markup])
    words = by_word(source, model, speaker)
    assert words.pop(place).max() > max(word.max() for word in words) + 0.1
    assert all(word.max() < -0.2 for word in words[place:])


def test_a_contrast_tops_the_phrase_before_it(model, speaker):
    words = by_word(english("not the red one, the blue one."), model, speaker)
    assert np.argmax([word.max() for word in words]) == 5 and words[6].max() < -0.2


@pytest.mark.parametrize(
    ("text", "accented"),
    [
        ("we saw a fire engine.", 3),
        ("the fire engine came down the road.", 1),
        ("she likes roses and he grows roses.", 5),
    ],
)
def test_a_compounds_head_and_a_given_word_have_no_peak(model, speaker, text, accented):
    first, second = by_word(english(text), model, speaker)[accented : accented + 2]
    assert np.median(second) < first.max() - 0.1


@pytest.mark.parametrize("text", ["why are you running, Molly?", '"are you coming?" she asked.'])
def test_a_tag_stays_low(model, speaker, text):
    assert by_word(english(text), model, speaker)[-1].max() < -0.25


def test_a_phrase_that_goes_on_does_not_end_low(model, speaker):
    words = by_word(english("when the rain came, we ran home."), model, speaker)
    assert words[3][-1] > -0.15 > words[-1][-1]


def test_a_short_question_rises_at_a_speed_that_a_voice_can_make(model, speaker):
    edges = [0, 0.12, 0.21, 0.3, 0.45]
    phones = [Interval(*item) for item in zip(edges, edges[1:], ["S", "IH1", "K", "S"])]
    tiers = [IntervalTier("words", [Interval(0, 0.45, "Six?")]), IntervalTier("phones", phones)]
    pitch = voiced(prosodyio.generate(Utterance(tiers, 0, 0.45), model=model, speaker=speaker))
    assert pitch[-1] > pitch[0] + 4 and np.diff(pitch).max() / 0.005 < 100


def test_a_question_rises_by_about_the_voices_span(model, speaker):
    last = by_word(english("did you see the yellow moon?"), model, speaker)[-1]
    assert 0.6 < np.ptp(last) < 1.2


def test_a_statement_of_long_words_ends_low(model, speaker):
    names = [
        "Melanie",
        "normally",
        "memorised",
        "eleven",
        "enormous",
        "memorials",
        "annually",
        "anyway.",
    ]
    words = [Interval(0.48 * at, 0.48 * (at + 1), name) for at, name in enumerate(names)]
    labels = ["M", "AE1", "N", "AH0", "L", "IY0"] * len(names)
    phones = [Interval(0.08 * at, 0.08 * (at + 1), label) for at, label in enumerate(labels)]
    tiers = [IntervalTier("words", words), IntervalTier("phones", phones)]
    source = Utterance(tiers, 0, phones[-1].end)
    assert by_word(source, model, speaker)[-1][-1] < {"male": -0.35, "slt": -0.15}[speaker]
