"""Other libraries' objects as our own values. They are told by their shape, so none is imported."""

from collections.abc import Iterable, Sequence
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


def as_utterance(thing: Any) -> Utterance | None:
    """The utterance of a grid or a table; None if the thing is neither."""
    if _praat_class(thing) == "TextGrid":
        return _grid(_praat_tiers(thing), thing.xmin, thing.xmax)
    if hasattr(thing, "columns") and hasattr(thing, "to_dict"):
        return _from_table(thing)
    if hasattr(thing, "tiers") and hasattr(thing, "minTime"):
        return _grid(map(_textgrid_tier, thing.tiers), thing.minTime, thing.maxTime)
    if hasattr(thing, "tiers") and hasattr(thing, "minTimestamp"):
        return _grid(map(_praatio_tier, thing.tiers), thing.minTimestamp, thing.maxTimestamp)
    if hasattr(thing, "tiers") and hasattr(thing, "get_tier_names"):
        if not thing.tiers:
            return _grid([], 0, 0)
        return _grid(map(_tgt_tier, thing.tiers), thing.start_time, thing.end_time)
    return None


def as_pitch(thing: Any) -> Contour | Track | None:
    """The pitch of (times, f0), or of a Praat Pitch or PitchTier; None for anything else."""
    if isinstance(thing, Contour | Track):
        return thing
    if _praat_class(thing) == "Pitch":
        return Track(thing.xs(), thing.selected_array["frequency"])
    if _praat_class(thing) == "PitchTier":
        from parselmouth.praat import call

        numbers = range(1, call(thing, "Get number of points") + 1)
        times = [call(thing, "Get time from index", number) for number in numbers]
        return Contour(times, [call(thing, "Get value at index", number) for number in numbers])
    if _is_pair(thing) and all(hasattr(part, "__len__") for part in thing):
        track = Track(*thing)
        return track.continuous() if track.f0.all() else track
    return None


def as_recording(thing: Any) -> Recording | None:
    """The sound of (samples, rate), or of a Praat Sound; None for anything else."""
    if isinstance(thing, Recording):
        return thing
    if _praat_class(thing) == "Sound":
        if abs(thing.xmin) > 1e-3:
            raise ProsodyError(
                f"the Sound starts at {thing.xmin:g} s; shift it and its labels to start at 0"
            )
        return Recording(thing.values.T, thing.sampling_frequency)
    if _is_pair(thing):
        first, second = thing
        if hasattr(first, "__len__") and not hasattr(second, "__len__"):
            return Recording(first, second)
        if hasattr(second, "__len__") and not hasattr(first, "__len__"):  # scipy's order
            return Recording(second, first)
    return None


def _is_pair(thing: object) -> bool:
    return isinstance(thing, tuple | list) and len(thing) == 2


def _praat_class(thing: object) -> str:
    return str(getattr(thing, "class_name", ""))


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
    """A track from `time` and `f0`, or tiers from `start`, `end`, `label` and perhaps `tier`.

    Without `label`, a single further column such as `phone` holds the labels and names the tier.
    """
    from .spreadsheet import per_unit, read_heading

    table = table.astype(object).where(table.notna(), "")
    columns = {}
    for heading, cells in table.to_dict("list").items():
        key, unit = read_heading(str(heading))
        if (scale := per_unit(key, unit)) != 1:
            cells = [cell / scale if isinstance(cell, int | float) else cell for cell in cells]
        columns[key or str(heading)] = cells
    if {"time", "f0"} <= columns.keys():
        return from_file("csv", None, (), Track(columns["time"], [f or 0 for f in columns["f0"]]))
    others = [name for name in columns if name not in ("start", "end", "tier")]
    named = "label" not in columns and len(others) == 1
    labels = columns[others[0]] if named else columns.get("label")
    if labels is None or not {"start", "end"} <= columns.keys():
        raise ProsodyError(
            f"the table has the columns {listed(table.columns, 10)}; give it start, end and "
            "label (and tier, for several), or time and f0"
        )
    names = columns.get("tier") or [others[0] if named else "labels"] * len(labels)
    rows: dict[str, list[Any]] = {}
    for name, start, end, label in zip(names, columns["start"], columns["end"], labels):
        rows.setdefault(str(name), []).append((start, label) if end == "" else (start, end, label))
    tiers = [_sorted_tier(name, items) for name, items in rows.items()]
    return from_file("table", None, tiers, pitch_in(tiers))


def _sorted_tier(name: str, rows: list[Any]) -> Tier:
    """A table's rows may stand in any order."""
    try:
        rows = sorted(rows, key=lambda row: float(row[0]))
    except (TypeError, ValueError):
        raise ProsodyError(f"tier {name!r}: a start is no number; give it in seconds") from None
    return PointTier(name, rows) if len(rows[0]) == 2 else IntervalTier(name, rows)
