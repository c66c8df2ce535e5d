"""Chooses the HLCB labels of a recording."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.scales import semitones
from ...structure.build import PHRASE_PAUSE_S
from ...structure.sentences import is_marked
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0
from ..base import Tune
from ..config.parameters import Parameters
from .chain import chained
from .costs import FEWEST_FRAMES, Voice, without_onset_jumps
from .heights import with_heights

# A boundary is heard if the pitch over so many seconds after it is so many semitones higher than
# before it, or lower, as after a final rise.
_RESET_TIME, _RESET = 0.4, 1.5
_DROP_TIME, _DROP = 0.1, 3.0


class Labelling(NamedTuple):
    """The labels, the speech in the phrases that they make, and any peak times that were found."""

    speech: Speech
    tune: Tune
    peaks: dict[int, float]


def find_labels(speech: Speech, evidence: WeightedF0, parameters: Parameters) -> Labelling:
    """The labels that describe the F0 at the least cost."""
    voiced = (evidence.between(phrase.start, phrase.end) for phrase in speech.phrases)
    if all(len(heard.times) < FEWEST_FRAMES for heard in voiced):
        return Labelling(speech, Tune({}, "tier"), {})
    voice = Voice.of(evidence)
    joins = _unheard_boundaries(speech, evidence)
    starts = {phrase.words[0].index for phrase in speech.phrases}
    joined = speech.rephrased(starts - {word + 1 for word in joins})
    steady = without_onset_jumps(evidence)
    _, found = chained(joined, steady, voice)
    labels = with_heights(joined, found, evidence, voice, parameters)
    peaks = {item.syllable.index: item.time for item in found if item.label[0] in "HL"}
    return Labelling(joined, Tune(labels, "tier", joins=joins), peaks)


def _unheard_boundaries(speech: Speech, evidence: WeightedF0) -> list[int]:
    """The last word of each phrase that no pause, punctuation or jump in pitch sets off."""

    def jump(time: float, seconds: float) -> float:
        sides = evidence.between(time - seconds, time), evidence.between(time, time + seconds)
        if not all(len(side.times) for side in sides):
            return 0.0
        before, after = (np.average(side.f0, weights=side.weights) for side in sides)
        return semitones(float(after / before))

    return [
        left.words[-1].index
        for left, right in pairwise(speech.phrases)
        if right.start - left.end < PHRASE_PAUSE_S - 1e-9
        and not is_marked(left.words[-1])
        and jump(left.end, _RESET_TIME) < _RESET
        and jump(left.end, _DROP_TIME) > -_DROP
    ]
