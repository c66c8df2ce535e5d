"""Changes analysed events as a label asks, and leaves the contour around them where it is."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ...core.contour import PitchRange
from ...core.diagnostics import note
from ...core.scales import ratio_of
from ...core.tilt import ACCENT, FINAL_RISE, INITIAL_RISE, PHRASE_END, PHRASE_START, Event
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import Audible
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Values
from .elements import element_of, end_f0, peak_time
from .phrasing import TAILS
from .synthesis import from_events
from .tilt_edits import Edited

_POINT = "c"  # the name of a plain point, which holds the contour where an event was
_APART = 0.002  # seconds between two knots
_LEAST_ELEMENT = 0.07  # seconds that a rise or fall keeps, where there is room
_LEAST_SIZE = 1.5  # semitones of a new accent, and of a change in height


class Reshaper:
    """The `events` of an analysis, which each method changes in one place."""

    def __init__(
        self, speech: Speech, events: Sequence[Edited], values: Values, voice: PitchRange
    ) -> None:
        self.speech, self.events, self.values, self.voice = speech, list(events), values, voice

    def has(self, origin: int) -> bool:
        """Whether an event of the record is still there."""
        return any(item.origin == origin for item in self.events)

    def change(self, origin: int, old: str, new: str, syllable: Syllable, later: float) -> None:
        """An accent gets other features, or is moved `later` by so many seconds."""
        at = self._index(origin)
        event, sign = self.events[at].event, 1 if new[0] == "H" else -1
        before, after = (self._size(label, syllable, event.f0) for label in (old, new))
        height = max(sign * event.rise_amp, sign * event.fall_amp)
        more = after - before if after >= before else height * (after / before - 1)
        if more:
            least = event.f0 * (ratio_of(_LEAST_SIZE) - 1)
            more = max(more, least) if more > 0 else min(more, -min(least, 0.8 * height))
        event = event.peaking_at(event.f0 + sign * more)
        later += peak_time(new, syllable, self.values) - peak_time(old, syllable, self.values)
        if unheeded := (set(old) ^ set(new)) & set("stpf"):
            note(
                "feature-partly-applied",
                f"of the feature {min(unheeded)} on {self.speech.place(syllable)}, only its size "
                "and timing count in an analysed file; --speaker gives the whole shape",
            )
        if abs(later) < _APART:
            self.events[at] = Edited(event, origin)
            return
        time = self._within_phrase(event.time + later, syllable)
        rise = max(time - event.start[0], min(event.rise_dur, 2 * _LEAST_ELEMENT))
        fall = max(event.end[0] - time, min(event.fall_dur, 2 * _LEAST_ELEMENT))
        self._flatten(at)
        self._insert(Event(event.name, time, event.f0, rise_dur=rise, fall_dur=fall), origin)

    def move(self, origin: int, label: str, syllable: Syllable) -> None:
        """An accent goes to another syllable, and keeps its size."""
        at = self._index(origin)
        event = self.events[at].event
        self._flatten(at)
        self._add_accent(label, syllable, abs(event.rise_amp + event.fall_amp) / 2)

    def remove(self, label: str, syllable: Syllable, origin: int | None) -> None:
        """An accent gives way to a connection between its feet, and a rise to a level."""
        if label == "Cr":
            self._end_connection(syllable, rise=0.0)
        elif origin is not None and self.has(origin):
            at = self._index(origin)
            event = self.events[at].event
            if label == "B":
                self.events[at] = Edited(event.peaking_at(event.start[1]), origin)
            elif label == "Bi":
                self.events[at] = Edited(event.starting_at(event.f0), origin)
            else:
                self._flatten(at)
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
            self._end_connection(syllable, self._size(label, syllable, self._f0_at(syllable.end)))
        elif label in TAILS:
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
        return float(from_events([item.event for item in near]).at(time))

    def _size(self, label: str, syllable: Syllable, f0: float) -> float:
        """The Hz by which the table makes a label rise, or an L fall."""
        element = element_of("fall" if label[0] == "L" else "rise", label, syllable, self.values)
        return abs(end_f0(element, f0) - f0)

    def _within_phrase(self, time: float, syllable: Syllable) -> float:
        """The time, kept off the edges of the phrase and the other peaks."""
        times = self._times()
        at = bisect_right(times, syllable.middle)
        names = [item.event.name for item in self.events]
        starts = [t for t, name in zip(times[:at], names) if name == PHRASE_START]
        ends = [t for t, name in zip(times[at:], names[at:]) if name in (FINAL_RISE, PHRASE_END)]
        if ends:
            time = min(time, max(ends[0] - _LEAST_ELEMENT, syllable.vowel_start))
        if starts:
            time = max(time, min(starts[-1] + _LEAST_ELEMENT, syllable.vowel_end))
        return time

    def _flatten(self, at: int) -> None:
        event = self.events[at].event
        feet = dict([event.start, event.end])
        self.events[at : at + 1] = [Edited(Event(_POINT, *foot)) for foot in feet.items()]
        self.events.sort(key=lambda item: item.event.time)

    def _add_accent(self, label: str, syllable: Syllable, size: float | None) -> None:
        time = self._within_phrase(peak_time(label, syllable, self.values), syllable)
        foot, sign = self._f0_at(time), 1 if label[0] == "H" else -1
        size = self._size(label, syllable, foot) if size is None else size
        f0 = foot + sign * max(size, foot * (ratio_of(_LEAST_SIZE) - 1))
        first, second = (
            element_of(kind, label, syllable, self.values).duration
            for kind in ("rise", "fall")[::sign]
        )
        self._insert(Event(ACCENT, time, f0, rise_dur=first, fall_dur=second))

    def _add_boundary(self, label: str, syllable: Syllable) -> None:
        """B rises from the contour. Bi rises to it. Inside a phrase, the voice then goes back."""
        word = self.speech.words[syllable.word]
        voice = Audible.of(self.speech, Phrase([word]))
        length = max(element_of("rise", label, syllable, self.values).duration, _LEAST_ELEMENT)
        edges = [
            at
            for at, (event, _) in enumerate(self.events)
            if event.name == (PHRASE_END if label == "B" else PHRASE_START)
            and word.start - _LEAST_ELEMENT <= event.time <= word.end + 3 * _LEAST_ELEMENT
        ]
        time = voice.end if label == "B" else voice.start
        f0 = self._f0_at(time)
        size = self._size(label, syllable, f0)
        size = max(size, f0 * (ratio_of(MIN_RISE_ST) - 1)) if label == "B" else -size
        if not edges:
            self._insert(Event(ACCENT, time, f0 + size, rise_dur=length, fall_dur=length))
            return
        at = edges[-1] if label == "B" else edges[0]
        edge = self.events[at].event
        self.events[at] = passing = Edited(edge._replace(name=_POINT))
        if label == "B":
            self._insert(Event(FINAL_RISE, min(time, edge.time), f0 + size, rise_dur=length))
        else:
            self._insert(Event(INITIAL_RISE, max(time, edge.time), f0 + size, fall_dur=length))
        self.events = [item for item in self.events if item != passing]
        outside = edge.time + (_APART if label == "B" else -_APART)
        self._put(edge._replace(time=outside, f0=f0 + size))

    def _put(self, event: Event, origin: int | None = None) -> None:
        self.events.insert(bisect_right(self._times(), event.time), Edited(event, origin))

    def _insert(self, event: Event, origin: int | None = None) -> None:
        """Stand an event on the contour. Plain points under it go, and neighbours make room."""
        times = self._times()
        fixed = [t for t, item in zip(times, self.events) if item.event.name != _POINT]
        at = bisect_right(fixed, event.time)
        left = fixed[at - 1] if at else -math.inf
        right = fixed[at] if at < len(fixed) else math.inf
        room = min(_LEAST_ELEMENT * 1.5, (right - left) / 2)
        time = (
            min(max(event.time, left + room), right - room) if event.name == ACCENT else event.time
        )
        start = self._foot(time, left, -event.rise_dur)
        end = self._foot(time, right, event.fall_dur)
        first, last = self._f0_at(start), self._f0_at(end)
        kept, stays = [], event.name == ACCENT  # a neighbour's far foot stays as a plain point
        for other, its_origin in self.events:
            if other.name == _POINT and start - _APART <= other.time <= end + _APART:
                continue
            if other.time == left and other.end[0] > start:
                if other.end[0] > end + _APART and stays:
                    kept.append(Edited(Event(_POINT, *other.end)))
                other = other.ending_at(first)._replace(fall_dur=start - left)
            elif other.time == right and other.start[0] < end:
                if other.start[0] < start - _APART and stays:
                    kept.append(Edited(Event(_POINT, *other.start)))
                other = other.starting_at(last)._replace(rise_dur=right - end)
            kept.append(Edited(other, its_origin))
        self.events = sorted(kept, key=lambda item: item.event.time)
        stood = Event(event.name, time, event.f0, rise_dur=time - start, fall_dur=end - time)
        if stood.rise_dur:
            stood = stood.starting_at(first)
        self._put(stood.ending_at(last) if stood.fall_dur else stood, origin)

    def _foot(self, time: float, neighbour: float, length: float) -> float:
        """Where an element of a signed length ends, if it shares the way with a neighbour's."""
        others = [item.event for item in self.events if item.event.time == neighbour]
        theirs = sum(event.fall_dur if length < 0 else event.rise_dur for event in others)
        room = abs(neighbour - time)
        if not length or abs(length) + theirs <= room:
            return time + length
        share = max(abs(length) / (abs(length) + theirs), min(abs(length) / room, 0.5))
        return time + math.copysign(share * room, length)

    def _after(self, syllable: Syllable) -> int:
        """The place of the event that a label at the end of a syllable follows."""
        at = bisect_left(self._times(), syllable.end + _LEAST_ELEMENT) - 1
        while at > 0 and self.events[at].event.name in (_POINT, FINAL_RISE, PHRASE_END):
            at -= 1
        return max(at, 0)

    def _end_connection(self, syllable: Syllable, rise: float) -> None:
        """The connection after a syllable's accent rises by so much, up to the next event."""
        at = self._after(syllable)
        while at + 2 < len(self.events) and self.events[at + 1].event.name == _POINT:
            del self.events[at + 1]
        left, (right, origin) = (
            self.events[at].event,
            self.events[min(at + 1, len(self.events) - 1)],
        )
        f0 = max(left.end[1], right.start[1]) + rise if rise else min(left.end[1], right.start[1])
        if right.name == ACCENT and right.rise_amp + right.fall_amp >= 0:
            f0 = min(f0, right.f0)
        if right.start[0] - left.end[0] < _LEAST_ELEMENT or (rise and f0 < right.start[1] + 1):
            note(
                "no-room-for-rise",
                f"the events leave no room for a rise after {self.speech.place(syllable)}, so Cr "
                "changes nothing there; shorten fall_dur, or raise the next accent",
            )
            return
        self.events[at + 1] = Edited(right.starting_at(f0), origin)

    def _add_tail(self, label: str, syllable: Syllable) -> None:
        """From the last accent on, the phrase is low, on a mid level, or as high as that accent."""
        at = self._after(syllable)
        last, origin = self.events[at]
        high = max(last.f0, last.end[1])
        level = {"Cl": self.voice.low, "Cm": (self.voice.low * high) ** 0.5, "Ch": high}[label]
        if last.name == ACCENT:
            self.events[at] = Edited(last.ending_at(level), origin)
        for later in range(at + 1, len(self.events)):
            event, origin = self.events[later]
            if event.name == FINAL_RISE:  # it keeps its size
                level += event.rise_amp
                self.events[later] = Edited(event._replace(f0=level), origin)
            else:
                self.events[later] = Edited(event.starting_at(level), origin)
            if event.name not in (_POINT, FINAL_RISE):
                break
