"""Label hypotheses for a phrase, the edits between them, and their prior costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core.scales import semitones
from ....structure.sentences import CLASH_S
from ....structure.speech import Phrase, Speech
from ...analysis.priors import StressPrior
from ..contour import Accent
from ..extensions import highest_foot
from ..rules import Plan


@dataclass(frozen=True)
class Tuning:
    """The tuned numbers of the analysis.

    A cost is a negative log probability in nats: 2.3 more makes a hypothesis ten times less
    likely. The paper has no analysis, so all are ours. Like our other settings, they were chosen
    on training sentences, and not on arctic_slt/dev, where docs/accuracy.md scores them.
    """

    # The likelihood
    observations_per_s: float = 45.0  # independent ones, in undisturbed F0
    noise_st: float = 0.06  # no tracker is more exact, so no error counts as smaller
    gap_weight: float = 0.02  # of a frame that has no F0
    guess_weight: float = 0.05  # in frames; it holds a height that no frame bears on

    # The costs of labels
    accent: float = 1.5
    stress: StressPrior = StressPrior(function_word=5, secondary=4, unstressed=10)  # noqa: RUF009
    no_accent: float = 8.0  # nearly every phrase has one, unless it is spoken on a straight line
    straight_line_st: tuple[float, float] = (0.2, 0.4)  # the errors over which that cost sets in
    clash: float = 2.5
    crowding: float = 10.0
    crowding_s: float = 0.13  # two peaks within this time are crowded
    other_shape: float = 2.0  # a step in spontaneous speech, or a peak in read
    ending_label: float = 2.5
    dip_per_st: float = 10.0  # for a peak that stands out by less than `min_peak_st`
    min_peak_st: float = 0.7
    valley_per_st: float = 1.5  # for a step that lies under peaks on both sides
    valley_neighbours: int = 2  # accents on each side

    # The costs of numbers that depart from the parameters
    moved_peak: float = 0.7
    slope: float = 1.5

    # The choice between whole analyses
    style_tie: float = 1.0  # within this cost, the F0 does not tell the styles apart
    literal_error: float = 0.6  # the paper's bare rules must get under this share of the error


TUNING = Tuning()


class Ending(NamedTuple):
    """The labels of a phrase as a whole, and the size of its rise."""

    labels: frozenset[str] = frozenset()
    rise_st: float = 0.0


class Hypothesis(NamedTuple):
    """One way to label a phrase.

    Attributes:
        accents: In the order of their syllables.
        ending: How the phrase ends.
        slopes: Its own values for parameters that tilt a context, such as `tail_start`, by name.
    """

    accents: tuple[Accent, ...] = ()
    ending: Ending = Ending()
    slopes: tuple[tuple[str, float], ...] = ()

    def without_accent(self, syllable: int) -> "Hypothesis":
        others = [accent for accent in self.accents if accent.syllable != syllable]
        return Hypothesis(tuple(others), self.ending, self.slopes)

    def with_accent(self, new: Accent) -> "Hypothesis":
        """The new accent replaces any that its syllable has."""
        others = [accent for accent in self.accents if accent.syllable != new.syllable]
        return Hypothesis(tuple(sorted([*others, new])), self.ending, self.slopes)

    def with_ending(self, ending: Ending) -> "Hypothesis":
        return Hypothesis(self.accents, ending, self.slopes)

    def with_slope(self, name: str, ratio: float | None) -> "Hypothesis":
        """With a `ratio` of None, the parameter's own value holds."""
        slopes = [slope for slope in self.slopes if slope[0] != name]
        if ratio is not None:
            slopes.append((name, ratio))
        return Hypothesis(self.accents, self.ending, tuple(sorted(slopes)))


class Edit(NamedTuple):
    """One move of the search. It is a value, so that it can be tried again after other moves."""

    remove: int | None = None  # the syllable that loses its accent
    add: Accent | None = None
    ending: Ending | None = None
    slope: tuple[str, float | None] | None = None

    def apply(self, hypothesis: Hypothesis) -> Hypothesis:
        """The edited hypothesis; the same one, if the accent to remove has gone already."""
        edited = hypothesis
        if self.remove is not None:
            edited = edited.without_accent(self.remove)
            if edited == hypothesis:
                return hypothesis
        if self.add:
            edited = edited.with_accent(self.add)
        if self.ending:
            edited = edited.with_ending(self.ending)
        if self.slope:
            edited = edited.with_slope(*self.slope)
        return edited


class Fit(NamedTuple):
    """A hypothesis with its best heights.

    Attributes:
        plan: Its values hold the fitted `prehead` and `tail`.
        peaks: The F0 of each peak, in Hz.
        error_st: The weighted mean absolute error.
    """

    plan: Plan
    peaks: list[float]
    error_st: float


def cost_of_numbers(hypothesis: Hypothesis) -> float:
    """The prior cost of the times and slopes that depart from the parameters."""
    moved = [accent for accent in hypothesis.accents if accent.time is not None]
    return TUNING.moved_peak * len(moved) + TUNING.slope * len(hypothesis.slopes)


class LabelPrior:
    """The prior cost of a phrase's labels, in a style whose accents are steps or are peaks."""

    def __init__(self, speech: Speech, phrase: Phrase, *, prefers_steps: bool) -> None:
        self._prefers_steps = prefers_steps
        self._middles = {syllable.index: syllable.middle for syllable in phrase.syllables}
        self._accent_costs = {
            syllable.index: TUNING.accent + TUNING.stress.cost(speech, syllable)
            for syllable in phrase.syllables
        }

    def cost(self, hypothesis: Hypothesis, fit: Fit) -> float:
        """The cost of the accents with their places, shapes and heights, and of the ending."""
        accents = hypothesis.accents
        cost = TUNING.ending_label * len(hypothesis.ending.labels)
        if not accents:
            unexplained = float(np.interp(fit.error_st, TUNING.straight_line_st, (0, 1)))
            return cost + TUNING.no_accent * unexplained
        for accent in accents:
            cost += self._accent_costs[accent.syllable]
        for accent, following in pairwise(accents):  # the last accent has no shape
            if accent.is_step != self._prefers_steps:
                cost += TUNING.other_shape
            if self._middles[following.syllable] - self._middles[accent.syllable] < CLASH_S:
                cost += TUNING.clash
        for left, right in pairwise(fit.plan.accents):
            if right.time - left.time < TUNING.crowding_s:
                cost += TUNING.crowding
        return cost + _cost_of_lows(fit.plan, fit.peaks)


def _cost_of_lows(plan: Plan, peaks: Sequence[float]) -> float:
    """The model has no low accent, so none should be used to draw a dip or a valley.

    A first accent that is a step is level with its own right foot, so it always pays for a dip.
    """
    cost = 0.0
    for i, peak in enumerate(peaks):
        height_st = semitones(peak / highest_foot(plan, i, peaks))
        if height_st < TUNING.min_peak_st:
            cost += TUNING.dip_per_st * (TUNING.min_peak_st - height_st)
        if 0 < i < len(peaks) - 1 and plan.accents[i - 1].is_step:
            before = peaks[max(i - TUNING.valley_neighbours, 0) : i]
            after = peaks[i + 1 : i + 1 + TUNING.valley_neighbours]
            rim = min(max(before), max(after))
            if rim > peak:
                cost += TUNING.valley_per_st * semitones(rim / peak)
    return cost
