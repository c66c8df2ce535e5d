"""The published rules of the rise/fall/connection (RFC) model, in the paper's order.

Paul Taylor, "Synthesizing Intonation using the RFC Model". Labels of the HLCB system (high accent,
low accent, connection, boundary rise) are rewritten as rises, falls and connections. These are laid
out in time, get their F0 from left to right, and are drawn by equation 1.

`synthesis` calls the rules in turn. Times are in seconds. Where the paper is silent, the docstring
says what we chose.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.interpolation import sample_spline
from ...core.scales import shift, to_scale
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Labels
from ..config.parameters import Quantity, Values
from .parameters import entry_names

EPSILON_S = 1e-9  # times that differ by less are the same

Kind = Literal["rise", "fall", "connection"]
# A phrase's first word, its last word, and the name of its pitch range, or "" if it is unmarked.
Span = tuple[int, int, str]


class RangedPhrase(NamedTuple):
    """The words between two phrase boundaries, and the pitch range in which they are spoken.

    Attributes:
        marked: Whether the phrase names its own range, and so resets the pitch.
        declination_s: The time from the last reset to the next, over which connections decline.
    """

    phrase: Phrase
    min_hz: float
    max_hz: float
    marked: bool
    declination_s: float


@dataclass(slots=True, eq=False)
class Element:
    """A rise, fall or connection.

    Attributes:
        label: The HLCB label that it comes from, such as "Hd".
        table: The definitions table, as it holds on the label's syllable.
        duration: The time that it asks for.
        end: The time at which it does end, which `fill_with_connections` sets.
    """

    kind: Kind
    label: str
    syllable: Syllable
    table: Values
    duration: float
    end: float = 0.0


@dataclass(slots=True)
class Anchor:
    """A peak, a trough or the edge of a phrase, with the elements that lead to it and follow it."""

    time: float
    before: list[Element] = field(default_factory=list)
    after: list[Element] = field(default_factory=list)


class Layout:
    """The elements of one phrase, each hung on an anchor.

    Attributes:
        anchors: The start of the phrase, and then the anchors of its accents.
        closing: The end of the phrase.
        nucleus: The anchors of the last accent; none if the phrase has no accent.
    """

    def __init__(self, phrase: Phrase) -> None:
        self.phrase = phrase
        self.anchors = [Anchor(phrase.start)]
        self.closing = Anchor(phrase.end)
        self.nucleus: list[Anchor] = []


class Breakpoint(NamedTuple):
    """The end of an element, and whether that element is a straight line."""

    time: float
    f0: float
    straight: bool


# Section 2.1: input


def inherit_pitch_ranges(spans: Iterable[Span], word_count: int, top_level: str) -> list[str]:
    """Each word's pitch range: that of the nearest marked phrase up the tree (section 2.1).

    `spans` has outer phrases first. A top-level phrase that names no range has `top_level`.
    """
    ranges = [top_level] * word_count
    for first, last, name in spans:
        if name:
            ranges[first : last + 1] = [name] * (last + 1 - first)
    return ranges


# Section 3.1: HLCB and pitch range to RFC

_REWRITES: dict[str, tuple[Kind, ...]] = {
    "H": ("rise", "fall"),
    "L": ("fall", "rise"),
    "B": ("rise",),
    "C": ("connection",),
}


def rewrite(label: str, syllable: Syllable, table: Values) -> list[Element]:
    """H becomes a rise and a fall, L a fall and a rise, B a rise, C a connection (section 3.1)."""
    return [
        Element(kind, label, syllable, table, element_duration(kind, label, syllable, table))
        for kind in _REWRITES[label[0]]
    ]


def align_accent(label: str, syllable: Syllable, table: Values) -> float:
    """The time of the peak of an H or the trough of an L, by `peak_pos`.

    The paper measures it in two ways, and we take both: `ms` count from the start of the vowel
    (section 3.1), and `rel` is a fraction of the syllable (section 4).
    """
    origin = {"ms": syllable.vowel_start, "rel": syllable.start}
    seconds = _seconds_per_unit(syllable)

    def time_of(amount: float, unit: str) -> float:
        return origin[unit] + amount * seconds[unit]

    def convert(amount: float, old: str, new: str) -> float:
        return (time_of(amount, old) - origin[new]) / seconds[new]

    return time_of(*apply_features(label, "peak_pos", table, convert))


def add_accent(layout: Layout, label: str, syllable: Syllable, table: Values) -> None:
    """The two elements of an H or L meet at its peak or trough (section 3.1)."""
    first, second = rewrite(label, syllable, table)
    anchor = Anchor(align_accent(label, syllable, table), [first], [second])
    layout.anchors.append(anchor)
    layout.nucleus = [anchor]


def add_boundary_rise(layout: Layout, label: str, syllable: Syllable, table: Values) -> None:
    """Bi is a rise at the start of a phrase, and B one at its end (sections 2.1 and 3.1).

    The paper does not say just where. We start Bi with the voicing of the first syllable.
    """
    (rise,) = rewrite(label, syllable, table)
    if label == "Bi":
        opening = layout.anchors[0]
        opening.time = layout.phrase.syllables[0].voicing[0]
        opening.after.insert(0, rise)
    else:
        layout.closing.before = [rise]


def add_rising_connection(layout: Layout, syllable: Syllable, table: Values) -> None:
    """Cr is added after the H, L and B elements, and follows the latest of them (section 3.1)."""
    if not _ends_in_rising_connection(layout):
        layout.anchors[-1].after += rewrite("Cr", syllable, table)


def align_final_rise(layout: Layout) -> None:
    """A final B or Cr ends with the voicing of the last syllable. The paper is silent on this."""
    if layout.closing.before or _ends_in_rising_connection(layout):
        layout.closing.time = layout.phrase.syllables[-1].voicing[1]


def _ends_in_rising_connection(layout: Layout) -> bool:
    return any(element.label == "Cr" for element in layout.anchors[-1].after)


def fill_with_connections(layout: Layout, table: Values) -> list[Element]:
    """Every element in order, with a plain C in any time that none covers (section 3.1).

    A connection that is labelled takes such time itself. The paper is silent on crowding: we keep
    the anchors in place, and shorten the elements between two of them in proportion.
    """
    elements: list[Element] = []
    for left, right in pairwise([*layout.anchors, layout.closing]):
        room = right.time - left.time
        wanted = sum(element.duration for element in left.after + right.before)
        is_crowded = wanted > max(room, 0)
        scale = room / wanted if is_crowded else 1.0
        spare = 0.0 if is_crowded else room - wanted
        time = left.time
        for element in left.after:
            time += element.duration * scale
            if element.kind == "connection":
                time, spare = time + spare, 0.0
            element.end = time
        elements += left.after
        if spare > EPSILON_S:
            syllable = layout.phrase.syllables[0]
            elements.append(Element("connection", "C", syllable, table, spare, time + spare))
        for element in right.before:
            element.end = right.time
        elements += right.before
    return elements


def phrase_start_f0(phrase: RangedPhrase, previous_end_hz: float) -> float:
    """A marked phrase starts at its minimum, any other where the last ended (section 3.1)."""
    return phrase.min_hz if phrase.marked else clip_to_range(previous_end_hz, phrase)


def with_initial_rises(speech: Speech, labels: Labels) -> Labels:
    """In most cases the first element of a phrase is Bi, which leaves the minimum (section 3.1)."""
    for phrase in speech.phrases:
        labels.setdefault(phrase.syllables[0].index, []).insert(0, "Bi")
    return labels


def add_amplitude(start_hz: float, element: Element) -> float:
    """An element ends at its start plus its amplitude, negative in a fall (section 3.1)."""
    sign, variable = (-1, "fall_amp") if element.kind == "fall" else (1, "rise_amp")

    def convert(amount: float, old: str, new: str) -> float:
        end_hz = max(shift(start_hz, sign * amount, old), 1.0)
        return sign * (to_scale(end_hz, new) - to_scale(start_hz, new))

    amount, unit = apply_features(element.label, variable, element.table, convert)
    return shift(start_hz, sign * max(amount, 0.0), unit)


def decline(start_hz: float, seconds: float, phrase: RangedPhrase, table: Values) -> float:
    """F0 after so many seconds of a plain connection, which is "level or falling" (section 2.1).

    The paper gives no slope. Ours falls by `C.fall_amp` from one reset of the pitch to the next.
    """
    fall = table["C.fall_amp"]
    return float(shift(start_hz, -fall.amount * seconds / phrase.declination_s, fall.unit))


def clip_to_range(hz: float, phrase: RangedPhrase) -> float:
    """Amplitudes are constrained so that F0 keeps within the phrase's range (section 3.1)."""
    return min(max(hz, phrase.min_hz), phrase.max_hz)


def final_lowering(end_hz: float, element: Element, layout: Layout, phrase: RangedPhrase) -> float:
    """Phrase-final lowering: a last accent that is Hd falls to the range's bottom (section 3.1).

    Unless `literal=yes`, `extensions.leave_room_to_decline` then stops the fall a little higher.
    """
    return phrase.min_hz if has_final_lowering(element, layout) else end_hz


def has_final_lowering(element: Element, layout: Layout) -> bool:
    """Whether an element is the fall of an Hd that is the last accent of its phrase."""
    return element.label.startswith("Hd") and element in layout.anchors[-1].after[:1]


# Section 3.2: RFC to F0. Masking its unvoiced parts is left to the output (`core.contour.mask`).


def rfc_to_f0(breakpoints: Sequence[Breakpoint]) -> tuple[Array, Array]:
    """Times and F0 from left to right: rises and falls by equation 1, connections straight.

    Equation 1 (section 3) is `core.interpolation.s_curve`, since other models share it.
    """
    times, f0, straight = zip(*breakpoints)
    return sample_spline(np.array(times), np.array(f0), straight)


# Section 4: defining elements and features. `parameters` reads the table from its file.


def apply_features(
    label: str, variable: str, table: Values, convert: Callable[[float, str, str], float]
) -> tuple[float, str]:
    """The amount and unit of a variable: the element's, as each feature changes it (section 4).

    A feature's operator is `=`, `+=`, `-=` or `*=`. If it adds in another unit,
    `convert(amount, old, new)` first takes the value so far into that unit.
    """
    own, *of_features = entry_names(label, variable)
    amount, unit, _ = table.get(own) or Quantity(0.0, "Hz" if "amp" in variable else "ms")
    for change, change_unit, operator in (table[name] for name in of_features if name in table):
        if operator == "*=":
            amount *= change
        elif operator == "=":
            amount, unit = change, change_unit
        elif change:
            if unit != change_unit:
                amount, unit = convert(amount, unit, change_unit), change_unit
            amount += change if operator == "+=" else -change
    return amount, unit


def element_duration(kind: Kind, label: str, syllable: Syllable, table: Values) -> float:
    """An element's seconds. The table gives them in `ms`, or `rel` to the syllable (section 4)."""
    seconds = _seconds_per_unit(syllable)

    def convert(amount: float, old: str, new: str) -> float:
        return amount * seconds[old] / seconds[new]

    variable = "fall_dur" if kind == "fall" else "rise_dur"
    amount, unit = apply_features(label, variable, table, convert)
    return max(0.0, amount * seconds[unit])


def _seconds_per_unit(syllable: Syllable) -> dict[str, float]:
    return {"ms": 0.001, "rel": syllable.end - syllable.start}
