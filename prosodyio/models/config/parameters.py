"""Parameters: how a model declares them, and the values that a run gives them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...core.errors import UsageError, listed, quoted
from ...structure.speech import Syllable

Values = dict[str, Any]
_VALUE = re.compile(r"(?:([-+*]?=)\s*)?([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)", re.I)
_SPELLINGS = {"hz": "Hz", "semitone": "st", "semitones": "st"}
_SWITCHES = {"true": "yes", "on": "yes", "1": "yes", "false": "no", "off": "no", "0": "no"}
YES_NO = ("no", "yes")


class Quantity(NamedTuple):
    """An amount in one of several units, which may modify another: `+= 100 ms`."""

    amount: float
    unit: str
    operator: str = "="

    def __str__(self) -> str:
        return f"{self.operator * (self.operator != '=')}{self.amount:.10g}{self.unit}"


class Parameter(NamedTuple):
    """One parameter of a model.

    `origin` is "paper" or "ours". A value is a number from `low` to `high`, or one of `choices`;
    with `other_units` it is a Quantity. `scope` says how narrowly it can be set: for the
    "utterance", a "phrase" or an "accent". `fit` bounds it in training; without, it is not fitted.
    """

    name: str
    default: Any
    unit: str
    origin: str
    about: str
    low: float = math.nan
    high: float = math.nan
    scope: str = "utterance"
    choices: tuple[str, ...] = ()
    other_units: tuple[str, ...] = ()
    modifies: bool = False
    fit: tuple[float, float] | None = None

    def parse(self, value: object) -> Any:
        """The checked value of a number, or of text as `--set` takes it."""
        text = str(value).strip()
        word = _SWITCHES.get(text.lower(), text.lower()) if self.choices == YES_NO else text.lower()
        if word in self.choices:
            return word
        if math.isnan(self.low) and not self.choices:
            return text
        match = _VALUE.fullmatch(text) if len(text) < 100 else None
        if not match or re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[2]):
            raise self._refusal(text)
        amount, unit = float(match[2].replace(",", ".")), match[3].lower()
        unit = _SPELLINGS.get(unit, unit) or self.unit
        operator = match[1] or (self.default.operator if self.modifies else "=")
        if unit not in (self.unit, *self.other_units) or (operator != "=" and not self.modifies):
            raise self._refusal(text)
        low, high = (0, 100) if operator == "*=" else (self.low, self.high)
        if not (low if operator in ("=", "*=") else -high) <= amount <= high:
            raise self._refusal(text)
        typed = isinstance(value, str) and not match[3] and operator != "*="
        if typed and unit in ("ms", "%") and 0 < abs(amount) < 1:
            raise UsageError(f"{self.name} is in {unit}; if you do mean {text}, write {text}{unit}")
        return Quantity(amount, unit, operator) if self.other_units else amount

    def allowed(self) -> str:
        """The values that it takes, in words."""
        numbers = f"{self.low:g} to {self.high:g} {' or '.join((self.unit, *self.other_units))}"
        return listed([*self.choices, *([] if math.isnan(self.low) else [numbers.strip()])])

    def _refusal(self, text: str) -> UsageError:
        return UsageError(f"{self.name} cannot be {quoted(text)}; it takes: {self.allowed()}")


@dataclass(frozen=True)
class Parameters:
    """A value for each parameter; `local` overrides some under a syllable's index.

    `data` is what training produced beyond parameters, and `given` names what the user set.
    """

    values: Values
    local: Mapping[int, Values] = field(default_factory=dict)
    data: Any = None
    given: frozenset[str] = frozenset()

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def at(self, syllable: Syllable) -> Values:
        """The values that hold for a syllable's accent, and for its phrase."""
        own = self.local.get(syllable.index)
        return self.values | own if own else self.values

    def updated(self, values: Values) -> "Parameters":
        """A copy with other utterance-wide values."""
        return replace(self, values=self.values | values)
