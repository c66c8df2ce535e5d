"""Reads a user's edits of the numbers in `rfc-events` and `rfc-tilt`.

An event's numbers are redundant: a larger `rise_amp` under the same `f0` could be a higher peak or
a lower foot. RECORD_TIER keeps the analysis as it was made, and so shows which field was changed.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...core.diagnostics import Diagnostic, note, report
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Point, PointTier, Tier, labelled_points
from ...core.tilt import EVENT_TIER, TILT_TIER, Event, event_tier, read_events
from ...core.utterance import Utterance

RECORD_TIER = "rfc-analysed"
LABEL_TIER = "rfc-tones"
# A number that differs by less has only been rounded, and not edited.
_TIME_TOLERANCE_S = 0.0002
_F0_TOLERANCE_HZ = 0.02
_TILT_TOLERANCE = 0.001
_SAME_NEW_EVENT_S = 0.05  # events that are added so close together, one to each tier, are one
_SHORT_CONNECTION_S = 0.08  # events that are closer share their foot
_MAX_SLOPE_HZ_PER_S = 200.0  # of such a connection, after an edit

# Under their indices in the record, the events that were changed; None for one that was removed.
Changes = dict[int, Event | None]


class RecordedEvent(NamedTuple):
    """An event as it was analysed, and the labels from it to the next; any of its own is first."""

    event: Event
    labels: Sequence[Point]


class EditedEvent(NamedTuple):
    """An event after the user's edits. `origin` is its index in the record; a new one has none."""

    event: Event
    origin: int | None = None


def record_tier(record: Sequence[RecordedEvent]) -> PointTier:
    """Points such as `a 151 40 120 30 160 H@-45`: the fields in order, and each label's offset."""
    points = []
    for event, labels in record:
        name, time, f0, rise_amp, rise_dur, fall_amp, fall_dur = event
        numbers = f0, rise_amp, rise_dur * 1000, fall_amp, fall_dur * 1000
        placed = (f"{label}@{(at - time) * 1000:.2f}" for at, label in labels)
        points.append(Point(time, " ".join([name, *(f"{x:.6g}" for x in numbers), *placed])))
    return PointTier(RECORD_TIER, points)


def read_record(utterance: Utterance) -> list[RecordedEvent]:
    """The inverse of `record_tier`; empty for a file with no such tier."""
    tier, record = utterance.tier(RECORD_TIER), []
    for time, text in labelled_points(tier) if tier else ():
        try:
            name, *fields = text.split()
            f0, rise_amp, rise_ms, fall_amp, fall_ms = map(_read_number, fields[:5])
            placed = (field.split("@") for field in fields[5:])
            labels = [Point(time + _read_number(ms) / 1000, label) for label, ms in placed]
        except ValueError:
            raise ProsodyError(
                f"tier {RECORD_TIER} at {time:.3f} s: cannot read {quoted(text)}; it is not for "
                f"editing, so analyse again, or remove it and edit only {EVENT_TIER}"
            ) from None
        event = Event(name, time, f0, rise_amp, rise_ms / 1000, fall_amp, fall_ms / 1000)
        record.append(RecordedEvent(event, labels))
    return record


def _read_number(text: str) -> float:
    if not abs(float(text)) < 1e7:
        raise ValueError(text)
    return float(text)


def labels_were_edited(utterance: Utterance, record: Sequence[RecordedEvent]) -> bool:
    """Whether the tier of labels, if there is one, is not as the analysis left it."""
    tier = utterance.tier(LABEL_TIER)
    if tier is None:
        return False
    points = labelled_points(tier)
    edited = sorted((label, time) for time, text in points for label in text.split(","))
    analysed = sorted((label, time) for _, labels in record for time, label in labels)
    return len(edited) != len(analysed) or any(
        new_label != old_label or abs(new_time - old_time) > _TIME_TOLERANCE_S
        for (new_label, new_time), (old_label, old_time) in zip(edited, analysed)
    )


def edited_events(utterance: Utterance, record: Sequence[RecordedEvent]) -> list[EditedEvent]:
    """The analysed events with the edits of both tiers of numbers. Those of EVENT_TIER prevail."""
    analysed = [event for event, _ in record]
    rfc_tier, tilt_tier = utterance.tier(EVENT_TIER), utterance.tier(TILT_TIER)
    unedited = analysed if rfc_tier else [_through_tilt(event) for event in analysed]
    changes, added = _changes_in_tier(tilt_tier, analysed, unedited) if tilt_tier else ({}, [])
    if rfc_tier:
        rfc_changes, rfc_added = _changes_in_tier(rfc_tier, analysed, unedited)
        if tilt_tier:
            report(check_tiers_agree(rfc_changes, changes, analysed))
        changes |= rfc_changes
        added = rfc_added + [
            event
            for event in added
            if all(abs(event.time - other.time) > _SAME_NEW_EVENT_S for other in rfc_added)
        ]
    events = [
        EditedEvent(edited, origin)
        for origin, event in enumerate(unedited)
        if (edited := changes.get(origin, event))
    ]
    return sorted([*events, *map(EditedEvent, added)], key=lambda item: item.event.time)


def check_tiers_agree(
    rfc_changes: Changes, tilt_changes: Changes, analysed: Sequence[Event]
) -> list[Diagnostic]:
    """A note for each edit in EVENT_TIER that was not made in TILT_TIER too."""
    diagnostics = []
    for origin, event in rfc_changes.items():
        if origin in tilt_changes and _are_alike(tilt_changes[origin], event):
            continue
        outcome = "both were edited, and" if origin in tilt_changes else "the edit in"
        text = (
            f"{EVENT_TIER} and {TILT_TIER} differ at {analysed[origin].time:.3f} s; "
            f"{outcome} {EVENT_TIER} was used"
        )
        diagnostics.append(Diagnostic("event-tiers-differ", "note", text))
    return diagnostics


def _through_tilt(event: Event) -> Event:
    """The event in the simpler shape that its three Tilt numbers give."""
    return Event.from_tilt(event.name, event.time, event.f0, *event.tilt())


def _are_alike(one: Event | None, other: Event | None) -> bool:
    if one is None or other is None:
        return one is other
    amounts = zip((one.f0, one.rise_amp, one.fall_amp), (other.f0, other.rise_amp, other.fall_amp))
    times = zip((one.time, one.start[0], one.end[0]), (other.time, other.start[0], other.end[0]))
    return all(abs(a - b) < _F0_TOLERANCE_HZ for a, b in amounts) and all(
        abs(a - b) < _TIME_TOLERANCE_S for a, b in times
    )


def _changes_in_tier(
    tier: Tier, analysed: Sequence[Event], unedited: Sequence[Event]
) -> tuple[Changes, list[Event]]:
    """The events that a tier changes or removes, and those that it adds."""
    events = read_events(tier)
    written = [_through_tilt(event) for event in analysed] if tier.name == TILT_TIER else analysed
    pairs = _match_events(written, events)
    changes: Changes = {}
    for origin, old in enumerate(written):
        new = events[pairs[origin]] if origin in pairs else None
        if new is None:
            changes[origin] = None
        elif not _are_alike(old, new):
            apply_edit = _apply_tilt_edit if tier.name == TILT_TIER else _apply_rfc_edit
            changes[origin] = apply_edit(unedited[origin], new, analysed[origin])
    used = set(pairs.values())
    return changes, [event for at, event in enumerate(events) if at not in used]


def _match_events(old: Sequence[Event], new: Sequence[Event]) -> dict[int, int]:
    """Which new event each old one became: the one at its time, or one that was moved."""
    pairs, at = {}, 0
    for origin, event in enumerate(old):
        while at < len(new) and new[at].time < event.time - _TIME_TOLERANCE_S:
            at += 1
        if at < len(new) and new[at].time <= event.time + _TIME_TOLERANCE_S:
            pairs[origin], at = at, at + 1
    # Between two such pairs, an event that was moved has kept its numbers, or its rank and name.
    bounds = [(-1, -1), *pairs.items(), (len(old), len(new))]
    for (old_left, new_left), (old_right, new_right) in pairwise(bounds):
        free = list(range(new_left + 1, new_right))
        same_count = old_right - old_left == new_right - new_left
        for origin in range(old_left + 1, old_right):
            event = old[origin]
            matches = [at for at in free if _are_alike(event._replace(time=new[at].time), new[at])]
            if not matches and same_count and free and new[free[0]].name == event.name:
                matches = free[:1]
            if matches:
                pairs[origin] = matches[0]
                free.remove(matches[0])
    return pairs


def _apply_rfc_edit(unedited: Event, new: Event, analysed: Event) -> Event:
    """A foot moves only if its own amplitude was changed; the first foot, only if `f0` was too."""
    new_peak = abs(new.f0 - analysed.f0) >= _F0_TOLERANCE_HZ
    new_rise = abs(new.rise_amp - analysed.rise_amp) >= _F0_TOLERANCE_HZ
    new_fall = abs(new.fall_amp - analysed.fall_amp) >= _F0_TOLERANCE_HZ
    f0 = new.f0
    if new_rise and not new_peak and new.rise_dur:
        f0 += new.rise_amp - analysed.rise_amp
        note(
            "f0-follows-amplitude",
            f"rise_amp at {new.time:.3f} s was changed and f0 not, so f0 follows to {f0:.0f} Hz",
        )
    elif new_fall and not new_peak:
        end = f0 - new.fall_amp
        note(
            "f0-follows-amplitude",
            f"fall_amp at {new.time:.3f} s was changed and f0 not, so it falls to {end:.0f} Hz",
        )
    return new._replace(
        f0=f0,
        rise_amp=new.rise_amp if new_rise or not new.rise_dur else f0 - unedited.start[1],
        fall_amp=new.fall_amp if new_fall or not new.fall_dur else f0 - unedited.end[1],
    )


def _apply_tilt_edit(unedited: Event, new: Event, analysed: Event) -> Event:
    """`f0` and `amp` move the peak and `dur` stretches the event; a new `tilt` reshapes it."""
    (old_amp, old_dur, old_tilt), (amp, dur, tilt) = analysed.tilt(), new.tilt()
    if not amp or not old_dur:
        return new
    growth = amp - old_amp if abs(amp - old_amp) >= _F0_TOLERANCE_HZ else 0.0
    same_peak = abs(new.f0 - analysed.f0) < _F0_TOLERANCE_HZ
    if abs(tilt - old_tilt) >= _TILT_TOLERANCE or (growth and not same_peak):
        return new
    f0 = new.f0
    if growth:
        f0 += growth / (bool(unedited.rise_dur) + bool(unedited.fall_dur))
        note(
            "f0-follows-amplitude",
            f"amp at {new.time:.3f} s was changed and f0 not, so f0 follows to {f0:.0f} Hz",
        )
    return unedited.peaking_at(f0)._replace(
        time=new.time,
        rise_dur=unedited.rise_dur * dur / old_dur,
        fall_dur=unedited.fall_dur * dur / old_dur,
    )


def smooth_junctions(events: Sequence[EditedEvent], record: Sequence[RecordedEvent]) -> list[Event]:
    """Where an edit has moved a foot, the foot of a close neighbour goes with it."""

    def foot_moved(item: EditedEvent, side: str) -> bool:
        if item.origin is None:
            return True
        time, f0 = getattr(item.event, side)
        old_time, old_f0 = getattr(record[item.origin].event, side)
        return bool(abs(time - old_time) > _TIME_TOLERANCE_S or abs(f0 - old_f0) > _F0_TOLERANCE_HZ)

    smoothed = [item.event for item in events]
    for at, (left, right) in enumerate(pairwise(events)):
        (left_time, left_f0), (right_time, right_f0) = smoothed[at].end, smoothed[at + 1].start
        left_moved, right_moved = foot_moved(left, "end"), foot_moved(right, "start")
        gap_s, step_hz = right_time - left_time, right_f0 - left_f0
        allowed_hz = _MAX_SLOPE_HZ_PER_S * max(gap_s, 0)
        excess_hz = step_hz - min(max(step_hz, -allowed_hz), allowed_hz)
        if gap_s < _SHORT_CONNECTION_S and excess_hz and (left_moved or right_moved):
            share = right_moved / (left_moved + right_moved)  # that the left foot makes up
            smoothed[at] = smoothed[at].ending_at(left_f0 + share * excess_hz)
            smoothed[at + 1] = smoothed[at + 1].starting_at(right_f0 - (1 - share) * excess_hz)
    return smoothed


def with_edited_events(utterance: Utterance) -> Utterance:
    """The utterance with the user's edits settled in its tier of events, for a .tilt file."""
    record = read_record(utterance)
    if not record or not (utterance.tier(EVENT_TIER) or utterance.tier(TILT_TIER)):
        return utterance
    events = smooth_junctions(edited_events(utterance, record), record)
    if labels_were_edited(utterance, record):
        note(
            "label-edits-not-exported",
            f"the changes in {LABEL_TIER} are not in the .tilt file, which has only numbers",
        )
    return utterance.with_tiers([event_tier(events, EVENT_TIER)])
