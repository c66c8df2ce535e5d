"""The annotation tiers of `sun`, which a user can edit: those of an analysis and of a prediction.

An analysis has one tier of targets. A prediction has its targets too, and a tier for the share of
each of the paper's tiers one to three. A target repeats what its shares say, so a further tier
records what was written, from which we tell what the user has changed. The record also holds the
trees' own numbers, so that the file needs no speaker.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import note
from ...core.errors import ProsodyError, listed
from ...core.fields import Row, interval_rows, write_fields
from ...core.tiers import Interval, IntervalTier, Tier
from ...core.utterance import Utterance
from ...structure.speech import Speech
from ..config.parameters import Values
from .rules import Target
from .trees import Prediction

ANALYSED_TARGETS = "sun-targets"
PREDICTED_TARGETS = "sun-predicted-targets"
ANCHORS = "sun-anchors"
DIFFERENCES = "sun-differences"
SLOPES = "sun-slopes"
RECORD = "sun-record"
# The editable tiers of a prediction, with the keys in their labels.
_KEYS = {
    PREDICTED_TARGETS: ("mid", "slope"),
    ANCHORS: ("f0",),
    DIFFERENCES: ("difference",),
    SLOPES: ("slope",),
}
PREDICTION_TIERS = (*_KEYS, RECORD)
_MIN_EDIT = 1e-3  # Hz or Hz/s; numbers are written to 0.1


def _label(numbers: Values) -> str:
    return write_fields("", {key: round(number, 1) for key, number in numbers.items()})


# The tier of an analysis


def write_analysed_targets(targets: Sequence[Target]) -> IntervalTier:
    """An interval for each target. A straight line has no beta and no lambda."""
    intervals = []
    for target in targets:
        numbers = {"mid": target.mid, "slope": target.slope}
        if target.decay:
            numbers |= {"beta": target.beta, "lambda": target.decay}
        intervals.append(Interval(target.start, target.end, _label(numbers)))
    return IntervalTier(ANALYSED_TARGETS, intervals)


def read_analysed_targets(utterance: Utterance) -> list[Target]:
    """The inverse of `write_analysed_targets`."""
    targets = []
    for row in interval_rows(utterance.tier(ANALYSED_TARGETS)):
        _, numbers = row.numbers(["mid"], ["slope", "beta", "lambda"])
        if numbers["lambda"] < 0:
            raise row.error("lambda is negative; give a rate of decay above 0")
        decay = numbers.pop("lambda")
        targets.append(Target(row.start, row.end, decay=decay, **numbers))
    if not targets:
        raise ProsodyError(
            f"the tier {ANALYSED_TARGETS} has no labelled intervals; add some, or remove it"
        )
    return targets


# The tiers of a prediction


class Edits(NamedTuple):
    """What a user has added to each syllable's target, in the voice that is generated."""

    mid_hz: Array
    slope_hz_per_s: Array

    @classmethod
    def none(cls, speech: Speech) -> "Edits":
        """Nothing added to any syllable."""
        return cls(np.zeros(len(speech.syllables)), np.zeros(len(speech.syllables)))


class _Record(NamedTuple):
    """One syllable's label in the record. The names are keys of the stored format.

    Attributes:
        showed_one: The anchor F0 that was written for its word, in Hz.
        showed_hz: The middle F0 that was written.
        showed_rate: The slope that was written, in Hz/s.
        trees_hz: The middle F0 that the trees gave.
        trees_rate: The slope that the trees gave.
        trees_level: The median of their corpus, in Hz.
        trees_width: The span of their corpus, in semitones.
        raised: What earlier edits have added to the middle F0.
        tilted: What earlier edits have added to the slope.
        fingerprint: The `feature_fingerprint` of the utterance.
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


class StoredSyllable(NamedTuple):
    """The middle of a syllable in seconds, its record, and its numbers in each editable tier."""

    time: float
    record: _Record
    numbers: dict[str, Values]


def write_prediction(
    speech: Speech, prediction: Prediction, edits: Edits, shown: Sequence[Target], fingerprint: int
) -> list[Tier]:
    """The tiers of a prediction. `shown` are its targets in the generated voice, with the edits."""
    intervals: dict[str, list[Interval]] = {name: [] for name in PREDICTION_TIERS}

    def add(tier: str, start: float, end: float, *numbers: float) -> None:
        intervals[tier].append(Interval(start, end, _label(dict(zip(_KEYS[tier], numbers)))))

    for word in speech.words:
        anchor = round(shown[word.stressed.index].mid, 1)
        add(ANCHORS, word.start, word.end, anchor)
        for syllable in word.syllables:
            index, span = syllable.index, (syllable.start, syllable.end)
            mid, slope = round(shown[index].mid, 1), round(shown[index].slope, 1)
            add(PREDICTED_TARGETS, *span, mid, slope)
            add(SLOPES, *span, slope)
            if syllable is not word.stressed:
                add(DIFFERENCES, *span, mid - anchor)
            record = _Record(
                showed_one=anchor,
                showed_hz=mid,
                showed_rate=slope,
                trees_hz=float(prediction.middles[index]),
                trees_rate=float(prediction.slopes[index]),
                trees_level=prediction.corpus_range["median"],
                trees_width=prediction.corpus_range["span"],
                raised=float(edits.mid_hz[index]),
                tilted=float(edits.slope_hz_per_s[index]),
                fingerprint=fingerprint,
            )
            intervals[RECORD].append(Interval(*span, write_fields("", record._asdict())))
    return [IntervalTier(name, items) for name, items in intervals.items()]


def read_stored_syllables(utterance: Utterance) -> list[StoredSyllable]:
    """What a prediction's tiers say of each syllable; nothing if no editable tier is left."""
    editable = [name for name in _KEYS if utterance.tier(name)]
    if not editable:
        return []
    syllables = _read_record(utterance, editable)
    times = [syllable.time for syllable in syllables]
    for name in editable:
        required, *optional = _KEYS[name]
        for row in _interval_rows(utterance, name):
            _, numbers = row.numbers([required], optional)
            covered = syllables[bisect_right(times, row.start) : bisect_right(times, row.end)]
            if not covered and row.end > row.start:
                raise row.error(
                    f"the interval misses the middle of every syllable in {RECORD}; "
                    "move its boundaries back, or clear its label"
                )
            for syllable in covered:
                syllable.numbers[name] = numbers
    return syllables


def _read_record(utterance: Utterance, editable: Sequence[str]) -> list[StoredSyllable]:
    syllables = []
    for row in _interval_rows(utterance, RECORD):
        try:
            record = _Record(**row.numbers(_Record._fields)[1])
        except ProsodyError:
            record = None
        if record is None or min(record.trees_level, record.trees_width) <= 0:
            raise row.error(f"it was changed; put it back, or remove {listed(editable)}")
        syllables.append(StoredSyllable((row.start + row.end) / 2, record, {}))
    if not syllables:
        raise ProsodyError(
            f"without the tier {RECORD}, edits cannot be found; put it back, or remove "
            f"{listed(editable)} to predict anew"
        )
    return syllables


def _interval_rows(utterance: Utterance, name: str) -> list[Row]:
    tier = utterance.tier(name)
    if tier is not None and not isinstance(tier, IntervalTier):
        raise ProsodyError(f"the tier {name} holds points; give it intervals, or remove it")
    return interval_rows(tier)


def stored_prediction(
    speech: Speech, stored: Sequence[StoredSyllable], fingerprint: int
) -> Prediction | None:
    """The prediction that was written, unless it was made for other speech or other labels."""
    records = [syllable.record for syllable in stored]
    if len(records) != len(speech.syllables) or any(r.fingerprint != fingerprint for r in records):
        return None
    return Prediction(
        corpus_range={"median": records[0].trees_level, "span": records[0].trees_width},
        middles=np.array([record.trees_hz for record in records]),
        slopes=np.array([record.trees_rate for record in records]),
    )


def find_edits(speech: Speech, stored: Sequence[StoredSyllable]) -> Edits:
    """All that the user has added to each syllable, in these tiers and in earlier ones."""
    edits = Edits.none(speech)
    same_syllables = len(stored) == len(speech.syllables)
    for count, (time, record, numbers) in enumerate(stored):
        # A label that is gone counts as unchanged.
        anchor = numbers.get(ANCHORS, {}).get("f0", record.showed_one)
        written_difference = record.showed_hz - record.showed_one
        difference = numbers.get(DIFFERENCES, {}).get("difference", written_difference)
        slope = numbers.get(SLOPES, {}).get("slope", record.showed_rate)
        written_target = {"mid": record.showed_hz, "slope": record.showed_rate}
        target = numbers.get(PREDICTED_TARGETS, written_target)
        raised = _edit_size(record.showed_hz, target["mid"], anchor + difference, time)
        tilted = _edit_size(record.showed_rate, target["slope"], slope, time)
        index = count if same_syllables else speech.syllable_at(time).index
        edits.mid_hz[index] = record.raised + raised
        edits.slope_hz_per_s[index] = record.tilted + tilted
    return edits


def _edit_size(written: float, in_target: float, in_shares: float, time: float) -> float:
    """How far a number was moved. If a target and its shares were both edited, the target wins."""
    shares_edited = abs(in_shares - written) >= _MIN_EDIT
    if abs(in_target - written) < _MIN_EDIT:
        return in_shares - written if shares_edited else 0.0
    if shares_edited and abs(in_shares - in_target) >= _MIN_EDIT:
        note(
            "target-overrides-share",
            f"at {time:.3f} s both a target and its share were edited; the target counts",
        )
    return in_target - written
