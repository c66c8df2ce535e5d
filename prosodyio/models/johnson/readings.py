"""The ways in which a phrase can be heard, and what each costs to say."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.scales import semitones
from ...structure.accents import CLASH_S
from ...structure.speech import Speech, Syllable
from .heights import Fit
from .lookahead import Mark, Plan

# All costs are in nats: 2.3 more makes a reading ten times less likely.
_ACCENT = 1.5
_FUNCTION_WORD, _SECONDARY, _UNSTRESSED = 5.0, 4.0, 10.0  # on top of that
_NO_ACCENT = 8.0  # nearly every phrase has one, unless it is spoken on a straight line
_FROM_A_LINE = (0.2, 0.4)  # semitones of error over which that cost sets in
_CLASH = 2.5
_CROWDED, _TOO_CLOSE = 10.0, 0.13  # for two peaks within so many seconds
_OTHER_SHAPE = 2.0  # a step in spontaneous speech, or a peak in read
_ENDING = 2.5  # for each of its labels
_OTHER_TIME = 0.7  # a peak that is not where the model puts it
_SLOPE = 1.5  # a kind of context that is not as the parameters have it
_DIP = 10.0  # for each semitone by which a peak fails to stand out
_LEAST_PEAK = 0.7  # semitones above its foot
_VALLEY = 1.5  # for each semitone by which a step lies under peaks on both sides
_NEIGHBOURS = 2  # accents on each side


class Ending(NamedTuple):
    """The labels of a phrase as a whole, and the size of its rise in semitones."""

    labels: frozenset[str] = frozenset()
    rise: float = 0.0


class Reading(NamedTuple):
    """One way to hear a phrase. `slopes` holds its own values for the ratios of its contexts."""

    marks: tuple[Mark, ...] = ()
    ending: Ending = Ending()
    slopes: tuple[tuple[str, float], ...] = ()


class Change(NamedTuple):
    """Takes away the accent of a syllable, puts one in, or sets the ending or the slopes."""

    drop: int | None = None
    put: Mark | None = None
    ending: Ending | None = None
    slope: tuple[str, float | None] | None = None

    def of(self, reading: Reading) -> Reading:
        """The changed reading; the same one, if the accent to take away has gone already."""
        if self.drop is not None and all(m.syllable != self.drop for m in reading.marks):
            return reading
        marks = {mark.syllable: mark for mark in reading.marks if mark.syllable != self.drop}
        if self.put:
            marks[self.put.syllable] = self.put
        slopes = dict([*reading.slopes, self.slope] if self.slope else reading.slopes)
        return Reading(
            tuple(sorted(marks.values())),
            self.ending or reading.ending,
            tuple((name, ratio) for name, ratio in sorted(slopes.items()) if ratio),
        )


def cost_of_numbers(reading: Reading) -> float:
    """What it costs to depart from the parameters."""
    moved = sum(mark.time is not None for mark in reading.marks)
    return _OTHER_TIME * moved + _SLOPE * len(reading.slopes)


def cost_of_labels(speech: Speech, reading: Reading, fit: Fit, *, steps: bool) -> float:
    """How unlikely the labels are, in a style whose accents are `steps` or peaks."""
    ending = _ENDING * len(reading.ending.labels)
    if fit.plan is None:
        return _NO_ACCENT * float(np.interp(fit.error, _FROM_A_LINE, (0, 1))) + ending
    syllables = [speech.syllables[mark.syllable] for mark in reading.marks]
    accents = sum(_cost_of_accent(speech, syllable) for syllable in syllables)
    clashes = sum(b.middle - a.middle < CLASH_S for a, b in pairwise(syllables))
    shapes = sum(mark.steps != steps for mark in reading.marks[:-1])
    crowded = sum(b - a < _TOO_CLOSE for a, b in pairwise(fit.plan.peaks))
    spacing = _CLASH * clashes + _CROWDED * crowded
    return accents + spacing + _OTHER_SHAPE * shapes + ending + _cost_of_lows(fit.plan, fit.peaks)


def _cost_of_accent(speech: Speech, syllable: Syllable) -> float:
    word = speech.words[syllable.word]
    cost = _ACCENT if word.content else _ACCENT + _FUNCTION_WORD
    if syllable is word.stressed:
        return cost
    return cost + (_SECONDARY if syllable.stress else _UNSTRESSED)


def _cost_of_lows(plan: Plan, peaks: list[float]) -> float:
    """The model has no low accent, so none should be used to draw a valley."""
    cost = 0.0
    for i, peak in enumerate(peaks):
        cost += _DIP * max(_LEAST_PEAK - semitones(peak / plan.foot(i, peaks)), 0)
        if 0 < i < len(peaks) - 1 and plan.steps[i - 1]:
            near, far = max(i - _NEIGHBOURS, 0), i + 1 + _NEIGHBOURS
            cost += _VALLEY * max(
                semitones(min(max(peaks[near:i]), max(peaks[i + 1 : far])) / peak), 0
            )
    return cost
