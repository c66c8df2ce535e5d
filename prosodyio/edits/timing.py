"""Moves a contour and its voiced spans along with a change of timing."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ..core.contour import Contour, Spans, through
from ..core.timing import Timing


def moved_contour(contour: Contour, timing: Timing) -> Contour:
    """The contour in the new times."""
    knots = np.union1d(contour.times, timing.old)
    return through([timing.forward(time) for time in knots.tolist()], contour.at(knots))


def moved_times(times: Iterable[float], timing: Timing | None) -> list[float]:
    """Times in the new times."""
    return [timing.forward(time) if timing else time for time in times]


def moved_spans(spans: Spans, timing: Timing | None) -> Spans:
    """Spans in the new times; a pause that is put into one divides it."""
    if timing is None:
        return spans
    pauses = [a for a, b in pairwise(timing.old) if a == b]
    moved: list[tuple[float, float]] = []
    for start, end in spans:
        edges = [start, *(time for time in pauses if start < time < end), end]
        for left, right in pairwise(edges):
            moved.append((timing.forward(left, after_pause=True), timing.forward(right)))
    return moved
