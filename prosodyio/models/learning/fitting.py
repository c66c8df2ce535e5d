"""Fits a model's declared parameters to measured F0 by least squares."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...core.contour import Array
from ...core.errors import ProsodyError, collect_notes
from ..config.parameters import Parameters, Quantity, Values
from ..config.phrasing import PHRASING
from ..config.tune import find_tune
from ..generator import Example, Generator, Progress

Bounds = Mapping[str, tuple[float, float]]
MOST_EXAMPLES = 240  # a dozen parameters need no more
_SCREENING = 4  # alternatives are compared on a quarter of those
_USUAL_STEPS, _MOST_STEPS = 20, 25


def least_squares(
    residuals: Callable[[Array], Array],
    start: Sequence[float] | Array,
    bounds: Sequence[tuple[float, float]],
    steps: int = 60,
    probe: float = 1e-4,
) -> Array:
    """The values within bounds that make the residuals smallest, searching from `start`.

    Slopes are probed over this share of the bounds.
    """
    from scipy import optimize

    low, high = np.array(bounds, dtype=float).T
    width = np.maximum(high - low, 1e-9)
    # The search runs from 1 to 2 in every dimension, so that one step size suits all.
    first = 1 + np.clip((np.asarray(start) - low) / width, 0.001, 0.999)
    found = optimize.least_squares(
        lambda x: residuals(low + (x - 1) * width),
        first,
        bounds=(1, 2),
        diff_step=probe,
        ftol=1e-5,
        max_nfev=steps,
    )
    return low + (found.x - 1) * width


def fit(
    model: Generator,
    examples: Sequence[Example],
    parameters: Parameters,
    bounds: Bounds,
    tick: Callable[[], None] = lambda: None,
) -> tuple[Values, float]:
    """The best values for the parameters in `bounds`, and their RMSE in Hz."""
    measured = [example.track.continuous() for example in examples]

    def values_of(numbers: Array) -> Values:
        return {
            name: old._replace(amount=x) if isinstance(old := parameters[name], Quantity) else x
            for name, x in zip(bounds, numbers.tolist())
        }

    def residuals(numbers: Array) -> Array:
        tick()
        trial, errors = parameters.updated(values_of(numbers)), []
        for example, truth in zip(examples, measured):
            try:
                made = model.generate(example.speech, example.tune, trial, 0).contour
                errors.append(made.at(truth.times[::2]) - truth.f0[::2])
            except ProsodyError:
                errors.append(truth.f0[::2])  # as bad as no pitch at all
        return np.concatenate(errors)

    start = [getattr(parameters[name], "amount", parameters[name]) for name in bounds]
    with collect_notes():
        # Range limits and crowding put kinks into the error, which a wide probe steps over.
        probe = 0.02 if len(examples) > 1 else 1e-4
        best = np.zeros(0)
        if bounds:
            best = least_squares(residuals, start, list(bounds.values()), _MOST_STEPS, probe)
        return values_of(best), float(np.sqrt(np.mean(residuals(best) ** 2)))


def free_bounds(model: Generator, parameters: Parameters) -> dict[str, tuple[float, float]]:
    """Bounds for each parameter that declares `fit` and that the user has not set.

    In Hz they are factors of the starting value, which the speaker's range has given.
    """
    bounds = {}
    for declared in model.parameters:
        if declared.fit and declared.name not in parameters.given:
            start = parameters[declared.name]
            in_hz = declared.unit.startswith("Hz") and getattr(start, "operator", "") != "*="
            scale = getattr(start, "amount", start) if in_hz else 1.0
            low, high = sorted(limit * scale for limit in declared.fit)
            bounds[declared.name] = max(low, declared.low), min(high, declared.high)
    return bounds


def fit_corpus(
    model: Generator,
    examples: Sequence[Example],
    parameters: Parameters,
    progress: Progress,
    alternatives: Sequence[Values] = ({},),
) -> Values:
    """Fit under each of the alternative choices that the user has left open, and keep the best."""
    sample = examples[:: math.ceil(len(examples) / MOST_EXAMPLES)]
    bounds = free_bounds(model, parameters)
    if PHRASING in model.parameters:
        alternatives = [
            one | {"phrasing": kind} for one in alternatives for kind in PHRASING.choices
        ]
    unset = ({k: v for k, v in one.items() if k not in parameters.given} for one in alternatives)
    choices = list({str(one): one for one in unset}.values())
    calls, expected = 0.0, _USUAL_STEPS * (len(bounds) + 1) * (len(choices) // _SCREENING + 1)

    def fitted(choice: Values, part: Sequence[Example]) -> tuple[Values, float]:
        def tick() -> None:
            nonlocal calls
            calls += len(part) / len(sample)
            progress(min(calls / expected, 0.99))

        trial = parameters.updated(choice)
        if "phrasing" in choice:
            with collect_notes():
                speeches = [model.phrasing(example.speech, trial) for example in part]
                part = [
                    Example(*find_tune(model, speech, None, trial), example.track)
                    for speech, example in zip(speeches, part)
                ]
        values, error = fit(model, part, trial, bounds, tick)
        return choice | values, error

    few = sample[:: max(1, _SCREENING * len(sample) // MOST_EXAMPLES)]
    best, _ = min((fitted(choice, few) for choice in choices), key=lambda result: result[1])
    return parameters.values | fitted(best, sample)[0]
