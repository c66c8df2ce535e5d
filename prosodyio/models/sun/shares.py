"""A prediction as tiers that a user can edit: its targets, and the share of each of Sun's tiers.

A target repeats what its shares say. So a further tier records what was written, from which we
tell what the user has changed. It also holds the trees' own numbers, so that the file needs no
speaker.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.diagnostics import note
from ...core.errors import ProsodyError, listed
from ...core.fields import Row, interval_rows, write_fields
from ...core.tiers import Interval, IntervalTier, Tier
from ...core.utterance import Utterance
from ...structure.speech import Speech
from ..config.parameters import Values
from .prediction import Prediction
from .targets import Target

TARGETS, RECORD = "sun-predicted-targets", "sun-record"
ANCHORS, DIFFERENCES, SLOPES = "sun-anchors", "sun-differences", "sun-slopes"
_FIELDS = {
    TARGETS: ("mid", "slope"),
    ANCHORS: ("f0",),
    DIFFERENCES: ("difference",),
    SLOPES: ("slope",),
}
TIERS = (*_FIELDS, RECORD)
_UNCHANGED = 1e-3  # Hz or Hz/s; numbers are written to 0.1


class Record(NamedTuple):
    """One syllable's label in the record.

    The numbers that the other tiers `showed`, what the `trees` gave and in what range, what earlier
    edits have added, and the `fingerprint` of the utterance.
    """

    showed_one: float
    showed_hz: float
    showed_rate: float
    trees_hz: float
    trees_rate: float
    trees_level: float
    trees_width: float
    raised: float
    tilted: float
    fingerprint: float


class Entry(NamedTuple):
    """The middle of a syllable in seconds, its record, and its numbers in each editable tier."""

    time: float
    record: Record
    shown: dict[str, Values]


def write_shares(
    speech: Speech, prediction: Prediction, heard: Sequence[Target], fingerprint: int
) -> list[Tier]:
    """The tiers for a prediction, whose targets are `heard` in the voice that was asked for."""
    items: dict[str, list[Interval]] = {name: [] for name in TIERS}

    def add(tier: str, start: float, end: float, *numbers: float) -> None:
        fields = {key: round(number, 1) for key, number in zip(_FIELDS[tier], numbers)}
        items[tier].append(Interval(start, end, write_fields("", fields)))

    for word in speech.words:
        anchor = round(heard[word.stressed.index].mid, 1)
        add(ANCHORS, word.start, word.end, anchor)
        for syllable in word.syllables:
            index, span = syllable.index, (syllable.start, syllable.end)
            mid, slope = round(heard[index].mid, 1), round(heard[index].slope, 1)
            add(TARGETS, *span, mid, slope)
            add(SLOPES, *span, slope)
            if syllable is not word.stressed:
                add(DIFFERENCES, *span, mid - anchor)
            record = Record(
                showed_one=anchor,
                showed_hz=mid,
                showed_rate=slope,
                trees_hz=float(prediction.middles[index]),
                trees_rate=float(prediction.slopes[index]),
                trees_level=prediction.range["median"],
                trees_width=prediction.range["span"],
                raised=float(prediction.raised[index]),
                tilted=float(prediction.tilted[index]),
                fingerprint=fingerprint,
            )
            items[RECORD].append(Interval(*span, write_fields("", record._asdict())))
    return [IntervalTier(name, intervals) for name, intervals in items.items()]


def read_shares(utterance: Utterance) -> list[Entry]:
    """What the tiers say of each syllable; nothing if no editable tier is left."""
    held = [name for name in _FIELDS if utterance.tier(name)]
    if not held:
        return []
    entries = []
    for row in _rows(utterance, RECORD):
        try:
            record = Record(**row.numbers(Record._fields)[1])
        except ProsodyError:
            record = None
        if record is None or min(record.trees_level, record.trees_width) <= 0:
            raise row.error(f"it was changed; put it back, or remove {listed(held)}")
        entries.append(Entry((row.start + row.end) / 2, record, {}))
    if not entries:
        raise ProsodyError(
            f"without the tier {RECORD}, edits cannot be found; put it back, or remove "
            f"{listed(held)} to predict anew"
        )
    times = [entry.time for entry in entries]
    for name in held:
        first, *others = _FIELDS[name]
        for row in _rows(utterance, name):
            numbers = row.numbers([first], others)[1]
            covered = entries[bisect_right(times, row.start) : bisect_right(times, row.end)]
            if not covered and row.end > row.start:
                raise row.error(
                    f"the interval misses the middle of every syllable in {RECORD}; "
                    "move its boundaries back, or clear its label"
                )
            for entry in covered:
                entry.shown[name] = numbers
    return entries


def recorded(speech: Speech, entries: Sequence[Entry], fingerprint: int) -> Prediction | None:
    """The prediction that was written, unless it was made for other speech or other labels."""
    records = [entry.record for entry in entries]
    if len(records) != len(speech.syllables) or any(r.fingerprint != fingerprint for r in records):
        return None
    return Prediction(
        {"median": records[0].trees_level, "span": records[0].trees_width},
        middles=np.array([record.trees_hz for record in records]),
        slopes=np.array([record.trees_rate for record in records]),
        raised=np.zeros(len(records)),
        tilted=np.zeros(len(records)),
    )


def with_edits(prediction: Prediction, speech: Speech, entries: Sequence[Entry]) -> Prediction:
    """The prediction, with all that the user has added to each syllable."""
    raised, tilted = np.zeros((2, len(speech.syllables)))
    same_syllables = len(entries) == len(speech.syllables)
    for count, (time, record, shown) in enumerate(entries):
        anchor = shown.get(ANCHORS, {}).get("f0", record.showed_one)
        difference = record.showed_hz - record.showed_one
        difference = shown.get(DIFFERENCES, {}).get("difference", difference)
        slope = shown.get(SLOPES, {}).get("slope", record.showed_rate)
        target = shown.get(TARGETS, {"mid": record.showed_hz, "slope": record.showed_rate})
        index = count if same_syllables else speech.syllable_at(time).index
        raised[index] = record.raised + _change(
            record.showed_hz, target["mid"], anchor + difference, time
        )
        tilted[index] = record.tilted + _change(record.showed_rate, target["slope"], slope, time)
    return prediction._replace(raised=raised, tilted=tilted)


def _change(written: float, in_target: float, in_shares: float, time: float) -> float:
    """How far a number was moved. Where a target and its shares were both edited, it counts."""
    if abs(in_target - written) < _UNCHANGED:
        return in_shares - written if abs(in_shares - written) >= _UNCHANGED else 0.0
    if min(abs(in_shares - written), abs(in_shares - in_target)) >= _UNCHANGED:
        note(
            "target-overrides-share",
            f"at {time:.3f} s both a target and its share were edited; the target counts",
        )
    return in_target - written


def _rows(utterance: Utterance, name: str) -> list[Row]:
    tier = utterance.tier(name)
    if tier is not None and not isinstance(tier, IntervalTier):
        raise ProsodyError(f"the tier {name} holds points; give it intervals, or remove it")
    return interval_rows(tier)
