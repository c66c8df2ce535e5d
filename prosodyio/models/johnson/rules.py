"""The published rules, in the paper's order and under its terms.

M. E. Johnson, "Synthesis of English intonation using explicit models of reading and spontaneous
speech". Times are in seconds, F0 is in Hz, and prominence is in pitch prominence units (ppu).
`r` is the paper's rhythm constant R.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.interpolation import spline_at
from ..config.parameters import Values

RHYTHM_CONSTANT_S = 0.16
MIN_SEGMENT_S = 0.03  # the shortest tone that has a pitch
_BASE_BELOW_1 = 0.667  # the "heuristic constant" B
_BRACKET_RATIO = 1.02  # the step of the search for a peak
_BISECTIONS = 20

Knot = tuple[float, float]  # a time and its F0: one end of a contour segment
Knots = list[Knot]


# Section 2.1: the pitch prominence of contour segments


def interpolate(times: Array, knot_times: Array, knot_f0: Array, *, parabolic: bool) -> Array:
    """F0 on straight lines between the knots, or on Hirst and Espesser's parabolas (2.1)."""
    if parabolic:
        return spline_at(times, knot_times, knot_f0)
    return np.interp(times, knot_times, knot_f0)


def pitch_prominence(f: float, d: float, r: float = RHYTHM_CONSTANT_S) -> float:
    """P(C) of a contour segment with the F0 ratio `f` and the duration `d` (section 2.1).

    We take B to be e for f >= 1. Our copy of the paper has f >= 0, which would always hold.
    """
    if d < MIN_SEGMENT_S:
        return 0.0
    base = math.e if f >= 1 else _BASE_BELOW_1
    exponent = math.log(f, base) * (2 * r / (r + d) - 1)
    return float(f * (d / r) ** exponent)


# Section 2.2: the pitch prominence of pitch accents


def segment_prominence(near: Knot, far: Knot, r: float) -> float:
    """P of a segment, from its end `near` the peak outward (section 2.2, figure 3).

    So a pre-peak segment is reversed in time. We count none as shorter than 30 ms, since P would
    then jump to 0.
    """
    duration = max(abs(far[0] - near[0]), MIN_SEGMENT_S)
    return pitch_prominence(near[1] / far[1], duration, r)


def accent_segments(knots: Sequence[Knot], r: float) -> dict[str, float]:
    """P of the four segments between an accent's five knots; it has their sum (section 2.2)."""
    start, left_foot, peak, right_foot, end = knots
    return {
        "C1": segment_prominence(left_foot, start, r),
        "P1": segment_prominence(peak, left_foot, r),
        "P2": segment_prominence(peak, right_foot, r),
        "C2": segment_prominence(right_foot, end, r),
    }


class PitchAccent(NamedTuple):
    """All of an accent that enters the equation of section 2.2, except the F0 of its peak.

    Attributes:
        feet: The F0 at the outer ends of the peak segments P1 and P2.
        durations: Those of P1 and P2.
        contexts: P(C1) + P(C2).
        level_p2: Whether P2 ends on the F0 of the peak, wherever that lies, and not on its foot.
    """

    feet: tuple[float, float]
    durations: tuple[float, float]
    contexts: float
    level_p2: bool = False

    def peak_prominence(self, peak: float, r: float) -> float:
        """P(P1) + P(P2) for a peak at this F0."""
        left_foot = self.feet[0]
        right_foot = peak if self.level_p2 else self.feet[1]
        p1 = pitch_prominence(peak / left_foot, self.durations[0], r)
        return p1 + pitch_prominence(peak / right_foot, self.durations[1], r)


def required_prominence(
    previous: PitchAccent, previous_peak: float, accent: PitchAccent, s: float, r: float
) -> float:
    """The P(P1) + P(P2) that makes an accent `s` times as prominent as the one before (2.2).

    The paper never defines the "cycle factors" of its formula for the peak. This is the equation
    that they come from, and `solve_peak` solves it.
    """
    return s * previous.peak_prominence(previous_peak, r) + previous.contexts - accent.contexts


def scaling_factor(
    previous: PitchAccent, previous_peak: float, accent: PitchAccent, peak: float, r: float
) -> float:
    """The same equation, solved for the "peak pitch prominence scaling factor" S (section 2.2)."""
    gained = accent.peak_prominence(peak, r) + accent.contexts - previous.contexts
    return gained / previous.peak_prominence(previous_peak, r)


def solve_peak(
    accent: PitchAccent,
    prominence: float,
    limits: tuple[float, float],
    r: float,
    start: float | None = None,
) -> float | None:
    """The F0 within `limits` at which P(P1) + P(P2) is `prominence`, if there is one (2.2).

    With peak segments that last R, the equation is linear. Otherwise it may have several roots.
    We bracket the one nearest to the linear solution, or to `start`, and bisect. That keeps to
    the branch on which a higher peak is more prominent.
    """

    def excess(peak: float) -> float:
        return accent.peak_prominence(peak, r) - prominence

    def limited(peak: float) -> float:
        return min(max(peak, limits[0]), limits[1])

    near = limited(start or prominence / sum(1 / foot for foot in accent.feet))
    if abs(excess(near)) < 1e-9:
        return near
    is_too_low = excess(near) < 0
    step = _BRACKET_RATIO if is_too_low else 1 / _BRACKET_RATIO
    while True:
        far = limited(near * step)
        if far == near:
            return None
        if (excess(far) < 0) != is_too_low:
            break
        near = far
    for _ in range(_BISECTIONS):
        middle = (near + far) / 2
        if (excess(middle) < 0) == is_too_low:
            near = middle
        else:
            far = middle
    return (near + far) / 2


# Section 3: the short look-ahead, for spontaneous speech


@dataclass(slots=True)
class PlannedAccent:
    """An accent's time, the durations of its peak segments, its shape, and its parameters."""

    time: float
    p1: float
    p2: float
    is_step: bool
    values: Values


@dataclass(slots=True)
class Plan:
    """All that decides a phrase's contour, except the F0 of its peaks.

    Attributes:
        accents: In order of time. The last is no step, since the tail follows it.
        values: The phrase's parameters, with the paper's "initial conditions" among them.
        start: Where the phrase starts.
        voicing_end: Where its voicing ends.
        is_read: Whether it takes the long look-ahead.
        rises: Whether it ends in a rise.
        prehead_end: Where the first P1 starts.
        tail_start: Where the last P2 ends.
    """

    accents: Sequence[PlannedAccent]
    values: Values
    start: float
    voicing_end: float
    is_read: bool
    rises: bool
    prehead_end: float = field(init=False)
    tail_start: float = field(init=False)

    def __post_init__(self) -> None:
        self.prehead_end = self.tail_start = self.start
        if self.accents:
            first, last = self.accents[0], self.accents[-1]
            self.prehead_end, self.tail_start = first.time - first.p1, last.time + last.p2


def prehead(plan: Plan) -> Knots:
    """The context before the first accent (sections 2.2 and 3).

    The paper extrapolates it beyond the voicing (2.1). We make it last at least R.
    """
    f0, end = plan.values["prehead"], plan.prehead_end
    start = min(plan.start, end - plan.values["R"])
    return [(start, f0 * plan.values["prehead_start"]), (end, f0)]


def tail(plan: Plan) -> Knots:
    """The context after the last accent, down to the "(fixed) final F0 value" (section 3).

    After a rise, that value is a trough R after voicing ends. We make the tail last at least R.
    """
    f0, r, start = plan.values["tail"], plan.values["R"], plan.tail_start
    end = plan.voicing_end + r if plan.rises else plan.voicing_end
    return [(start, f0 * plan.values["tail_start"]), (max(end, start + r), f0)]


def final_rise(plan: Plan) -> Knots:
    """The knots after the last peak of a phrase with "final rising pitch" (section 3).

    The paper gives only the trough. We put the top where voicing ends. The rise starts from the
    tail, or from the peak itself if less than R is left.
    """
    peak_time, end, r = plan.accents[-1].time, plan.voicing_end, plan.values["R"]
    if end <= peak_time:
        return tail(plan)
    final_f0 = plan.values["tail"]
    top_and_trough = [(end, final_f0 * plan.values["rise"]), (end + r, final_f0)]
    if end - peak_time < r:
        return top_and_trough
    foot_time, foot = tail(plan)[0]
    return [(min(foot_time, (peak_time + end) / 2), foot), *top_and_trough]


def declining_baseline(plan: Plan, time: float) -> float:
    """F0 on the line from the end of the prehead to the start of the tail (section 3)."""
    high, low = plan.values["prehead"], plan.values["tail"] * plan.values["tail_start"]
    return high + (low - high) * (time - plan.prehead_end) / (plan.tail_start - plan.prehead_end)


def interaccentual_stretch(plan: Plan, i: int, peak: float) -> Knots:
    """The stretch that is both C2 of accent i and C1 of the next (section 2.2, figure 4).

    After a peak accent, it rides on the baseline (section 3, figure 5 left). After a step
    accent, P2 is level and the stretch is a "proportional copy" of the first (section 4).
    """
    accent, following = plan.accents[i], plan.accents[i + 1]
    start, end = accent.time + accent.p2, following.time - following.p1
    if accent.is_step:
        return [(start, peak), (end, peak * plan.values["post_peak"])]
    return [
        (start, accent.values["stretch_start"] * declining_baseline(plan, start)),
        (end, accent.values["stretch_end"] * declining_baseline(plan, end)),
    ]


def pre_peak_context(plan: Plan, i: int, peaks: Sequence[float]) -> Knots:
    """C1 of accent i, given the peaks before it: the prehead, or the stretch (section 2.2)."""
    return interaccentual_stretch(plan, i - 1, peaks[i - 1]) if i else prehead(plan)


def short_look_ahead(plan: Plan, i: int, peaks: Sequence[float]) -> PitchAccent:
    """Accent i, scaled against the context that really follows it (section 3, figure 4a)."""
    accent, c1 = plan.accents[i], pre_peak_context(plan, i, peaks)
    if i == len(plan.accents) - 1:
        return _pitch_accent(plan, c1, accent.p1, accent.p2, tail(plan))
    # A later step's peak is still unknown. Any F0 can stand in, since only C2's ratio counts.
    level_p2 = accent.is_step and i > 0
    c2 = interaccentual_stretch(plan, i, c1[1][1] if level_p2 else peaks[0])
    return _pitch_accent(plan, c1, accent.p1, accent.p2, c2)._replace(level_p2=level_p2)


# Section 4: the long look-ahead, for read speech


def long_look_ahead(plan: Plan, i: int, peaks: Sequence[float]) -> PitchAccent:
    """Accent i, scaled against the post-peak context of the final accent (section 4, figure 4b).

    With step accents this gives downstep, for which the model has no constant.
    """
    c1 = pre_peak_context(plan, i, peaks)
    return _pitch_accent(plan, c1, plan.accents[i].p1, plan.accents[-1].p2, tail(plan))


# The whole phrase


def pitch_accent(plan: Plan, i: int, peaks: Sequence[float]) -> PitchAccent:
    """Accent i under the phrase's control strategy, given the peaks before it.

    The first accent is an initial condition: it needs its own peak, and has its own context.
    """
    look_ahead = long_look_ahead if plan.is_read and i > 0 else short_look_ahead
    return look_ahead(plan, i, peaks)


def knots_to_last_peak(plan: Plan, peaks: Sequence[float]) -> Knots:
    """Two knots of the prehead, three for each accent with its stretch, and the last peak."""
    knots = prehead(plan)
    for i, peak in enumerate(peaks[:-1]):
        knots.append((plan.accents[i].time, peak))
        knots += interaccentual_stretch(plan, i, peak)
    knots.append((plan.accents[-1].time, peaks[-1]))
    return knots


def _pitch_accent(plan: Plan, c1: Knots, p1: float, p2: float, c2: Knots) -> PitchAccent:
    (start, left_foot), (right_foot, end), r = c1, c2, plan.values["R"]
    contexts = segment_prominence(left_foot, start, r) + segment_prominence(right_foot, end, r)
    durations = max(p1, MIN_SEGMENT_S), max(p2, MIN_SEGMENT_S)
    return PitchAccent((left_foot[1], right_foot[1]), durations, contexts)
