"""Finds the definitions table of a speaker."""

from collections.abc import Sequence

from ...core.diagnostics import collect_diagnostics
from ..base import Example, Model, Progress
from ..config.parameters import Parameters, Quantity, Values
from ..training.fit import Bounds, fit_corpus, free_bounds
from .deriving import derived
from .measures import measured_labels
from .table import ELEMENTS, FEATURES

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
_FACTOR = (0.1, 2.5)  # of a change by `*=`


def train(
    model: Model, examples: Sequence[Example], parameters: Parameters, progress: Progress
) -> Values:
    """Fit every entry of the table that the corpus bears on to its F0.

    With `derive=events` the elements and features are measured, and only the rest is fitted.
    """
    # The error has two valleys: one with central peaks, and one with late peaks.
    starts: list[Values] = [{}, {"H.peak_pos": Quantity(0.9, "rel")}]
    bounds = _bounds(model, parameters)
    if parameters["derive"] == "events":
        with collect_diagnostics():
            events = [item for example in examples for item in measured_labels(example, parameters)]
        parameters, starts = parameters.updated(derived(events, parameters, len(examples))), [{}]
        measurable = tuple(f"{owner}." for owner in (*ELEMENTS, *FEATURES) if owner != "C")
        bounds = {name: own for name, own in bounds.items() if not name.startswith(measurable)}
    return fit_corpus(model, examples, parameters, progress, starts, bounds)


def _bounds(model: Model, parameters: Parameters) -> Bounds:
    bounds = dict(free_bounds(model, parameters))
    high = parameters["H.rise_amp"]
    usual_hz = high.amount if high.unit == "Hz" else parameters["two.min"] / 2
    for owner, variables in (ELEMENTS | FEATURES).items():
        for name in (f"{owner}.{variable}" for variable in variables):
            if name in parameters.values and name not in parameters.given:
                bounds[name] = _bounds_of(name, parameters[name], usual_hz)
    return bounds


def _bounds_of(name: str, entry: Quantity, usual_hz: float) -> tuple[float, float]:
    if entry.operator == "*=":
        return _FACTOR
    of_value, of_change = _BOUNDS[name[-3:], entry.unit]
    low, high = of_value if entry.operator == "=" else of_change
    if entry.operator == "-=":
        low, high = -high, -low
    if name in ("C.fall_amp", "elevated.rise_amp", "elevated.fall_amp"):
        low = 0.0
    scale = usual_hz if entry.unit == "Hz" else 1.0
    return low * scale, high * scale
