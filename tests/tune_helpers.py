"""What the tests of tunes share."""

import numpy as np
import pytest
from helpers import (
    CASES,
    MODELS,
    contour,
    utterance,
)

import prosodyio

every_model = pytest.mark.parametrize("model", MODELS)
ACCENTS, ENDINGS = ("H*", "L*", "L+H*", "L*+H"), ("L-L%", "L-H%", "H-L%", "H-H%")
MOLLY = CASES / "plain.TextGrid"  # "nominee" is stressed from 1.38 to 1.51 s, and ends at 1.83


def st(f0, times):
    return 12 * np.log2(f0.at(times))


def case(name, model, tune=None, settings=None, **options):
    return contour(CASES / f"{name}.TextGrid", model, tune, settings, **options)


def english(words, phone=0.1):
    """Word k lasts from 0.3 k to 0.3 k + 0.3 s."""
    return prosodyio.read(utterance(words, phone), language="en")


def voiced(result):
    f0 = result.track().f0
    return 12 * np.log2(f0[f0 > 0])


def closing_rise(pitch):
    """Semitones from the lowest point of the last 300 ms of voice to its end."""
    return pitch[-1] - pitch[-60:].min()
