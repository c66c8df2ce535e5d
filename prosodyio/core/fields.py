"""Labels of the form `H f0=210 rise_dur=120`, in which analysed tiers hold their numbers."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .errors import ProsodyError, UsageError, listed, quoted
from .tiers import IntervalTier, Tier, labelled_points

# By the last part of a key: the units that may follow its number, and their size in the first.
_UNITS: dict[str, dict[str, float]] = {
    **{name: {"Hz": 1} for name in ("f0", "amp", "mid", "beta")},
    "dur": {"ms": 1, "s": 1000},
    "slope": {"Hz/s": 1},
}
_UNIT_APART = re.compile(r"(=\S*\d) (ms|s|[Hh]z|Hz/s|st|erb|rel|%)(?=[,;]?(?: |$))")


class Row(NamedTuple):
    """One label of a tier that a person may have edited. A point starts and ends at its time."""

    tier: str
    start: float
    end: float
    label: str

    def error(self, text: str) -> ProsodyError:
        """An error that says where the label stands."""
        return ProsodyError(f"tier {self.tier} at {self.start:.3f} s: {text}")

    def numbers(
        self, required: Sequence[str], optional: Sequence[str] = ()
    ) -> tuple[str, dict[str, float]]:
        """The name in the label and its numbers; an optional number that is left out is 0."""
        words, texts = read_fields(self.label)
        values = dict.fromkeys(optional, 0.0)
        for key, text in texts.items():
            values[key] = _number(key, text)
        if len(words) > 1 or set(values) != {*required, *optional}:
            raise self.error(
                f"cannot read {quoted(self.label)}; write KEY=NUMBER for {listed(required)}"
                + (f" and, where needed, {listed(optional)}" if optional else "")
            )
        for key, value in values.items():
            if not abs(value) < 1e6:
                unit = next(iter(_units_of(key)), "")
                remedy = f"write a number in {unit}" if unit else "write a plain number"
                raise self.error(f"{key} is {quoted(texts[key])}; {remedy}")
        return "".join(words), values

    def parsed(self, parse: Callable[[str, str], Any], skip: Sequence[str] = ()) -> dict[str, Any]:
        """The value that `parse(key, text)` gives each field. Its refusal names this label."""
        _, texts = read_fields(self.label)
        try:
            return {key: parse(key, text) for key, text in texts.items() if key not in skip}
        except UsageError as error:
            raise self.error(error.message) from None


def point_rows(tier: Tier | None) -> list[Row]:
    """The labels of a tier as points; an interval counts at its middle."""
    if tier is None:
        return []
    return [Row(tier.name, time, time, label) for time, label in labelled_points(tier)]


def interval_rows(tier: Tier | None) -> list[Row]:
    """The labelled intervals of a tier; a point tier has none."""
    if not isinstance(tier, IntervalTier):
        return []
    return [Row(tier.name, *interval) for interval in tier.items if interval.label.strip()]


def write_fields(name: str, values: Mapping[str, object]) -> str:
    """A label that a person can read and edit in Praat."""
    fields = [
        f"{key}={value + 0.0:.6g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in values.items()
    ]
    return " ".join([name, *fields]).strip()


def read_fields(label: str) -> tuple[list[str], dict[str, str]]:
    """The bare words of a label, and its `key=value` pairs."""
    words, values = [], {}
    text = re.sub(r"(?<=\w) ?= ?", "=", " ".join(label.split()))
    for field in _UNIT_APART.sub(r"\1\2", text).split():
        key, _, value = field.partition("=")
        if key and value:
            values[key] = value.rstrip(",;").strip("\"'“”") or value
        else:
            words.append(field)
    return words, values


def _units_of(key: str) -> Mapping[str, float]:
    return _UNITS.get(key.rpartition("_")[2], {})


def _number(key: str, text: str) -> float:
    """A number with a decimal point or comma, and perhaps its unit; NaN if it is none."""
    factor = 1.0
    for unit, size in _units_of(key).items():
        if text.lower().endswith(unit.lower()):
            text, factor = text[: -len(unit)], size
            break
    try:
        return factor * float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
