"""Finds each syllable's underlying pitch target in a recording's F0 (section 2.2)."""

import numpy as np

from ...core.contour import FRAME_S
from ...core.scales import ratio_of
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example
from .targets import Target

_FEWEST_FOR_A_LINE, _FEWEST_FOR_A_CURVE = 3, 6  # frames
_STEEPEST = 1500.0  # Hz/s: beyond this the regression has failed
_FASTEST = 300.0  # the highest lambda, per second
_APPROACHED = 1.5  # the least lambda * t1, which leaves under a quarter of beta at the middle
_RATES_TRIED = 40
# Beta and lambda are the paper's account of consonants, so a disturbed frame keeps some weight.
_LEAST_WEIGHT = 0.25
_MOST_DISCOUNT = 0.6  # semitones between y1 and the F0 that was measured at the middle


def fit_targets(example: Example, *, discount: bool = True) -> dict[int, Target]:
    """The target of each syllable's voiced part, under the syllable's index.

    Without `discount`, the frames beside obstruents count as much as any.
    """
    evidence = weighted_f0(example.speech, example.track)
    if not discount:
        evidence = evidence._replace(weights=np.ones(len(evidence.times)))
    targets = {}
    for syllable in example.speech.syllables:
        start, end = syllable.voicing
        frames = evidence.between(start, end)
        if len(frames.times) >= _FEWEST_FOR_A_LINE:
            # Where the voice goes on to the edge, the target meets its neighbour's.
            first, last = float(frames.times[0]), float(frames.times[-1])
            start = start if first - start < 1.01 * FRAME_S else first
            end = end if end - last < 1.01 * FRAME_S else last
            targets[syllable.index] = fit_target(frames, start, end)
    return targets


def fit_target(frames: WeightedF0, start: float, end: float) -> Target:
    """Equation 3 by weighted nonlinear regression; a straight line where that fails or is worse."""
    times, y = frames.times, frames.f0
    weights = np.maximum(frames.weights, _LEAST_WEIGHT)
    middle = (start + end) / 2
    slope, mid = np.polyfit(times - middle, y, 1, w=np.sqrt(weights))
    line = Target(start, end, float(mid), float(np.clip(slope, -_STEEPEST, _STEEPEST)))
    if len(y) < _FEWEST_FOR_A_CURVE:
        return line
    weighted = WeightedF0(times, y, weights)
    measured = float(np.interp(middle, times, y))
    # What is left of a consonant's disturbance at the middle is no part of the target.
    disturbed = 1 - float(frames.weights[0])
    y1 = _equation_3(weighted, start, end, measured, disturbed=disturbed).mid
    most = ratio_of(_MOST_DISCOUNT)
    curve = _equation_3(weighted, start, end, min(max(y1, measured / most), measured * most))
    if abs(curve.slope) >= _STEEPEST or _error(curve, frames) >= _error(line, frames):
        return line
    return curve


def _equation_3(
    frames: WeightedF0, start: float, end: float, y1: float, *, disturbed: float = 0.0
) -> Target:
    """The best curve from the mean of the first two frames, with `y1` Hz at the middle.

    The paper takes y1 to lie on the target. With `disturbed`, that share of the exponential's
    remainder lies between the two.
    """
    times, y, weights = frames
    t, t1, y0 = times - start, (end - start) / 2, y[:2].mean()
    rates = np.geomspace(min(_APPROACHED / t1, _FASTEST), _FASTEST, _RATES_TRIED)[:, None]
    left = disturbed * np.exp(-rates * t1)
    decay = (np.exp(-rates * t) - left) / (1 - left)
    # For a given lambda the equation is linear in a, so only lambda needs a search.
    rest, basis = y - y1 - (y0 - y1) * decay, t1 * decay + t - t1
    slopes = (rest * basis) @ weights / (basis**2 @ weights)
    best = ((rest - slopes[:, None] * basis) ** 2 @ weights).argmin()
    a, share = float(slopes[best]), float(left[best, 0])
    beta = float(y0 - y1 + a * t1) / (1 - share)
    return Target(start, end, y1 - share * beta, a, beta, float(rates[best, 0]))


def _error(target: Target, frames: WeightedF0) -> float:
    return float(((target.surface(frames.times) - frames.f0) ** 2).sum())
