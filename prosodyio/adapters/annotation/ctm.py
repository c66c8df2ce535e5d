"""CTM, as Kaldi and NIST's tools write it: recording, channel, start, duration, label."""

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval
from ...core.utterance import Utterance, from_file
from ..common import joined_label, parse_number, single_tier_labels
from ..times import check_intervals, doubt_durations, in_seconds, on_lines, units_per_second
from .timed import Entry, choose_recording, kind_of, speaker_tiers, stem_of, without_variant

# After the label come the confidence and, in NIST's longer form, the token's type and its speaker.
_LABEL_FIELD = 4
_SPEAKER_FIELD = 7


def loads(text: str, name: str = "") -> Utterance:
    """Words or phones, with a tier for each channel or speaker. `name` picks among recordings."""
    recordings: dict[str, list[tuple[int, Entry]]] = {}
    has_more = has_decimals = False
    for line, row in enumerate(text.split("\n"), 1):
        fields = row.split()
        if fields and not fields[0].startswith((";;", "#")):
            recordings.setdefault(fields[0], []).append((line, _parse_row(fields, line)))
            has_decimals |= not (fields[2] + fields[3]).isdecimal()
            has_more |= len(fields) > _LABEL_FIELD + 1
    if not recordings:
        raise ProsodyError("holds no labels; check that it was saved whole")
    rows = recordings[choose_recording(recordings, name)]
    rows.sort(key=lambda row: row[1].interval.start)
    labels = [entry.interval.label for _, entry in rows]
    kind = kind_of(labels)
    intervals = [entry.interval for _, entry in rows]
    per_second = (
        1 if has_decimals else units_per_second(intervals, kind, "write seconds with decimals")
    )
    entries = _checked_entries(rows, per_second)
    if len(labels) > 1 and all(label.isdecimal() for label in labels):
        note(
            "numeric-labels",
            "all labels are numbers; if they are Kaldi's, turn them into names with int2sym.pl",
        )
    extras = ["the fields after the labels"] if has_more else []
    whole = text if len(recordings) == per_second == 1 else None
    return from_file("ctm", whole, speaker_tiers({kind: entries}), extras=extras)


def _checked_entries(rows: list[tuple[int, Entry]], per_second: int) -> list[Entry]:
    """The entries in seconds, if those of each speaker can follow each other."""
    entries = [Entry(speaker, in_seconds(interval, per_second)) for _, (speaker, interval) in rows]
    by_speaker: dict[str, dict[int, Interval]] = {}
    for (line, _), (speaker, interval) in zip(rows, entries):
        by_speaker.setdefault(speaker, {})[line] = interval
    for own in by_speaker.values():
        check_intervals(list(own.values()), on_lines(list(own)), rough=True)
        doubt_durations(list(own.values()))
    return entries


def _parse_row(fields: list[str], line: int) -> Entry:
    if len(fields) <= _LABEL_FIELD:
        raise ProsodyError(
            f"line {line}: {quoted(' '.join(fields))} is no line of a CTM; "
            "write the recording, channel, start, duration and label"
        )
    if fields[2] == "*":
        raise ProsodyError(f"line {line}: the CTM offers alternatives; keep only one of them")
    start, duration = (
        parse_number(field.replace(",", "."), line) for field in fields[2:_LABEL_FIELD]
    )
    if duration < 0:
        raise ProsodyError(f"line {line}: the duration is negative; correct it")
    speaker = f"channel {fields[1]}"
    if len(fields) > _SPEAKER_FIELD and fields[_SPEAKER_FIELD].lower() not in (
        "na",
        "<na>",
        "null",
        "unknown",
    ):
        speaker = fields[_SPEAKER_FIELD]
    label = without_variant(fields[_LABEL_FIELD])
    return Entry(speaker, Interval(start, round(start + duration, 9), label))


def dumps(utterance: Utterance) -> str:
    """One tier, without its empty intervals. The recording is named after the input."""
    recording = "_".join(stem_of(utterance.name).split()).lstrip(";#") or "utterance"
    lines = []
    for start, end, label in single_tier_labels(utterance):
        times = f"{_time_text(start)} {_time_text(round(end, 6) - round(start, 6))}"
        word = joined_label(label, "_", ".ctm")
        if without_variant(word) != word:
            note("variant-mark", "in a .ctm, a number as in `the(2)` is not read as part of a word")
        lines.append(f"{recording} 1 {times} {word}\n")
    return "".join(lines)


def _time_text(seconds: float) -> str:
    """Three decimals, and up to six where they are needed."""
    text = f"{seconds:.6f}"
    return text[:-3] + text[-3:].rstrip("0")
