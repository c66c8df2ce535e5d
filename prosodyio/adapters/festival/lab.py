"""Label files: xlabel and HTK in and out."""

import re
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.limits import MAX_SECONDS, number
from ...core.roles import role_by_content
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fill_gaps
from ...core.tilt import INTONATION_TIER, are_event_names
from ...core.utterance import Utterance, from_file
from ..annotation.timed import joined_label
from ..common import single_tier
from ..praat.stream import number_text
from .hts import is_full_context, read_contexts

HTK_UNITS = 10_000_000
_QUOTED = re.compile(r'"((?:[^"\\]++|\\.)*+)"\s*+')


class Row(NamedTuple):
    """A line of an xlabel file: its time, its label, and the fields after the label."""

    line: int
    time: float
    label: str
    fields: list[str]


def xlabel_rows(text: str) -> list[Row]:
    """The lines after the `#` that ends the header."""
    lines = [line.strip() for line in text.split("\n")]
    if "#" not in lines:
        raise ProsodyError("no line `#` ends the header of this xlabel file; add one")
    first = lines.index("#") + 1
    declared = [line.split() for line in lines[:first] if line.startswith("separator")]
    separator = declared[0][1] if declared and len(declared[0]) > 1 else "\n"
    rows = []
    for line, content in enumerate(lines[first:], first + 1):
        if fields := content.split(None, 2):
            label, rest = _label_and_fields("".join(fields[2:]), separator)
            number("".join(fields[1:2]), line)  # the colour
            rows.append(Row(line, number(fields[0], line), label, rest))
    return rows


def _label_and_fields(text: str, separator: str) -> tuple[str, list[str]]:
    """A whole label in quotes is a string; any other quote is text, as SAMPA's stress mark is."""
    string = _QUOTED.match(text)
    label, *fields = text[string.end() if string else 0 :].split(separator)
    if string and not label:
        label = re.sub(r"\\(.)", r"\1", string[1])
    else:
        label, *fields = (part.strip() for part in text.split(separator))
    return label, [field.strip() for field in fields if field.strip()]


def loads_xlabel(text: str) -> Utterance:
    """Each time ends an interval, or for tones marks a point."""
    rows = xlabel_rows(text)
    name = role_by_content([row.label for row in rows]) or "labels"
    tier: Tier
    if are_event_names([row.label for row in rows]):
        name = INTONATION_TIER
    if name == "tones":
        tier = PointTier(name, [Point(row.time, row.label) for row in rows])
    else:
        starts = [min([0.0, *(row.time for row in rows[:1])]), *(row.time for row in rows)]
        tier = IntervalTier(name, [Interval(a, r.time, r.label) for a, r in zip(starts, rows)])
    extras = ["the fields after the labels"] if any(row.fields for row in rows) else []
    return from_file("xlabel", text, [tier], extras=extras)


def loads_htk(text: str) -> Utterance:
    """Start, end and label; further columns open an interval on a higher level."""
    rows = [(line, row.split()) for line, row in enumerate(text.split("\n"), 1) if row.strip()]
    for line, fields in rows or [(1, [])]:
        if len(fields) < 3 or not re.match(r"[-+.\d]|nan$|inf$", fields[0], re.I):
            raise ProsodyError(
                f"line {line}: {quoted(' '.join(fields))} has no start and end time, as in a "
                "transcript or an untimed label file; `prosodyio align` finds the times"
            )
    times = [(number(fields[0], line), number(fields[1], line)) for line, fields in rows]
    per_second = _units_per_second(times)
    levels: list[list[Interval]] = []
    scored = False
    for (start, end), (_, fields) in zip(times, rows):
        labels = [fields[2], *(f for f in fields[3:] if not re.fullmatch(r"-?\d+\.\d+|-\d+", f))]
        scored |= len(labels) < len(fields) - 2
        if len(labels) > 16:
            raise ProsodyError(f"over 16 levels of labels at {start / per_second:g} s; keep fewer")
        levels += [[] for _ in range(len(labels) - len(levels))]
        for level, label in zip(levels, labels):
            level.append(Interval(start / per_second, end / per_second, label))
        for level in levels[len(labels) :]:
            level[-1] = level[-1]._replace(end=end / per_second)
    tiers: list[Tier]
    if all(is_full_context(interval.label) for interval in levels[0]):
        tiers = read_contexts(levels[0])
    else:
        name = role_by_content([interval.label for interval in levels[0]]) or "labels"
        tiers = [IntervalTier(f"level {n + 1}" if n else name, at) for n, at in enumerate(levels)]
    return from_file("htk", text, tiers, extras=["the scores"] if scored else [])


def _units_per_second(times: list[tuple[float, float]]) -> int:
    last = max(end for _, end in times)
    whole = all(start.is_integer() and end.is_integer() for start, end in times)
    if last < (600 if whole else MAX_SECONDS):
        if whole:
            note(
                "time-unit-guessed",
                "took the times for seconds, since they are too small for HTK's 100 ns units",
            )
        return 1
    if last / len(times) < 10_000:
        raise ProsodyError(
            f"the times end at {last:g}, which could be samples or milliseconds; "
            "write them in seconds or in HTK's units of 100 ns"
        )
    return HTK_UNITS


def _xlabel_text(label: str) -> str:
    """The Speech Tools end a label at a semicolon, and open a string at a word's first quote."""
    label = joined_label(label, " ", ".lab")
    if ";" in label or any(word.startswith('"') for word in label.split()):
        return '"' + label.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return label


def dumps_xlabel(utterance: Utterance) -> str:
    """One tier, by end times. An empty interval becomes `pau`."""
    tier = single_tier(utterance)
    if isinstance(tier, PointTier):
        rows = list(tier.items)
    else:
        tiled = fill_gaps(tier.items, min(0.0, tier.extent()[0]), 0.0)
        rows = [Point(end, label.strip() or "pau") for _, end, label in tiled]
    lines = [f"{number_text(time)} 100 {_xlabel_text(label)}\n" for time, label in rows]
    return "nfields 1\n#\n" + "".join(lines)


def dumps_htk(utterance: Utterance) -> str:
    """One tier, in units of 100 ns. An empty interval becomes `sil`."""
    items = single_tier(utterance).items
    if any(";" in item.label for item in items):
        note(
            "htk-semicolon",
            "the Speech Tools cut an HTK label at a semicolon; --to xlabel keeps it whole for them",
        )
    return "".join(
        f"{round(item[0] * HTK_UNITS)} {round(float(item[-2]) * HTK_UNITS)} "
        f"{joined_label(item.label, '_', '.lab') or 'sil'}\n"
        for item in items
    )
