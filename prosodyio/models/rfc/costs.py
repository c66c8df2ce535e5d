"""What the two searches for labels share. Costs are in units of log likelihood."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.scales import ratio_of, semitones
from ...structure.speech import Speech, Syllable
from ..analysis.weighted_f0 import WeightedF0

FEWEST_FRAMES = 4  # a phrase with less voice is not described
STEP = 0.01  # seconds between the frames that are compared
_UNSTRESSED, _SECONDARY, _FUNCTION_WORD = 8.0, 3.0, 5.0
_BREAK, _JUMP_DECAY, _JUMP_SPAN = 0.025, 0.025, 0.13  # seconds
_LARGEST_JUMP = 3.5  # semitones
_FIRM_JUMP, _FIRM_SLOPE = 0.02, 0.001  # hold the jump and the slope under it near 0 in short voice
_LEAST_NOISE = 0.35  # semitones
_NOISE_SHARE = 0.3  # of the standard deviation of a speaker's pitch


def thinned(evidence: WeightedF0) -> WeightedF0:
    """The evidence as one weighted mean for each 10 ms, whatever the tracker's frame rate."""
    _, step = np.unique(np.floor(evidence.times / STEP + 1e-6), return_inverse=True)
    total = np.bincount(step, evidence.weights)
    times, f0 = (np.bincount(step, evidence.weights * x) / total for x in evidence[:2])
    return WeightedF0(times, f0, total / np.bincount(step))


def without_onset_jumps(evidence: WeightedF0) -> WeightedF0:
    """The evidence less the jump with which F0 starts after each break in the voice.

    A low weight is not enough for a large jump, since all its frames err the same way.
    """
    times, pitch = evidence.times, semitones(evidence.f0)
    starts = np.flatnonzero(np.diff(times, prepend=-np.inf) > _BREAK).tolist()
    for first, stop in pairwise([*starts, len(times)]):
        since = times[first:stop] - times[first]
        jump, early = np.exp(-since / _JUMP_DECAY), since < _JUMP_SPAN
        design = np.c_[jump, since, np.ones(len(since))][early]
        stiff = np.diag([_FIRM_JUMP, _FIRM_SLOPE, 0.0])
        size = np.linalg.solve(design.T @ design + stiff, design.T @ pitch[first:stop][early])[0]
        pitch[first:stop] -= np.clip(size, 0, _LARGEST_JUMP) * jump
    return evidence._replace(f0=ratio_of(pitch))


class Voice(NamedTuple):
    """An utterance's mean pitch in semitones, and how many it sinks in a second.

    `noise` is how far natural F0 strays from its description, which is more in a lively voice.
    `centre` is the mean time.
    """

    middle: float
    declination: float
    noise: float
    centre: float

    @staticmethod
    def of(evidence: WeightedF0) -> "Voice":
        """The measures of at least two frames."""
        times, pitch, weights = evidence.times, semitones(evidence.f0), evidence.weights
        middle = float(np.average(pitch, weights=weights))
        spread = np.sqrt(np.average((pitch - middle) ** 2, weights=weights))
        slope = np.polyfit(times - times[0], pitch, 1, w=np.sqrt(weights))[0]
        noise = float(np.hypot(_LEAST_NOISE, _NOISE_SHARE * spread))
        return Voice(middle, -float(slope), noise, float(np.average(times, weights=weights)))

    def line_at(self, time: float) -> float:
        """The pitch of the straight line that fits the whole utterance best."""
        return self.middle - self.declination * (time - self.centre)


def place_cost(speech: Speech, syllable: Syllable) -> float:
    """What an accent costs extra, if it is not on the stressed syllable of a content word."""
    word = speech.words[syllable.word]
    cost = 0.0 if word.content else _FUNCTION_WORD
    if syllable is word.stressed:
        return cost
    return cost + (_SECONDARY if syllable.stress else _UNSTRESSED)
