"""Rises, falls and connections, with the sizes that the definitions table gives them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from ...core.scales import shift, to_scale
from ...structure.speech import Syllable
from ..config.parameters import Quantity, Values
from .phrasing import FEATURE_NAMES


@dataclass(slots=True)
class Element:
    """A rise, fall or connection of a label, and the time that it asks for.

    With a `goal`, it ends on that level instead of having the table's size: "bottom" is the bottom
    of the range, "middle" and "upper" are plateaus, "last" is the last peak, and "same" is where it
    starts.
    """

    kind: str
    label: str
    syllable: Syllable
    values: Values
    duration: float
    goal: str = ""

    def as_label(self, label: str, kind: str = "") -> "Element":
        """The element that another label would have in this place."""
        return Element(kind or self.kind, label, self.syllable, self.values, self.duration)


@dataclass(slots=True)
class Anchor:
    """A peak, trough or phrase edge, with the elements that lead to it and follow it."""

    time: float
    before: list[Element]
    after: list[Element]


def _statements(label: str, variable: str, values: Values) -> list[Quantity]:
    """What the table says of a variable: the element's value, then each feature's change."""
    own, *changes = _names(label, variable)
    base = values.get(own) or Quantity(0.0, "Hz" if "amp" in variable else "ms")
    if label[0] == "H" and "amp" in variable and values["H.amp"] != "auto":
        base = values["H.amp"]
    return [base, *[values[name] for name in changes if name in values]]


@cache
def _names(label: str, variable: str) -> list[str]:
    owners = [label[0], *(FEATURE_NAMES[label[0]][letter] for letter in label[1:])]
    return [f"{owner}.{variable}" for owner in owners]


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


def element_of(kind: str, label: str, syllable: Syllable, values: Values) -> Element:
    """The rise, fall or connection of a label, as long as the table makes it."""
    seconds = {"ms": 0.001, "rel": syllable.end - syllable.start}
    statements = _statements(label, "fall_dur" if kind == "fall" else "rise_dur", values)
    amount, unit = _evaluate(statements, lambda x, old, new: x * seconds[old] / seconds[new])
    return Element(kind, label, syllable, values, max(0.0, amount * seconds[unit]))


def peak_time(label: str, syllable: Syllable, values: Values) -> float:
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


def end_f0(element: Element, f0: float) -> float:
    """Where an element that starts at `f0` would end if nothing constrained it."""
    sign = -1 if element.kind == "fall" else 1

    def convert(amount: float, old: str, new: str) -> float:
        return sign * (to_scale(max(shift(f0, sign * amount, old), 1.0), new) - to_scale(f0, new))

    variable = "fall_amp" if element.kind == "fall" else "rise_amp"
    amount, unit = _evaluate(_statements(element.label, variable, element.values), convert)
    return shift(f0, sign * max(amount, 0.0), unit)
