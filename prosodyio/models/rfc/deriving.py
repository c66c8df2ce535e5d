"""Derives the definitions from analysed events, as Taylor proposes at the end of section 4."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import median

from ...core.scales import semitones
from ..config.parameters import Parameters, Quantity, Values
from .measures import Measured, Movement
from .phrasing import FEATURE_NAMES

_FEWEST, _RAREST = 3, 0.05  # events from which a median is taken: in all, and for each sentence
_LEAST_HEARD = 0.3  # the share of a movement that must have undisturbed voice
_SMALLEST = 1.0  # semitones

# Under a label and a variable, what was measured: in Hz, in ms, or for peak_pos in rel.
Samples = Mapping[tuple[str, str], Sequence[float]]


def derived(events: Iterable[Measured], parameters: Parameters, sentences: int) -> Values:
    """An element's entries are the medians of its plain events, and a feature's are what turns
    those into the medians of the events that have this one feature."""
    samples, values = _samples(events), Values()
    for (label, variable), own in sorted(samples.items()):  # an element comes before its features
        if len(label) > 2 or len(own) < max(_FEWEST, _RAREST * sentences):
            continue
        owner = FEATURE_NAMES[label[0]][label[1]] if label[1:] else label
        name = f"{owner}.{variable}"
        if name not in parameters.values or name in parameters.given:
            continue
        entry, plain = parameters[name], f"{label[0]}.{variable}"
        base = values.get(plain) or parameters.values.get(plain) or entry._replace(amount=0.0)
        if entry.operator == "=" or base.unit == _unit_of(variable):
            values[name] = _entry(entry, base.amount, median(own), _unit_of(variable))
    # An elevated accent may owe its height to the pitch before it, but the feature must not lower.
    return {
        name: entry
        for name, entry in values.items()
        if not (name.startswith("elevated.") and name.endswith("_amp") and entry.amount <= 0)
    }


def _samples(events: Iterable[Measured]) -> Samples:
    samples = defaultdict(list)
    for label, syllable, time, rise, fall, connection in events:
        # A rising connection has the table's rise_amp, and lasts as long as it can.
        if label == "Cr" and connection and connection.heard >= _LEAST_HEARD:
            samples[label, "rise_amp"].append(connection.end_f0 - connection.start_f0)
        for kind, movement in (("rise", rise), ("fall", fall)):
            if movement and movement.heard >= _LEAST_HEARD and _is_made(movement):
                samples[label, f"{kind}_amp"].append(movement.amplitude)
                samples[label, f"{kind}_dur"].append(1000 * movement.duration)
        if label[0] in "HL":
            share = (time - syllable.start) / (syllable.end - syllable.start)
            samples[label, "peak_pos"].append(share)
    return samples


def _is_made(movement: Movement) -> bool:
    """Whether there is a movement at all. Many accents have only their rise, or only their fall."""
    return abs(semitones(movement.end_f0 / movement.start_f0)) >= _SMALLEST


def _unit_of(variable: str) -> str:
    return {"amp": "Hz", "dur": "ms", "pos": "rel"}[variable[-3:]]


def _entry(old: Quantity, base: float, wanted: float, unit: str) -> Quantity:
    """The statement with the same operator that leads from `base` to `wanted`."""
    amounts = {
        "=": wanted,
        "+=": wanted - base,
        "-=": base - wanted,
        "*=": max(wanted, 0.0) / base if base > 0 else 1.0,
    }
    return Quantity(round(amounts[old.operator], 3), unit, old.operator)
