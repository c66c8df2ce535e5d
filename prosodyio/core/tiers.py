"""Labelled intervals and points, and the named tiers that hold them. Times are seconds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from .display import SvgFigure, counted
from .errors import ProsodyError, quoted


class Interval(NamedTuple):
    """A stretch of time from `start` to `end` seconds, with its `label`.

    Example:
        >>> import prosodyio
        >>> prosodyio.Interval(0.2, 0.5, "lemon").end
        0.5
    """

    start: float
    end: float
    label: str


class Point(NamedTuple):
    """A moment at `time` seconds, with its `label`.

    Example:
        >>> import prosodyio
        >>> prosodyio.Point(0.3, "H*").label
        'H*'
    """

    time: float
    label: str


Item = TypeVar("Item", Interval, Point)


class _Items(Generic[Item]):
    """What makes a tier a sequence of its items."""

    name: str
    items: Sequence[Item]

    def extent(self) -> tuple[float, float]:
        """The first and last time of the items."""
        if not self.items:
            return 0.0, 0.0
        last = self.items[-1]
        return self.items[0][0], last.end if isinstance(last, Interval) else last.time

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Item:
        return self.items[index]

    def __bool__(self) -> bool:
        """An empty tier is still a tier, so that `if utterance.tier(name)` asks if it exists."""
        return True

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {quoted(self.name)}: {counted(len(self), 'item')}>"

    def _repr_svg_(self) -> str:
        figure = SvgFigure(*self.extent())
        figure.add_tier(self.name, self.items)
        return figure.svg()


@dataclass(frozen=True, repr=False)
class IntervalTier(_Items[Interval]):
    """Named intervals. It has a length, and iterates over them.

    Args:
        name: The tier's name, which also tells its role, such as "words".
        items: Intervals, or (start, end, label) in seconds, in order of time.
        span: The tier's own start and end in seconds, if its file gave them.

    Example:
        >>> import prosodyio
        >>> [word.label for word in prosodyio.IntervalTier("words", [(0, 0.4, "hello")])]
        ['hello']
    """

    name: str
    items: Sequence[Interval]
    span: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", _as_items(Interval, self.name, self.items))
        previous = -math.inf
        for start, end, label in self.items:
            if not previous <= start <= end < math.inf or start == -math.inf:
                raise _order_error(self.name, label, start, end)
            previous = start


@dataclass(frozen=True, repr=False)
class PointTier(_Items[Point]):
    """Named points. It has a length, and iterates over them.

    Args:
        name: The tier's name, which also tells its role, such as "tones".
        items: Points, or (time, label) in seconds, in order of time.
        span: The tier's own start and end in seconds, if its file gave them.

    Example:
        >>> import prosodyio
        >>> prosodyio.PointTier("tones", [(0.3, "H*")])[0]
        Point(time=0.3, label='H*')
    """

    name: str
    items: Sequence[Point]
    span: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", _as_items(Point, self.name, self.items))
        previous = -math.inf
        for time, label in self.items:
            if not (previous <= time and math.isfinite(time)):
                raise _order_error(self.name, label, time, time)
            previous = time


Tier = IntervalTier | PointTier


def _as_items(kind: type[Item], tier: str, items: Iterable[Any]) -> tuple[Item, ...]:
    """The items as Intervals or Points, whichever `kind` is; plain tuples are converted."""
    items = tuple(items)
    if set(map(type, items)) <= {kind}:
        return items
    try:
        return tuple(kind._make([*map(float, times), str(label)]) for *times, label in items)
    except (TypeError, ValueError):
        form = ", ".join(kind._fields)
        raise ProsodyError(f"tier {quoted(tier)}: give each item as ({form})") from None


def _order_error(tier: str, label: str, start: float, end: float) -> ProsodyError:
    cause = "time runs backwards" if math.isfinite(start + end) else "a time is not a finite number"
    return ProsodyError(
        f"tier {quoted(tier)}, {quoted(label)} at {start:g} s: {cause}; correct the times"
    )


def labelled_points(tier: Tier) -> list[Point]:
    """The items that bear a label; an interval counts as the point at its middle."""
    if isinstance(tier, PointTier):
        return [point for point in tier.items if point.label.strip()]
    return [Point((start + end) / 2, label) for start, end, label in tier.items if label.strip()]


def fill_gaps(intervals: Iterable[Interval], start: float, end: float) -> list[Interval]:
    """The intervals with empty ones between, so that they tile `start` to `end`."""
    tiled: list[Interval] = []
    for interval in intervals:
        if interval.start > start + 1e-6:
            tiled.append(Interval(start, interval.start, ""))
        elif interval.start != start:
            interval = Interval(start, max(start, interval.end), interval.label)
        tiled.append(interval)
        start = interval.end
    if end > start + 1e-6:
        tiled.append(Interval(start, end, ""))
    return tiled
