"""Label files: xlabel and HTK in and out; HTS full-context and state-level labels in."""

import re
from typing import NamedTuple

from ..core.errors import ProsodyError, note, quoted
from ..core.limits import MAX_SECONDS, number
from ..core.roles import role_by_content
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fill_gaps
from ..core.utterance import Utterance, from_file
from .common import single_tier
from .praat import number_text

HTK_UNITS = 10_000_000
_CONTEXT = re.compile(r"[^^]+\^[^-]+-([^+]+)\+[^=]+=")
_POSITIONS = re.compile(r"@(\d+)_\d+/A:[^/]*/B:(\d)-\d+-\d+@(\d+)-")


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
            label, *rest = (part.strip() for part in "".join(fields[2:]).split(separator))
            number("".join(fields[1:2]), line)  # the colour
            rows.append(Row(line, number(fields[0], line), label, list(filter(None, rest))))
    return rows


def loads_xlabel(text: str) -> Utterance:
    """Each time ends an interval, or for tones marks a point."""
    rows = xlabel_rows(text)
    name = role_by_content([row.label for row in rows]) or "labels"
    tier: Tier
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
                "transcript or an untimed label file; align it with the recording first"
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
    if all(_CONTEXT.match(interval.label) for interval in levels[0]):
        tiers = _full_context(levels[0])
    else:
        name = role_by_content([interval.label for interval in levels[0]]) or "labels"
        tiers = [IntervalTier(f"level {n + 1}" if n else name, at) for n, at in enumerate(levels)]
    return from_file("htk", text, tiers, extras=["the scores"] if scored else [])


def _units_per_second(times: list[tuple[float, float]]) -> int:
    last = max(end for _, end in times)
    whole = all(start.is_integer() and end.is_integer() for start, end in times)
    if last < (600 if whole else MAX_SECONDS):
        if whole:
            note("took the times for seconds, since they are too small for HTK's 100 ns units")
        return 1
    if last / len(times) < 10_000:
        raise ProsodyError(
            f"the times end at {last:g}, which could be samples or milliseconds; "
            "write them in seconds or in HTK's units of 100 ns"
        )
    return HTK_UNITS


def _full_context(rows: list[Interval]) -> list[Tier]:
    """Phones, with states merged; and syllables and words where the English contexts give them."""
    contexts: list[Interval] = []
    last_state = 0
    for row in rows:
        found = re.search(r"\[(\d{1,3})\]$", row.label)
        state = int(found[1]) if found else 0
        if contexts and state > last_state:
            contexts[-1] = contexts[-1]._replace(end=row.end)
        else:
            contexts.append(row)
        last_state = state
    phones = [Interval(a, b, label.split("-")[1].split("+")[0]) for a, b, label in contexts]
    syllables: list[Interval] = []
    words: list[Interval] = []
    for phone, context in zip(phones, contexts):
        if position := _POSITIONS.search(context.label):
            in_syllable, stressed, in_word = position.groups()
            if in_syllable == "1" or not syllables:
                mark = "ˈ" if stressed == "1" else ""
                syllables.append(phone._replace(label=mark + phone.label))
            else:
                _extend(syllables, phone, " ")
            if in_syllable == in_word == "1" or not words:
                words.append(phone)
            else:
                _extend(words, phone, ".")
    tiers: list[Tier] = [IntervalTier("phones", phones), IntervalTier("context", rows)]
    if words:
        return [IntervalTier("words", words), IntervalTier("syllables", syllables), *tiers]
    return tiers


def _extend(units: list[Interval], phone: Interval, joiner: str) -> None:
    """Add a phone to the last syllable or word."""
    start, _, label = units[-1]
    units[-1] = Interval(start, phone.end, label + joiner + phone.label)


def _one_line(label: str, joiner: str) -> str:
    joined = joiner.join(label.split())
    if joined != label.strip():
        note(f"white space inside labels became {joiner!r}, since a .lab cannot hold it")
    return joined


def dumps_xlabel(utterance: Utterance) -> str:
    """One tier, by end times. An empty interval becomes `pau`."""
    tier = single_tier(utterance)
    if isinstance(tier, PointTier):
        rows = list(tier.items)
    else:
        tiled = fill_gaps(tier.items, min(0.0, tier.extent()[0]), 0.0)
        rows = [Point(end, label.strip() or "pau") for _, end, label in tiled]
    lines = [f"{number_text(time)} 100 {_one_line(label, ' ')}\n" for time, label in rows]
    return "nfields 1\n#\n" + "".join(lines)


def dumps_htk(utterance: Utterance) -> str:
    """One tier, in units of 100 ns. An empty interval becomes `sil`."""
    return "".join(
        f"{round(item[0] * HTK_UNITS)} {round(float(item[-2]) * HTK_UNITS)} "
        f"{_one_line(item.label, '_') or 'sil'}\n"
        for item in single_tier(utterance).items
    )
