"""Other libraries' objects as our own values: textgrid, praatio, tgt, parselmouth and pandas.

They are recognised by their attributes, so none of the libraries has to be installed.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

from ..core.contour import Array, Contour, Track
from ..core.errors import ProsodyError, listed
from ..core.recording import Recording
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ..core.utterance import Utterance, from_file
from .common import pitch_in

Numbers = Sequence[float] | Array


class Grid(Protocol):
    """A TextGrid of the package textgrid, praatio or tgt."""

    @property
    def tiers(self) -> Iterable[Any]: ...


class PraatObject(Protocol):
    """An object of parselmouth: a TextGrid, Sound, Pitch or PitchTier."""

    @property
    def class_name(self) -> str: ...


class DataFrame(Protocol):
    """A table of pandas."""

    def to_dict(self, *args: Any, **options: Any) -> Any: ...


def as_utterance(value: Any) -> Utterance | None:
    """The utterance of a grid or a table; None if the value is neither."""
    if _praat_class(value) == "TextGrid":
        return _grid(_praat_tiers(value), value.xmin, value.xmax)
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        return _from_table(value)
    if hasattr(value, "tiers") and hasattr(value, "minTime"):
        return _grid(map(_textgrid_tier, value.tiers), value.minTime, value.maxTime)
    if hasattr(value, "tiers") and hasattr(value, "minTimestamp"):
        return _grid(map(_praatio_tier, value.tiers), value.minTimestamp, value.maxTimestamp)
    if hasattr(value, "tiers") and hasattr(value, "get_tier_names"):
        if not value.tiers:
            return _grid([], 0, 0)
        return _grid(map(_tgt_tier, value.tiers), value.start_time, value.end_time)
    return None


def as_pitch(value: Any) -> Contour | Track | None:
    """The pitch of (times, f0), or of a Praat Pitch or PitchTier; None for anything else."""
    if isinstance(value, Contour | Track):
        return value
    if _praat_class(value) == "Pitch":
        return Track(value.xs(), value.selected_array["frequency"])
    if _praat_class(value) == "PitchTier":
        from parselmouth.praat import call

        numbers = range(1, call(value, "Get number of points") + 1)
        times = [call(value, "Get time from index", number) for number in numbers]
        return Contour(times, [call(value, "Get value at index", number) for number in numbers])
    if _is_pair(value) and all(hasattr(part, "__len__") for part in value):
        track = Track(*value)
        return track.continuous() if track.f0.all() else track
    return None


def as_recording(value: Any) -> Recording | None:
    """The sound of (samples, rate), or of a Praat Sound; None for anything else."""
    if isinstance(value, Recording):
        return value
    if _praat_class(value) == "Sound":
        return Recording(value.values.T, value.sampling_frequency)
    if _is_pair(value):
        first, second = value
        if hasattr(first, "__len__") and not hasattr(second, "__len__"):
            return Recording(first, second)
        if hasattr(second, "__len__") and not hasattr(first, "__len__"):  # scipy's order
            return Recording(second, first)
    return None


def praat_span(value: Any) -> tuple[float, float] | None:
    """The start and end of a Praat Sound, Pitch or PitchTier; None for anything else."""
    if not _praat_class(value):
        return None
    from parselmouth.praat import call

    return call(value, "Get start time"), call(value, "Get end time")


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2


def _praat_class(value: object) -> str:
    return str(getattr(value, "class_name", ""))


def _grid(tiers: Iterable[Tier], start: float | None, end: float | None) -> Utterance:
    tiers = list(tiers)
    end = end or max((tier.extent()[1] for tier in tiers), default=0.0)
    return from_file("textgrid", None, tiers, pitch_in(tiers), (float(start or 0), float(end)))


def _praat_tiers(grid: Any) -> Iterable[Tier]:
    from parselmouth.praat import call

    for tier in range(1, call(grid, "Get number of tiers") + 1):
        timed = call(grid, "Is interval tier", tier)
        item = "interval" if timed else "point"
        parts = ("start time", "end time", "label") if timed else ("time", "label")
        items: list[Any] = [
            [call(grid, f"Get {part} of {item}", tier, number) for part in parts]
            for number in range(1, call(grid, f"Get number of {item}s", tier) + 1)
        ]
        name = call(grid, "Get tier name", tier)
        yield IntervalTier(name, items) if timed else PointTier(name, items)


def _textgrid_tier(tier: Any) -> Tier:
    if hasattr(tier, "intervals"):
        intervals = [Interval(float(i.minTime), float(i.maxTime), i.mark or "") for i in tier]
        return IntervalTier(tier.name or "", intervals)
    return PointTier(tier.name or "", [Point(float(p.time), p.mark or "") for p in tier])


def _praatio_tier(tier: Any) -> Tier:
    if tier.tierType == "IntervalTier":
        return IntervalTier(tier.name, tier.entries)
    return PointTier(tier.name, tier.entries)


def _tgt_tier(tier: Any) -> Tier:
    if hasattr(tier, "intervals"):
        intervals = [Interval(float(i.start_time), float(i.end_time), i.text) for i in tier]
        return IntervalTier(tier.name, intervals)
    return PointTier(tier.name, [Point(float(point.time), point.text) for point in tier])


def _from_table(table: Any) -> Utterance:
    """A track or tiers, by the headings that a file may have.

    A single column of labels such as `phone`, beside the times, names the tier.
    """
    from .annotation.spreadsheet import guarded, read_headings, track_time_scale
    from .annotation.table import read_table

    headings = [str(heading).strip() for heading in table.columns]
    found = read_headings(headings)
    if found is None:
        raise ProsodyError(
            f"the table has the columns {listed(table.columns, 10)}; give it start, end and "
            "label (and tier, for several), or time and f0"
        )
    format, columns = found
    values = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    if format == "csv":
        per_second = track_time_scale(columns)
        times, f0 = ([row[columns[key].at] for row in values] for key in ("time", "f0"))
        times = [time / per_second if isinstance(time, int | float) else time for time in times]
        return from_file("csv", None, (), Track(times, [hz or 0 for hz in f0]))
    # Cells in memory have no guarding apostrophe, so one that they start with is their own.
    rows = [
        (line, [guarded(cell) if isinstance(cell, str) else str(cell) for cell in row])
        for line, row in enumerate(values, 1)
    ]
    tiers = read_table(headings, rows, columns).tiers
    others = [column.at for key, column in columns.items() if key not in ("start", "end", "label")]
    if len(headings) == 3 and "end" in columns and len(others) == len(tiers) == 1:
        tiers = [replace(tiers[0], name=headings[others[0]])]
    return from_file("table", None, tiers, pitch_in(tiers))
