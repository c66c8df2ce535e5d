"""Parameters: how a model declares them, and the values that a run gives them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from ...core.diagnostics import Diagnostic
from ...core.errors import UsageError, listed, quoted
from ...structure.build import PHRASE_PAUSE_S
from ...structure.sentences import SENTENCE_PAUSE_S
from ...structure.speech import Speech, Syllable

Values = dict[str, Any]
_VALUE = re.compile(r"(?:([-+*]?=)\s*)?([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)", re.I)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # 1,200 may be 1.2 or 1200
_SPELLINGS = {"hz": "Hz", "semitone": "st", "semitones": "st"}
_SWITCHES = {"true": "yes", "on": "yes", "1": "yes", "false": "no", "off": "no", "0": "no"}
YES_NO = ("no", "yes")
AUTO = "auto"


class Quantity(NamedTuple):
    """An amount in one of several units, which may modify another: `+= 100 ms`."""

    amount: float
    unit: str
    operator: str = "="

    def spell(self, digits: int = 6) -> str:
        """As the definitions table writes it: `= 50 Hz`, `+= 100 ms` or `*= 1.8`."""
        text = f"{self.operator} {self.amount:.{digits}g}"
        if self.unit and self.operator != "*=":
            text += f" {self.unit}"
        return text

    def __str__(self) -> str:
        """As one word, such as `50Hz` or `+=100ms`."""
        return self.spell(10).removeprefix("= ").replace(" ", "")


class Parameter(NamedTuple):
    """One parameter of a model.

    `origin` is "paper" or "ours". A value is a number from `low` to `high`, or one of `choices`;
    with neither, it is of the default's kind: a number, a switch or text. With `other_units` it is
    a Quantity. `scope` says how narrowly it can be set: for the "utterance", a "phrase" or an
    "accent". `fit` bounds it in training; without, it is not fitted. One that `modifies` takes
    `+=`, `-=` and `*=` as well, as an entry of Taylor's definitions table does.

    A parameter that `adapts` also takes the value "auto", which it has until the user sets it.
    The model then starts from the default or the speaker's value, and suits it to the speech.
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
    adapts: bool = False

    def parse(self, value: object) -> Any:
        """The checked value of a number, or of text as `--set` takes it."""
        text = str(value).strip()
        switch = _SWITCHES.get(text.lower(), text.lower())
        word = switch if self.choices == YES_NO else text.lower()
        if word in self.choices or (self.adapts and word == AUTO):
            return word
        if isinstance(self.default, bool) and switch in YES_NO:
            return switch == "yes"
        if self._takes_numbers():
            return self._parse_number(text, typed=isinstance(value, str))
        if self.choices or isinstance(self.default, bool):
            raise self._refusal(text)
        if not isinstance(self.default, str) and _VALUE.fullmatch(text):
            return self._parse_number(text, typed=isinstance(value, str))
        return text

    def _takes_numbers(self) -> bool:
        if not (math.isnan(self.low) and math.isnan(self.high)):
            return True
        if self.choices or isinstance(self.default, bool):
            return False
        return isinstance(self.default, Real | Quantity)

    def _parse_number(self, text: str, *, typed: bool) -> float | Quantity:
        match = _VALUE.fullmatch(text) if len(text) < 100 else None
        if not match or _THOUSANDS.fullmatch(match[2]):
            raise self._refusal(text)
        operator, digits, suffix = match.groups()
        operator = operator or (self.default.operator if self.modifies else "=")
        amount = float(digits.replace(",", "."))
        unit = _SPELLINGS.get(suffix.lower(), suffix.lower()) or self.unit
        if unit not in (self.unit, *self.other_units) or (operator != "=" and not self.modifies):
            raise self._refusal(text)
        if operator == "=":
            low, high = self.low, self.high
        elif operator == "*=":
            low, high = 0, 100
        else:
            low, high = -self.high, self.high
        if amount < low or amount > high or math.isinf(amount):  # a bound of NaN holds nothing back
            raise self._refusal(text)
        if typed and not suffix and operator != "*=" and _suggests_other_unit(amount, unit):
            raise UsageError(f"{self.name} is in {unit}; if you do mean {text}, write {text}{unit}")
        return Quantity(amount, unit, operator) if self.other_units else amount

    def spell(self, value: Any) -> str:
        """A value of this parameter for a person to read: `= 50 Hz`, or `= read`."""
        if isinstance(value, Real) and not isinstance(value, bool):
            value = Quantity(float(value), self.unit)
        return value.spell(4) if isinstance(value, Quantity) else f"= {value}"

    def allowed(self) -> str:
        """The values that it takes, in words."""
        if isinstance(self.default, bool):
            return listed(YES_NO)
        if self.choices and not self._takes_numbers():
            return listed(self.choices)
        if math.isnan(self.low) and math.isnan(self.high):
            span = "a number"
        elif math.isnan(self.high):
            span = f"at least {self.low:g}"
        elif math.isnan(self.low):
            span = f"at most {self.high:g}"
        else:
            span = f"{self.low:g} to {self.high:g}"
        units = " or ".join((self.unit, *self.other_units))
        return listed([*self.choices, f"{span} {units}".strip()])

    def _refusal(self, text: str) -> UsageError:
        return UsageError(f"{self.name} cannot be {quoted(text)}; it takes: {self.allowed()}")


def _suggests_other_unit(amount: float, unit: str) -> bool:
    """Whether a bare number looks like seconds where ms are due, or a fraction where % is."""
    return unit in ("ms", "%") and 0 < abs(amount) < 1


def check_unit(parameter: Parameter, value: object) -> list[Diagnostic]:
    """A warning for a Python number that seems to be in another unit. Such text is refused."""
    is_factor = parameter.modifies and parameter.default.operator == "*="
    if not isinstance(value, Real) or is_factor:
        return []
    amount, unit = float(value), parameter.unit
    if not _suggests_other_unit(amount, unit):
        return []
    meant = amount * (1000 if unit == "ms" else 100)
    text = (
        f"{parameter.name} is in {unit}, so it was set to {amount:g} {unit}; write {meant:g} for "
        f'{meant:g} {unit}, or "{amount:g}{unit}" if you do mean so little'
    )
    return [Diagnostic("doubtful-unit", "warning", text)]


LITERAL = Parameter(
    "literal",
    "no",
    unit="",
    origin="ours",
    about="the paper's rules as they stand, whether or not the tune can be heard",
    choices=YES_NO,
)


@dataclass(frozen=True)
class Parameters:
    """A value for each parameter; `local` overrides some under a syllable's index.

    `data` is what training produced beyond parameters, and `given` names what the user or the
    file's tiers set. `restated` names those that the user set to the value that held anyway.
    """

    values: Values
    local: Mapping[int, Values] = field(default_factory=dict)
    data: Any = None
    given: frozenset[str] = frozenset()
    restated: frozenset[str] = frozenset()

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def adapted(self) -> bool:
        """Whether tunes are adapted to the speech: the model declares `literal`, and it is off."""
        return self.values.get("literal") == "no"

    def is_auto(self, name: str) -> bool:
        """Whether the model may suit a parameter that `adapts` to the speech."""
        return self.adapted and name not in self.given

    def is_changed(self, name: str) -> bool:
        """Whether a parameter was set to something other than its usual value."""
        return name in self.given and name not in self.restated

    def at(self, syllable: Syllable) -> Values:
        """The values that hold for a syllable's accent, and for its phrase."""
        own = self.local.get(syllable.index)
        return self.values | own if own else self.values

    def lowest(self, name: str, default: float) -> float:
        """The lowest value that a parameter has anywhere, or the default if the model lacks it."""
        everywhere = (self.values, *self.local.values())
        return min((values[name] for values in everywhere if name in values), default=default)

    def updated(self, values: Values) -> "Parameters":
        """A copy with other utterance-wide values."""
        return replace(self, values=self.values | values)


PHRASING = Parameter(
    "phrasing",
    "all",
    unit="",
    origin="ours",
    about="which of the file's phrase boundaries count: all, those with a pause, or sentence ends",
    choices=("all", "pauses", "sentences"),
)


def rephrase(speech: Speech, parameters: Parameters) -> Speech:
    """Join the phrases whose boundary this speaker does not mark."""
    if parameters["phrasing"] == "all":
        return speech
    min_pause = PHRASE_PAUSE_S if parameters["phrasing"] == "pauses" else SENTENCE_PAUSE_S
    return speech.rephrased(
        [
            right.words[0].index
            for left, right in pairwise(speech.phrases)
            if left.ends_sentence or right.start - left.end >= min_pause
        ]
    )
