"""CSV: a track of frames, and a table of intervals and points."""

import csv
import re
from collections.abc import Collection, Sequence

from ...core.contour import Track
from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.limits import number
from ...core.tiers import Interval
from ...core.utterance import Utterance, from_file
from ..common import pitch_in, tiers_with_pitch, track_of
from ..praat.stream import number_text
from .cells import guarded, write_rows
from .headings import TIMES, Column, Header, find_header, per_unit, split_headings
from .table import Cells, read_table

_UNVOICED = ("", "na", "nan", "#n/a", "n/a", "--undefined--", "undefined", "?")
_ABSURD_HZ = 1e9
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"')


def loads(text: str, name: str = "") -> Utterance:
    """Read a track or a table, whichever the header announces. `name` is the file's."""
    lines = text.split("\n")
    header = find_header(lines)
    if header is None:
        raise ProsodyError(
            "line 1: no header that names the times and what is timed; write `time,f0`, "
            "`start,end,word` or `tier,start,end,label`"
        )
    (_, headings), *numbered = _cells(lines, header)
    headings = [heading.strip() for heading in headings]
    while headings and not headings[-1]:
        headings.pop()
    columns = header.columns
    numeric = [column.at for key, column in columns.items() if key in (*TIMES, "f0")]
    needed = 1 + max(column.at for column in columns.values())
    if len(headings) < needed:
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
    tidy = write_rows([headings, *(row for _, row in rows)])

    def unused(used: Collection[int]) -> list[str]:
        return [f"column {heading!r}" for at, heading in enumerate(headings) if at not in used]

    if header.format == "csv":
        return from_file("csv", tidy, (), _track(rows, columns), extras=unused(numeric))
    tiers, used, literal = read_table(headings, rows, columns, name)
    kept = tidy if literal else None
    return from_file("table", kept, tiers, pitch_in(tiers), extras=unused(used))


def _cells(lines: list[str], header: Header) -> list[Cells]:
    """The rows that hold anything, from the header on."""
    lines, delimiter = lines[header.line :], header.delimiter
    if delimiter == " ":
        lines, delimiter = ["\t".join(split_headings(line, " ")) for line in lines], "\t"
    if delimiter == "\t" and len({line.count("\t") for line in lines if line.strip()}) == 1:
        # No cell spans lines, so a stray quote is text: Whisper writes its own unescaped.
        rows = enumerate(lines, header.line + 1)
        return [(n, list(map(_unquoted, row.split("\t")))) for n, row in rows if row.strip()]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter)
    try:
        return [(reader.line_num + header.line, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        line = reader.line_num + header.line
        raise ProsodyError(f"line {line}: {error}; check the quotes") from None


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell)
    return quoted[1].replace('""', '"') if quoted else cell


def _track(rows: list[Cells], columns: dict[str, Column]) -> Track:
    time, f0 = columns["time"].at, columns["f0"].at
    per_second, _ = (per_unit(key, columns[key].unit) for key in ("time", "f0"))
    return Track(
        [number(row[time], line) / per_second for line, row in rows],
        [0.0 if row[f0].lower() in _UNVOICED else number(row[f0], line) for line, row in rows],
    )


def dumps_track(utterance: Utterance) -> str:
    """`time,f0`, with 0 where unvoiced."""
    track = track_of(utterance)
    if track.f0.max(initial=0) > _ABSURD_HZ:
        raise ProsodyError(f"the pitch reaches {track.f0.max():g} Hz; give it in Hz")
    rows = zip(track.times.round(9).tolist(), track.f0.round(3).tolist())
    return "time,f0\n" + "".join(f"{number_text(time)},{number_text(f0)}\n" for time, f0 in rows)


def dumps_table(utterance: Utterance) -> str:
    """`tier,start,end,label`; a point has no end. `number` tells tiers of one name apart."""
    tiers = tiers_with_pitch(utterance)
    width = 4 if len({tier.name.strip().casefold() for tier in tiers}) == len(tiers) else 5
    rows: list[Sequence[object]] = [("tier", "start", "end", "label", "number")]
    for count, tier in enumerate(tiers, 1):
        if not tier.items:
            note("empty-tier-dropped", f"a table has no row for the empty tier {tier.name!r}")
        for item in tier.items:
            end = number_text(item.end) if isinstance(item, Interval) else ""
            rows.append((guarded(tier.name), number_text(item[0]), end, guarded(item.label), count))
    return write_rows(row[:width] for row in rows)
