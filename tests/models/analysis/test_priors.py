"""Where accents are expected."""

import prosodyio
from prosodyio import Interval, IntervalTier
from prosodyio.models.analysis.priors import StressPrior
from prosodyio.structure.build import build_speech


def test_an_accent_costs_by_its_stress_and_its_kind_of_word():
    phones = ["DH", "AH0", "AE2", "K", "AH0", "D", "EH1", "M", "IH0", "K"]
    tiers = [
        IntervalTier("words", [Interval(0, 0.2, "the"), Interval(0.2, 1, "academic")]),
        IntervalTier("phones", [Interval(n / 10, (n + 1) / 10, x) for n, x in enumerate(phones)]),
    ]
    speech = build_speech(prosodyio.Utterance(tiers, 0, 1))
    prior = StressPrior(function_word=100, secondary=1, unstressed=10)
    assert [prior.cost(speech, syllable) for syllable in speech.syllables] == [100, 1, 10, 0, 10]
