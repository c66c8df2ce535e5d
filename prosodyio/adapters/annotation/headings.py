"""What the headings of a table mean: which column is which, and in what unit."""

import re
from collections.abc import Sequence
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
_LONGEST = 60  # characters in a heading that we could know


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
        if found := read_headings(split_headings(line, delimiter)):
            return Header(found[0], index, delimiter, found[1])
    return None


def split_headings(line: str, delimiter: str) -> list[str]:
    """The headings of a line. Among blanks, a unit in brackets stays with its name."""
    if delimiter == " ":
        return re.split(r"\s++(?![(\[])", line.strip())
    return line.split(delimiter)


def read_headings(headings: Sequence[str]) -> tuple[str, dict[str, Column]] | None:
    """The format that headings announce, "csv" or "table", with the columns that it uses."""
    known = [
        (key, rank, Column(at, unit)) for at, (key, rank, unit) in enumerate(map(_read, headings))
    ]
    columns: dict[str, Column] = {}
    # The best comes last: a unit that we can use, the most usual heading, and the rightmost.
    for key, _, column in sorted(known, key=lambda k: (k[2].unit not in _OTHER_UNITS, -k[1])):
        if key:
            columns[key] = column
    if "time" in columns and "f0" in columns:
        return "csv", {key: columns[key] for key in ("time", "f0")}
    unknown = [column for key, _, column in known if not key and headings[column.at].strip()]
    table = _of_table(columns, unknown)
    return ("table", table) if table else None


def _of_table(columns: dict[str, Column], unknown: list[Column]) -> dict[str, Column] | None:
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


def _read(heading: str) -> tuple[str, int, str]:
    """The column that a heading names, or ""; how unusual the heading is; and its unit, or ""."""
    if len(heading) > _LONGEST:
        heading = heading.strip()[:_LONGEST]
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
