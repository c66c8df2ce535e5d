"""Reads edits as users write them: `[PLACE:]EDIT=VALUE`, with variables in capitals."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..core.diagnostics import Diagnostic
from ..core.errors import UsageError, listed, quoted
from . import EDITS, EditKind

_AMOUNT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([A-Za-z]*)")
_VARIABLE = re.compile(r"(?<![\w.])[A-Z][A-Z0-9_]*(?!\w)")
# Each spelling of a unit, as so many of the unit that an Amount has.
_UNITS = {
    "st": ("st", 1.0),
    "cents": ("st", 0.01),
    "hz": ("Hz", 1.0),
    "erb": ("erb", 1.0),
    "ms": ("s", 0.001),
    "s": ("s", 1.0),
    "db": ("dB", 1.0),
}


class Amount(NamedTuple):
    """A number in "st", "Hz", "erb", "s", "dB" or no unit."""

    number: float
    unit: str


def read_amount(text: str, units: Iterable[str]) -> Amount | None:
    """A number with one of the units, or with none for the first of them; else None."""
    match = _AMOUNT.fullmatch(text.strip())
    allowed = [unit.lower() for unit in units]
    if not match or (match[2] and match[2].lower() not in allowed):
        return None
    unit, size = _UNITS.get(match[2].lower() or allowed[0], ("", 1.0))
    number = float(match[1]) * size
    return Amount(number, unit) if math.isfinite(number) else None


def check_milliseconds(name: str, text: str) -> list[Diagnostic]:
    """A warning for a bare number that counts as ms, but is so small that it looks like seconds."""
    match = _AMOUNT.fullmatch(text.strip())
    if not match or match[2] or not 0 < abs(number := float(match[1])) < 1:
        return []
    warning = (
        f"{name} is in ms, so it was set to {number:g} ms; write {1000 * number:g} if you mean "
        f'that, or else "{number:g}ms"'
    )
    return [Diagnostic("doubtful-unit", "warning", warning)]


class Edit(NamedTuple):
    """One edit as the user gave it; an empty `place` is the whole utterance."""

    place: str
    name: str
    value: str

    @property
    def key(self) -> str:
        return f"{self.place}:{self.name}" if self.place else self.name

    @property
    def kind(self) -> EditKind:
        return EDITS[self.name]

    @property
    def amount(self) -> Amount:
        """The value of an edit that takes a number within limits."""
        kind = self.kind
        assert kind.limits
        low, high = kind.limits
        amount = read_amount(self.value, kind.units)
        if amount and amount.unit == "s" and not kind.unit:  # a time in place of a ratio
            low, high = 0.001, math.inf
        if amount is None or not low <= amount.number <= high or (kind.whole and amount.number % 1):
            raise self.refusal()
        return amount

    def validate(self) -> None:
        """Refuse what is wrong in any utterance."""
        if self.place and not (self.kind.function or self.kind.has_place):
            raise UsageError(
                f"{self.name} holds for the whole utterance; set it without {self.place}:"
            )
        if not self.value or (self.kind.choices and self.value not in self.kind.choices):
            raise self.refusal()
        if self.kind.limits:
            _ = self.amount

    def check_unit(self) -> list[Diagnostic]:
        """A warning for a bare number that seems to be in another unit."""
        return check_milliseconds(self.key, self.value) if self.kind.unit == "ms" else []

    def refusal(self) -> UsageError:
        """The error for a wrong value."""
        kind = self.kind
        remedy = f"write it like {kind.example}"
        if kind.choices:
            remedy = f"it takes: {listed(kind.choices)}"
        elif kind.limits:
            low, high = kind.limits
            unit = "s" if kind.unit == "ms" else kind.unit
            remedy += f", from {low:g} to {high:g} {unit}".rstrip()
        return UsageError(f"{self.key} cannot be {quoted(self.value)}; {remedy}")


def read_edits(settings: Mapping[str, object]) -> list[Edit]:
    """The validated edits, in the user's order, with their variables filled in."""
    edits, known = [], edit_keys(settings)
    for key, given in settings.items():
        place, _, name = (part.strip() for part in key.rpartition(":"))
        if key not in known:
            raise UsageError(f"there is no edit {quoted(name)}; the edits are: {listed(EDITS)}")
        if name not in EDITS:  # a variable
            continue
        value = _fill_variables(str(given), settings) if name == "targets" else str(given).strip()
        edit = Edit(place, name, value)
        edit.validate()
        edits.append(edit)
    return edits


def setting_for(edits: Iterable[Edit], name: str, place: str = "") -> Edit | None:
    """A setting such as "fade" as it was given for a place, or else for the whole utterance."""
    given = {edit.place: edit for edit in edits if edit.name == name}
    return given.get(place) or given.get("")


def edit_keys(settings: Mapping[str, object]) -> list[str]:
    """Those keys of some settings that are edits, or variables of theirs."""
    names = {key: key.rpartition(":")[2].strip() for key in settings}
    targets = (settings[key] for key, name in names.items() if name == "targets")
    variables = {variable for text in targets for variable in variables_in(text)}
    return [key for key, name in names.items() if name in EDITS or key in variables]


def variables_in(targets: object) -> list[str]:
    """The names in capitals that a value of `targets` uses."""
    return _VARIABLE.findall(str(targets))


def _fill_variables(text: str, settings: Mapping[str, object]) -> str:
    for name in variables_in(text):
        if name not in settings:
            raise UsageError(f"the targets use {name}, which has no value; add --set {name}=VALUE")
    filled = _VARIABLE.sub(lambda match: "".join(str(settings[match[0]]).split()), text)
    return filled.replace("+-", "-").replace("--", "+").replace("++", "+")
