"""Chooses the HLCB labels of a recording.

There are two accounts of any recording: that its accents keep to the table, or that each has
numbers of its own. The second fits more, and pays for its numbers.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.scales import semitones
from ...structure.build import PHRASE_PAUSE_S
from ...structure.sentences import is_marked
from ...structure.speech import Speech
from ...structure.voicing import Audible
from ..analysis.weighted_f0 import WeightedF0
from ..base import Labels, Tune
from ..config.parameters import Parameters
from .chain import chained
from .costs import FEWEST_FRAMES, Voice, without_onset_jumps
from .heights import with_heights
from .search import table_labels

_TABLE_LABEL = 1.0  # the cost of a label that needs no numbers
_OUTLIER = 3.0  # the most that one frame can cost, since trackers err
_EXACT = 0.2  # semitones: natural speech strays further from a table in most of its frames
_NEAR = 0.6  # semitones: with a larger error, the literal rules are not tried
_SAME_END = 0.04  # seconds
# A boundary is heard if the pitch over so many seconds after it is so many semitones higher than
# before it, or lower, as after a final rise.
_RESET_TIME, _RESET = 0.4, 1.5
_DROP_TIME, _DROP = 0.1, 3.0


class Labelling(NamedTuple):
    """The labels, the speech in the phrases that they make, and any peak times that were found."""

    speech: Speech
    tune: Tune
    peaks: dict[int, float]


class _Account(NamedTuple):
    """Labels by the table, their cost, and the median error of a frame in semitones."""

    labels: Labels
    cost: float
    usual_error: float


def find_labels(speech: Speech, evidence: WeightedF0, parameters: Parameters) -> Labelling:
    """The labels of the cheaper account. The table may be under either value of `literal`."""
    voiced = (evidence.between(phrase.start, phrase.end) for phrase in speech.phrases)
    if all(len(heard.times) < FEWEST_FRAMES for heard in voiced):
        return Labelling(speech, Tune({}, "tier"), {})
    voice = Voice.of(evidence)
    table = _by_table(speech, evidence, voice, parameters)
    by_labels = replace(speech, recorded=None)
    if _ends_as_labelled(speech, by_labels):
        other = _by_table(by_labels, evidence, voice, parameters)
        table = other if other.cost < table.cost else table
    if table.usual_error < _NEAR and "literal" not in parameters.given:
        literal = _by_table(speech, evidence, voice, parameters.updated({"literal": "yes"}))
        table = literal if literal.cost + _TABLE_LABEL < table.cost else table
    joins = _unheard_boundaries(speech, evidence)
    starts = {phrase.words[0].index for phrase in speech.phrases}
    joined = speech.rephrased(starts - {word + 1 for word in joins})
    steady = without_onset_jumps(evidence)
    chain_cost, found = chained(joined, steady, voice)
    is_exact = table.labels and found and table.usual_error < _EXACT
    if is_exact or table.cost <= chain_cost:
        return Labelling(speech, Tune(table.labels, "tier"), {})
    labels = with_heights(joined, found, evidence, voice, parameters)
    peaks = {item.syllable.index: item.time for item in found if item.label[0] in "HL"}
    return Labelling(joined, Tune(labels, "tier", joins=joins), peaks)


def _by_table(
    speech: Speech, evidence: WeightedF0, voice: Voice, parameters: Parameters
) -> _Account:
    errors, labels = table_labels(speech, evidence, parameters)
    cost = np.minimum(errors / (2 * voice.noise**2), _OUTLIER).sum()
    cost += _TABLE_LABEL * sum(map(len, labels.values()))
    return _Account(
        labels, float(cost), float(np.sqrt(np.median(errors))) if len(errors) else np.inf
    )


def _ends_as_labelled(speech: Speech, by_labels: Speech) -> bool:
    """Whether the voice ends where the phones say, as in speech that was made from them alone.

    Its tune was then laid out by the phones, without regard to a recording's weak last pulses.
    """
    return bool(speech.phones and speech.recorded) and all(
        Audible.of(by_labels, phrase).end - Audible.of(speech, phrase).end < _SAME_END
        for phrase in speech.phrases
    )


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
