"""Our additions to Sun's model, which stay under `literal=yes`."""

import math

import numpy as np
import pytest
from helpers import contour, reported_by
from pytest import approx

from prosodyio.models import get_model
from prosodyio.models.sun import extensions
from prosodyio.models.sun.rules import (
    Target,
)


@pytest.mark.parametrize("literal", ["no", "yes"])
def test_onset_raise_acts_with_and_without_literal(literal):
    """The vowel after the /t/ starts at 0.5 s."""
    source = "m 100\na 300\nt 100\na 300\nm 100\na 300\nm 100\n"
    raised, plain = (
        contour(source, "sun", None, {"literal": literal} | settings)
        for settings in ({}, {"onset_raise": 0})
    )
    semitones = 12 * np.log2(raised.at([0.5, 0.55]) / plain.at([0.5, 0.55]))
    assert semitones == approx([1.5, 1.5 * math.exp(-30 * 0.05)])


def test_the_help_for_literal_names_onset_raise(cli):
    assert "onset_raise" in get_model("sun").parameter("literal").about
    assert cli("models", "sun").out.count("onset_raise") == 2


@pytest.mark.parametrize(("duration", "slope"), [(0.3, 100), (0.8, 50)])
def test_a_long_syllable_moves_no_further_than_one_of_400_ms(duration, slope):
    assert extensions.limit_excursion(Target(0, duration, 200, 100)).slope == slope


@pytest.mark.parametrize(("tone", "nearest"), [("L+H*", "H*"), ("H-H%", "L-H%"), ("L*", "L*")])
def test_a_tone_that_the_corpus_lacked_is_noted(tone, nearest):
    trained = {"H*", "L-L%", "L-H%"}
    assert extensions.nearest_trained_tone(tone, trained) == nearest
    assert "tone-not-trained" in reported_by(extensions.nearest_trained_tone, tone, trained)
