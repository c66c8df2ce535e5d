"""The speed limit that section 5 proposes, kept by UNDERSHOOT, SHIFT or STRETCH."""

import math
from collections.abc import Sequence
from itertools import pairwise

from .phonology import Domain
from .targets import Target, accent_targets, initial_targets

# The spline is steepest half-way, at twice its mean slope; this turns that into semitones.
_STEEPEST = 2 * 12 / math.log(2)
_SHIFT_STEP = 0.005


def time_needed(left: Target, right: Target, limit: float) -> float:
    """Seconds that the spline needs between two targets to stay within the limit."""
    return _STEEPEST * abs(right.f0 - left.f0) / ((right.f0 + left.f0) / 2) / limit


def time_lacking(targets: Sequence[Target], limit: float) -> float:
    """Seconds by which the targets fall short of that, in all."""
    return sum(max(0.0, time_needed(a, b, limit) - (b.time - a.time)) for a, b in pairwise(targets))


def reach(left: Target, right: Target, limit: float) -> float:
    """The greatest ratio that the F0s of two targets can have within the limit."""
    change = min(limit * abs(right.time - left.time) / _STEEPEST, 1.99)
    return (2 + change) / (2 - change)


def undershoot(targets: Sequence[Target], limit: float) -> list[Target]:
    """Bring each target but those of T* and T% within reach of its neighbours."""
    result = list(targets)
    neighbours = list(pairwise(range(len(result))))
    for source, at in [*neighbours, *((b, a) for a, b in reversed(neighbours))]:
        if not result[at].fixed:
            ratio, f0 = reach(result[source], result[at], limit), result[source].f0
            result[at] = result[at]._replace(f0=min(max(result[at].f0, f0 / ratio), f0 * ratio))
    return result


def shift(domain: Domain, stars: Sequence[float], limit: float) -> list[float]:
    """Move each * within its syllable, as little as will make the most room around it."""
    moved: list[float] = list(stars)

    def around(n: int) -> list[Target]:
        times = [*moved, None, None]
        targets = initial_targets(domain, moved[0]) if n == 1 else []
        for k in range(max(n - 1, 1), min(n + 1, len(moved)) + 1):
            own = accent_targets(domain, k, moved[k - 1], times[k])
            targets += own[:1] if k > n else own
        return targets

    for n, (star, accent) in enumerate(zip(stars, domain.accents), 1):
        first = math.floor((accent.syllable.start - star) / _SHIFT_STEP) + 1
        last = math.ceil((accent.syllable.end - star) / _SHIFT_STEP) - 1
        trials = []
        for step in sorted({0, *range(max(first, -100), min(last, 100) + 1)}, key=abs):
            moved[n - 1] = star + step * _SHIFT_STEP
            trials.append((round(time_lacking(around(n), limit), 6), abs(step), moved[n - 1]))
            if not trials[-1][0]:
                break
        moved[n - 1] = min(trials)[2]
    return moved


def stretch(targets: Sequence[Target], limit: float) -> list[tuple[float, float, float]]:
    """The start, end and new duration of each stretch between targets that is too short."""
    needs = ((a.time, b.time, time_needed(a, b, limit)) for a, b in pairwise(targets))
    return [(start, end, needed) for start, end, needed in needs if 0 < end - start < needed]
