"""Underlying pitch targets: fitting them (section 2.2), their tier, and joining them (3.2.4)."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour, check_f0, through
from ...core.errors import ProsodyError
from ...core.fields import read_numbers, write_fields
from ...core.shapes import with_frames
from ...core.tiers import Interval, IntervalTier, Tier
from ...structure.speech import Phrase
from ..base import Example
from ..learning.measuring import measured_between

TIER = "sun-targets"
_RATES = np.geomspace(5, 300, 60)[:, None]  # the values of lambda that the regression tries
_ONSET_DECAY = 30.0
_STEEPEST = 1500.0  # Hz/s: beyond this the regression has failed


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


def fit_target(measured: Contour) -> Target:
    """Equation 3 by nonlinear regression; a straight line where that fails or does worse."""
    start, end, y = float(measured.times[0]), float(measured.times[-1]), measured.f0
    t, t1 = measured.times - start, (end - start) / 2
    slope, mid = np.polyfit(t - t1, y, 1)
    linear = Target(start, end, float(mid), float(slope))
    if len(y) < 6:
        return linear
    y0, y1 = y[:2].mean(), float(measured.at(start + t1))
    # For a given lambda the equation is linear in a, so only lambda needs a search.
    decay = np.exp(-_RATES * t)
    rest, basis = y - y1 - (y0 - y1) * decay, t1 * decay + t - t1
    a = (rest * basis).sum(1) / (basis**2).sum(1)
    errors = np.where(np.abs(a) < _STEEPEST, ((rest - a[:, None] * basis) ** 2).sum(1), np.inf)
    best = int(errors.argmin())
    if errors[best] >= ((linear.surface(measured.times) - y) ** 2).sum():
        return linear
    return Target(
        start, end, y1, float(a[best]), float(y0 - y1 + a[best] * t1), float(_RATES[best, 0])
    )


def closest_target(measured: Contour) -> Target:
    """Equation 3's target, refined by a free fit of equation 2 whose lambda is not too slow.

    Equation 3 ties the curve to two measured points. That keeps targets predictable, which
    training needs; an analysis wants the closest curve.
    """
    target, y = fit_target(measured), measured.f0
    t = measured.times - target.start
    error = ((target.surface(measured.times) - y) ** 2).sum()
    for rate in np.geomspace(2 / t[-1], 300, 20) if len(y) >= 6 else ():
        basis = np.c_[np.ones(len(t)), t - t[-1] / 2, np.exp(-rate * t)]
        (mid, slope, beta), *_ = np.linalg.lstsq(basis, y, rcond=None)
        own = ((basis @ (mid, slope, beta) - y) ** 2).sum()
        if own < error and abs(slope) < 2 * _STEEPEST:
            target, error = Target(target.start, target.end, mid, slope, beta, rate), own
    return target


def fit_targets(
    example: Example, fit: Callable[[Contour], Target] = fit_target
) -> dict[int, Target]:
    """The target of each syllable's voiced part, under the syllable's index."""
    parts = (
        (s.index, measured_between(example.track, *s.voicing, 3)) for s in example.speech.syllables
    )
    return {index: fit(measured) for index, measured in parts if measured}


def target_tier(targets: Sequence[Target]) -> IntervalTier:
    """The targets as an editable tier."""
    intervals = []
    for start, end, mid, slope, beta, decay in targets:
        values = {"mid": mid, "slope": slope} | ({"beta": beta, "lambda": decay} if decay else {})
        label = write_fields("", {key: round(value, 1) for key, value in values.items()})
        intervals.append(Interval(start, end, label))
    return IntervalTier(TIER, intervals)


def from_tier(tier: Tier) -> Contour:
    """The surface F0 of the targets in a tier, with straight lines between them."""
    times, f0 = [], []
    for start, end, label in tier.items if isinstance(tier, IntervalTier) else ():
        if label.strip():
            where = f"tier {TIER} at {start:.3f} s"
            _, v = read_numbers(label, ["mid"], ["slope", "beta", "lambda"], where)
            if v["lambda"] < 0:
                raise ProsodyError(f"{where}: lambda is negative; give a rate of decay above 0")
            times.append(with_frames([start, end]))
            f0.append(
                Target(start, end, v["mid"], v["slope"], v["beta"], v["lambda"]).surface(times[-1])
            )
    if not times:
        raise ProsodyError(f"the tier {TIER} has no labelled intervals; add some, or remove it")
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
