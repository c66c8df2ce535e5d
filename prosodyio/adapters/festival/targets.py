"""Festival's Targets, placed so that the F0 which Festival renders from them is the contour.

Festival's `targets_to_f0` fills frames of 10 ms. It moves on by at most one Target a frame, so
Targets that lie closer make it extend a line beyond its end. It holds F0 level between the first
two Targets, and gives 0 Hz to a frame that a rounding error puts after the last.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Contour, Spans, contour_through, stylise
from ...core.diagnostics import note
from ...core.scales import cents

_FRAMES_PER_S = 100
# The last Target lies up to this far after an utterance that ends in a voiced phone.
OVERHANG_S = 2 / _FRAMES_PER_S
_TOLERANCE_CENTS = 5.0
_FESTIVAL_CEILING_HZ = 500.0


class Target(NamedTuple):
    """A time in seconds and an F0 in Hz, under the segment of that number."""

    segment: int
    time: float
    f0: float


class Bend(NamedTuple):
    """A point between two Targets: its share of the way, and its F0 over that of their line.

    Both are relative, so that a bend moves along when its Targets are changed in Festival.
    """

    share: float
    ratio: float


def place_targets(contour: Contour, voiced: Spans, ends: Sequence[float]) -> list[Target]:
    """Targets on Festival's frames, which follow the contour over the voiced spans.

    `ends` are the end times of the segments. A level Target leads, and another follows.
    """
    spans = _on_frames(voiced)
    if not spans:
        return []
    last_frame = round(spans[-1][1] * _FRAMES_PER_S)
    frames = np.arange(last_frame + 1) / _FRAMES_PER_S
    times, f0 = stylise(Contour(frames, contour.at(frames)), spans, _TOLERANCE_CENTS)
    if f0.max() > _FESTIVAL_CEILING_HZ:
        note(
            "above-festival-ceiling",
            f"Festival's diphone voices do not rise above {_FESTIVAL_CEILING_HZ:g} Hz, so they "
            "will miss the top of this contour; lower it",
        )
    closing_frame = max(last_frame + 1, math.floor(ends[-1] * _FRAMES_PER_S))
    points = [(0.0, f0[0]), *zip(times.tolist(), f0), (closing_frame / _FRAMES_PER_S, f0[-1])]
    return [
        Target(min(bisect_right(ends, time), len(ends) - 1), time, round(float(value), 2))
        for time, value in points
    ]


def _on_frames(voiced: Spans) -> list[tuple[float, float]]:
    """The spans widened to whole frames, and joined where they then meet."""
    spans: list[tuple[float, float]] = []
    for start, end in voiced:
        first = math.floor(start * _FRAMES_PER_S + 1e-6) / _FRAMES_PER_S
        last = math.ceil(end * _FRAMES_PER_S - 1e-6) / _FRAMES_PER_S
        if spans and spans[-1][1] >= first:
            first = spans.pop()[0]
        spans.append((first, last))
    return spans


def find_bends(contour: Contour, voiced: Spans, targets: list[Target]) -> dict[int, list[Bend]]:
    """What the contour does between frames, under the number of the Target before it."""
    target_times = [target.time for target in targets]
    pieces: list[tuple[float, float]] = []
    for start, end in voiced:
        inner = target_times[bisect_right(target_times, start) : bisect_right(target_times, end)]
        pieces += pairwise([start, *inner, end])
    times, f0 = stylise(contour, pieces, _TOLERANCE_CENTS / 2)
    straight = np.interp(times, target_times, [target.f0 for target in targets])
    ratios = f0 / np.maximum(straight, 1e-3)
    bends: dict[int, list[Bend]] = {}
    for time, ratio in zip(times.tolist(), ratios.tolist()):
        number = bisect_right(target_times, time) - 1
        share = (time - target_times[number]) / (target_times[number + 1] - target_times[number])
        if 1e-7 < share < 1 - 1e-7:
            bends.setdefault(number, []).append(Bend(share, ratio))
    return {number: own for number, own in bends.items() if _exceed_tolerance(own)}


def _exceed_tolerance(bends: list[Bend]) -> bool:
    return any(abs(cents(bend.ratio)) > _TOLERANCE_CENTS / 2 for bend in bends)


def with_bends(times: list[float], f0: list[float], bends: list[list[Bend]]) -> Contour:
    """The contour through Targets and the bends that follow each."""
    points = list(zip(times, f0))
    for ((start, first), (end, second)), own in zip(pairwise(zip(times, f0)), bends):
        for share, ratio in own:
            on_line = first + share * (second - first)
            points.append((start + share * (end - start), on_line * ratio))
    return contour_through(*zip(*points))
