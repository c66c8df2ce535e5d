"""From rises, falls and connections to F0 (Taylor, section 3)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour, check_f0
from ...core.diagnostics import note
from ...core.interpolation import sample_spline, spline
from ...core.scales import ratio_of, shift
from ...core.tilt import Event
from ...structure.sentences import opens_sentence
from ...structure.speech import Speech
from ..base import Tune
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Parameters
from ..joining import join
from .elements import Element, end_f0
from .phrasing import Stretch
from .timing import Layout

# A crowded element that would move faster than this on average, in semitones a second, stops short.
_FASTEST = 220.0
_LOW_TAIL = 1.5  # semitones above the bottom, at most, from which a low tail declines
_UPPER = 0.6  # the height of a high plateau after a low accent, as a share of H
_SMALLEST = 0.3  # the share of H that downstep approaches


class Peak(NamedTuple):
    """The F0 of a high accent, and its height in Hz above its foot."""

    f0: float
    height: float


class Realiser:
    """Adds each amplitude of a stretch to the end of the element before, within the pitch range."""

    def __init__(self, layout: Layout, stretch: Stretch, start: float, high: Peak | None) -> None:
        self.layout, self.stretch, self.parameters = layout, stretch, layout.parameters
        self.values = self.parameters.at(stretch.phrase.syllables[0])
        self.times, self.f0, self.straight = [stretch.phrase.start], [start], [True]
        self.line, self.since = start, layout.anchors[0].time  # the mid pitch, and when it was so
        self.high = high  # what the next downstep counts from
        self.first: Peak | None = None
        self.foot = start  # where the last high accent began
        self.is_low = False  # whether the contour has left the line for the bottom

    def realise(self) -> tuple[Array, Array]:
        """The times and F0 of the stretch."""
        return sample_spline(*self.knots())

    def knots(self) -> tuple[Array, Array, list[bool]]:
        """The time and F0 at which each element ends, and whether it is straight."""
        time, f0 = self.layout.anchors[0].time, self.f0[0]
        low, high = self.stretch.low, self.stretch.high
        for end, element in [(time, None), *self.layout.timed(), (self.stretch.phrase.end, None)]:
            if element:
                wanted = self._end_of(element, f0, end)
            elif end == time or time >= self.layout.closing.time - 1e-9:  # the unvoiced edges
                wanted = f0
            else:
                wanted = self._declined(f0, time, end)
            reach = ratio_of(min(_FASTEST * (end - time), 120))
            reached = min(max(wanted, low, f0 / reach), high, f0 * reach)
            if element:
                self._say_shortfall(element, reached, wanted)
                self._keep_track(element, reached, end)
            f0 = reached
            if end > self.times[-1] + 1e-9:
                self.times.append(end)
                self.f0.append(f0)
                self.straight.append(element is None or element.kind == "connection")
            time = max(time, end)
        return np.array(self.times), np.array(self.f0), self.straight

    def _lowered(self, f0: float, seconds: float) -> float:
        fall = self.values["C.fall_amp"]
        amount = -fall.amount * seconds / self.stretch.reach
        return float(f0 + amount if fall.unit == "Hz" else shift(f0, amount, fall.unit))

    def _line_at(self, time: float) -> float:
        return max(self._lowered(self.line, time - self.since), self.stretch.low)

    def _declined(self, f0: float, start: float, end: float) -> float:
        """The end of a plain connection. It regains the line, unless the phrase ends low."""
        if not self.parameters.adapted:
            return self._lowered(f0, end - start)
        if not self.is_low:
            return self._line_at(end)
        return self.stretch.low if start >= self.layout.anchors[-1].time else self._line_at(end)

    def _falls_to_bottom(self, element: Element) -> bool:
        last = self.layout.anchors[-1]
        lowers = element.label.startswith("Hd") and bool(last.after) and element is last.after[0]
        return lowers or element.goal == "bottom"

    def _end_of(self, element: Element, f0: float, end: float) -> float:
        if self._falls_to_bottom(element):
            return self._bottom(element, f0, end)
        if element.goal:
            return self._level(element, f0, end)
        if element.label[0] == "H":
            return (
                self._peak(element, f0, end)
                if element.kind == "rise"
                else self._foot(element, f0, end)
            )
        wanted = end_f0(element, f0)
        if element.label == "B" and self.parameters.adapted and not self._is_set("B.rise_amp"):
            return max(wanted, f0 * ratio_of(MIN_RISE_ST))
        return wanted

    def _bottom(self, element: Element, f0: float, end: float) -> float:
        """A tail starts as far above the bottom as it will decline."""
        low, closing = self.stretch.low, self.layout.closing
        if not self.parameters.adapted or not any(
            element is e for e in self.layout.anchors[-1].after
        ):
            return low
        rest = max(closing.time - end - sum(e.duration for e in closing.before), 0.0)
        return min(2 * low - self._lowered(low, rest), low * ratio_of(_LOW_TAIL), max(f0, low))

    def _level(self, element: Element, f0: float, end: float) -> float:
        line = self._line_at(end)
        height = self._height(element.as_label("H", "rise"), line)
        if element.goal == "last":
            return self.high.f0 if self.high else line + height
        if element.goal == "upper":
            return f0 if element.kind == "fall" else max(f0, line + _UPPER * height)
        if element.goal == "middle":
            top = f0 if element.kind == "fall" else line + height
            return (self.stretch.low * top) ** 0.5
        return f0

    def _height(self, element: Element, foot: float) -> float:
        return end_f0(element, foot) - foot

    def _peak(self, element: Element, f0: float, end: float) -> float:
        """A peak stands on its foot, or on the line if another target led up to it."""
        self.foot = f0
        led = self.is_low or bool({"s", "t", "p"}.intersection(element.label))
        foot = self._line_at(end) if led else f0
        height = self._height(element, foot)
        if "H.amp" in self.parameters.local.get(element.syllable.index, {}):
            height = self._height(element.as_label("H"), foot)  # whatever its features are
        if not (self._steps_down(element) and self.high):
            return foot + height
        plain = self._height(element.as_label("H"), foot)
        extra = 0.0  # what its other features add
        if element.label != "Hd":
            extra = height - self._height(element.as_label("Hd"), foot)
        least = min(_SMALLEST * plain, self.high.height)
        height = least + element.values["downstep"] * (self.high.height - least)
        return min(foot + height, self.high.f0 * 0.99) + extra

    def _steps_down(self, element: Element) -> bool:
        """Whether an accent is scaled by ratio, which it is unless its size was set."""
        by_table = self._is_set("downstepped.rise_amp") or not self.parameters.adapted
        return element.label.startswith("Hd") and not by_table and not self._has_own_size(element)

    def _has_own_size(self, element: Element) -> bool:
        own = self.parameters.local.get(element.syllable.index, {})
        return "H.rise_amp" in own or "H.amp" in own

    def _foot(self, element: Element, f0: float, end: float) -> float:
        returns = self._steps_down(element) and not self._is_set("downstepped.fall_amp")
        if returns or self._returns(element):
            return min(self._line_at(end) if self.parameters.adapted else self.foot, f0)
        return end_f0(element, f0)

    def _returns(self, element: Element) -> bool:
        """Whether an element is the fall of an accent whose size is `H.amp`."""
        return element.label[0] == "H" and element.values["H.amp"] != "auto"

    def _is_set(self, name: str) -> bool:
        return name in self.parameters.given

    def _keep_track(self, element: Element, f0: float, end: float) -> None:
        """Remember the last peak, and move the line with every element that leaves it for good."""
        is_accent = element.label[0] in "HL"
        first_half = element.kind == ("rise" if element.label[0] == "H" else "fall")
        if self._falls_to_bottom(element):
            self.is_low = True
        elif element.goal:
            return
        elif is_accent and first_half:
            self.is_low = False
            if element.label[0] == "H":
                if self._has_own_size(element):  # later accents step down as if it had none
                    usual = replace(element, values=self.parameters.values)
                    f0 = self._line_at(end) + self._height(usual, self._line_at(end))
                self.high = Peak(f0, f0 - self._line_at(end))
                self.first = self.first or self.high
        elif not self._steps_down(element) and not self._returns(element):
            # The connection after an accent makes up for the time that the accent took.
            began = self.times[max(len(self.times) - 2, 0)]
            self.line, self.since = f0, began if is_accent else end

    def _say_shortfall(self, element: Element, reached: float, wanted: float) -> None:
        tune, stretch = self.layout.tune, self.stretch
        if abs(reached - wanted) <= 0.5 or tune.source != "tune":
            return
        where = f"{element.label} on {self.layout.speech.place(element.syllable)}"
        leads = any(element is e for anchor in self.layout.anchors for e in anchor.before)
        if reached not in (stretch.low, stretch.high):
            note("element-crowded", f"{where} is crowded, so smaller")
        elif element.kind != "fall" or leads:
            note(
                "element-clipped",
                f"{where} is cut off by the pitch range, {stretch.low:.0f} to "
                f"{stretch.high:.0f} Hz; widen it",
            )


def synthesise(
    speech: Speech, stretches: Sequence[Stretch], tune: Tune, parameters: Parameters
) -> Contour:
    """The contour of every stretch. A phrase's first Hd steps down from the phrase before."""
    pieces, f0, high = [], 0.0, None
    for stretch in stretches:
        if opens_sentence(speech, stretch.phrase):
            high = None
        layout = Layout(speech, stretch.phrase, tune, parameters)
        realiser = Realiser(layout, stretch, start_f0(stretch, tune, parameters, f0), high)
        pieces.append(realiser.realise())
        f0, high = float(pieces[-1][1][-1]), realiser.first or high
    used = {label for labels in tune.labels.values() for label in labels}
    keeps_starts = not parameters.adapted or (used & {"Bi", "Bb"} and "B" not in used)
    return join(pieces, keep_endings=not keeps_starts)


def start_f0(stretch: Stretch, tune: Tune, parameters: Parameters, before: float) -> float:
    """An unmarked phrase starts where the last ended, and a marked one at its range's minimum.

    Unless that is asked for, by Bi or Bb, it starts higher by `start`.
    """
    first = stretch.phrase.words[0].syllables
    labels = {label for syllable in first for label in tune.labels.get(syllable.index, ())}
    if not stretch.marked and "Bb" not in labels:
        return min(max(before, stretch.low), stretch.high)
    if not parameters.adapted or labels & {"Bi", "Bb"}:
        return stretch.low
    amount, unit, _ = parameters.at(first[0])["start"]
    return min(shift(stretch.low, amount, unit), stretch.high)


def from_events(events: Sequence[Event]) -> Contour:
    """The contour of analysed events, joined by straight connections."""
    knots = [(events[0].time - events[0].rise_dur, events[0].f0 - events[0].rise_amp, True)]
    knots.append((events[0].time, events[0].f0, False))
    for left, right in pairwise(events):
        room, wanted = right.time - left.time, left.fall_dur + right.rise_dur
        scale = room / wanted if wanted > room else 1.0
        fall_end = left.time + left.fall_dur * scale, left.f0 - left.fall_amp
        rise_start = right.time - right.rise_dur * scale, right.f0 - right.rise_amp
        if rise_start[0] - fall_end[0] > 0.001:
            knots += [(*fall_end, False), (*rise_start, True)]
        elif left.fall_dur and right.rise_dur:  # they meet, so they share one valley
            knots.append((fall_end[0], (fall_end[1] + rise_start[1]) / 2, False))
        knots.append((right.time, right.f0, False))
    knots.append(
        (events[-1].time + events[-1].fall_dur, events[-1].f0 - events[-1].fall_amp, False)
    )
    peaks = {event.time: event.f0 for event in events}
    distinct = [knots[0], *(b for a, b in pairwise(knots) if b[0] > a[0])]
    times = [time for time, _, _ in distinct]
    f0 = [peaks.get(time, value) for time, value, _ in distinct]
    check_f0(times, f0)
    return spline(times, f0, [straight for _, _, straight in distinct])
