"""Pitch target analysis (section 2.2): each syllable's target from a recording's F0, and back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.contour import FRAME_S, Array, Contour, check_f0, contour_through
from ...core.interpolation import with_frames
from ...core.scales import ratio_of
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example
from . import extensions, rules
from .rules import Target


@dataclass(frozen=True)
class _Tuning:
    """The numbers of the analysis. The paper gives none, and no corpus is on record for ours.

    Attributes:
        min_line_frames: A syllable with fewer voiced frames gets no target.
        min_curve_frames: With fewer, nonlinear regression has failed.
        max_slope_hz_per_s: With a steeper slope, it has failed.
        min_lambda_t1: The least product of lambda and t1. It leaves under a quarter of beta at the
            middle, where the paper takes the target to have been approached.
        max_lambda_per_s: The fastest approach.
        lambda_count: How many rates are tried, evenly spaced on a log scale.
        min_weight: The least weight of a frame beside an obstruent. Beta and lambda are the
            paper's account of consonants, so those frames must count.
        max_correction_st: How far y1 may lie from the F0 that was measured at the middle.
    """

    min_line_frames: int = 3
    min_curve_frames: int = 6
    max_slope_hz_per_s: float = 1500.0
    min_lambda_t1: float = 1.5
    max_lambda_per_s: float = 300.0
    lambda_count: int = 40
    min_weight: float = 0.25
    max_correction_st: float = 0.6


_TUNING = _Tuning()


def fit_targets(example: Example, *, weighted: bool = True) -> dict[int, Target]:
    """The target of each syllable that has enough voice, under the syllable's index.

    Without `weighted`, the frames beside obstruents count as much as any.
    """
    measured = weighted_f0(example.speech, example.track)
    if not weighted:
        measured = measured._replace(weights=np.ones(len(measured.times)))
    targets = {}
    for syllable in example.speech.syllables:
        start, end = rules.target_domain(syllable)
        frames = measured.between(start, end)
        if len(frames.times) >= _TUNING.min_line_frames:
            # Where the voice goes on to the edge, the target meets its neighbour's.
            first, last = float(frames.times[0]), float(frames.times[-1])
            start = start if first - start < 1.01 * FRAME_S else first
            end = end if end - last < 1.01 * FRAME_S else last
            targets[syllable.index] = fit_target(frames, start, end)
    return targets


def fit_target(frames: WeightedF0, start: float, end: float) -> Target:
    """Equation 3 by weighted nonlinear regression; a straight line where that fails or is worse."""
    perturbation = 1 - float(frames.weights[0])
    frames = frames._replace(weights=np.maximum(frames.weights, _TUNING.min_weight))
    steepest = _TUNING.max_slope_hz_per_s
    line = rules.linear_regression(frames, start, end)
    line = line._replace(slope=min(max(line.slope, -steepest), steepest))
    if len(frames.times) < _TUNING.min_curve_frames:
        return line
    t1, fastest = (end - start) / 2, _TUNING.max_lambda_per_s
    lambdas = np.geomspace(min(_TUNING.min_lambda_t1 / t1, fastest), fastest, _TUNING.lambda_count)
    y1 = _unperturbed_middle_f0(frames, start, end, lambdas, perturbation)
    curve = rules.nonlinear_regression(frames, start, end, y1, lambdas)
    is_better = _squared_error(curve, frames) < _squared_error(line, frames)
    return curve if is_better and abs(curve.slope) < steepest else line


def _unperturbed_middle_f0(
    frames: WeightedF0, start: float, end: float, lambdas: Array, perturbation: float
) -> float:
    """y1, less what is left of a consonant's perturbation at the middle. This step is ours.

    The paper takes the F0 at the middle to lie on the target. Here equation 3 is fitted with a gap
    between the two: the share `perturbation`, from 0 to 1, of what remains of the exponential.
    """
    t1, y1 = (end - start) / 2, rules.middle_f0(frames, start, end)
    rates = lambdas[:, None]
    remaining = perturbation * np.exp(-rates * t1)
    decays = (np.exp(-rates * (frames.times - start)) - remaining) / (1 - remaining)
    best, a = rules.best_slope(frames, start, t1, y1, decays)
    share = float(remaining[best, 0])
    beta = (rules.starting_f0(frames) - y1 + a * t1) / (1 - share)
    max_ratio = ratio_of(_TUNING.max_correction_st)
    return min(max(y1 - share * beta, y1 / max_ratio), y1 * max_ratio)


def _squared_error(target: Target, frames: WeightedF0) -> float:
    return float(((rules.surface_f0(target, frames.times) - frames.f0) ** 2).sum())


def surface_contour(targets: Sequence[Target], *, smooth: bool) -> Contour:
    """Equation 2 for each target, with straight lines between them and perhaps smooth joins."""
    times = [with_frames([target.start, target.end]) for target in targets]
    f0 = [rules.surface_f0(target, at) for target, at in zip(targets, times)]
    if smooth:
        f0 = extensions.smooth_joins(targets, times, f0)
    all_times, all_f0 = np.concatenate(times), np.concatenate(f0)
    check_f0(all_times, all_f0)
    return contour_through(all_times, all_f0)
