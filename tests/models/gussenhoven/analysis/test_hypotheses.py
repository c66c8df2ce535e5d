"""The prior cost of an accent on a syllable."""

import numpy as np
from helpers import utterance
from pytest import approx

from prosodyio.models.gussenhoven.analysis.hypotheses import accent_cost
from prosodyio.structure.build import build_speech


def test_an_accent_costs_more_on_a_function_word_and_on_a_short_word():
    def costs(phone):
        speech = build_speech(utterance("lemon the", phone=phone))
        return [accent_cost(speech, syllable) for syllable in speech.syllables]

    assert costs(0.1) == approx([0.7, 3.5])
    assert costs(0.05) == approx(np.array([0.7, 3.5]) + 1.4 * np.log(2))
