"""CSV: a track of frames, and a table of intervals and points."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..core.contour import Track
from ..core.errors import ProsodyError, note, quoted
from ..core.limits import MAX_TIERS, number
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ..core.utterance import Utterance, from_file
from .common import pitch_in, tiers_with_pitch, track_of
from .praat import number_text

_HEADINGS = {
    "time": "time times t",
    "f0": "f0 pitch hz frequency",
    "start": "start tmin xmin begin",
    "end": "end tmax xmax",
    "label": "label text",
    "tier": "tier",
    "number": "number",
}
_COLUMN_OF = {heading: key for key, headings in _HEADINGS.items() for heading in headings.split()}
_NEEDED = {"csv": ("time", "f0"), "table": ("start", "end", "label")}
_UNVOICED = ("", "na", "nan", "#n/a", "n/a", "--undefined--", "undefined", "?")
# A heading may end in its unit, as in `time (ms)`, `F0 [Hz]` or `Time_s`.
_WITH_UNIT = re.compile(r"([a-z0-9]+?)(?:[ _./]*[(\[]([^)\]]+)[)\]]|(?:[_./]| in | )([a-z]+))")
_PER_SECOND = {"": 1, "s": 1, "sec": 1, "secs": 1, "seconds": 1, "ms": 1000, "msec": 1000}
_OTHER_UNITS = ("st", "semitones", "erb", "mel", "bark", "cents", "khz", "log", "samples", "frames")
_TIMES = ("time", "start", "end")
# What a spreadsheet would run as a formula, with the apostrophes that already guard it.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


class Header(NamedTuple):
    """Where a file's header is, and what it says."""

    format: str
    line: int
    delimiter: str
    columns: dict[str, int]
    units: dict[str, str]


def find_header(lines: Sequence[str]) -> Header | None:
    """The header among the first lines, which may hold a title or `sep=;`."""
    for index, line in enumerate(lines[:20]):
        delimiter = max(",;\t|", key=line.count)
        if delimiter not in line:
            delimiter = " "  # Praat's listings
        columns, units = dict[str, int](), dict[str, str]()
        for at, name in enumerate(_split(line, delimiter)):
            key, unit = read_heading(name)
            if key and not (key in columns and unit in _OTHER_UNITS):
                columns[key], units[key] = at, unit
        for format, needed in _NEEDED.items():
            if all(key in columns for key in needed):
                return Header(format, index, delimiter, columns, units)
    return None


def _split(line: str, delimiter: str) -> list[str]:
    """The headings of a line. Among blanks, a unit in brackets stays with its name."""
    return re.split(r"\s+(?![(\[\s])", line.strip()) if delimiter == " " else line.split(delimiter)


def read_heading(heading: str) -> tuple[str, str]:
    """The column that a heading names, or "", and its unit, or ""."""
    name = heading.strip().strip('"').strip().lower()
    if name in _COLUMN_OF:
        return _COLUMN_OF[name], ""
    match = _WITH_UNIT.fullmatch(name)
    if not match or _COLUMN_OF.get(match[1]) not in (*_TIMES, "f0"):
        return "", ""
    unit = (match[2] or match[3]).strip()
    if match[2] or unit in (*_PER_SECOND, "hz", *_OTHER_UNITS):
        return _COLUMN_OF[match[1]], unit
    return "", ""


def per_unit(column: str, unit: str) -> int:
    """How many of a column's unit make a second, or a hertz. Any other unit is refused."""
    if column in _TIMES and unit in _PER_SECOND:
        return _PER_SECOND[unit]
    if unit in ("", "hz", "hertz") and (column == "f0" or not unit):
        return 1
    wanted = "Hz" if column == "f0" else "seconds or ms"
    raise ProsodyError(f"the column {column} is in {quoted(unit)}; give it in {wanted}")


def loads(text: str) -> Utterance:
    """Read a track or a table, whichever the header announces."""
    lines = text.split("\n")
    header = find_header(lines)
    if header is None:
        raise ProsodyError("line 1: no header; write `time,f0` or `tier,start,end,label`")
    if header.delimiter == " ":
        lines = ["\t".join(_split(line, " ")) for line in lines]
        header = header._replace(delimiter="\t")
    scales = {at: per_unit(key, header.units[key]) for key, at in header.columns.items()}
    reader = csv.reader((line + "\n" for line in lines[header.line :]), delimiter=header.delimiter)
    try:
        numbered = [(reader.line_num + header.line, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        line = reader.line_num + header.line
        raise ProsodyError(f"line {line}: {error}; check the quotes") from None
    headings = [name.strip() for name in numbered[0][1]] if numbered else []
    while headings and not headings[-1]:
        headings.pop()
    numeric = [at for key, at in header.columns.items() if key in ("time", "f0", "start", "end")]
    rows = []
    for line, row in numbered[1:]:
        if len(row) <= max(header.columns.values()) or "".join(row[len(headings) :]).strip():
            raise ProsodyError(
                f"line {line}: {len(row)} values under {len(headings)} headings; if commas are "
                "decimal marks too, separate the columns with semicolons"
            )
        for at in numeric:
            row[at] = row[at].strip().replace(",", ".")
        rows.append((line, row[: len(headings)]))
    tidy = write_rows([headings, *(row for _, row in rows)])
    for line, row in rows:
        for at in numeric:
            if scales[at] != 1 and row[at]:
                row[at] = repr(number(row[at], line) / scales[at])
    known = header.columns.values()
    extras = [f"column {name!r}" for at, name in enumerate(headings) if at not in known]
    if header.format == "csv":
        return from_file("csv", tidy, (), _track(rows, header.columns), extras=extras)
    tiers = _tiers(rows, header.columns)
    return from_file("table", tidy, tiers, pitch_in(tiers), extras=extras)


def _track(rows: list[tuple[int, list[str]]], columns: dict[str, int]) -> Track:
    time, f0 = columns["time"], columns["f0"]
    return Track(
        [number(row[time], line) for line, row in rows],
        [0.0 if row[f0].lower() in _UNVOICED else number(row[f0], line) for line, row in rows],
    )


def _tiers(rows: list[tuple[int, list[str]]], columns: dict[str, int]) -> list[Tier]:
    grouped: dict[tuple[str, str], tuple[str, list[Any]]] = {}
    for line, row in rows:
        cells = {key: row[at] for key, at in columns.items()}
        start, label = number(cells["start"], line), unguarded(cells["label"])
        item = (
            Interval(start, number(cells["end"], line), label)
            if cells["end"]
            else Point(start, label)
        )
        name = unguarded(cells.get("tier", "labels"))
        _, items = grouped.setdefault((name.strip(), cells.get("number", "").strip()), (name, []))
        if (items and type(items[0]) is not type(item)) or len(grouped) > MAX_TIERS:
            raise ProsodyError(
                f"line {line}: a tier mixes points and intervals, or there are over {MAX_TIERS} "
                "tiers; check the columns `tier` and `end`"
            )
        items.append(item)
    return [
        (PointTier if isinstance(items[0], Point) else IntervalTier)(name, items)
        for name, items in grouped.values()
    ]


def guarded(text: str) -> str:
    """Text that a spreadsheet will show and not run: an apostrophe goes before a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def write_rows(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def dumps_track(utterance: Utterance) -> str:
    """`time,f0`, with 0 where unvoiced."""
    track = track_of(utterance)
    rows = zip(track.times.round(9).tolist(), track.f0.round(3).tolist())
    return "time,f0\n" + "".join(f"{number_text(time)},{number_text(f0)}\n" for time, f0 in rows)


def dumps_table(utterance: Utterance) -> str:
    """`tier,start,end,label`; a point has no end. `number` tells tiers of one name apart."""
    tiers = tiers_with_pitch(utterance)
    width = 4 if len({tier.name.strip() for tier in tiers}) == len(tiers) else 5
    rows: list[Sequence[object]] = [("tier", "start", "end", "label", "number")]
    for count, tier in enumerate(tiers, 1):
        if not tier.items:
            note(f"a table has no row for the empty tier {tier.name!r}")
        for item in tier.items:
            end = number_text(item.end) if isinstance(item, Interval) else ""
            rows.append((guarded(tier.name), number_text(item[0]), end, guarded(item.label), count))
    return write_rows(row[:width] for row in rows)
