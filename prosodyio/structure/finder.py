"""Looks up what an utterance's tiers hold at a time."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from ..core.pauses import UNKNOWN_SPEECH, is_silence
from ..core.tiers import Interval
from ..core.utterance import Utterance
from .speech import Phone


class Finder:
    """Finds the interval of a tier that holds the middle of a stretch."""

    def __init__(self, intervals: Sequence[Interval]) -> None:
        self.intervals = intervals
        self.starts = [interval.start for interval in intervals]

    def index(self, start: float, end: float) -> int:
        """The interval's index, or -1."""
        middle = (start + end) / 2
        index = bisect_right(self.starts, middle) - 1
        return index if index >= 0 and middle <= self.intervals[index].end else -1

    def indices(self, stretches: Sequence[Interval] | Sequence[Phone]) -> list[int]:
        """The `index` of each stretch, in fewer steps."""
        starts, ends = self.starts, [*(interval.end for interval in self.intervals), -math.inf]
        middles = [(stretch[0] + stretch[1]) / 2 for stretch in stretches]
        found = [bisect_right(starts, middle) - 1 for middle in middles]
        return [at if middle <= ends[at] else -1 for at, middle in zip(found, middles)]

    def label(self, start: float, end: float) -> str:
        index = self.index(start, end)
        return self.intervals[index].label.strip() if index >= 0 else ""


def flush_times(utterance: Utterance) -> list[float]:
    """Where a .pho ends one utterance and starts the next."""
    flush = utterance.tier("flush")
    return [item[0] for item in flush.items] if flush else []


def spoken(intervals: Sequence[Interval], phones: Sequence[Phone] = ()) -> list[Interval]:
    """The intervals that are no pauses.

    With `phones`, a label such as Portuguese "pau" or Czech "br" is speech if its phones are.
    """
    return [item for item in intervals if not is_silence(item.label) or _is_said(item, phones)]


def _is_said(interval: Interval, phones: Sequence[Phone]) -> bool:
    start, end, label = interval
    if not label.strip().isalpha() and label.strip() != "@@":  # a vowel in Festival's mrpa
        return False
    first, last = (bisect_right(phones, at, key=_middle) for at in (start, end))
    inside = phones[first:last]
    return bool(inside) and not any(p.kind == "silence" or p.name in UNKNOWN_SPEECH for p in inside)


def _middle(phone: Phone) -> float:
    return (phone.start + phone.end) / 2
