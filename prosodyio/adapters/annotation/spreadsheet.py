"""CSV as spreadsheets save it: what the headings mean, and the cells below them.

`table` turns the cells into tiers or a track.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...core.errors import ProsodyError, quoted

# Headings in lower case, without blanks or underscores. Of two for one column, the first is taken.
_HEADINGS = {
    "time": "time times t",
    "f0": "f0 pitch hz frequency",
    "start": "start tmin xmin begin starttime begintime tstart onset onsettime beg beginning from "
    "t0 phonestart phonebegin wordstart wordbegin wordonset",
    "end": "end tmax xmax endtime tend stop stoptime finish to phoneend wordend wordoffset",
    "offset": "offset offsettime",
    "duration": "duration dur length",
    "label": "label text labels annotation value mark",
    "phones": "phone phones phoneme phonemes",
    "syllables": "syllable syllables",
    "words": "word words token orthography",
    "tones": "tone tones",
    "utterances": "utterance sentence transcript transcription",
    "tier": "tier tiername",
    "type": "type",
    "speaker": "speaker speakerid participant talker spk",
    "file": "file filename fileid recording audio wav path audiofilepath",
    "number": "number",
}
_COLUMN_OF = {heading: key for key, headings in _HEADINGS.items() for heading in headings.split()}
_RANK = {heading: rank for rank, heading in enumerate(_COLUMN_OF)}
TIMES = ("time", "start", "end", "offset", "duration")
# The columns that may hold the labels. Of several, the smallest unit has the row's times.
LABELS = ("label", "phones", "syllables", "words", "tones", "utterances")
# A heading may end in its unit, as in `time (ms)`, `F0 [Hz]`, `Time_s` or `Begin Time - msec`.
_IN_BRACKETS = re.compile(r"([^(\[]++)[(\[]([^)\]]++)[)\]]")
_PER_SECOND = {
    **dict.fromkeys(("", "s", "sec", "secs", "second", "seconds", "ss.msec", "hh:mm:ss.ms"), 1),
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "milliseconds"), 1000),
}
_OTHER_UNITS = ("st", "semitones", "erb", "mel", "bark", "cents", "khz", "log", "samples", "frames")
_UNITS = "|".join(map(re.escape, filter(None, (*_PER_SECOND, "hz", *_OTHER_UNITS))))
_AT_THE_END = re.compile(rf"(.+?)(?: in | - |[ _./-])({_UNITS})")
_MAX_HEADING_LENGTH = 60
_QUOTED = re.compile(r'"((?>(?:[^"]++|"")*))"')
# What a spreadsheet would run as a formula, with the apostrophes that already guard it.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")

Cells = tuple[int, list[str]]  # a line's number, and its cells


class Column(NamedTuple):
    """Where a column is, from 0, and its unit, or ""."""

    at: int
    unit: str


class Header(NamedTuple):
    """Where a file's header is, and what it says."""

    format: str
    line: int
    delimiter: str
    columns: dict[str, Column]


def find_header(lines: Sequence[str]) -> Header | None:
    """The header among the first lines, which may hold a title or `sep=;`."""
    for index, line in enumerate(lines[:20]):
        delimiter = max(",;\t|", key=line.count)
        if delimiter not in line:
            delimiter = " "  # Praat's listings
        if found := read_headings(_split_line(line, delimiter)):
            return Header(found[0], index, delimiter, found[1])
    return None


def _split_line(line: str, delimiter: str) -> list[str]:
    """The cells of a line. Among blanks, a unit in brackets stays with its heading."""
    if delimiter == " ":
        return re.split(r"\s++(?![(\[])", line.strip())
    without_quoted = _QUOTED.sub(lambda cell: cell[0].replace(delimiter, " "), line)
    return without_quoted.split(delimiter)


def read_headings(headings: Sequence[str]) -> tuple[str, dict[str, Column]] | None:
    """The format that headings announce, "csv" or "table", with the columns that it uses."""
    parsed = map(_parse_heading, headings)
    known = [(key, rank, Column(at, unit)) for at, (key, rank, unit) in enumerate(parsed)]
    columns: dict[str, Column] = {}
    # The best comes last: a unit that we can use, the most usual heading, and the rightmost.
    for key, _, column in sorted(known, key=lambda k: (k[2].unit not in _OTHER_UNITS, -k[1])):
        if key:
            columns[key] = column
    if "time" in columns and "f0" in columns:
        return "csv", {key: columns[key] for key in ("time", "f0")}
    unknown = [column for key, _, column in known if not key and headings[column.at].strip()]
    table = _table_columns(columns, unknown)
    return ("table", table) if table else None


def _table_columns(columns: dict[str, Column], unknown: list[Column]) -> dict[str, Column] | None:
    """An offset is the end if there is a start, and else the start of a duration."""
    table = {key: column for key, column in columns.items() if key not in (*TIMES, "f0")}
    start = columns.get("start") or columns.get("time")
    end = columns.get("end") or (columns.get("offset") if start else None)
    start = start or columns.get("offset")
    if start is None:
        return None
    table["start"] = start
    if end:
        table["end"] = end
    elif "duration" in columns:
        table["duration"] = columns["duration"]
    elif "tones" not in columns:
        return None
    if not any(key in table for key in LABELS):
        if len(unknown) != 1 or "f0" in columns:
            return None
        table["other"] = unknown[0]
    return table


def _parse_heading(heading: str) -> tuple[str, int, str]:
    """The column that a heading names, or ""; how unusual the heading is; and its unit, or ""."""
    if len(heading) > _MAX_HEADING_LENGTH:
        heading = heading.strip()[:_MAX_HEADING_LENGTH]
    name = re.sub(r"(?<=[a-z])(?=Ms$|Sec)", " ", heading.strip().strip('"').strip()).lower()
    unit = ""
    if with_unit := _IN_BRACKETS.fullmatch(name) or _AT_THE_END.fullmatch(name):
        name, unit = with_unit[1], with_unit[2].strip()
    name = re.sub(r"[\s_./-]", "", name)
    key = _COLUMN_OF.get(name, "")
    if not key or (unit and key not in (*TIMES, "f0")):
        return "", 0, ""
    return key, _RANK[name], unit


def per_unit(column: str, unit: str) -> int:
    """How many of a column's unit make a second, or a hertz. Any other unit is refused."""
    if column in TIMES and unit in _PER_SECOND:
        return _PER_SECOND[unit]
    if unit in ("", "hz", "hertz") and (column == "f0" or not unit):
        return 1
    wanted = "Hz" if column == "f0" else "seconds or ms"
    raise ProsodyError(f"the column {column} is in {quoted(unit)}; give it in {wanted}")


def track_time_scale(columns: dict[str, Column]) -> int:
    """How many units of a track's times make a second. F0 in any unit but Hz is refused."""
    per_second = per_unit("time", columns["time"].unit)
    per_unit("f0", columns["f0"].unit)
    return per_second


def read_rows(lines: list[str], header: Header) -> tuple[list[str], list[Cells]]:
    """The headings, and the rows cut to their width. Times and F0 get a decimal point."""
    (_, headings), *numbered = _split_cells(lines, header)
    headings = [heading.strip() for heading in headings]
    while headings and not headings[-1]:
        headings.pop()
    columns = header.columns
    numeric = [column.at for key, column in columns.items() if key in (*TIMES, "f0")]
    needed = 1 + max(column.at for column in columns.values())
    has_open_quote = not numbered and "\n" in "".join(headings)
    if len(headings) < needed or has_open_quote:
        raise ProsodyError(f"line {header.line + 1}: cannot read the header; check the quotes")
    rows = []
    for line, row in numbered:
        if len(row) < needed or "".join(row[len(headings) :]).strip():
            raise ProsodyError(
                f"line {line}: {len(row)} values under {len(headings)} headings; if commas are "
                "decimal marks too, separate the columns with semicolons"
            )
        for at in numeric:
            row[at] = row[at].strip().replace(",", ".")
        rows.append((line, row[: len(headings)]))
    return headings, rows


def _split_cells(lines: list[str], header: Header) -> list[Cells]:
    """The rows that hold anything, from the header on."""
    lines, delimiter = lines[header.line :], header.delimiter
    if delimiter == " ":
        lines, delimiter = ["\t".join(_split_line(line, " ")) for line in lines], "\t"
    if delimiter == "\t" and len({line.count("\t") for line in lines if line.strip()}) == 1:
        # No cell spans lines, so a stray quote is text: Whisper writes its own unescaped.
        rows = enumerate(lines, header.line + 1)
        return [(n, list(map(unquoted, row.split("\t")))) for n, row in rows if row.strip()]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter)
    try:
        return [(reader.line_num + header.line, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        line = reader.line_num + header.line
        raise ProsodyError(f"line {line}: {error}; check the quotes") from None


def unquoted(cell: str) -> str:
    """A cell without the quotes around the whole of it."""
    in_quotes = _QUOTED.fullmatch(cell)
    return in_quotes[1].replace('""', '"') if in_quotes else cell


def guarded(text: str) -> str:
    """Text with an apostrophe before it, if a spreadsheet would run it as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def write_rows(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
