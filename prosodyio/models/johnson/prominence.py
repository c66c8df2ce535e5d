"""The pitch prominence of contour segments and accents (sections 2.1 and 2.2)."""

import math
from typing import NamedTuple

SHORTEST = 0.03


def prominence(f: float, d: float, r: float = 0.16) -> float:
    """P(C) of a segment of `d` seconds; `f` is its F0 nearer the peak over the farther."""
    if d < SHORTEST:
        return 0.0
    e = math.log(f, math.e if f >= 1 else 0.667) * (2 * r / (r + d) - 1)
    return float(f * (d / r) ** e)


class Accent(NamedTuple):
    """An accent but for its peak: the F0 at the outer end of P1 and of P2, their durations,
    and P(C1) + P(C2). A `level` P2 ends on the F0 of the peak, wherever that lies."""

    feet: tuple[float, float]
    durations: tuple[float, float]
    contexts: float
    level: bool = False

    def peak_prominence(self, peak: float, r: float) -> float:
        """P(P1) + P(P2)."""
        feet = self.feet[0], peak if self.level else self.feet[1]
        return sum(prominence(peak / foot, d, r) for foot, d in zip(feet, self.durations))


def required(previous: Accent, previous_peak: float, accent: Accent, s: float, r: float) -> float:
    """The P(P1') + P(P2') that makes an accent `s` times as prominent as the one before."""
    return s * previous.peak_prominence(previous_peak, r) + previous.contexts - accent.contexts


def scaling(previous: Accent, previous_peak: float, accent: Accent, peak: float, r: float) -> float:
    """The equation of `required`, solved for S."""
    gained = accent.peak_prominence(peak, r) + accent.contexts - previous.contexts
    return gained / previous.peak_prominence(previous_peak, r)


def solve_peak(
    accent: Accent, wanted: float, limits: tuple[float, float], r: float, start: float = 0.0
) -> float | None:
    """The peak whose two segments have the wanted prominence; None if none lies within limits.

    With segments of R the equation is linear. Otherwise we walk from the linear solution, or
    from `start`, to the nearest crossing. That keeps to the branch on which a higher peak is more
    prominent.
    """
    low, high = limits

    def excess(peak: float) -> float:
        return accent.peak_prominence(peak, r) - wanted

    near = min(max(start or wanted / sum(1 / foot for foot in accent.feet), low), high)
    if abs(excess(near)) < 1e-9:
        return near
    upward = excess(near) < 0
    while True:
        far = min(max(near * (1.02 if upward else 1 / 1.02), low), high)
        if far == near:
            return None
        if (excess(far) < 0) != upward:
            break
        near = far
    for _ in range(20):
        middle = (near + far) / 2
        near, far = (middle, far) if (excess(middle) < 0) == upward else (near, middle)
    return (near + far) / 2
