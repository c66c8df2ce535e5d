"""What a user means by an edit of analysed events.

An event's numbers are redundant: a larger `rise_amp` under the same `f0` could be a higher peak or
a lower foot. RECORD_TIER keeps the analysis as it was made, and so shows which field was changed.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Point, PointTier, Tier, labelled_points
from ...core.tilt import EVENT_TIER, TILT_TIER, Event, event_tier, read_events
from ...core.utterance import Utterance

RECORD_TIER, LABEL_TIER = "rfc-analysed", "rfc-tones"
_SAME_TIME, _SAME_F0, _SAME_TILT = 0.0002, 0.02, 0.001  # seconds, Hz, and on the scale of tilt
_SHORT_CONNECTION = 0.08  # seconds; events that are closer share their foot
_STEEPEST = 200.0  # Hz a second, of a short connection after an edit


class Recorded(NamedTuple):
    """An event as it was analysed, and the labels from it to the next; any of its own is first."""

    event: Event
    labels: Sequence[Point]


class Edited(NamedTuple):
    """An event as it is meant now. `origin` is its place in the record; a new one has none."""

    event: Event
    origin: int | None = None


def record_tier(record: Sequence[Recorded]) -> PointTier:
    """Points such as `a 151 40 120 30 160 H@-45`: the fields in order, and each label's offset."""
    points = []
    for event, labels in record:
        name, time, f0, rise_amp, rise_dur, fall_amp, fall_dur = event
        numbers = f0, rise_amp, rise_dur * 1000, fall_amp, fall_dur * 1000
        placed = (f"{label}@{(at - time) * 1000:.2f}" for at, label in labels)
        points.append(Point(time, " ".join([name, *(f"{x:.6g}" for x in numbers), *placed])))
    return PointTier(RECORD_TIER, points)


def read_record(utterance: Utterance) -> list[Recorded]:
    """The inverse of `record_tier`; empty for a file with no such tier."""
    tier, record = utterance.tier(RECORD_TIER), []
    for time, text in labelled_points(tier) if tier else ():
        try:
            name, *fields = text.split()
            f0, rise_amp, rise_ms, fall_amp, fall_ms = map(_finite, fields[:5])
            placed = (field.split("@") for field in fields[5:])
            labels = [Point(time + _finite(ms) / 1000, label) for label, ms in placed]
        except ValueError:
            raise ProsodyError(
                f"tier {RECORD_TIER} at {time:.3f} s: cannot read {quoted(text)}; it is not for "
                f"editing, so analyse again, or remove it and edit only {EVENT_TIER}"
            ) from None
        event = Event(name, time, f0, rise_amp, rise_ms / 1000, fall_amp, fall_ms / 1000)
        record.append(Recorded(event, labels))
    return record


def _finite(text: str) -> float:
    if not abs(float(text)) < 1e7:
        raise ValueError(text)
    return float(text)


def changed_labels(utterance: Utterance, record: Sequence[Recorded]) -> bool:
    """Whether the tier of labels, if there is one, is not as the analysis left it."""
    tier = utterance.tier(LABEL_TIER)
    if tier is None:
        return False
    now = sorted((x, time) for time, text in labelled_points(tier) for x in text.split(","))
    then = sorted((label, time) for _, labels in record for time, label in labels)
    return len(now) != len(then) or any(
        a[0] != b[0] or abs(a[1] - b[1]) > _SAME_TIME for a, b in zip(now, then)
    )


def edited_events(utterance: Utterance, record: Sequence[Recorded]) -> list[Edited]:
    """The analysed events with the edits of both tiers of numbers."""
    analysed = [event for event, _ in record]
    own, tilted = utterance.tier(EVENT_TIER), utterance.tier(TILT_TIER)
    plain = analysed if own else [_as_tilt(event) for event in analysed]
    changes, added = _changes(tilted, analysed, plain) if tilted else ({}, [])
    if own:
        own_changes, own_added = _changes(own, analysed, plain)
        for origin, event in own_changes.items():
            both = origin in changes and not _alike(changes[origin], event)
            if tilted and (both or origin not in changes):
                outcome = "both were edited, and" if both else "the edit in"
                note(
                    "event-tiers-differ",
                    f"{EVENT_TIER} and {TILT_TIER} differ at {analysed[origin].time:.3f} s; "
                    f"{outcome} {EVENT_TIER} was used",
                )
        changes |= own_changes
        taken = [event.time for event in own_added]
        added = own_added + [e for e in added if all(abs(e.time - t) > 0.05 for t in taken)]
    kept = ((changes.get(origin, event), origin) for origin, event in enumerate(plain))
    events = [Edited(event, origin) for event, origin in kept if event]
    return sorted([*events, *map(Edited, added)], key=lambda item: item.event.time)


def _as_tilt(event: Event) -> Event:
    return Event.from_tilt(*event[:3], *event.tilt())


def _alike(one: Event | None, other: Event | None) -> bool:
    if one is None or other is None:
        return one is other
    amounts = zip((one.f0, one.rise_amp, one.fall_amp), (other.f0, other.rise_amp, other.fall_amp))
    times = zip((one.time, one.start[0], one.end[0]), (other.time, other.start[0], other.end[0]))
    return all(abs(a - b) < _SAME_F0 for a, b in amounts) and all(
        abs(a - b) < _SAME_TIME for a, b in times
    )


def _changes(
    tier: Tier, analysed: Sequence[Event], plain: Sequence[Event]
) -> tuple[dict[int, Event | None], list[Event]]:
    """The events that a tier changes or removes, by their place in the record, and its new ones."""
    events = read_events(tier)
    written = [_as_tilt(event) for event in analysed] if tier.name == TILT_TIER else analysed
    pairs = _paired(written, events)
    changes: dict[int, Event | None] = {}
    for origin, old in enumerate(written):
        new = events[pairs[origin]] if origin in pairs else None
        if new is None:
            changes[origin] = None
        elif not _alike(old, new):
            meant = _tilt_edit if tier.name == TILT_TIER else _rfc_edit
            changes[origin] = meant(plain[origin], new, analysed[origin])
    used = set(pairs.values())
    return changes, [event for at, event in enumerate(events) if at not in used]


def _paired(old: Sequence[Event], new: Sequence[Event]) -> dict[int, int]:
    """Which new event each old one became: the one at its time, or one that was moved."""
    pairs, at = {}, 0
    for origin, event in enumerate(old):
        while at < len(new) and new[at].time < event.time - _SAME_TIME:
            at += 1
        if at < len(new) and new[at].time <= event.time + _SAME_TIME:
            pairs[origin], at = at, at + 1
    for (a, x), (b, y) in pairwise([(-1, -1), *pairs.items(), (len(old), len(new))]):
        free = list(range(x + 1, y))
        for origin in range(a + 1, b):
            same = [n for n in free if _alike(old[origin]._replace(time=new[n].time), new[n])]
            if b - a == y - x and free and new[free[0]].name == old[origin].name:
                same = same or free[:1]
            if same:
                pairs[origin] = same[0]
                free.remove(same[0])
    return pairs


def _rfc_edit(plain: Event, new: Event, analysed: Event) -> Event:
    """A foot moves only if its own amplitude was changed; the first, only if `f0` was too."""
    peak, rise, fall = (
        abs(getattr(new, key) - getattr(analysed, key)) >= _SAME_F0
        for key in ("f0", "rise_amp", "fall_amp")
    )
    f0 = new.f0
    if rise and not peak and new.rise_dur:
        f0 += new.rise_amp - analysed.rise_amp
        note(
            "f0-follows-amplitude",
            f"rise_amp at {new.time:.3f} s was changed and f0 not, so f0 follows to {f0:.0f} Hz",
        )
    elif fall and not peak:
        end = f0 - new.fall_amp
        note(
            "f0-follows-amplitude",
            f"fall_amp at {new.time:.3f} s was changed and f0 not, so it falls to {end:.0f} Hz",
        )
    return new._replace(
        f0=f0,
        rise_amp=new.rise_amp if rise or not new.rise_dur else f0 - plain.start[1],
        fall_amp=new.fall_amp if fall or not new.fall_dur else f0 - plain.end[1],
    )


def _tilt_edit(plain: Event, new: Event, analysed: Event) -> Event:
    """`f0` and `amp` move the peak and `dur` stretches the event; a new `tilt` reshapes it."""
    (old_amp, old_dur, old_tilt), (amp, dur, tilt) = analysed.tilt(), new.tilt()
    if not amp or not old_dur:
        return new
    more = amp - old_amp if abs(amp - old_amp) >= _SAME_F0 else 0.0
    same_peak = abs(new.f0 - analysed.f0) < _SAME_F0
    if abs(tilt - old_tilt) >= _SAME_TILT or (more and not same_peak):
        return new
    f0 = new.f0
    if more:
        f0 += more / (bool(plain.rise_dur) + bool(plain.fall_dur))
        note(
            "f0-follows-amplitude",
            f"amp at {new.time:.3f} s was changed and f0 not, so f0 follows to {f0:.0f} Hz",
        )
    return plain.peaking_at(f0)._replace(
        time=new.time,
        rise_dur=plain.rise_dur * dur / old_dur,
        fall_dur=plain.fall_dur * dur / old_dur,
    )


def without_steps(events: Sequence[Edited], record: Sequence[Recorded]) -> list[Event]:
    """Where an edit has moved a foot, the foot of a close neighbour goes with it."""

    def moved(item: Edited, side: str) -> bool:
        if item.origin is None:
            return True
        now, then = getattr(item.event, side), getattr(record[item.origin].event, side)
        return bool(abs(now[0] - then[0]) > _SAME_TIME or abs(now[1] - then[1]) > _SAME_F0)

    mended = [item.event for item in events]
    for at, (left, right) in enumerate(pairwise(events)):
        (end, low), (start, high) = mended[at].end, mended[at + 1].start
        left_moved, right_moved = moved(left, "end"), moved(right, "start")
        most = _STEEPEST * max(start - end, 0)
        excess = high - low - min(max(high - low, -most), most)
        if start - end < _SHORT_CONNECTION and excess and (left_moved or right_moved):
            share = right_moved / (left_moved + right_moved)
            mended[at] = mended[at].ending_at(low + share * excess)
            mended[at + 1] = mended[at + 1].starting_at(high - (1 - share) * excess)
    return mended


def with_edited_events(utterance: Utterance) -> Utterance:
    """The utterance with the user's edits settled in its tier of events, for a .tilt file."""
    record = read_record(utterance)
    if not record or not (utterance.tier(EVENT_TIER) or utterance.tier(TILT_TIER)):
        return utterance
    events = without_steps(edited_events(utterance, record), record)
    if changed_labels(utterance, record):
        note(
            "label-edits-not-exported",
            f"the changes in {LABEL_TIER} are not in the .tilt file, which has only numbers",
        )
    return utterance.with_tiers([event_tier(events, EVENT_TIER)])
