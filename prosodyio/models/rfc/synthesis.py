"""From HLCB labels to rises, falls and connections, and on to F0 (Taylor, section 3)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.contour import Array, Contour, check_f0
from ...core.errors import note
from ...core.scales import ratio_of, shift, to_scale
from ...core.shapes import sample_spline, spline
from ...core.tilt import Event
from ...structure.speech import Speech, Syllable
from ..base import Tune
from ..config.parameters import Parameters, Quantity, Values
from ..joining import join
from .phrasing import FEATURE_NAMES, Stretch

# A crowded element that would move faster than this on average, in semitones a second, stops short.
_FASTEST = 220.0


@dataclass(slots=True)
class Element:
    """A rise, fall or rising connection of a label, and the time that it asks for."""

    kind: str
    label: str
    syllable: Syllable
    values: Values
    duration: float


@dataclass(slots=True)
class Anchor:
    """A peak, trough or phrase edge, with the elements that lead to it and follow it."""

    time: float
    before: list[Element]
    after: list[Element]


def _statements(label: str, variable: str, values: Values) -> list[Quantity]:
    """What the table says of a variable: the element's value, then each feature's change."""
    features = FEATURE_NAMES[label[0]]
    base = values.get(f"{label[0]}.{variable}") or Quantity(
        0.0, "Hz" if "amp" in variable else "ms"
    )
    return [base, *(values[f"{features[letter]}.{variable}"] for letter in label[1:])]


def _evaluate(
    statements: list[Quantity], convert: Callable[[float, str, str], float]
) -> tuple[float, str]:
    """Apply `=`, `+=`, `-=` and `*=` in turn; `convert(amount, from, to)` bridges units."""
    amount, unit, _ = statements[0]
    for change, new_unit, operator in statements[1:]:
        if operator == "*=":
            amount *= change
        elif operator == "=":
            amount, unit = change, new_unit
        elif change:
            amount = amount if unit == new_unit else convert(amount, unit, new_unit)
            amount, unit = amount + (change if operator == "+=" else -change), new_unit
    return amount, unit


def _element(kind: str, label: str, syllable: Syllable, values: Values) -> Element:
    seconds = {"ms": 0.001, "rel": syllable.end - syllable.start}
    statements = _statements(label, "fall_dur" if kind == "fall" else "rise_dur", values)
    amount, unit = _evaluate(statements, lambda x, old, new: x * seconds[old] / seconds[new])
    return Element(kind, label, syllable, values, max(0.0, amount * seconds[unit]))


def _peak(label: str, syllable: Syllable, values: Values) -> float:
    """`rel` is a fraction of the syllable (section 4); `ms` counts from the vowel (section 3.1)."""
    axes = {
        "rel": (syllable.start, syllable.end - syllable.start),
        "ms": (syllable.vowel_start, 0.001),
    }

    def time(amount: float, unit: str) -> float:
        return axes[unit][0] + amount * axes[unit][1]

    def convert(amount: float, old: str, new: str) -> float:
        return (time(amount, old) - axes[new][0]) / axes[new][1]

    return time(*_evaluate(_statements(label, "peak_pos", values), convert))


def _end_f0(element: Element, f0: float) -> float:
    """Where an element that starts at `f0` would end if nothing constrained it."""
    sign = -1 if element.kind == "fall" else 1

    def convert(amount: float, old: str, new: str) -> float:
        return sign * (to_scale(max(shift(f0, sign * amount, old), 1.0), new) - to_scale(f0, new))

    variable = "fall_amp" if element.kind == "fall" else "rise_amp"
    amount, unit = _evaluate(_statements(element.label, variable, element.values), convert)
    return shift(f0, sign * max(amount, 0.0), unit)


def _anchors(speech: Speech, stretch: Stretch, tune: Tune, parameters: Parameters) -> list[Anchor]:
    """H rewrites to rise and fall, L to fall and rise, B to a rise, Cr to a connection."""
    phrase = stretch.phrase
    anchors, closing = [Anchor(phrase.start, [], [])], Anchor(phrase.end, [], [])
    for syllable in phrase.syllables:
        labels = tune.labels.get(syllable.index)
        if not labels:
            continue
        values = parameters.at(syllable)
        edge = (
            values | parameters.at(speech.words[syllable.word].stressed)
            if parameters.local
            else values
        )
        for label in sorted(labels, key=lambda label: label == "Cr"):
            if label[0] in "HL":
                first, second = ("rise", "fall") if label[0] == "H" else ("fall", "rise")
                before, after = (
                    _element(kind, label, syllable, values) for kind in (first, second)
                )
                anchors.append(Anchor(_peak(label, syllable, values), [before], [after]))
            elif label == "Bi":  # boundary rises keep to the voiced part, where they can be heard
                anchors[0].time = phrase.syllables[0].voicing[0]
                anchors[0].after.insert(0, _element("rise", label, syllable, edge))
            elif label == "B":
                closing.time = phrase.syllables[-1].voicing[1]
                closing.before = [_element("rise", label, syllable, edge)]
            elif label == "Cr" and not any(e.label == "Cr" for e in anchors[-1].after):
                anchors[-1].after.append(_element("connection", label, syllable, edge))
    if any(element.label == "Cr" for element in anchors[-1].after):
        closing.time = phrase.syllables[-1].voicing[1]
    for left, anchor in pairwise(anchors):
        held = min(max(anchor.time, left.time), closing.time)
        if abs(held - anchor.time) > 0.001 and tune.source == "tune":
            note(
                f"the peak of {speech.place(anchor.before[0].syllable)} would pass a neighbour "
                f"or the edge of its phrase, so it stays at {held:.3f} s"
            )
        anchor.time = held
    return [*anchors, closing]


def _timed(anchors: list[Anchor]) -> list[tuple[float, Element | None]]:
    """Each element with its end; None is a plain connection.

    Anchors stay. Elements that collide between two of them shorten in proportion.
    """
    timed: list[tuple[float, Element | None]] = []
    for left, right in pairwise(anchors):
        elements = left.after + right.before
        room, wanted = right.time - left.time, sum(element.duration for element in elements)
        scale, spare = (room / wanted, 0.0) if wanted > room else (1.0, room - wanted)
        time = left.time
        for element in left.after:
            time += element.duration * scale
            if element.kind == "connection":
                time, spare = time + spare, 0.0
            timed.append((time, element))
        if spare > 1e-9:
            timed.append((time + spare, None))
        timed += [(right.time, element) for element in right.before]
    return timed


def _realise(
    speech: Speech, stretch: Stretch, tune: Tune, parameters: Parameters, f0: float
) -> tuple[Array, Array]:
    """Add each amplitude to the end of the element before, within the pitch range."""
    anchors = _anchors(speech, stretch, tune, parameters)
    last = anchors[-2]
    lowered = last.after[0] if last.before and last.before[0].label.startswith("Hd") else None
    leading = [element for anchor in anchors for element in anchor.before]
    fall = parameters.at(stretch.phrase.syllables[0])["C.fall_amp"]
    time = anchors[0].time
    times, values, straight = [stretch.phrase.start], [f0], [True]
    for end, element in [(time, None), *_timed(anchors), (stretch.phrase.end, None)]:
        if element is None:
            level = end == time or time >= anchors[-1].time  # the unvoiced edges
            wanted = (
                f0 if level else shift(f0, -fall.amount * (end - time) / stretch.reach, fall.unit)
            )
        else:
            wanted = stretch.low if element is lowered else _end_f0(element, f0)
        reach = ratio_of(min(_FASTEST * (end - time), 120))
        f0 = min(max(wanted, stretch.low, f0 / reach), stretch.high, f0 * reach)
        if abs(f0 - wanted) > 0.5 and element and tune.source == "tune":
            if f0 not in (stretch.low, stretch.high):
                note(f"{element.label} on {speech.place(element.syllable)} is crowded, so smaller")
            elif element.kind != "fall" or any(element is other for other in leading):
                note(
                    f"{element.label} on {speech.place(element.syllable)} is cut off by the pitch "
                    f"range, {stretch.low:.0f} to {stretch.high:.0f} Hz; widen it, or start with Bi"
                )
        if end > times[-1] + 1e-9:
            times.append(end)
            values.append(f0)
            straight.append(element is None or element.kind == "connection")
        time = max(time, end)
    return sample_spline(np.array(times), np.array(values), straight)


def synthesise(
    speech: Speech, stretches: Sequence[Stretch], tune: Tune, parameters: Parameters
) -> Contour:
    """A marked phrase starts at its range's minimum, an unmarked one where the last ended."""
    pieces, f0 = [], 0.0
    for stretch in stretches:
        f0 = stretch.low if stretch.marked else min(max(f0, stretch.low), stretch.high)
        pieces.append(_realise(speech, stretch, tune, parameters, f0))
        f0 = float(pieces[-1][1][-1])
    return join(pieces)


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
