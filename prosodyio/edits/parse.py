"""Edits as users write them: `[PLACE:]EDIT=VALUE`, with variables in capitals."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..core.errors import UsageError, listed, quoted

_AMOUNT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([A-Za-z]*)")
_VARIABLE = re.compile(r"(?<![\w.])[A-Z][A-Z0-9_]*(?!\w)")
# Each spelling of a unit, as so many of the unit that we reckon in.
_UNITS = {
    "st": ("st", 1.0),
    "cents": ("st", 0.01),
    "hz": ("Hz", 1.0),
    "erb": ("erb", 1.0),
    "ms": ("s", 0.001),
    "s": ("s", 1.0),
    "db": ("dB", 1.0),
}


class Kind(NamedTuple):
    """What an edit takes: an `example`, and a number in one of `units`, a choice, or else text.

    A bare number is in the first unit.
    """

    example: str
    units: tuple[str, ...] = ()
    low: float = 0.0
    high: float = 0.0
    choices: tuple[str, ...] = ()


_INTERVAL = Kind("2st", ("st", "cents", "Hz", "erb"), -1000, 1000)
_FREQUENCY = Kind("180Hz", ("Hz",), 20, 2000)
OF_PITCH = {
    "shift": _INTERVAL,
    "scale": Kind("1.5", ("",), -10, 10),
    "height": _INTERVAL,
    "peak_f0": _FREQUENCY,
    "peak_time": Kind("40ms or vowel+60ms"),
    "final": _INTERVAL,
    "final_f0": _FREQUENCY,
    "targets": Kind('"start 110Hz, vowel+60ms 180Hz, end -3st"'),
    "pitch_from": Kind("other.wav"),
    "random_pitch": Kind("70cents", ("st", "cents"), 0, 12),
}
OF_TIMING = {
    "duration": Kind("1.2", ("",), 0.1, 10),
    "duration_from": Kind("other.wav"),
    "random_duration": Kind("0.1", ("",), 0, 1),
}
OF_SOUND = {
    "gain": Kind("4dB", ("dB",), -100, 40),
    "lowpass": Kind("400Hz", ("Hz",), 50, 100_000),
    "random_gain": Kind("2dB", ("dB",), 0, 15),
}
# Settings of other edits; they take no place.
OPTIONS = {
    "random_points": Kind("6", ("",), 2, 100),
    "register": Kind("own", choices=("donor", "own")),
    "loudness": Kind("recording", choices=("even", "recording")),
}
KINDS = OF_PITCH | OF_TIMING | OF_SOUND | OPTIONS


class Amount(NamedTuple):
    """A number in "st", "Hz", "erb", "s", "dB" or no unit."""

    number: float
    unit: str


class Edit(NamedTuple):
    """One edit; an empty `place` is the whole utterance."""

    place: str
    name: str
    value: str

    @property
    def key(self) -> str:
        return f"{self.place}:{self.name}" if self.place else self.name

    @property
    def amount(self) -> Amount:
        """The value of an edit that takes a number."""
        kind = KINDS[self.name]
        found = read_amount(self.value, kind.units)
        if found is None or not kind.low <= found.number <= kind.high:
            raise self.refusal()
        return found

    def refusal(self) -> UsageError:
        kind = KINDS[self.name]
        takes = f"write it like {kind.example}"
        if kind.choices:
            takes = f"it takes: {listed(kind.choices)}"
        elif kind.units:
            takes += f", from {kind.low:g} to {kind.high:g} {kind.units[0]}".rstrip()
        return UsageError(f"{self.key} cannot be {quoted(self.value)}; {takes}")


def read_amount(text: str, units: Iterable[str]) -> Amount | None:
    """A number with one of the units, or with none for the first of them."""
    match, allowed = _AMOUNT.fullmatch(text.strip()), [unit.lower() for unit in units]
    if not match or (match[2] and match[2].lower() not in allowed):
        return None
    unit, size = _UNITS.get(match[2].lower() or allowed[0], ("", 1.0))
    return Amount(float(match[1]) * size, unit)


def variables_in(targets: object) -> list[str]:
    """The names in capitals that a value of `targets` uses."""
    return _VARIABLE.findall(str(targets))


def edit_keys(settings: Mapping[str, object]) -> list[str]:
    """Those keys of some settings that are edits, or variables of theirs."""
    names = {key: key.rpartition(":")[2].strip() for key in settings}
    targets = (settings[key] for key, name in names.items() if name == "targets")
    variables = {variable for text in targets for variable in variables_in(text)}
    return [key for key, name in names.items() if name in KINDS or key in variables]


def read_edits(settings: Mapping[str, object]) -> list[Edit]:
    """The checked edits, in the user's order, with their variables filled in."""
    edits, known = [], edit_keys(settings)
    for key, given in settings.items():
        place, _, name = (part.strip() for part in key.rpartition(":"))
        if key not in known:
            raise UsageError(f"there is no edit {quoted(name)}; the edits are: {listed(KINDS)}")
        if name not in KINDS:
            continue
        value = _filled(str(given), settings) if name == "targets" else str(given).strip()
        edit, kind = Edit(place, name, value), KINDS[name]
        if place and name in OPTIONS:
            raise UsageError(f"{name} holds for the whole utterance; set it without {place}:")
        if not value or (kind.choices and value not in kind.choices):
            raise edit.refusal()
        number = edit.amount.number if kind.units else 0.0  # this refuses a wrong one
        if name == "random_points" and number % 1:
            raise edit.refusal()
        edits.append(edit)
    return edits


def _filled(text: str, settings: Mapping[str, object]) -> str:
    for name in variables_in(text):
        if name not in settings:
            raise UsageError(f"the targets use {name}, which has no value; add --set {name}=VALUE")
    filled = _VARIABLE.sub(lambda match: "".join(str(settings[match[0]]).split()), text)
    return filled.replace("+-", "-").replace("--", "+").replace("++", "+")
