"""Underlying pitch targets (section 2.2): the tier of an analysis, and joining them (3.2.4)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour, check_f0, through
from ...core.errors import ProsodyError
from ...core.fields import interval_rows, write_fields
from ...core.interpolation import s_curve, with_frames
from ...core.tiers import Interval, IntervalTier, Tier
from ...structure.speech import Phrase

TIER = "sun-targets"
_ONSET_DECAY = 30.0  # per second
_TRANSITION = 0.1  # seconds in which one analysed target gives way to the next


class Target(NamedTuple):
    """T(t), a line through `mid` Hz half-way from `start` to `end` with `slope` Hz/s.

    The surface F0 starts `beta` Hz from the line and approaches it at the rate `decay`, lambda.
    """

    start: float
    end: float
    mid: float
    slope: float
    beta: float = 0.0
    decay: float = 0.0

    def surface(self, times: Array) -> Array:
        """Equation 2."""
        line = self.mid + self.slope * (times - (self.start + self.end) / 2)
        return line + self.beta * np.exp(-self.decay * (times - self.start))


def target_tier(targets: Sequence[Target]) -> IntervalTier:
    """The targets as an editable tier."""
    intervals = []
    for start, end, mid, slope, beta, decay in targets:
        values = {"mid": mid, "slope": slope} | ({"beta": beta, "lambda": decay} if decay else {})
        label = write_fields("", {key: round(value, 1) for key, value in values.items()})
        intervals.append(Interval(start, end, label))
    return IntervalTier(TIER, intervals)


def read_targets(tier: Tier) -> list[Target]:
    """The targets in the tier of an analysis."""
    targets = []
    for row in interval_rows(tier):
        _, v = row.numbers(["mid"], ["slope", "beta", "lambda"])
        if v["lambda"] < 0:
            raise row.error("lambda is negative; give a rate of decay above 0")
        targets.append(Target(row.start, row.end, v["mid"], v["slope"], v["beta"], v["lambda"]))
    if not targets:
        raise ProsodyError(f"the tier {TIER} has no labelled intervals; add some, or remove it")
    return targets


def surface_contour(targets: Sequence[Target], *, smooth: bool) -> Contour:
    """Equation 2 for each target, with straight lines between them.

    With `smooth`, the step between two targets that lie close is spread over both, but never past
    the middle of either.
    """
    times = [with_frames([target.start, target.end]) for target in targets]
    f0 = [target.surface(at) for target, at in zip(targets, times)]
    steps = [after[0] - before[-1] for before, after in pairwise(f0)] if smooth else []
    for index, step in enumerate(steps):
        before, after = targets[index : index + 2]
        reach = (_TRANSITION - (after.start - before.end)) / 2
        start = before.end - min(reach, (before.end - before.start) / 2)
        end = after.start + min(reach, (after.end - after.start) / 2)
        if reach > 0 and end > start:
            f0[index] += step * s_curve(np.interp(times[index], [start, end], [0, 1]))
            f0[index + 1] -= step * s_curve(np.interp(times[index + 1], [start, end], [1, 0]))
    check_f0(np.concatenate(times), np.concatenate(f0))
    return through(np.concatenate(times), np.concatenate(f0))


def tier_four(targets: Sequence[Target], start: float, end: float) -> tuple[Array, Array]:
    """A cubic from the end of each target to the middle of the next, then the target itself."""
    first = targets[0]
    knots = [(first.start, first.mid - first.slope * (first.end - first.start) / 2, first.slope)]
    for target in targets:
        half = (target.end - target.start) / 2
        knots.append((target.start + half, target.mid, target.slope))
        knots.append((target.end, target.mid + target.slope * half, target.slope))
    times, f0, slopes = map(np.array, zip(*knots))
    at = with_frames([start, *times, end])
    position = np.interp(at, times, np.arange(len(times)))
    left = np.minimum(position.astype(int), len(times) - 2)
    x = position - left
    # Across a long gap a slope would swing far out, so it acts for 0.3 s at most.
    reach = np.minimum(np.diff(times), 0.3)[left]
    return at, (
        f0[left]
        + (f0[left + 1] - f0[left]) * x * x * (3 - 2 * x)
        + reach * x * (1 - x) * (slopes[left] * (1 - x) - slopes[left + 1] * x)
    )


def onset_shape(phrase: Phrase, times: Array) -> Array:
    """1 where voicing starts after an unvoiced consonant, dying away (proposed in 3.2.4)."""
    phones = [phone for syllable in phrase.syllables for phone in syllable.phones]
    onsets = [b.start for a, b in pairwise(phones) if b.voiced and not a.voiced]
    shape = np.zeros(len(times))
    for onset in onsets:
        near = slice(*np.searchsorted(times, [onset - 0.3, onset + 0.3]))
        shape[near] = np.maximum(shape[near], np.exp(-_ONSET_DECAY * np.abs(times[near] - onset)))
    return shape
