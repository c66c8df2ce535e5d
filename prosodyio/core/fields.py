"""Labels of the form `H f0=210 rise_dur=120`, in which analysed tiers hold their numbers."""

import math
import re
from collections.abc import Mapping, Sequence

from .errors import ProsodyError, listed, quoted

# By the last part of a key: the units that may follow its number, and their size in the first.
_UNITS: dict[str, dict[str, float]] = {
    **{name: {"Hz": 1} for name in ("f0", "amp", "mid", "beta")},
    "dur": {"ms": 1, "s": 1000},
    "slope": {"Hz/s": 1},
}
_UNIT_APART = re.compile(r"(=\S*\d) (ms|s|[Hh]z|Hz/s|st|erb|rel|%)(?=[,;]?(?: |$))")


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


def read_numbers(
    label: str, required: Sequence[str], optional: Sequence[str], where: str
) -> tuple[str, dict[str, float]]:
    """The name in a label and its numbers; an optional number that is left out is 0."""
    words, texts = read_fields(label)
    values = dict.fromkeys(optional, 0.0)
    for key, text in texts.items():
        values[key] = _number(key, text)
    if len(words) > 1 or set(values) != {*required, *optional}:
        raise ProsodyError(
            f"{where}: cannot read {quoted(label)}; write KEY=NUMBER for {listed(required)}"
            + (f" and, where needed, {listed(optional)}" if optional else "")
        )
    for key, value in values.items():
        if not abs(value) < 1e6:
            unit = next(iter(_units_of(key)), "")
            remedy = f"write a number in {unit}" if unit else "write a plain number"
            raise ProsodyError(f"{where}: {key} is {quoted(texts[key])}; {remedy}")
    return "".join(words), values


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
