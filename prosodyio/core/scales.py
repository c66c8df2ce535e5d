"""Pitch scales: Hz, octaves, semitones, cents and ERB-rate. Each takes a number or an array."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

SCALES = ("Hz", "st", "erb")
Number = TypeVar("Number", float, NDArray[Any])
# Far beyond hearing, and far below overflow.
_MAX_ST = 240
_MAX_ERB = 80


def octaves(ratio: Number) -> Number:
    """A ratio of frequencies in octaves."""
    if isinstance(ratio, np.ndarray):
        return np.log2(ratio)
    return math.log2(ratio)


def semitones(ratio: Number) -> Number:
    """A ratio of frequencies in semitones; of a frequency, its semitones above 1 Hz."""
    return 12 * octaves(ratio)


def cents(ratio: Number) -> Number:
    """A ratio of frequencies in cents."""
    return 1200 * octaves(ratio)


def ratio_of(semitones: Number) -> Number:
    """The ratio of frequencies that spans so many semitones."""
    return 2 ** (semitones / 12)


def to_scale(hz: Number, scale: str) -> Number:
    """Hz on one of the SCALES: as they are, as semitones above 1 Hz, or as ERB-rate.

    ERB-rate is that of Glasberg and Moore, "Derivation of auditory filter shapes from
    notched-noise data", Hearing Research, 1990.
    """
    if scale == "st":
        return semitones(hz)
    if scale == "erb":
        log10: Any = np.log10 if isinstance(hz, np.ndarray) else math.log10
        return 21.4 * log10(1 + 0.00437 * hz)
    return hz


def from_scale(value: Number, scale: str) -> Number:
    """The inverse of `to_scale`. Values far beyond hearing are capped, so that none overflows."""
    if scale == "st":
        return ratio_of(_at_most(value, _MAX_ST))
    if scale == "erb":
        return (10 ** (_at_most(value, _MAX_ERB) / 21.4) - 1) / 0.00437
    return value


def shift(hz: Number, amount: float, scale: str) -> Number:
    """The frequency that lies `amount` above `hz` on a scale."""
    return from_scale(to_scale(hz, scale) + amount, scale)


def _at_most(value: Number, limit: float) -> Number:
    if isinstance(value, np.ndarray):
        return np.minimum(value, limit)
    return min(value, limit)
