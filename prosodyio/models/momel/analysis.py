"""Momel: stylises F0 as target points, by asymmetric modal quadratic regression.

Hirst and Espesser, "Automatic modelling of fundamental frequency using a quadratic spline
function", Travaux de l'Institut de Phonétique d'Aix, 1993. The four steps are theirs. Ours are the
targets at both ends, the merging of close targets, and the test of a candidate against the range.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Array, Contour
from ...structure.build import PHRASE_PAUSE_S
from ..analysis.weighted_f0 import weighted_f0
from ..base import Example


@dataclass(frozen=True)
class _Tuning:
    """The numbers of the analysis: four of the method's, then ours, with no corpus on record.

    Attributes:
        frame_s: The step between frames.
        regression_radius: Frames on either side in step 2, for a window of 300 ms.
        partition_radius: Frames on either side in step 3, for a window of 200 ms.
        delta: The share by which a value may lie above its neighbours, or under a parabola.
        min_regression_frames: A parabola through fewer gives no candidate.
        range_margin: The share by which a candidate may lie outside the measured range.
        min_target_gap_s: Of two targets that lie closer, one is dropped.
        edge_frames: How many measured frames are averaged for the first and the last target.
        min_group_frames: A stretch between pauses with fewer measured frames gets no targets.
        group_margin_s: How far into a pause F0 counts, since aligners often end a phrase a little
            before the voice does.
    """

    frame_s: float = 0.01
    regression_radius: int = 15
    partition_radius: int = 10
    delta: float = 0.05
    min_regression_frames: int = 5
    range_margin: float = 0.2
    min_target_gap_s: float = 0.05
    edge_frames: int = 3
    min_group_frames: int = 4
    group_margin_s: float = 0.4 * PHRASE_PAUSE_S


_TUNING = _Tuning()


class _Target(NamedTuple):
    """A time in seconds and an F0 in Hz, with the number of candidates that they rest on."""

    time: float
    f0: float
    support: int


def interpausal_f0(example: Example) -> Iterator[Contour]:
    """The F0 of each stretch between pauses, without the frames that consonants disturb most."""
    speech, margin_s = example.speech, _TUNING.group_margin_s
    measured = weighted_f0(speech, example.track)
    starts = [b.index for a, b in pairwise(speech.words) if b.start - a.end >= PHRASE_PAUSE_S]
    for group in speech.rephrased(starts).phrases:
        frames = measured.between(group.start - margin_s, group.end + margin_s)
        if len(frames.times) >= _TUNING.min_group_frames:
            yield frames.trusted()


def find_targets(measured: Contour) -> tuple[Array, Array]:
    """The times and F0 of the targets of one stretch between pauses."""
    times, f0 = _resample(measured)
    candidates = _estimate_candidates(times, _remove_glitches(f0))
    targets = _merge_close(_reduce_candidates(candidates, _partition_candidates(candidates)))
    # The spline needs ends, so the first and last voiced frames are targets too.
    first = measured.times[0], measured.f0[: _TUNING.edge_frames].mean()
    last = measured.times[-1], measured.f0[-_TUNING.edge_frames :].mean()
    earliest, latest = times[0] + _TUNING.min_target_gap_s, times[-1] - _TUNING.min_target_gap_s
    inner = [(target.time, target.f0) for target in targets if earliest < target.time < latest]
    points = np.array([first, *inner, last])
    return points[:, 0], points[:, 1]


def _resample(measured: Contour) -> tuple[Array, Array]:
    """Frames of 10 ms, with an F0 of 0 where no measured frame follows within that time."""
    step_s = _TUNING.frame_s
    times = np.arange(measured.times[0], measured.times[-1] + step_s / 2, step_s)
    following = np.minimum(np.searchsorted(measured.times, times - 1e-6), len(measured.times) - 1)
    return times, np.where(measured.times[following] - times < step_s, measured.at(times), 0.0)


def _remove_glitches(f0: Array) -> Array:
    """Step 1: a value more than 5 % above both its neighbours counts as unvoiced."""
    padded = np.pad(f0, 1)
    return np.where(f0 > (1 + _TUNING.delta) * np.maximum(padded[:-2], padded[2:]), 0.0, f0)


def _estimate_candidates(times: Array, f0: Array) -> Array:
    """Step 2: for each frame, the time and F0 of the vertex of a parabola around it, or NaNs.

    Values more than 5 % under the parabola are microprosody, so they are set aside and the
    regression is repeated.
    """
    radius = _TUNING.regression_radius
    windows = sliding_window_view(np.pad(f0, radius), 2 * radius + 1)
    # The parabola is a + bx + cx^2, where x runs from -1 to 1 over the window.
    powers = np.vander(np.linspace(-1, 1, 2 * radius + 1), 3, increasing=True)
    used = windows > 0
    while True:
        gram = np.einsum("wk,ki,kj->wij", used, powers, powers) + 1e-9 * np.eye(3)
        coefficients = np.linalg.solve(gram, ((windows * used) @ powers)[..., None])[..., 0]
        too_low = used & (windows < (1 - _TUNING.delta) * (coefficients @ powers.T))
        if not too_low.any():
            break
        used &= ~too_low
    a, b, c = coefficients.T
    with np.errstate(all="ignore"):
        vertex_x, vertex_hz = -b / (2 * c), a - b * b / (4 * c)
    lowest_hz = (1 - _TUNING.range_margin) * f0[f0 > 0].min(initial=np.inf)
    highest_hz = (1 + _TUNING.range_margin) * f0.max()
    is_valid = (used.sum(1) >= _TUNING.min_regression_frames) & (np.abs(vertex_x) < 1)
    is_valid &= (vertex_hz > lowest_hz) & (vertex_hz < highest_hz)
    vertices = np.c_[times + vertex_x * radius * _TUNING.frame_s, vertex_hz]
    return np.where(is_valid[:, None], vertices, np.nan)


def _partition_candidates(candidates: Array) -> list[int]:
    """Step 3: the frames at which segments start, and the end of the last.

    A boundary is a peak in the distance between the mean candidates before and after a frame,
    where that is above average.
    """
    frame_count = len(candidates)
    count_before, count_after = _sums_before_and_after(~np.isnan(candidates[:, 0]))
    has_both = (count_before > 0) & (count_after > 0)
    if not has_both.any():
        return [0, frame_count]
    distance = np.zeros(frame_count)
    for values in candidates.T:  # time and F0 count alike, each in units of its mean distance
        sum_before, sum_after = _sums_before_and_after(np.nan_to_num(values))
        mean_before = sum_before / np.maximum(count_before, 1)
        mean_after = sum_after / np.maximum(count_after, 1)
        difference = np.abs(mean_before - mean_after) * has_both
        distance += difference / max(difference[has_both].mean(), 1e-9) / 2
    padded = np.pad(distance, 1)
    is_peak = (distance > padded[:-2]) & (distance >= padded[2:]) & (distance > 1)
    starts_gap = ~has_both & np.r_[False, has_both[:-1]]  # 100 ms with no candidate
    return [0, *np.flatnonzero(is_peak | starts_gap).tolist(), frame_count]


def _sums_before_and_after(values: Array) -> tuple[Array, Array]:
    """For each frame, the sum over the 100 ms before it, and over the 100 ms from it on."""
    radius = _TUNING.partition_radius
    sums = sliding_window_view(np.pad(values, radius), radius).sum(1)
    return sums[: len(values)], sums[radius:-1]


def _reduce_candidates(candidates: Array, boundaries: list[int]) -> list[_Target]:
    """Step 4: each segment's mean candidate, without those over a standard deviation away."""
    targets = []
    for start, end in pairwise(boundaries):
        points = candidates[start:end][~np.isnan(candidates[start:end, 0])]
        if len(points) > 1:
            is_near = (np.abs(points - points.mean(0)) <= points.std(0) + 1e-9).all(1)
            time, f0 = (points[is_near] if is_near.any() else points).mean(0)
            targets.append(_Target(time, f0, len(points)))
    return targets


def _merge_close(targets: list[_Target]) -> list[_Target]:
    """The targets in order. Of two that nearly coincide, the one with more support stays."""
    kept: list[_Target] = []
    for target in sorted(targets):
        if not kept or target.time - kept[-1].time >= _TUNING.min_target_gap_s:
            kept.append(target)
        elif target.support > kept[-1].support:
            kept[-1] = target
    return kept
