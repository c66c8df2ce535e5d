"""Tables in CSV: a track of frames, or tiers with a row for each label, whoever wrote them."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...core.contour import Track
from ...core.diagnostics import note, warn
from ...core.errors import ProsodyError, listed, quoted
from ...core.limits import MAX_TIERS
from ...core.roles import NAMES
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ..common import number_text, parse_number, pitch_in, tiers_with_pitch, track_of
from ..times import (
    MAX_USUAL_LABEL_S,
    are_whole,
    check_intervals,
    check_pitch,
    check_spans,
    doubt_durations,
    in_seconds,
    on_lines,
    units_per_second,
    usual_length,
)
from .spreadsheet import (
    LABELS,
    TIMES,
    Cells,
    Column,
    find_header,
    guarded,
    per_unit,
    read_rows,
    track_time_scale,
    unguarded,
    write_rows,
)
from .timed import (
    choose_recording,
    clock_seconds,
    kind_of,
    kind_of_text,
    repaired_tier,
    speaker_spellings,
)

_WHISPER_HEADINGS = (["start", "end", "text"], ["start", "end", "speaker", "text"])
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?>(?:[.,\s]\d{3})+)")
_NO_TIME = ("", "na", "nan", "#n/a", "n/a")
_UNVOICED = (*_NO_TIME, "--undefined--", "undefined", "?")
_MAX_WRITTEN_HZ = 1e9
_MAX_DURATION_IN_STEPS = 30  # a label's duration, over the time from its start to the next


class Row(NamedTuple):
    """A row's times, in the table's unit until they are scaled; a point has no `end`."""

    line: int
    start: float
    end: float | None
    label: str


class TierKey(NamedTuple):
    """What tells one tier from another. Each is "" if the table has no such column."""

    speaker: str
    tier: str
    number: str


class Table(NamedTuple):
    """The tiers, and the numbers of the columns that they come from.

    `is_literal` says that no row was left out and no unit was guessed.
    """

    tiers: list[Tier]
    used: set[int]
    is_literal: bool


def loads(text: str, name: str = "") -> Utterance:
    """Read a track or a table, whichever the header announces. `name` is the file's."""
    lines = text.split("\n")
    header = find_header(lines)
    if header is None:
        raise ProsodyError(
            "line 1: no header that names the times and what is timed; write `time,f0`, "
            "`start,end,word` or `tier,start,end,label`"
        )
    headings, rows = read_rows(lines, header)
    columns = header.columns
    tidy = write_rows([headings, *(row for _, row in rows)])

    def unused(used: Collection[int]) -> list[str]:
        return [f"column {heading!r}" for at, heading in enumerate(headings) if at not in used]

    if header.format == "csv":
        extras = unused([column.at for column in columns.values()])
        return from_file("csv", tidy, (), _track(rows, columns), extras=extras)
    tiers, used, is_literal = read_table(headings, rows, columns, name)
    text_to_keep = tidy if is_literal else None
    return from_file("table", text_to_keep, tiers, pitch_in(tiers), extras=unused(used))


def _track(rows: list[Cells], columns: dict[str, Column]) -> Track:
    time, f0 = columns["time"].at, columns["f0"].at
    per_second = track_time_scale(columns)
    times = [parse_number(row[time], line) / per_second for line, row in rows]
    hz = [
        0.0 if row[f0].lower() in _UNVOICED else parse_number(row[f0], line) for line, row in rows
    ]
    check_pitch(times, hz, on_lines([line for line, _ in rows]))
    return Track(times, hz)


def dumps_track(utterance: Utterance) -> str:
    """`time,f0`, with 0 where unvoiced."""
    track = track_of(utterance)
    if track.f0.max(initial=0) > _MAX_WRITTEN_HZ:
        raise ProsodyError(f"the pitch reaches {track.f0.max():g} Hz; give it in Hz")
    rows = zip(track.times.round(9).tolist(), track.f0.round(3).tolist())
    return "time,f0\n" + "".join(f"{number_text(time)},{number_text(f0)}\n" for time, f0 in rows)


def dumps_table(utterance: Utterance) -> str:
    """`tier,start,end,label`; a point has no end. `number` tells tiers of one name apart."""
    tiers = tiers_with_pitch(utterance)
    width = 4 if len({tier.name.strip().casefold() for tier in tiers}) == len(tiers) else 5
    # Labels that are very long could be taken for milliseconds.
    fullest = max(tiers, key=len, default=None)
    is_long = isinstance(fullest, IntervalTier) and usual_length(fullest.items) >= MAX_USUAL_LABEL_S
    unit = " (s)" if is_long else ""
    rows: list[Sequence[object]] = [("tier", f"start{unit}", f"end{unit}", "label", "number")]
    for count, tier in enumerate(tiers, 1):
        if not tier.items:
            note("empty-tier-dropped", f"a table has no row for the empty tier {tier.name!r}")
        for item in tier.items:
            end = number_text(item.end) if isinstance(item, Interval) else ""
            rows.append((guarded(tier.name), number_text(item[0]), end, guarded(item.label), count))
    return write_rows(row[:width] for row in rows)


def read_table(
    headings: Sequence[str], rows: list[Cells], columns: dict[str, Column], name: str = ""
) -> Table:
    """Read rows whose `columns` are known. `name`, the file's, picks among recordings."""
    row_count = len(rows)
    if "file" in columns and rows:
        at = columns["file"].at
        own = choose_recording(dict.fromkeys(cells[at].strip() for _, cells in rows), name)
        rows = [(line, cells) for line, cells in rows if cells[at].strip() == own]
    if "speaker" in columns:
        rows = _with_speakers_spelt_alike(rows, columns["speaker"].at)
    label_key = _label_key(headings, columns)
    used = _time_and_tier_columns(rows, columns) | {"label": columns[label_key]}
    from_whisper = [heading.lower() for heading in headings] in _WHISPER_HEADINGS
    if from_whisper or any(per_unit(key, used[key].unit) > 1 for key in used):
        _refuse_thousands(rows, used)
    # Our own tables, which have a column `tier`, keep the blanks around labels.
    groups = _group_by_tier(_without_total(rows, used), used, strip="tier" not in columns)
    groups = _merge_spellings(groups)
    if "duration" in used and groups:
        fullest = max(groups.values(), key=len)
        _refuse_mixed_units(fullest)
        doubt_durations(_intervals(fullest, 1))
    kinds = {key: _kind(key, label_key, own) for key, own in groups.items()}
    has_clock = any(":" in cells[used["start"].at] for _, cells in rows)
    per_second = 1 if has_clock else _units_per_second(groups, kinds, used, from_whisper)
    tiers = []
    for key, own_rows in groups.items():
        tier_name, kind = key.tier, kinds[key]
        if "tier" not in used:
            heading = headings[used["label"].at]
            if from_whisper and per_second > 1:
                kind = kind_of_text([row.label for row in own_rows])
            is_vague = label_key == "label" and per_second == 1 and not key.speaker
            tier_name = _tier_name(kind, heading, label_key, is_vague)
        tier_name = f"{key.speaker} - {tier_name}" if key.speaker else tier_name
        tiers.append(_tier(tier_name, own_rows, per_second, None if "tier" in used else kind))
    is_literal = per_second == 1 and sum(map(len, groups.values())) == row_count
    return Table(tiers, {column.at for column in used.values()}, is_literal)


def _with_speakers_spelt_alike(rows: list[Cells], at: int) -> list[Cells]:
    spelt = speaker_spellings(cells[at].strip() for _, cells in rows)
    return [(line, [*row[:at], spelt[row[at].strip()], *row[at + 1 :]]) for line, row in rows]


def _label_key(headings: Sequence[str], columns: dict[str, Column]) -> str:
    keys = [key for key in (*LABELS, "other") if key in columns]
    if len(keys) > 1:
        taken, *others = (quoted(headings[columns[key].at]) for key in keys)
        note(
            "label-column-guessed",
            f"took the column {taken} for the labels, and not {listed(others)}",
        )
    return keys[0]


def _time_and_tier_columns(rows: list[Cells], columns: dict[str, Column]) -> dict[str, Column]:
    """The columns of times, and those that tell tiers apart, such as a speaker or MFA's `type`."""

    def values(key: str) -> set[str]:
        return {cells[columns[key].at].strip() for _, cells in rows} if key in columns else set()

    keys = ["start", "end", "duration", "tier", "number"]
    used = {key: columns[key] for key in keys if key in columns}
    if "tier" not in used:
        used.pop("number", None)  # it counts the rows
        if any(map(_role_named, values("type"))):
            used["tier"] = columns["type"]
    if len(values("speaker") - {""}) > 1:
        used["speaker"] = columns["speaker"]
    return used


def _role_named(name: str) -> str | None:
    role = name.strip().lower().removesuffix("s") + "s"
    return role if role in (*NAMES, "utterances") else None


def _refuse_thousands(rows: list[Cells], used: dict[str, Column]) -> None:
    """Among whole milliseconds, `1.400` is likely to mean 1400."""
    times = [column.at for key, column in used.items() if key in TIMES]
    cells = [(line, row[at].strip()) for line, row in rows for at in times]
    marked = [(line, cell) for line, cell in cells if not cell.isdecimal()]
    has_hundreds = any(cell.isdecimal() and len(cell) == 3 for _, cell in cells)
    if marked and has_hundreds and all(_THOUSANDS.fullmatch(cell) for _, cell in marked):
        line, cell = marked[0]
        raise ProsodyError(
            f"line {line}: {quoted(cell)} seems to have a mark between thousands; "
            "save the table without such marks"
        )


def _without_total(rows: list[Cells], used: dict[str, Column]) -> list[Cells]:
    """A spreadsheet's last row may be called Total and hold the sum of the starts."""
    if len(rows) < 3 or rows[-1][1][used["label"].at].strip().lower() not in ("total", "sum"):
        return rows
    *starts, total = (_seconds(cells[used["start"].at], 1, line) for line, cells in rows)
    if not math.isclose(sum(starts), total):
        return rows
    note("totals-row-dropped", f"line {rows[-1][0]} holds totals, so it was left out")
    return rows[:-1]


def _group_by_tier(
    rows: list[Cells], used: dict[str, Column], strip: bool
) -> dict[TierKey, list[Row]]:
    scales = _scales(used)
    groups: dict[TierKey, list[Row]] = {}
    spellings: dict[str, str] = {}
    for line, row in rows:
        cells = {key: row[column.at] for key, column in used.items()}
        start, end = _seconds(cells["start"], scales["start"], line), None
        for key in ("end", "duration"):
            if cells.get(key, "").strip().lower() not in _NO_TIME:
                end = _seconds(cells[key], scales[key], line)
                end = round(start + end, 9) if key == "duration" else end
        tier = unguarded(cells.get("tier", ""))
        tier = tier.strip() if strip else tier
        speaker = (cells["speaker"].strip() or "unknown") if "speaker" in cells else ""
        tier = spellings.setdefault(f"{tier.strip()}\n{cells.get('number', '').strip()}", tier)
        label = unguarded(cells["label"])
        own = groups.setdefault(TierKey(speaker, tier, cells.get("number", "").strip()), [])
        own.append(Row(line, start, end, label.strip() if strip else label))
        if len(groups) > MAX_TIERS:
            raise ProsodyError(f"line {line}: over {MAX_TIERS} tiers; check the column `tier`")
    return groups


def _scales(used: dict[str, Column]) -> dict[str, int]:
    """How many of each time column's unit make a second. One with no unit has the other's."""
    units = {key: used[key].unit for key in ("start", "end", "duration") if key in used}
    named = [per_unit(key, unit) for key, unit in units.items() if unit]
    if len(named) == 1 < len(units) and named[0] != 1:
        note(
            "time-unit-guessed",
            "only one column of times names its unit, ms, so the other was taken for ms too",
        )
    return {
        key: per_unit(key, unit) if unit else max(named, default=1) for key, unit in units.items()
    }


def _seconds(cell: str, per_second: int, line: int) -> float:
    clock = clock_seconds(cell.strip()) if ":" in cell else None
    return (
        parse_number(cell.strip().replace(",", "."), line) / per_second if clock is None else clock
    )


def _merge_spellings(groups: dict[TierKey, list[Row]]) -> dict[TierKey, list[Row]]:
    """`words` and `Words` are one tier, unless they cover the same time."""
    alike: dict[TierKey, list[TierKey]] = {}
    for key in groups:
        alike.setdefault(key._replace(tier=key.tier.strip().casefold()), []).append(key)
    for first, *others in alike.values():
        if not others:
            continue
        rows = [row for key in (first, *others) for row in groups[key]]
        if len({row.end is None for row in rows}) == 1 and not _first_overlap(_by_time(rows)):
            groups[first] = sorted(rows)
            for other in others:
                del groups[other]
                note(
                    "tier-name-guessed",
                    f"took {quoted(other.tier)} for the tier {quoted(first.tier)}",
                )
    return groups


def _by_time(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (row.start, row.end or 0))


def _first_overlap(rows: list[Row]) -> Row | None:
    """The first row that lies for the most part inside the one before it."""
    for before, row in pairwise(rows):
        if before.end is not None and row.end is not None:
            shorter = min(before.end - before.start, row.end - row.start)
            if before.end - row.start > shorter / 2 > 0:
                return row
    return None


def _kind(key: TierKey, label_key: str, rows: list[Row]) -> str:
    """What a tier holds: by its name, by the labels' heading, or by the labels."""
    if key.tier:
        return _role_named(key.tier) or ""
    if label_key in ("label", "other"):
        return kind_of([row.label for row in rows])
    return label_key


def _tier_name(kind: str, heading: str, label_key: str, is_vague: bool) -> str:
    """The name of a table's one tier. As `labels`, its role is left to `find_roles`."""
    if label_key == "other":
        return heading
    is_text = kind == "utterances" and heading.lower() == "text"
    return "labels" if is_vague and not is_text else kind


def _units_per_second(
    groups: dict[TierKey, list[Row]],
    kinds: dict[TierKey, str],
    used: dict[str, Column],
    from_whisper: bool,
) -> int:
    """1000 where times with no unit can only be ms. Any doubt about the unit is reported."""
    if any(column.unit for column in used.values()) or not groups:
        return 1
    fullest = max(groups, key=lambda key: len(groups[key]))
    timed = [
        Interval(start, end, label) for _, start, end, label in groups[fullest] if end is not None
    ]
    usual = usual_length(timed)
    if usual < MAX_USUAL_LABEL_S:
        return 1
    if from_whisper and are_whole(timed):
        note("time-unit-guessed", "took the times for milliseconds, as Whisper writes them")
        return 1000
    remedy = "head the columns `start (s)` or `start (ms)` to say which"
    per_second = units_per_second(timed, kinds[fullest], remedy)
    if per_second == 1:
        warn(
            "time-unit-doubtful",
            f"took the times for seconds, so a label lasts about {usual:g} s; {remedy}",
        )
    return per_second


def _tier(name: str, rows: list[Row], per_second: int, kind: str | None) -> Tier:
    """Rows may stand in any order. With a `kind`, their times are repaired as a recogniser's."""
    for row in rows:
        if (row.end is None) != (rows[0].end is None):
            raise ProsodyError(
                f"line {(row if row.end is None else rows[0]).line}: has no end, so a tier mixes "
                "points and intervals; check the columns `tier` and `end`"
            )
    check_spans(_intervals(rows, per_second), on_lines([row.line for row in rows]))
    if kind and _first_overlap(_by_time(rows)):  # such rows have their labels in another column
        rows = [row for row in rows if row.label.strip()] or rows
    if any(row.start < before.start for before, row in pairwise(rows)):
        rows = _by_time(rows)
        if clash := _first_overlap(rows):
            raise ProsodyError(
                f"line {clash.line}: time runs backwards, to where another label lies; correct "
                "the times, or tell the labels apart with a column `tier` or `speaker`"
            )
    intervals = _intervals(rows, per_second)
    if rows[0].end is None:
        return PointTier(name, [Point(time, label) for time, _, label in intervals])
    check_intervals(intervals, on_lines([row.line for row in rows]), rough=bool(kind))
    return repaired_tier(name, intervals, kind) if kind else IntervalTier(name, intervals)


def _intervals(rows: list[Row], per_second: int) -> list[Interval]:
    """The rows in seconds; a point is an interval of no length."""
    return [
        in_seconds(Interval(start, start if end is None else end, label), per_second)
        for _, start, end, label in rows
    ]


def _refuse_mixed_units(rows: list[Row]) -> None:
    """Starts in seconds with durations in ms make labels last many times the step to the next."""
    steps = [abs(row.start - before.start) for before, row in pairwise(rows)]
    lengths = [row.end - row.start for row in rows if row.end is not None]
    if steps and lengths and median(lengths) > _MAX_DURATION_IN_STEPS * median(steps) > 0:
        raise ProsodyError(
            f"line {rows[0].line}: most labels last far beyond the next; if the columns differ "
            "in unit, name it, as in `start (s)` and `duration (ms)`"
        )
