"""Checks on the times in a file: their order, their size and their unit.

A reader passes a `Place`, so that an error can name the line. It is asked only after a fault.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

import numpy as np

from ..core.contour import Array, Track
from ..core.diagnostics import note, warn
from ..core.errors import ProsodyError, quoted
from ..core.limits import MAX_SECONDS, check_span
from ..core.phones.pauses import UNKNOWN_SPEECH, is_silent_phone, without_position
from ..core.roles import named_role
from ..core.tiers import Interval, IntervalTier, Point, Tier
from ..core.utterance import Utterance

Place = Callable[[int], str]  # from the index of an item to where it stands, such as "line 7"

ROUNDING_OVERLAP_S = 0.0101  # from times with two decimals; not worth a note
_SAME_TIME_S = 1e-6
# A recogniser's label may overlap the next, but does not outlast it by this much.
MAX_OVERRUN_S = 0.2
MAX_USUAL_LABEL_S = 20
_MIN_USUAL_LABEL_S = 0.002
_LABELS_TO_JUDGE_UNIT = 200
_MIN_FRAMES_TO_JUDGE_UNIT = 5
# How long such labels usually last, at least and at most, in ms.
_USUAL_MS = {
    "phones": (20, 400),
    "syllables": (60, 1000),
    "words": (60, 1500),
    "utterances": (300, 30_000),
}


def on_lines(lines: Sequence[int]) -> Place:
    """The Place of items that stand on these lines."""
    return lambda index: f"line {lines[index]}"


def line_at(text: str, offset: int) -> str:
    """The line in which a character stands, for a message."""
    line = text.count("\n", 0, offset) + 1
    return f"line {line}"


def check_spans(intervals: Sequence[Interval], place: Place) -> None:
    """Refuse an interval that is not finite, runs backwards or passes the limit on times."""
    for index, (start, end, _) in enumerate(intervals):
        if not -MAX_SECONDS <= start <= end <= MAX_SECONDS:
            try:
                check_span(start, end)
            except ProsodyError as error:
                raise ProsodyError(f"{place(index)}: {error}") from None


def check_intervals(intervals: Sequence[Interval], place: Place, *, rough: bool = False) -> None:
    """Refuse intervals that cannot follow each other in one tier.

    `rough` times are a recogniser's, which may overlap a little and are repaired afterwards.
    """
    check_spans(intervals, place)
    for index in range(1, len(intervals)):
        before, after = intervals[index - 1], intervals[index]
        if after.start >= before.end:
            continue
        if after.start < before.start:
            raise ProsodyError(
                f"{place(index)}: time runs backwards, from {quoted(before.label)} at "
                f"{before.start:g} s to {quoted(after.label)} at {after.start:g} s; "
                "correct the times"
            )
        if before.end - after.end > MAX_OVERRUN_S if rough else _overlap(before, after):
            raise ProsodyError(
                f"{place(index - 1)}: {quoted(before.label)} ends at {before.end:g} s, and so "
                f"overlaps {quoted(after.label)}, which starts at {after.start:g} s; correct the "
                "times, or put the labels in separate tiers"
            )


def _overlap(before: Interval, after: Interval) -> bool:
    """Whether neighbours share more time than rounding explains, or all of the second's."""
    shared = before.end - after.start
    covered = before.end >= after.end > after.start
    return shared > (_SAME_TIME_S if covered else ROUNDING_OVERLAP_S)


def has_overlap(tier: Tier) -> bool:
    """Whether `check_intervals` would refuse a tier for an overlap."""
    if not isinstance(tier, IntervalTier):
        return False
    return any(a.end > b.start and _overlap(a, b) for a, b in pairwise(tier.items))


def check_points(points: Sequence[Point], place: Place) -> None:
    """Refuse points that are out of order, or pass the limit on times."""
    check_intervals([Interval(time, time, label) for time, label in points], place)


def check_pitch(times: Sequence[float] | Array, f0: Sequence[float] | Array, place: Place) -> None:
    """Refuse pitch points that are negative, out of order, or pass the limit on times."""
    seconds = np.asarray(times, dtype=float)
    faults = {
        "is not within 24 hours": ~(np.abs(seconds) <= MAX_SECONDS),
        "is followed by time running backwards": seconds[1:] <= seconds[:-1],
        "is negative": np.asarray(f0) < 0,
    }
    for fault, found in faults.items():
        if found.any():
            at = int(found.argmax())
            raise ProsodyError(
                f"{place(at)}: the pitch point at {times[at]:g} s ({f0[at]:g} Hz) {fault}; "
                "correct or remove it"
            )


def usual_length(intervals: Sequence[Interval]) -> float:
    """The median length of the intervals that have a label; 0 if there are none."""
    lengths = [end - start for start, end, label in intervals if label.strip()]
    return median(lengths) if lengths else 0.0


def are_whole(intervals: Sequence[Interval]) -> bool:
    """Whether all times are whole numbers."""
    return all(float(time).is_integer() for interval in intervals for time in interval[:2])


def units_per_second(intervals: Sequence[Interval], kind: str, remedy: str) -> int:
    """1000, with a note, where times with no unit can only be milliseconds; else 1.

    `kind` is the role of the labels, and `remedy` says how the file could settle its unit.
    """
    usual = usual_length(intervals)
    least, most = _USUAL_MS.get(kind, (math.inf, 0))
    if usual < least:
        return 1
    if usual <= most and are_whole(intervals):
        note(
            "time-unit-guessed",
            f"took the times for milliseconds, since in seconds the {kind} would last about "
            f"{usual:g} s each; {remedy}",
        )
        return 1000
    if kind == "utterances":
        return 1
    raise ProsodyError(
        f"the {kind} last about {usual:g}, which could be samples or milliseconds; {remedy}"
    )


def in_seconds(interval: Interval, per_second: int) -> Interval:
    """An interval whose times were in another unit."""
    return Interval(interval.start / per_second, interval.end / per_second, interval.label)


def doubt_durations(intervals: Sequence[Interval]) -> None:
    """Warn if most durations equal the start of the next label, as ends would."""
    overlapping = [(a, b) for a, b in pairwise(intervals) if a.end - b.start > ROUNDING_OVERLAP_S]
    like_ends = sum(abs(a.end - a.start - b.start) < ROUNDING_OVERLAP_S for a, b in overlapping)
    if like_ends and like_ends >= (len(intervals) - 1) / 2:
        warn(
            "time-column-guessed",
            "took the second time of each row for a duration, but it looks like the end; "
            "if it is, make the file a table with the columns `start,end,label`",
        )


def doubt_times(utterance: Utterance) -> None:
    """Warn of words, syllables, phones or frames whose length no speech has."""
    for tier in utterance.tiers:
        is_small_unit = named_role(tier) in ("words", "syllables", "phones")
        if isinstance(tier, IntervalTier) and (is_small_unit or tier.name == "labels"):
            first = replace(tier, items=tier.items[:_LABELS_TO_JUDGE_UNIT])
            if not _doubt_unit(first) and is_small_unit:
                _doubt_long_label(tier)
    pitch = utterance.pitch
    if pitch and not utterance.tiers and len(pitch) >= _MIN_FRAMES_TO_JUDGE_UNIT:
        step = float(np.diff(pitch.times).min())
        if step >= (1 if isinstance(pitch, Track) else 2):
            warn(
                "time-unit-doubtful",
                f"took the times for seconds, so the pitch has a value only every {step:g} s; "
                "if they are milliseconds, head the columns `time (ms),f0`",
            )


def _is_one_spoken_unit(label: str) -> bool:
    is_unknown = without_position(label.strip()).lower() in UNKNOWN_SPEECH
    return len(label.split()) == 1 and not is_silent_phone(label) and not is_unknown


def _doubt_unit(tier: IntervalTier) -> bool:
    """Warn if the labels as a whole are too long or too short, and say whether they are."""
    usual = usual_length([item for item in tier.items if _is_one_spoken_unit(item.label)])
    if usual >= MAX_USUAL_LABEL_S:
        advice = "if the times are milliseconds and not seconds, divide them by 1000"
    elif 0 < usual < _MIN_USUAL_LABEL_S:
        advice = "check if seconds were given for milliseconds, or a mark parts the thousands"
    else:
        return False
    warn(
        "time-unit-doubtful",
        f"as read, the labels of tier {quoted(tier.name)} last about {usual:g} s each; {advice}",
    )
    return True


def _doubt_long_label(tier: IntervalTier) -> None:
    for start, end, label in tier.items:
        if end - start >= MAX_USUAL_LABEL_S and _is_one_spoken_unit(label):
            warn(
                "label-too-long",
                f"{quoted(label)} of tier {quoted(tier.name)} lasts from {start:g} s to {end:g} s; "
                "check its times",
            )
            return
