"""What the two searches for labels share. Costs are in units of log likelihood."""

from typing import NamedTuple

import numpy as np

from ...core.scales import semitones
from ...structure.speech import Speech, Syllable
from ..learning.evidence import Evidence

FEWEST_FRAMES = 4  # a phrase with less voice is not described
STEP = 0.01  # seconds between the frames that are compared
_UNSTRESSED, _SECONDARY, _FUNCTION_WORD = 8.0, 3.0, 5.0
_LEAST_NOISE = 0.45  # semitones
_NOISE_SHARE = 0.3  # of the standard deviation of a speaker's pitch


def thinned(evidence: Evidence) -> Evidence:
    """The evidence as one weighted mean for each 10 ms, whatever the tracker's frame rate."""
    _, step = np.unique(np.floor(evidence.times / STEP + 1e-6), return_inverse=True)
    total = np.bincount(step, evidence.weights)
    times, f0 = (np.bincount(step, evidence.weights * x) / total for x in evidence[:2])
    return Evidence(times, f0, total / np.bincount(step))


class Voice(NamedTuple):
    """An utterance's mean pitch in semitones, and how many it sinks in a second.

    `noise` is how far natural F0 strays from its description, which is more in a lively voice.
    """

    middle: float
    declination: float
    noise: float

    @staticmethod
    def of(evidence: Evidence) -> "Voice":
        """The measures of at least two frames."""
        times, pitch, weights = evidence.times, semitones(evidence.f0), evidence.weights
        middle = float(np.average(pitch, weights=weights))
        spread = np.sqrt(np.average((pitch - middle) ** 2, weights=weights))
        slope = np.polyfit(times - times[0], pitch, 1, w=np.sqrt(weights))[0]
        return Voice(middle, -float(slope), float(np.hypot(_LEAST_NOISE, _NOISE_SHARE * spread)))


def place_cost(speech: Speech, syllable: Syllable) -> float:
    """What an accent costs extra, if it is not on the stressed syllable of a content word."""
    word = speech.words[syllable.word]
    cost = 0.0 if word.content else _FUNCTION_WORD
    if syllable is word.stressed:
        return cost
    return cost + (_SECONDARY if syllable.stress else _UNSTRESSED)
