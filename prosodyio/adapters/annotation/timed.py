"""From the timed labels of aligners, recognisers and editors to tiers.

Such files seldom say whether they hold words or phones, and their times may overlap or have no
length. This module names the tiers, and repairs the times.
"""

import os
import re
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from ...core.diagnostics import note, warn
from ...core.display import counted
from ...core.errors import ProsodyError, listed, quoted
from ...core.limits import MAX_TIERS, check_span
from ...core.phones.pauses import is_silence
from ...core.roles import role_by_content
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ..times import MAX_OVERRUN_S, ROUNDING_OVERLAP_S

# A word of no length takes up to the first from a pause, and else the second from its neighbours.
_USUAL_WORD_S = 0.1
_MIN_WORD_S = 0.02
# Thai and Lao, Myanmar, Khmer, kana and Han are written without spaces.
UNSPACED = "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]"
_UNSPACED_WORD = re.compile(f"[\u3040-\u9fff]{{3}}|{UNSPACED}{{8}}")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):([0-5]?\d(?:[.,]\d++)?)")
# PocketSphinx and others number a word's pronunciations, as in `the(2)`.
_VARIANT = re.compile(r"(?<=\w)\(\d\)$")


class Entry(NamedTuple):
    """An interval and who speaks it; `speaker` is "" where the file does not say."""

    speaker: str
    interval: Interval


def clock_seconds(text: str) -> float | None:
    """The seconds of a time such as `00:01:02,500` or `01:02.5`; None if it is no such time."""
    clock = _CLOCK.fullmatch(text)
    if clock is None:
        return None
    hours, minutes, seconds = clock.groups("0")
    return round(3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", ".")), 9)


def without_variant(word: str) -> str:
    """A word without the number of its pronunciation."""
    return _VARIANT.sub("", word)


def _are_sentences(labels: Iterable[str]) -> bool:
    """Whether the labels have clearly more than one word each; `New York` may be one of them."""
    counts = [_word_count(label) for label in labels if not is_silence(label)]
    return sum(counts) >= 1.5 * len(counts) > 0


def _word_count(label: str) -> int:
    words = [part for part in label.split() if any(map(str.isalnum, part))]
    return max(1, len(words), len(_UNSPACED_WORD.findall(label)))


def kind_of(labels: Sequence[str]) -> str:
    """The kind of tier that labels make: "utterances", "tones", "phones" or "words"."""
    role = role_by_content(labels)
    if role != "tones" and _are_sentences(labels):
        return "utterances"
    return role or "words"


def kind_of_text(labels: Sequence[str]) -> str:
    """Subtitles and a recogniser's segments are utterances, unless they were cut word by word."""
    word_by_word = len(labels) > 1 and max(map(_word_count, labels)) == 1
    return "words" if word_by_word else "utterances"


def choose_recording(recordings: Collection[str], name: str) -> str:
    """Of the recordings that one file has labels for, that which bears the file's own name."""
    if len(recordings) == 1:
        return next(iter(recordings))
    for recording in recordings:
        if stem_of(name) in (recording, stem_of(recording)):
            note(
                "recording-chosen",
                f"took the labels of {quoted(recording)}, one of {len(recordings)} recordings",
            )
            return recording
    raise ProsodyError(
        f"holds the labels of {len(recordings)} recordings: {listed(map(quoted, recordings), 3)}; "
        "split it, or give a copy of it the name of the recording that you want"
    )


def stem_of(path: str) -> str:
    """A file's name without its folder and extension."""
    return os.path.splitext(os.path.basename(path))[0]


def speaker_spellings(names: Iterable[str]) -> dict[str, str]:
    """For each name, its first spelling: `Ann` and `ann` are taken for one speaker."""
    first: dict[str, str] = {}
    spellings = {name: first.setdefault(name.strip().casefold(), name) for name in names}
    for name, spelling in spellings.items():
        if name != spelling:
            warn(
                "speakers-merged",
                f"took {quoted(spelling)} and {quoted(name)} for one speaker; "
                "if they are two, rename one",
            )
    return spellings


def speaker_tiers(entries: dict[str, list[Entry]]) -> list[Tier]:
    """A tier for each kind of entries; with several speakers, one for each, as `Ann - words`."""
    spelt = speaker_spellings(entry.speaker for of_kind in entries.values() for entry in of_kind)
    speakers = set(spelt.values()) - {""}
    if len(speakers) * len(entries) > MAX_TIERS:
        raise ProsodyError(f"has {len(speakers)} speakers, too many for tiers; split the file")
    grouped: dict[tuple[str, str], list[Interval]] = {}
    for kind, of_kind in entries.items():
        for speaker, interval in of_kind:
            prefix = f"{spelt[speaker] or 'unknown'} - " if len(speakers) > 1 else ""
            grouped.setdefault((prefix, kind), []).append(interval)
    return [
        repaired_tier(prefix + kind, intervals, kind)
        for (prefix, kind), intervals in grouped.items()
    ]


def repaired_tier(name: str, intervals: Sequence[Interval], kind: str) -> Tier:
    """A tier of intervals in the order of speaking, with no overlap and no empty word."""
    for start, end, _ in intervals:
        check_span(start, end)
    if kind == "tones" and all(start == end for start, end, _ in intervals):
        return PointTier(name, [Point(start, label) for start, _, label in intervals])
    intervals = cut_overlaps(name, intervals)
    if kind in ("words", "utterances"):
        intervals = _widen_empty_words(name, intervals)
    return IntervalTier(name, intervals)


def describe_changed(changed: Sequence[Interval], cause: str, repair: str) -> str:
    """The text of one note for all the labels whose times were changed for one cause."""
    start, _, label = changed[0]
    return (
        f"{counted(len(changed), 'label')} {cause}, first {quoted(label)} at {start:g} s; {repair}"
    )


def cut_overlaps(name: str, intervals: Sequence[Interval]) -> list[Interval]:
    """Each interval ends where the next starts, at the latest."""
    repaired: list[Interval] = []
    cut, overran = [], False
    for start, end, label in intervals:
        if repaired and start < (last := repaired[-1]).end:
            if last.end - start > ROUNDING_OVERLAP_S:
                cut.append(last)
                overran |= last.end - end > MAX_OVERRUN_S
            if start <= last.start:  # neither may vanish, so the later one gives way
                start = last.end if last.end < end else (last.start + max(end, last.start)) / 2
                end = max(end, last.end)
            repaired[-1] = last._replace(end=start)
        repaired.append(Interval(start, end, label))
    if cut:
        cause = f"of tier {quoted(name)} overlapped the next"
        tell = warn if overran else note
        tell("overlaps-cut", describe_changed(cut, cause, "the overlap was cut out"))
    return repaired


def _widen_empty_words(name: str, intervals: list[Interval]) -> list[Interval]:
    """Words of no length get time from the pause around them, or else from their neighbours."""
    kept = [i for i in intervals if i.end > i.start or not is_silence(i.label)]
    empty = [interval for interval in kept if interval.end == interval.start]
    if not empty:
        return kept
    runs = [(lasts, list(run)) for lasts, run in groupby(kept, lambda i: i.end > i.start)]
    for number, (lasts, run) in enumerate(runs):
        if not lasts:
            before = runs[number - 1][1] if number else []
            after = runs[number + 1][1] if number + 1 < len(runs) else []
            run[:] = _widen_run(run, before, after)
    cause = f"of tier {quoted(name)} had no length"
    note("empty-intervals-widened", describe_changed(empty, cause, "each was given a little time"))
    return [interval for _, run in runs for interval in run]


def _widen_run(
    run: list[Interval], before: list[Interval], after: list[Interval]
) -> list[Interval]:
    """The words of a run with time of their own, for which the neighbours may be shortened."""
    earliest = before[-1].end if before else min(0.0, run[0].start)
    # Past the last word the recording may be over.
    latest = after[0].start if after else run[-1].end + _MIN_WORD_S
    lacking = _MIN_WORD_S * len(run) - (latest - earliest)
    if lacking > 0 and before:
        earliest = max(earliest - lacking, (before[-1].start + earliest) / 2)
        before[-1] = before[-1]._replace(end=earliest)
    lacking = _MIN_WORD_S * len(run) - (latest - earliest)
    if lacking > 1e-9 and after:
        latest = min(latest + lacking, (latest + after[0].end) / 2)
        after[0] = after[0]._replace(start=latest)
    length = min(_USUAL_WORD_S, (latest - earliest) / len(run))
    widened = []
    for number, word in enumerate(run):
        start = max(earliest, min(word.start, latest - length * (len(run) - number)))
        earliest = min(start + length, latest)
        widened.append(Interval(start, earliest, word.label))
    return widened


def equal_parts(start: float, end: float, count: int) -> list[tuple[float, float]]:
    """A stretch of time in `count` equal parts."""
    edges = [start + (end - start) * number / count for number in range(count)]
    return list(zip(edges, [*edges[1:], end]))
