"""CTM, as Kaldi and NIST's tools write it: recording, channel, start, duration, label."""

import re

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval
from ...core.utterance import Utterance, from_file
from ..common import joined_label, parse_number, single_tier_labels
from .timed import Entry, choose_recording, kind_of, speaker_tiers, stem_of

# After the label come the confidence and, in NIST's longer form, the token's type and its speaker.
_LABEL_FIELD = 4
_SPEAKER_FIELD = 7
# PocketSphinx and others number a word's pronunciations, as in `the(2)`.
_VARIANT = re.compile(r"(?<=\w)\(\d\)$")


def loads(text: str, name: str = "") -> Utterance:
    """Words or phones, with a tier for each channel or speaker. `name` picks among recordings."""
    recordings: dict[str, list[Entry]] = {}
    has_more = False
    for line, row in enumerate(text.split("\n"), 1):
        fields = row.split()
        if fields and not fields[0].startswith((";;", "#")):
            recordings.setdefault(fields[0], []).append(_parse_row(fields, line))
            has_more |= len(fields) > _LABEL_FIELD + 1
    if not recordings:
        raise ProsodyError("holds no labels; check that it was saved whole")
    entries = recordings[choose_recording(recordings, name)]
    entries.sort(key=lambda entry: entry.interval.start)
    labels = [entry.interval.label for entry in entries]
    if len(labels) > 1 and all(label.isdecimal() for label in labels):
        note(
            "numeric-labels",
            "all labels are numbers; if they are Kaldi's, turn them into names with int2sym.pl",
        )
    extras = ["the fields after the labels"] if has_more else []
    whole = text if len(recordings) == 1 else None
    return from_file("ctm", whole, speaker_tiers({kind_of(labels): entries}), extras=extras)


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
    label = _VARIANT.sub("", fields[_LABEL_FIELD])
    return Entry(speaker, Interval(start, round(start + duration, 9), label))


def dumps(utterance: Utterance) -> str:
    """One tier, without its empty intervals. The recording is named after the input."""
    recording = "_".join(stem_of(utterance.name).split()).lstrip(";#") or "utterance"
    lines = []
    for start, end, label in single_tier_labels(utterance):
        times = f"{_time_text(start)} {_time_text(round(end, 6) - round(start, 6))}"
        word = joined_label(label, "_", ".ctm")
        lines.append(f"{recording} 1 {times} {word}\n")
    return "".join(lines)


def _time_text(seconds: float) -> str:
    """Three decimals, and up to six where they are needed."""
    text = f"{seconds:.6f}"
    return text[:-3] + text[-3:].rstrip("0")
