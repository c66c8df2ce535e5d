"""The end of a phrase, from its last peak to where its voice ends."""

from collections.abc import Collection

from ...core.scales import ratio_of, semitones
from ...structure.speech import Phrase
from ...structure.voicing import Audible
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Values

Knot = tuple[float, float]
Knots = list[Knot]
RISES = {"rise", "continuation"}
_SPEED = 90.0  # semitones a second, at most, of the fall before a rise
_LAST_RISE = 0.2  # seconds of a rise that comes only at the very end
_SHORT = 0.2  # seconds; with less after the last peak, a question rises from the peak itself


def ending(peak: Knot, tail: Knots, end: float, labels: Collection[str], own: Values) -> Knots:
    """The knots after the last peak. The planned `tail` is cut short where the voice ends."""
    (time, f0), (foot_time, foot) = peak, tail[0]
    rise = _rise(labels, own)
    late = max(end - _LAST_RISE, (time + end) / 2)
    if "high" in labels or ("rise" in labels and end - time < _SHORT):
        if not rise:
            return [(end, f0)]
        return [
            (max(end - _LAST_RISE, time + 0.001), f0),
            (end, f0 * ratio_of(min(rise, MIN_RISE_ST))),
        ]
    if not rise:
        return [(foot_time, foot), (end, own["tail"])] if foot_time < end else [(end, own["tail"])]
    foot_time = min(foot_time, (time + end) / 2)
    foot = max(foot, f0 / ratio_of(_SPEED * (foot_time - time)))
    top = _top(foot, rise, own)
    if "rise" in labels or late <= foot_time:
        return [(foot_time, foot), (end, top)]
    return [(foot_time, foot), (late, min(foot, max(own["tail"], foot * 0.9))), (end, top)]


def unaccented(
    phrase: Phrase, audible: Audible | None, labels: Collection[str], own: Values
) -> Knots:
    """A phrase with no accent sinks from the prehead to the tail, and may then rise."""
    if audible is None:
        top = own["tail"] * (own["rise"] if RISES.intersection(labels) else 1)
        return [(phrase.start, own["prehead"]), (phrase.end, top)]
    start, end, rise = phrase.start, audible.end, _rise(labels, own)
    if not rise:
        return [(start, own["prehead"]), (end, own["prehead" if "high" in labels else "tail"])]
    low = max(end - 1.5 * _LAST_RISE, start + (end - start) / 3)
    foot = max(own["tail"], own["prehead"] / ratio_of(_SPEED * (low - start)))
    top = _top(foot, rise, own)
    return [(start, own["prehead"]), (low, foot), (end, top)]


def _top(foot: float, rise: float, own: Values) -> float:
    """Where a rise ends: above the tail, and far enough above its own foot to be heard."""
    return float(max(own["tail"] * ratio_of(rise), foot * ratio_of(min(rise, MIN_RISE_ST))))


def _rise(labels: Collection[str], own: Values) -> float:
    """Semitones of the final rise, over the tail; 0 if there is none."""
    if "rise" in labels:
        return semitones(own["rise"])
    return semitones(own["continuation"]) if "continuation" in labels else 0.0
