"""The pitch prominence of a finished contour's segments and accents, as tiers (section 2)."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.fields import write_fields
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...structure.speech import Phrase, Speech
from .endings import RISES, Knot, Knots
from .lookahead import Plan, outward

ACCENT_TIER, SEGMENT_TIER = "johnson-ppu", "johnson-segments"
_DECIMALS = 3


class Segments(NamedTuple):
    """The five points of an accent, between which lie C1, P1, P2 and C2."""

    phrase: Phrase
    points: Sequence[Knot]

    def prominences(self, r: float) -> dict[str, float]:
        """Each segment's prominence in ppu, evaluated from the peak outward."""
        start, left, peak, right, end = self.points
        return {
            "C1": outward(left, start, r),
            "P1": outward(peak, left, r),
            "P2": outward(peak, right, r),
            "C2": outward(right, end, r),
        }


def segments_of(phrase: Phrase, plan: Plan, knots: Knots) -> list[Segments]:
    """The accents of a phrase, from the knots that its plan gave.

    The last context ends where the voice does, and is level if P2 already reaches that far.
    After a rise, it ends in the paper's trough, R after the voice.
    """
    last = 3 * len(plan.peaks) - 1
    foot, end = knots[last + 1], knots[-1]
    if RISES & plan.labels and plan.audible:
        end = end[0] + plan.r, plan.own["tail"]
    points = [*knots[: last + 1], foot, end]
    return [Segments(phrase, points[at - 2 : at + 3]) for at in range(2, last + 1, 3)]


def tiers(speech: Speech, accents: Sequence[Segments], r: float) -> list[Tier]:
    """A point for each accent and an interval for each segment, cut off at its phrase's ends.

    The stretch between two accents is C2 of the one and C1 of the other, and has both values.
    """
    if not accents and not speech.utterance.tier(ACCENT_TIER):
        return []
    points: list[Point] = []
    spans: dict[tuple[float, float], dict[str, float]] = {}
    for accent in accents:
        prominences = accent.prominences(r)
        times = [min(max(t, accent.phrase.start), accent.phrase.end) for t, _ in accent.points]
        points.append(Point(times[2], f"{round(sum(prominences.values()), _DECIMALS):g}"))
        for start, end, (name, value) in zip(times, times[1:], prominences.items()):
            if end - start > 0.001:
                spans.setdefault((start, end), {})[name] = round(value, _DECIMALS)
    intervals = [Interval(*span, write_fields("", values)) for span, values in spans.items()]
    return [PointTier(ACCENT_TIER, sorted(points)), IntervalTier(SEGMENT_TIER, sorted(intervals))]
