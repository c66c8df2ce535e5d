"""The .lab files: xlabel, HTK, and HTS's full-context labels, which are read as HTK."""

import re
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.limits import MAX_SECONDS
from ...core.roles import role_by_content
from ...core.sexpr import quote, unquote
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fill_gaps
from ...core.tilt import INTONATION_TIER, are_event_names
from ...core.utterance import Utterance, from_file
from ...structure.tobi import ENDINGS
from ..common import as_intervals, joined_label, number_text, parse_number, single_tier
from ..times import check_intervals, check_points, on_lines

_HTK_UNITS_PER_S = 10_000_000
_MIN_HTK_UNITS = 10_000  # for a label on average; fewer could be samples or milliseconds
_MAX_HTK_LEVELS = 16
_HTK_SCORE = re.compile(r"-?\d+\.\d+|-\d+")
_QUOTED = re.compile(r'("(?>(?:[^"\\]++|\\.)*)")\s*+')
_HTS_PHONE = re.compile(r"[^^]+\^[^-]+-([^+]+)\+[^=]+=")
# The phone's place in its syllable; whether that is stressed, and its place in its word.
_HTS_POSITIONS = re.compile(r"@(\d+)_\d+/A:[^/]*/B:(\d)-\d+-\d+@(\d+)-")
# Whether the syllable is stressed and accented, its place in its word and from the phrase's end,
# and the phrase's end tone.
_HTS_TONES = re.compile(r"/B:(\d)-(\d)-\d++@(\d++)-\d++&\d++-(\d++)#.*?/H:[^/|]*+\|([^/]*+)")


class XlabelRow(NamedTuple):
    """A line of an xlabel file: its time, its label, and the fields after the label."""

    line: int
    time: float
    label: str
    fields: list[str]


def xlabel_rows(text: str) -> list[XlabelRow]:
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
            parse_number("".join(fields[1:2]), line)  # the colour
            rows.append(XlabelRow(line, parse_number(fields[0], line), label, rest))
    return rows


def _label_and_fields(text: str, separator: str) -> tuple[str, list[str]]:
    """A whole label in quotes is a string; any other quote is text, as SAMPA's stress mark is."""
    string = _QUOTED.match(text)
    label, *fields = text[string.end() if string else 0 :].split(separator)
    if string and not label:
        label = unquote(string[1])
    else:
        label, *fields = (part.strip() for part in text.split(separator))
    return label, [field.strip() for field in fields if field.strip()]


def loads_xlabel(text: str) -> Utterance:
    """Each time ends an interval, or for tones marks a point."""
    rows = xlabel_rows(text)
    check_points([Point(row.time, row.label) for row in rows], on_lines([row.line for row in rows]))
    labels = [row.label for row in rows]
    name = _xlabel_tier_name(labels)
    tier: Tier
    if name == "tones":
        tier = PointTier(name, [Point(row.time, row.label) for row in rows])
    else:
        ends = [row.time for row in rows]
        starts = [min([0.0, *ends[:1]]), *ends]
        tier = IntervalTier(name, list(map(Interval, starts, ends, labels)))
    extras = ["the fields after the labels"] if any(row.fields for row in rows) else []
    return from_file("xlabel", text, [tier], extras=extras)


def _xlabel_tier_name(labels: list[str]) -> str:
    return INTONATION_TIER if are_event_names(labels) else role_by_content(labels) or "labels"


def dumps_xlabel(utterance: Utterance) -> str:
    """One tier, by end times. An empty interval becomes `pau`."""
    tier = single_tier(utterance)
    if isinstance(tier, PointTier):
        rows = list(tier.items)
    else:
        tiled = fill_gaps(tier.items, min(0.0, tier.extent()[0]), 0.0)
        rows = [Point(end, label.strip() or "pau") for _, end, label in tiled]
        if (
            tiled and tiled[0].start < 0
        ):  # the first interval is read as starting at 0 at the latest
            rows.insert(0, Point(tiled[0].start, "pau"))
    read_as_points = _xlabel_tier_name([label for _, label in rows]) == "tones"
    if rows and read_as_points != isinstance(tier, PointTier):
        kind = "points, at their ends" if read_as_points else "intervals that end there"
        note(
            "xlabel-kind-changed",
            f"xlabel has one time for a label, so those of {quoted(tier.name)} are read as {kind}",
        )
    lines = [f"{number_text(time)} 100 {_xlabel_text(label)}\n" for time, label in rows]
    return "nfields 1\n#\n" + "".join(lines)


def _xlabel_text(label: str) -> str:
    """The Speech Tools end a label at a semicolon, and open a string at a word's first quote."""
    label = joined_label(label, " ", ".lab")
    if ";" in label or any(word.startswith('"') for word in label.split()):
        return quote(label)
    return label


def loads_htk(text: str) -> Utterance:
    """Start, end and label; further columns open an interval on a higher level."""
    rows = [(line, row.split()) for line, row in enumerate(text.split("\n"), 1) if row.strip()]
    for line, fields in rows or [(1, [])]:
        if len(fields) < 3 or not re.match(r"[-+.\d]|nan$|inf$", fields[0], re.I):
            raise ProsodyError(
                f"line {line}: {quoted(' '.join(fields))} has no start and end time, as in a "
                "transcript or an untimed label file; `prosodyio align` finds the times"
            )
    times = [
        (parse_number(fields[0], line), parse_number(fields[1], line)) for line, fields in rows
    ]
    per_second = _units_per_second(times)
    lowest = [
        Interval(a / per_second, b / per_second, row[2]) for (a, b), (_, row) in zip(times, rows)
    ]
    check_intervals(lowest, on_lines([line for line, _ in rows]))
    levels: list[list[Interval]] = []
    scored = False
    for (start, end), (_, fields) in zip(times, rows):
        labels = [fields[2], *(f for f in fields[3:] if not _HTK_SCORE.fullmatch(f))]
        scored |= len(labels) < len(fields) - 2
        if len(labels) > _MAX_HTK_LEVELS:
            raise ProsodyError(
                f"over {_MAX_HTK_LEVELS} levels of labels at {start / per_second:g} s; keep fewer"
            )
        levels += [[] for _ in range(len(labels) - len(levels))]
        for level, label in zip(levels, labels):
            level.append(Interval(start / per_second, end / per_second, label))
        for level in levels[len(labels) :]:
            level[-1] = level[-1]._replace(end=end / per_second)
    tiers: list[Tier]
    if all(_is_full_context(interval.label) for interval in levels[0]):
        tiers = _hts_tiers(levels[0])
    else:
        name = role_by_content([interval.label for interval in levels[0]]) or "labels"
        tiers = [IntervalTier(f"level {n + 1}" if n else name, at) for n, at in enumerate(levels)]
    return from_file("htk", text, tiers, extras=["the scores"] if scored else [])


def _units_per_second(times: list[tuple[float, float]]) -> int:
    """1 for times in seconds, as many tools write them; else HTK's own unit."""
    if not all(start.is_integer() for start, _ in times) and times[-1][0] < MAX_SECONDS:
        return 1  # one end that is far too late is a slip, and tells nothing of the unit
    last = max(end for _, end in times)
    whole = all(start.is_integer() and end.is_integer() for start, end in times)
    if last < (600 if whole else MAX_SECONDS):
        if whole:
            note(
                "time-unit-guessed",
                "took the times for seconds, since they are too small for HTK's 100 ns units",
            )
        return 1
    if last / len(times) < _MIN_HTK_UNITS:
        raise ProsodyError(
            f"the times end at {last:g}, which could be samples or milliseconds; "
            "write them in seconds or in HTK's units of 100 ns"
        )
    return _HTK_UNITS_PER_S


def dumps_htk(utterance: Utterance) -> str:
    """One tier, in units of 100 ns. An empty interval becomes `sil`."""
    tier = single_tier(utterance)
    items = as_intervals(tier)
    too_short = not items or items[-1].end * _HTK_UNITS_PER_S < _MIN_HTK_UNITS * len(items)
    if too_short or items[0].start < 0:
        raise ProsodyError(
            f"HTK needs labels from 0 s on, of a millisecond or more, unlike those of "
            f"{quoted(tier.name)}; choose another with --tier, or write a .TextGrid"
        )
    if any(";" in item.label for item in items):
        note(
            "htk-semicolon",
            "the Speech Tools cut an HTK label at a semicolon; --to xlabel keeps it whole for them",
        )
    return "".join(
        f"{round(start * _HTK_UNITS_PER_S)} {round(end * _HTK_UNITS_PER_S)} "
        f"{joined_label(label, '_', '.lab') or 'sil'}\n"
        for start, end, label in items
    )


def _is_full_context(label: str) -> bool:
    """Whether a label names a phone between its neighbours, as `x^pau-ao+l=m@...` does."""
    return bool(_HTS_PHONE.match(label))


def _hts_tiers(rows: list[Interval]) -> list[Tier]:
    """Phones, with states merged; and the syllables, words and tones of English contexts."""
    contexts = _merge_states(rows)
    phones = [Interval(a, b, label.split("-")[1].split("+")[0]) for a, b, label in contexts]
    syllables: list[Interval] = []
    words: list[Interval] = []
    syllable_contexts: list[str] = []
    for phone, context in zip(phones, contexts):
        if position := _HTS_POSITIONS.search(context.label):
            in_syllable, stressed, in_word = position.groups()
            if in_syllable == "1" or not syllables:
                mark = "ˈ" if stressed == "1" else ""
                syllables.append(phone._replace(label=mark + phone.label))
                syllable_contexts.append(context.label)
            else:
                _extend_last(syllables, phone, " ")
            if in_syllable == in_word == "1" or not words:
                words.append(phone)
            else:
                _extend_last(words, phone, ".")
    tiers: list[Tier] = [IntervalTier("phones", phones), IntervalTier("context", rows)]
    tones = _hts_tones(syllables, syllable_contexts)
    if any(tone.label == "H*" for tone in tones):  # front ends without accents write only zeros
        tiers.append(PointTier("IntEvent", tones))
    if words:
        return [IntervalTier("words", words), IntervalTier("syllables", syllables), *tiers]
    return tiers


def _merge_states(rows: list[Interval]) -> list[Interval]:
    """One interval for each phone, where rows that end in `[2]` to `[6]` are its HMM states."""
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
    return contexts


def _extend_last(units: list[Interval], phone: Interval, joiner: str) -> None:
    """Add a phone to the last syllable or word."""
    start, _, label = units[-1]
    units[-1] = Interval(start, phone.end, label + joiner + phone.label)


def _hts_tones(syllables: list[Interval], contexts: list[str]) -> list[Point]:
    """As in a .utt: an accent in the middle of its syllable, and the end tone at the phrase's end.

    The contexts do not say which accent it is, so each is H*. Festival calls a syllable accented
    if it bears any tone, so the one with the end tone has an accent only if it is stressed and
    its word has none before.
    """
    points = []
    word_has_accent = False
    for (start, end, _), context in zip(syllables, contexts):
        if found := _HTS_TONES.search(context):
            stressed, accented, in_word, from_end, ending = found.groups()
            word_has_accent = word_has_accent and in_word != "1"
            has_ending = from_end == "1" and ending in ENDINGS
            only_ending = has_ending and (stressed == "0" or word_has_accent)
            if accented == "1" and not only_ending:
                points.append(Point((start + end) / 2, "H*"))
                word_has_accent = True
            if has_ending:
                points.append(Point(end, ending))
    return sorted(points)
