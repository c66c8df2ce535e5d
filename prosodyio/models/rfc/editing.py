"""The events of an analysed file, with the user's edits of its numbers and of its labels."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.contour import PitchRange, frame_times
from ...core.diagnostics import collect_diagnostics, note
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
from .reshaping import Reshaper
from .synthesis import from_events
from .tilt_edits import (
    LABEL_TIER,
    Edited,
    Recorded,
    changed_labels,
    edited_events,
    read_record,
    without_steps,
)

_MOVED = 0.002  # seconds by which a label must be moved to count


class Placed(NamedTuple):
    """A label under the index of its syllable. An accent also has its time."""

    syllable: int
    label: str
    time: float

    @property
    def is_accent(self) -> bool:
        return self.label[0] in "HL"


def meant_events(model: Model, utterance: Utterance, parameters: Parameters) -> list[Event]:
    """The events to generate from. With no record of the analysis, they are as written."""
    tiers = [tier for name in (EVENT_TIER, TILT_TIER) if (tier := utterance.tier(name))]
    record = read_record(utterance)
    events = edited_events(utterance, record) if record else []
    if not labelled_points(tiers[0]) or (record and not events):
        raise ProsodyError("the tier of events is empty; add events, or remove the tier")
    if not record:
        return _as_written(tiers)
    if changed_labels(utterance, record):
        events = _with_labels(model, utterance, events, record, parameters)
    return without_steps(events, record)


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
        abs(x - y) < 0.002
        for a, b in zip(events, tilted)
        for x, y in zip((a.time, a.f0, *a.tilt()), (b.time, b.f0, *b.tilt()))
    )


def _with_labels(
    model: Model,
    utterance: Utterance,
    events: list[Edited],
    record: Sequence[Recorded],
    parameters: Parameters,
) -> list[Edited]:
    """Change the events as the labels were changed, by the table in the analysed voice's range."""
    speech, tier = build_speech(utterance), utterance.tier(LABEL_TIER)
    assert tier is not None
    contour = from_events([event for event, _ in record])
    voice = PitchRange.of(contour.at(frame_times(contour.times[0], contour.times[-1])))
    parameters = parameters.updated(model.in_range(voice))
    new = {item[:2]: item for item in _placed(model, speech, tier, parameters)}
    old, origins = {}, {}
    with collect_diagnostics():
        for place, (event, labels) in enumerate(record):
            for rank, point in enumerate(labels):
                for item in _placed(model, speech, PointTier(LABEL_TIER, [point]), parameters):
                    old[item[:2]] = item
                    if not rank and event.name in (ACCENT, INITIAL_RISE, FINAL_RISE):
                        origins[item] = place
    _say_unheeded(tier, record)
    reshaper = Reshaper(speech, events, parameters.values, voice)
    added = [item for key, item in new.items() if key not in old]
    for key, item in old.items():
        twin = new.get(key) or _successor(item, added)
        if twin and twin.label == item.label and abs(twin.time - item.time) < _MOVED:
            continue
        origin = origins.get(item)
        if origin is not None and Edited(record[origin].event, origin) not in events:
            where = speech.place(speech.syllables[item.syllable])
            if utterance.tier(EVENT_TIER):
                note(
                    "edits-add-up",
                    f"both the label and the event of {where} were edited; the changes add up",
                )
        if twin and origin is not None and reshaper.has(origin):
            _change(reshaper, origin, item, twin)
            added = [other for other in added if other is not twin]
        elif not twin or origin is not None:
            reshaper.remove(item.label, speech.syllables[item.syllable], origin)
    for item in sorted(added, key=lambda item: not item.is_accent):
        reshaper.add(item.label, speech.syllables[item.syllable])
    return reshaper.events


def _successor(item: Placed, added: Sequence[Placed]) -> Placed | None:
    """The accent of its kind that took an accent's place, or its own label on a near syllable."""
    near = [
        other
        for other in added
        if item.is_accent
        and other.label[0] == item.label[0]
        and abs(other.syllable - item.syllable) <= (2 if other.label == item.label else 0)
    ]
    return min(near, key=lambda other: abs(other.syllable - item.syllable), default=None)


def _change(reshaper: Reshaper, origin: int, old: Placed, new: Placed) -> None:
    syllable = reshaper.speech.syllables[new.syllable]
    if new.syllable != old.syllable:
        reshaper.move(origin, new.label, syllable)
    else:
        reshaper.change(origin, old.label, new.label, syllable, later=new.time - old.time)


def _placed(model: Model, speech: Speech, tier: Tier, parameters: Parameters) -> list[Placed]:
    tune = tier_tune(model, speech, tier, own=True)
    labels = tune.labels
    if tune.source == "tobi":
        labels = model.adapted_tobi(speech, labels, parameters)
    return [
        Placed(index, label, tune.times.get(index, speech.syllables[index].middle))
        if label[0] in "HL"
        else Placed(index, label, 0.0)
        for index, given in labels.items()
        for label in given
    ]


def _say_unheeded(tier: Tier, record: Sequence[Recorded]) -> None:
    points = labelled_points(tier)
    for time, text in points:
        if fields := read_fields(text)[1]:
            note(
                "label-setting-no-effect",
                f"{next(iter(fields))} in {LABEL_TIER} at {time:.3f} s has no effect on an "
                f"analysed accent; edit its numbers in {EVENT_TIER}",
            )

    def marks(labels: Sequence[Point]) -> list[tuple[float, str]]:
        return sorted((round(at, 2), x) for at, text in labels for x in text if x in "|_")

    if marks(points) != marks([label for _, labels in record for label in labels]):
        note(
            "phrasing-edit-no-effect",
            f"a change of | or _ in {LABEL_TIER} counts only with --speaker",
        )
