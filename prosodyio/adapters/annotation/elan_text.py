"""ELAN's export as tab-delimited text, which has no header and is only read.

A row has the tier, perhaps the participant, the times, and the annotation. The times are the start
and then the end, the duration or both, each in every notation that the user ticked.
"""

import re
from typing import NamedTuple

from ...core.diagnostics import warn
from ...core.errors import ProsodyError
from ...core.utterance import Utterance, from_file
from .spreadsheet import Cells, Column, unquoted

_NOTATIONS = {
    "clock": re.compile(r"\d++:\d\d:\d\d[.,]\d++"),
    "s": re.compile(r"\d++[.,]\d++"),
    "ms": re.compile(r"\d++"),
    "frames": re.compile(r"\d++:\d\d:\d\d:\d\d"),
}
_CTM_CHANNEL = re.compile(r"\d|[ABab]")
_ROWS_TO_JUDGE = 50


class Layout(NamedTuple):
    """The columns of an export, from 0. `second` holds the end or the duration."""

    start: int
    second: int
    label: int
    notation: str
    has_end_and_duration: bool
    has_participant: bool


def _rows(text: str) -> list[Cells]:
    """The rows, without the lines about the media that may stand before them."""
    return [
        (line, [unquoted(cell) for cell in row.split("\t")])
        for line, row in enumerate(text.split("\n"), 1)
        if row.strip() and not row.lstrip('"').startswith("#file:")
    ]


def _notation(rows: list[Cells], at: int) -> str | None:
    """The notation of times that most cells of a column have."""
    cells = [row[at].strip() for _, row in rows if at < len(row)]
    for name, pattern in _NOTATIONS.items():
        if sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(rows) / 2:
            return name
    return None


def _layout(rows: list[Cells]) -> Layout | None:
    rows = rows[:_ROWS_TO_JUDGE]
    if not rows or len(rows[0][1]) < 4 or _notation(rows, 0):
        return None
    tiers = {row[0] for _, row in rows}
    goes_with_tier = len({tuple(row[:2]) for _, row in rows}) == len(tiers) < len(rows)
    first = 2 if goes_with_tier or not _notation(rows, 1) else 1
    notations: list[str] = []
    for at in range(first, min(len(rows[0][1]) - 1, first + 3 * len(_NOTATIONS))):
        if not (notation := _notation(rows, at)):
            break
        notations.append(notation)
    ticked = list(dict.fromkeys(notations))
    for count in (3, 2):  # an annotation that is a number may have been taken for a time
        if ticked and ticked[0] != "frames" and notations[: count * len(ticked)] == ticked * count:
            label = first + count * len(ticked)
            return Layout(first, first + len(ticked), label, ticked[0], count == 3, first == 2)
    return None


def _has_ends(rows: list[Cells], layout: Layout) -> bool:
    """Whether the second time is the end, and not the duration: it then lies after the start."""

    def digits(cell: str) -> list[float]:
        parts = re.findall(r"\d++(?:\.\d++)?", cell.replace(",", "."))
        return [float(part) for part in parts]

    whole = [row for _, row in rows if len(row) > layout.second]
    later = sum(digits(row[layout.second]) > digits(row[layout.start]) for row in whole)
    return layout.has_end_and_duration or later > len(whole) / 2


def is_export(head: str) -> bool:
    """Whether the start of a text is such an export, and not a CTM, a .pho or a table with tabs."""
    rows = _rows(head)[:_ROWS_TO_JUDGE]
    layout = _layout(rows)
    if layout is None or not _notation(rows[:1], layout.start):
        return False
    if layout.notation == "clock":
        return True
    labels = "".join("".join(row[layout.label : layout.label + 1]) for _, row in rows)
    tiers_repeat = len({row[0] for _, row in rows}) <= max(1, len(rows) / 2)
    has_channel = layout.has_participant and _CTM_CHANNEL.fullmatch(rows[0][1][1])
    could_be_ctm = layout.has_participant and rows[0][1][1] and not _has_ends(rows, layout)
    is_ctm = (has_channel or could_be_ctm) and not layout.has_end_and_duration
    return tiers_repeat and not is_ctm and any(map(str.isalpha, labels.partition(";")[0]))


def loads(text: str) -> Utterance:
    """A tier for each of ELAN's, under its own name."""
    from .table import read_table  # `detect` needs only the rest of this module

    rows = _rows(text)
    layout = _layout(rows)
    if layout is None:
        raise ProsodyError(
            "line 1: not a tier, a start, an end and an annotation with tabs between; "
            "export those from ELAN, or give the .eaf"
        )
    for line, row in rows:
        if len(row) < layout.label:
            raise ProsodyError(f"line {line}: some times are missing; export the file again")
        row.append("")  # an editor may have taken the tab before an empty annotation
    second = "end" if _has_ends(rows, layout) else "duration"
    if second == "duration":
        warn(
            "time-column-guessed",
            "took the second time of each row for its duration and not its end; "
            "export both from ELAN to be sure",
        )
    unit = "ms" if layout.notation == "ms" else "s"
    columns = {
        "tier": Column(0, ""),
        "start": Column(layout.start, unit),
        second: Column(layout.second, unit),
        "label": Column(layout.label, ""),
    }
    named = layout.has_participant and any(row[1] for _, row in rows)
    tiers = read_table([], rows, columns).tiers
    return from_file("elan-text", None, tiers, extras=["the participants"] if named else [])
