"""Changes analysed events as a label asks, and leaves the contour around them where it is."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ...core.contour import PitchRange
from ...core.diagnostics import note
from ...core.scales import ratio_of
from ...core.tilt import ACCENT, FINAL_RISE, INITIAL_RISE, PHRASE_END, PHRASE_START, Event
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import PhraseVoicing
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Values
from .event_edits import EditedEvent
from .extensions import TAIL_LEVELS, with_h_amp
from .rules import add_amplitude, align_accent, rewrite
from .synthesis import contour_of_events

_POINT = "c"  # the name of a plain point, which holds the contour where an event was
_MIN_GAP_S = 0.002  # between two breakpoints
_MIN_ELEMENT_S = 0.07  # that a rise or fall keeps, where there is room
_MIN_SIZE_ST = 1.5  # of a new accent, and of a change in height
_MAX_LOWERING_SHARE = 0.8  # of an accent's height, that the least change may take away


class EventEditor:
    """The `events` of an analysis, which each public method changes in one place.

    An `origin` is the index of an event in the record of the analysis. Sizes and durations come
    from the definitions `table`, which is scaled to the `voice`. Times are in seconds.
    """

    def __init__(
        self, speech: Speech, events: Sequence[EditedEvent], table: Values, voice: PitchRange
    ) -> None:
        self.speech, self.events, self.voice = speech, list(events), voice
        self.table = with_h_amp(table)

    def has(self, origin: int) -> bool:
        """Whether an event of the record is still there."""
        return any(item.origin == origin for item in self.events)

    def change(self, origin: int, old: str, new: str, syllable: Syllable, delay: float) -> None:
        """An accent gets other features, or its peak comes later by `delay`."""
        at = self._index(origin)
        event = self._resized(self.events[at].event, old, new, syllable)
        delay += align_accent(new, syllable, self.table) - align_accent(old, syllable, self.table)
        if shape_features := (set(old) ^ set(new)) & set("stpf"):
            note(
                "feature-partly-applied",
                f"of the feature {min(shape_features)} on {self.speech.place(syllable)}, only its "
                "size and timing count in an analysed file; --speaker gives the whole shape",
            )
        if abs(delay) < _MIN_GAP_S:
            self.events[at] = EditedEvent(event, origin)
            return
        time = self._within_phrase(event.time + delay, syllable)
        rise = max(time - event.start[0], min(event.rise_dur, 2 * _MIN_ELEMENT_S))
        fall = max(event.end[0] - time, min(event.fall_dur, 2 * _MIN_ELEMENT_S))
        self._replace_by_feet(at)
        self._insert_on_contour(
            Event(event.name, time, event.f0, rise_dur=rise, fall_dur=fall), origin
        )

    def move(self, origin: int, label: str, syllable: Syllable) -> None:
        """An accent goes to another syllable, and keeps its size."""
        at = self._index(origin)
        event = self.events[at].event
        self._replace_by_feet(at)
        self._add_accent(label, syllable, abs(event.rise_amp + event.fall_amp) / 2)

    def remove(self, label: str, syllable: Syllable, origin: int | None) -> None:
        """An accent gives way to a connection between its feet, and a rise to a level."""
        if label == "Cr":
            self._end_connection(syllable, rise=0.0)
        elif origin is not None and self.has(origin):
            at = self._index(origin)
            event = self.events[at].event
            if label == "B":
                self.events[at] = EditedEvent(event.peaking_at(event.start[1]), origin)
            elif label == "Bi":
                self.events[at] = EditedEvent(event.starting_at(event.f0), origin)
            else:
                self._replace_by_feet(at)
        elif origin is None:
            note(
                "label-edit-no-effect",
                f"{label} on {self.speech.place(syllable)} has no event of its own, so its "
                "removal changes nothing; edit the events there",
            )

    def add(self, label: str, syllable: Syllable) -> None:
        """A new label gets the table's shape, on the contour that is there."""
        if label[0] in "HL":
            self._add_accent(label, syllable, size=None)
        elif label in ("B", "Bi"):
            self._add_boundary(label, syllable)
        elif label == "Cr":
            self._end_connection(
                syllable, self._table_size(label, syllable, self._f0_at(syllable.end))
            )
        elif label in TAIL_LEVELS:
            self._add_tail(label, syllable)
        else:
            note(
                "label-edit-no-effect",
                f"{label} on {self.speech.place(syllable)} changes nothing in an analysed file",
            )

    def _index(self, origin: int) -> int:
        return [item.origin for item in self.events].index(origin)

    def _times(self) -> list[float]:
        return [item.event.time for item in self.events]

    def _f0_at(self, time: float) -> float:
        at = bisect_right(self._times(), time)
        near = self.events[max(at - 2, 0) : at + 2]
        return float(contour_of_events([item.event for item in near]).at(time))

    def _table_size(self, label: str, syllable: Syllable, f0: float) -> float:
        """The Hz by which the table makes a label rise, or an L fall."""
        first = rewrite(label, syllable, self.table)[0]
        return abs(add_amplitude(f0, first) - f0)

    def _resized(self, event: Event, old: str, new: str, syllable: Syllable) -> Event:
        """An accent grows by the table's Hz or shrinks by its ratio, and by enough to be heard."""
        sign = 1 if new[0] == "H" else -1
        before, after = (self._table_size(label, syllable, event.f0) for label in (old, new))
        height = max(sign * event.rise_amp, sign * event.fall_amp)
        growth = after - before if after >= before else height * (after / before - 1)
        least = _hz_above(event.f0, _MIN_SIZE_ST)
        if growth > 0:
            growth = max(growth, least)
        elif growth < 0:
            growth = min(growth, -min(least, _MAX_LOWERING_SHARE * height))
        return event.peaking_at(event.f0 + sign * growth)

    def _within_phrase(self, time: float, syllable: Syllable) -> float:
        """The time of a syllable's peak, kept off the edges of its phrase."""
        times = self._times()
        at = bisect_right(times, syllable.middle)
        names = [item.event.name for item in self.events]
        starts = [t for t, name in zip(times[:at], names) if name == PHRASE_START]
        ends = [t for t, name in zip(times[at:], names[at:]) if name in (FINAL_RISE, PHRASE_END)]
        if ends:
            time = min(time, max(ends[0] - _MIN_ELEMENT_S, syllable.vowel_start))
        if starts:
            time = max(time, min(starts[-1] + _MIN_ELEMENT_S, syllable.vowel_end))
        return time

    def _replace_by_feet(self, at: int) -> None:
        event = self.events[at].event
        feet = dict([event.start, event.end])
        self.events[at : at + 1] = [EditedEvent(Event(_POINT, *foot)) for foot in feet.items()]
        self.events.sort(key=lambda item: item.event.time)

    def _add_accent(self, label: str, syllable: Syllable, size: float | None) -> None:
        time = self._within_phrase(align_accent(label, syllable, self.table), syllable)
        foot, sign = self._f0_at(time), 1 if label[0] == "H" else -1
        size = self._table_size(label, syllable, foot) if size is None else size
        f0 = foot + sign * max(size, _hz_above(foot, _MIN_SIZE_ST))
        first, second = (element.duration for element in rewrite(label, syllable, self.table))
        self._insert_on_contour(Event(ACCENT, time, f0, rise_dur=first, fall_dur=second))

    def _add_boundary(self, label: str, syllable: Syllable) -> None:
        """B rises from the contour. Bi rises to it. Inside a phrase, the voice then goes back."""
        word = self.speech.words[syllable.word]
        voice = PhraseVoicing.of(self.speech, Phrase([word]))
        length = max(rewrite(label, syllable, self.table)[0].duration, _MIN_ELEMENT_S)
        edges = [
            at
            for at, (event, _) in enumerate(self.events)
            if event.name == (PHRASE_END if label == "B" else PHRASE_START)
            and word.start - _MIN_ELEMENT_S <= event.time <= word.end + 3 * _MIN_ELEMENT_S
        ]
        time = voice.end if label == "B" else voice.start
        f0 = self._f0_at(time)
        size = self._table_size(label, syllable, f0)
        size = max(size, _hz_above(f0, MIN_RISE_ST)) if label == "B" else -size
        if not edges:
            self._insert_on_contour(
                Event(ACCENT, time, f0 + size, rise_dur=length, fall_dur=length)
            )
            return
        at = edges[-1] if label == "B" else edges[0]
        # The edge holds the contour as a plain point, and is then put back outside the rise.
        edge = self.events[at].event
        self.events[at] = stand_in = EditedEvent(edge._replace(name=_POINT))
        if label == "B":
            self._insert_on_contour(
                Event(FINAL_RISE, min(time, edge.time), f0 + size, rise_dur=length)
            )
        else:
            self._insert_on_contour(
                Event(INITIAL_RISE, max(time, edge.time), f0 + size, fall_dur=length)
            )
        self.events = [item for item in self.events if item != stand_in]
        outside = edge.time + (_MIN_GAP_S if label == "B" else -_MIN_GAP_S)
        self._insert_point(edge._replace(time=outside, f0=f0 + size))

    def _insert_point(self, event: Event, origin: int | None = None) -> None:
        self.events.insert(bisect_right(self._times(), event.time), EditedEvent(event, origin))

    def _insert_on_contour(self, event: Event, origin: int | None = None) -> None:
        """Stand an event on the contour, between the events that are no plain points."""
        others = [other.time for other, _ in self.events if other.name != _POINT]
        at = bisect_right(others, event.time)
        left = others[at - 1] if at else -math.inf
        right = others[at] if at < len(others) else math.inf
        time = event.time
        if event.name == ACCENT:
            room = min(_MIN_ELEMENT_S * 1.5, (right - left) / 2)
            time = min(max(time, left + room), right - room)
        start = self._foot_time(time, left, -event.rise_dur)
        end = self._foot_time(time, right, event.fall_dur)
        first, last = self._f0_at(start), self._f0_at(end)
        self._make_room(start, end, left, right, keep_far_feet=event.name == ACCENT)
        placed = Event(event.name, time, event.f0, rise_dur=time - start, fall_dur=end - time)
        if placed.rise_dur:
            placed = placed.starting_at(first)
        self._insert_point(placed.ending_at(last) if placed.fall_dur else placed, origin)

    def _make_room(
        self, start: float, end: float, left: float, right: float, *, keep_far_feet: bool
    ) -> None:
        """Remove the plain points in a span, and cut short the events at `left` and `right`.

        With `keep_far_feet`, a foot of theirs that lay beyond the span stays as a plain point.
        """
        start_f0, end_f0 = self._f0_at(start), self._f0_at(end)
        kept = []
        for event, origin in self.events:
            if event.name == _POINT and start - _MIN_GAP_S <= event.time <= end + _MIN_GAP_S:
                continue
            if event.time == left and event.end[0] > start:
                if keep_far_feet and event.end[0] > end + _MIN_GAP_S:
                    kept.append(EditedEvent(Event(_POINT, *event.end)))
                event = event.ending_at(start_f0)._replace(fall_dur=start - left)
            elif event.time == right and event.start[0] < end:
                if keep_far_feet and event.start[0] < start - _MIN_GAP_S:
                    kept.append(EditedEvent(Event(_POINT, *event.start)))
                event = event.starting_at(end_f0)._replace(rise_dur=right - end)
            kept.append(EditedEvent(event, origin))
        self.events = sorted(kept, key=lambda item: item.event.time)

    def _foot_time(self, time: float, neighbour: float, length: float) -> float:
        """Where an element of a signed length ends, if it shares the way with a neighbour's."""
        others = [item.event for item in self.events if item.event.time == neighbour]
        of_neighbour = sum(event.fall_dur if length < 0 else event.rise_dur for event in others)
        room = abs(neighbour - time)
        if not length or abs(length) + of_neighbour <= room:
            return time + length
        share = max(abs(length) / (abs(length) + of_neighbour), min(abs(length) / room, 0.5))
        return time + math.copysign(share * room, length)

    def _index_before_end(self, syllable: Syllable) -> int:
        """The index of the event that a label at the end of a syllable follows."""
        at = bisect_left(self._times(), syllable.end + _MIN_ELEMENT_S) - 1
        while at > 0 and self.events[at].event.name in (_POINT, FINAL_RISE, PHRASE_END):
            at -= 1
        return max(at, 0)

    def _end_connection(self, syllable: Syllable, rise: float) -> None:
        """The connection after a syllable's accent rises by so many Hz, or stops rising if 0."""
        at = self._index_before_end(syllable)
        while at + 2 < len(self.events) and self.events[at + 1].event.name == _POINT:
            del self.events[at + 1]
        left = self.events[at].event
        right, origin = self.events[min(at + 1, len(self.events) - 1)]
        f0 = max(left.end[1], right.start[1]) + rise if rise else min(left.end[1], right.start[1])
        if right.name == ACCENT and right.rise_amp + right.fall_amp >= 0:
            f0 = min(f0, right.f0)
        if right.start[0] - left.end[0] < _MIN_ELEMENT_S or (rise and f0 < right.start[1] + 1):
            note(
                "no-room-for-rise",
                f"the events leave no room for a rise after {self.speech.place(syllable)}, so Cr "
                "changes nothing there; shorten fall_dur, or raise the next accent",
            )
            return
        self.events[at + 1] = EditedEvent(right.starting_at(f0), origin)

    def _add_tail(self, label: str, syllable: Syllable) -> None:
        """From the last accent on, the phrase is low, on a mid level, or as high as that accent."""
        at = self._index_before_end(syllable)
        last, origin = self.events[at]
        high = max(last.f0, last.end[1])
        level = {"Cl": self.voice.low, "Cm": (self.voice.low * high) ** 0.5, "Ch": high}[label]
        if last.name == ACCENT:
            self.events[at] = EditedEvent(last.ending_at(level), origin)
        for later in range(at + 1, len(self.events)):
            event, origin = self.events[later]
            if event.name == FINAL_RISE:  # it keeps its size
                level += event.rise_amp
                self.events[later] = EditedEvent(event._replace(f0=level), origin)
            else:
                self.events[later] = EditedEvent(event.starting_at(level), origin)
            if event.name not in (_POINT, FINAL_RISE):
                break


def _hz_above(f0: float, semitones: float) -> float:
    """The Hz that an interval spans, upwards from an F0."""
    return f0 * (ratio_of(semitones) - 1)
