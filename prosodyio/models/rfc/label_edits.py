"""The events of an analysed file, with the user's edits of its numbers and of its labels.

The tier `rfc-tones` is compared with the record of the analysis. Each label that was changed,
moved, removed or added becomes one call of `reshaping.EventEditor`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.contour import PitchRange, frame_times
from ...core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ...core.errors import ProsodyError
from ...core.fields import read_fields
from ...core.tiers import Point, PointTier, Tier, labelled_points
from ...core.tilt import ACCENT, EVENT_TIER, FINAL_RISE, INITIAL_RISE, TILT_TIER, Event, read_events
from ...core.utterance import Utterance
from ...structure.build import build_speech
from ...structure.speech import Speech
from ..base import Model
from ..config.parameters import Parameters
from ..config.tune_syntax import tier_tune
from .event_edits import (
    LABEL_TIER,
    EditedEvent,
    RecordedEvent,
    edited_events,
    labels_were_edited,
    read_record,
    smooth_junctions,
)
from .reshaping import EventEditor
from .synthesis import contour_of_events

_MIN_MOVE_S = 0.002  # by which a label must be moved to count
_MAX_MOVE_SYLLABLES = 2  # an accent that is moved further counts as a new one
_ROUNDING = 0.002  # by which a number of the two tiers of events may differ


class _PlacedLabel(NamedTuple):
    """A label under the index of its syllable. An accent also has its time."""

    syllable: int
    label: str
    time: float

    @property
    def is_accent(self) -> bool:
        return self.label[0] in "HL"

    @property
    def key(self) -> tuple[int, str]:
        return self.syllable, self.label

    def is_same(self, other: "_PlacedLabel") -> bool:
        return self.label == other.label and abs(self.time - other.time) < _MIN_MOVE_S


def events_as_edited(model: Model, utterance: Utterance, parameters: Parameters) -> list[Event]:
    """The events to generate from. With no record of the analysis, they are as written."""
    tiers = [tier for name in (EVENT_TIER, TILT_TIER) if (tier := utterance.tier(name))]
    record = read_record(utterance)
    events = edited_events(utterance, record) if record else []
    if not labelled_points(tiers[0]) or (record and not events):
        raise ProsodyError("the tier of events is empty; add events, or remove the tier")
    if not record:
        return _as_written(tiers)
    if labels_were_edited(utterance, record):
        events = _apply_label_edits(model, utterance, events, record, parameters)
    return smooth_junctions(events, record)


def _as_written(tiers: Sequence[Tier]) -> list[Event]:
    events, *others = (read_events(tier) for tier in tiers)
    if others and not _agree(events, others[0]):
        note(
            "event-tiers-differ",
            f"{EVENT_TIER} and {TILT_TIER} differ, and {EVENT_TIER} was used; "
            f"remove it to use {TILT_TIER}",
        )
    return events


def _agree(events: list[Event], tilted: list[Event]) -> bool:
    return len(events) == len(tilted) and all(
        abs(x - y) < _ROUNDING
        for a, b in zip(events, tilted)
        for x, y in zip((a.time, a.f0, *a.tilt()), (b.time, b.f0, *b.tilt()))
    )


def _apply_label_edits(
    model: Model,
    utterance: Utterance,
    events: list[EditedEvent],
    record: Sequence[RecordedEvent],
    parameters: Parameters,
) -> list[EditedEvent]:
    """Change the events as the labels were changed, by the table in the analysed voice's range."""
    speech, tier = build_speech(utterance), utterance.tier(LABEL_TIER)
    assert tier is not None
    contour = contour_of_events([event for event, _ in record])
    voice = PitchRange.of(contour.at(frame_times(contour.times[0], contour.times[-1])))
    parameters = parameters.updated(model.in_range(voice))
    new = {item.key: item for item in _read_labels(model, speech, tier, parameters)}
    with collect_diagnostics():
        old, origins = _recorded_labels(model, speech, record, parameters)
    report(check_idle_edits(tier, record))

    editor = EventEditor(speech, events, parameters.values, voice)
    added = [item for key, item in new.items() if key not in old]
    for key, item in old.items():
        successor = new.get(key) or _find_successor(item, added)
        if successor and successor.is_same(item):
            continue
        origin, syllable = origins.get(item), speech.syllables[item.syllable]
        event_edited = origin is not None and (record[origin].event, origin) not in events
        if event_edited and utterance.tier(EVENT_TIER):
            note(
                "edits-add-up",
                f"both the label and the event of {speech.place(syllable)} were edited; the "
                "changes add up",
            )
        if successor and origin is not None and editor.has(origin):
            if successor.syllable == item.syllable:
                delay = successor.time - item.time
                editor.change(origin, item.label, successor.label, syllable, delay)
            else:
                editor.move(origin, successor.label, speech.syllables[successor.syllable])
            added = [other for other in added if other is not successor]
        elif not successor or origin is not None:
            editor.remove(item.label, syllable, origin)
    for item in sorted(added, key=lambda item: not item.is_accent):
        editor.add(item.label, speech.syllables[item.syllable])
    return editor.events


def _recorded_labels(
    model: Model, speech: Speech, record: Sequence[RecordedEvent], parameters: Parameters
) -> tuple[dict[tuple[int, str], _PlacedLabel], dict[_PlacedLabel, int]]:
    """The analysed labels by their keys, and the index of the event of each that has one."""
    labels, origins = {}, {}
    for origin, (event, points) in enumerate(record):
        for rank, point in enumerate(points):
            for item in _read_labels(model, speech, PointTier(LABEL_TIER, [point]), parameters):
                labels[item.key] = item
                if rank == 0 and event.name in (ACCENT, INITIAL_RISE, FINAL_RISE):
                    origins[item] = origin
    return labels, origins


def _find_successor(item: _PlacedLabel, added: Sequence[_PlacedLabel]) -> _PlacedLabel | None:
    """The accent of its kind that took an accent's place, or its own label on a near syllable."""

    def distance(other: _PlacedLabel) -> int:
        return abs(other.syllable - item.syllable)

    if not item.is_accent:
        return None
    candidates = [
        other
        for other in added
        if (other.label[0] == item.label[0] and distance(other) == 0)
        or (other.label == item.label and distance(other) <= _MAX_MOVE_SYLLABLES)
    ]
    return min(candidates, key=distance, default=None)


def _read_labels(
    model: Model, speech: Speech, tier: Tier, parameters: Parameters
) -> list[_PlacedLabel]:
    tune = tier_tune(model, speech, tier, own=True)
    labels = tune.labels
    if tune.source == "tobi":
        labels = model.adapted_tobi(speech, labels, parameters)
    return [
        _PlacedLabel(index, label, tune.times.get(index, speech.syllables[index].middle))
        if label[0] in "HL"
        else _PlacedLabel(index, label, 0.0)
        for index, given in labels.items()
        for label in given
    ]


def check_idle_edits(tier: Tier, record: Sequence[RecordedEvent]) -> list[Diagnostic]:
    """A note for each edit of the labels that analysed events cannot follow."""
    points, diagnostics = labelled_points(tier), []
    for time, label in points:
        _, settings = read_fields(label)
        if settings:
            text = (
                f"{next(iter(settings))} in {LABEL_TIER} at {time:.3f} s has no effect on an "
                f"analysed accent; edit its numbers in {EVENT_TIER}"
            )
            diagnostics.append(Diagnostic("label-setting-no-effect", "note", text))
    analysed = [point for _, labels in record for point in labels]
    if _boundary_marks(points) != _boundary_marks(analysed):
        text = f"a change of | or _ in {LABEL_TIER} counts only with --speaker"
        diagnostics.append(Diagnostic("phrasing-edit-no-effect", "note", text))
    return diagnostics


def _boundary_marks(points: Sequence[Point]) -> list[tuple[float, str]]:
    return sorted((round(time, 2), mark) for time, text in points for mark in text if mark in "|_")
