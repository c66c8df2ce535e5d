"""Finds a speaker's definitions table: by a fit to the F0, or from analysed events.

The second way is the one that Taylor proposes at the end of section 4.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...core.diagnostics import collect_diagnostics
from ...core.scales import semitones
from ...core.tilt import FINAL_RISE, PHRASE_END
from ...structure.speech import Syllable
from ..analysis.weighted_f0 import WeightedF0
from ..base import Example, Model, Progress
from ..config.parameters import Parameters, Quantity, Values
from ..training.fit import Bounds, fit_corpus, free_bounds
from .analysis import describe
from .analysis.tuning import FRAME_S
from .parameters import ELEMENTS, FEATURES, entry_names

# For each kind of variable and unit: the bounds of a value, and those of a change by `+=`.
# Amplitudes in Hz are factors of the H that suits the speaker's range.
_BOUNDS = {
    ("amp", "Hz"): ((0.05, 2.5), (-0.6, 1.5)),
    ("amp", "st"): ((0.3, 15.0), (-4.0, 9.0)),
    ("amp", "erb"): ((0.05, 2.5), (-0.6, 1.5)),
    ("dur", "ms"): ((60.0, 450.0), (-120.0, 250.0)),
    ("dur", "rel"): ((0.2, 2.0), (-0.5, 1.0)),
    ("pos", "rel"): ((0.1, 1.1), (-0.4, 0.6)),
    ("pos", "ms"): ((-50.0, 250.0), (-100.0, 350.0)),
}
_FACTOR_BOUNDS = (0.1, 2.5)  # of a change by `*=`
_ELEVATIONS = ("elevated.rise_amp", "elevated.fall_amp")

# Which events an entry is derived from.
_MIN_EVENTS = 3
_MIN_EVENTS_PER_FILE = 0.05
_MIN_VOICED_SHARE = 0.3
_MIN_MOVEMENT_ST = 1.0  # many accents have only their rise, or only their fall
_MIN_MOVEMENT_S = 0.001
_MEASURED_UNITS = {"amp": "Hz", "dur": "ms", "pos": "rel"}


def train(
    model: Model, examples: Sequence[Example], parameters: Parameters, progress: Progress
) -> Values:
    """Fit every entry of the table that the corpus bears on to its F0.

    With `derive=events` the elements and features are measured, and only the rest is fitted.
    """
    bounds = _fit_bounds(model, parameters)
    if parameters["derive"] == "contours":
        # The error has two valleys: one with central peaks, and one with late peaks.
        starts: list[Values] = [{}, {"H.peak_pos": Quantity(0.9, "rel")}]
        return fit_corpus(model, examples, parameters, progress, starts, bounds)
    with collect_diagnostics():
        measured = [item for example in examples for item in measure_labels(example, parameters)]
    parameters = parameters.updated(_derive_entries(measured, parameters, len(examples)))
    derivable = tuple(f"{owner}." for owner in (*ELEMENTS, *FEATURES) if owner != "C")
    bounds = {name: own for name, own in bounds.items() if not name.startswith(derivable)}
    return fit_corpus(model, examples, parameters, progress, bounds=bounds)


def _fit_bounds(model: Model, parameters: Parameters) -> Bounds:
    """Bounds for the settings and the entries that the user has not set."""
    bounds = dict(free_bounds(model, parameters))
    rise = parameters["H.rise_amp"]
    usual_hz = rise.amount if rise.unit == "Hz" else parameters["two.min"] / 2
    for owner, variables in (ELEMENTS | FEATURES).items():
        for name in (f"{owner}.{variable}" for variable in variables):
            if name in parameters.values and name not in parameters.given:
                bounds[name] = _entry_bounds(name, parameters[name], usual_hz)
    return bounds


def _entry_bounds(name: str, entry: Quantity, usual_hz: float) -> tuple[float, float]:
    if entry.operator == "*=":
        return _FACTOR_BOUNDS
    of_value, of_change = _BOUNDS[_kind_of(name), entry.unit]
    low, high = of_value if entry.operator == "=" else of_change
    if entry.operator == "-=":
        low, high = -high, -low
    if name in ("C.fall_amp", *_ELEVATIONS):
        low = 0.0
    scale = usual_hz if entry.unit == "Hz" else 1.0
    return low * scale, high * scale


def _kind_of(name: str) -> str:
    """`amp`, `dur` or `pos`, for a variable or an entry."""
    return name.rpartition("_")[2]


class Movement(NamedTuple):
    """A rise, fall or connection, in seconds and Hz.

    Attributes:
        voiced_share: How much of it has undisturbed voice, from 0 to 1. With little, its numbers
            say little.
    """

    duration: float
    start_f0: float
    end_f0: float
    voiced_share: float

    @property
    def change_hz(self) -> float:
        """Its size, below 0 if it goes down."""
        return self.end_f0 - self.start_f0


class MeasuredLabel(NamedTuple):
    """A label as it was spoken. `time` is that of its peak, its trough, or its end.

    An H or L has a `rise` and a `fall`, which for an L comes first. B and Bi have a `rise`. Cr and
    the plain C have a `connection`, and the syllable of the event or phrase edge before it.
    """

    label: str
    syllable: Syllable
    time: float
    rise: Movement | None = None
    fall: Movement | None = None
    connection: Movement | None = None


def measure_labels(example: Example, parameters: Parameters) -> Iterator[MeasuredLabel]:
    """The labels that a person chose, or else those that analysis finds, in order of time."""
    _, tune, events, frames = describe(example, parameters)
    rising = [index for index, labels in tune.labels.items() if "Cr" in labels]
    endings = (FINAL_RISE, PHRASE_END)
    for (label, syllable, event), following in pairwise(events):
        if label:
            first = _measure_movement(frames, event.start, (event.time, event.f0))
            second = _measure_movement(frames, (event.time, event.f0), event.end)
            rise, fall = (second, first) if label[0] == "L" else (first, second)
            yield MeasuredLabel(label, syllable, event.time, rise, fall)
        connection = _measure_movement(frames, event.end, following.event.start)
        if connection and event.name not in endings:
            # A Cr on the syllable of an accent is the connection after that accent.
            stop = following.syllable.index + (following.event.name in endings)
            rises = bisect_left(rising, syllable.index) < bisect_left(rising, stop)
            end = following.event.start[0]
            yield MeasuredLabel("Cr" if rises else "C", syllable, end, connection=connection)


def _measure_movement(
    frames: WeightedF0, start: tuple[float, float], end: tuple[float, float]
) -> Movement | None:
    """The movement between two points of time and F0; None if it takes no time."""
    (start_time, start_f0), (end_time, end_f0) = start, end
    duration = end_time - start_time
    if duration < _MIN_MOVEMENT_S:
        return None
    voiced_s = float(frames.between(start_time, end_time).weights.sum()) * FRAME_S
    return Movement(duration, start_f0, end_f0, min(voiced_s / duration, 1.0))


def _derive_entries(
    measured: Iterable[MeasuredLabel], parameters: Parameters, file_count: int
) -> Values:
    """The entries that the events settle.

    An element's are the medians of its events with no feature. A feature's are what turns those
    into the medians of the events that have this one feature.
    """
    values: Values = {}
    # In sorted order, an element comes before its features.
    for (label, variable), samples in sorted(_gather_samples(measured).items()):
        if len(label) > 2 or len(samples) < max(_MIN_EVENTS, _MIN_EVENTS_PER_FILE * file_count):
            continue
        names = entry_names(label, variable)
        of_element, name = names[0], names[-1]
        if name not in parameters.values or name in parameters.given:
            continue
        entry, unit = parameters[name], _MEASURED_UNITS[_kind_of(variable)]
        base = (parameters.values | values).get(of_element, entry._replace(amount=0.0))
        if entry.operator == "=" or base.unit == unit:
            amount = _operand(entry.operator, base.amount, median(samples))
            values[name] = Quantity(round(amount, 3), unit, entry.operator)
    # An elevated accent may owe its height to the pitch before it, but the feature must not lower.
    return {
        name: entry for name, entry in values.items() if name not in _ELEVATIONS or entry.amount > 0
    }


def _gather_samples(measured: Iterable[MeasuredLabel]) -> dict[tuple[str, str], list[float]]:
    """Under each label and variable, the measurements that can be relied on."""
    samples = defaultdict(list)
    for label, syllable, time, rise, fall, connection in measured:
        # A rising connection has the table's rise_amp, and lasts as long as it can.
        if label == "Cr" and connection and connection.voiced_share >= _MIN_VOICED_SHARE:
            samples[label, "rise_amp"].append(connection.change_hz)
        for kind, movement in (("rise", rise), ("fall", fall)):
            if movement and _is_clear(movement):
                samples[label, f"{kind}_amp"].append(abs(movement.change_hz))
                samples[label, f"{kind}_dur"].append(1000 * movement.duration)
        if label[0] in "HL":
            share = (time - syllable.start) / (syllable.end - syllable.start)
            samples[label, "peak_pos"].append(share)
    return samples


def _is_clear(movement: Movement) -> bool:
    size_st = abs(semitones(movement.end_f0 / movement.start_f0))
    return movement.voiced_share >= _MIN_VOICED_SHARE and size_st >= _MIN_MOVEMENT_ST


def _operand(operator: str, base: float, wanted: float) -> float:
    """The amount with which an operator leads from `base` to `wanted`."""
    if operator == "*=":
        return max(wanted, 0.0) / base if base > 0 else 1.0
    return {"=": wanted, "+=": wanted - base, "-=": base - wanted}[operator]
