"""Fits a model's declared parameters to measured F0 by least squares."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import collect_diagnostics
from ...core.errors import ProsodyError
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..config.parameters import PHRASING, Parameters, Quantity, Values
from ..config.tune import find_tune
from ..generator import Example, Generator, Progress

Bounds = Mapping[str, tuple[float, float]]
MOST_EXAMPLES = 240  # a dozen parameters need no more
_SCREENING = 4  # alternatives are compared on a quarter of those
_USUAL_STEPS, _MOST_STEPS = 12, 25
_ENOUGH = 20  # examples of one label
# A parameter is fitted if this share of its bounds moves the F0 by so many Hz in so many examples.
_NUDGE, _AUDIBLE, _FEWEST_EXAMPLES = 0.1, 0.05, 3
_PROBE = 0.03  # of the bounds; range limits and crowding make kinks, which a wide probe steps over
_PULL = 10.0  # Hz of error, in one frame, that it costs to move a parameter across its bounds


class _Errors:
    """A model's weighted errors in Hz on each example, for numbers that stand for `names`."""

    def __init__(
        self, model: Generator, examples: Sequence[Example], start: Parameters, names: Sequence[str]
    ) -> None:
        self._model, self._examples, self._start, self._names = model, examples, start, names
        whole = [weighted_f0(example.speech, example.track) for example in examples]
        self._evidence = [WeightedF0(*(values[::2] for values in each)) for each in whole]
        self.weight = float(sum(each.weights.sum() for each in self._evidence))

    def values(self, numbers: Array) -> Values:
        return {
            name: old._replace(amount=x) if isinstance(old := self._start[name], Quantity) else x
            for name, x in zip(self._names, numbers.tolist())
        }

    def of(self, numbers: Array, chosen: Iterable[int]) -> list[Array]:
        trial, errors = self._start.updated(self.values(numbers)), []
        for index in chosen:
            (speech, tune, _), (times, f0, weights) = self._examples[index], self._evidence[index]
            try:
                made = self._model.generate(speech, tune, trial, 0).contour.at(times)
            except ProsodyError:
                made = np.zeros(len(times))  # as bad as no pitch at all
            errors.append((made - f0) * np.sqrt(weights))
        return errors


def fit(
    model: Generator,
    examples: Sequence[Example],
    parameters: Parameters,
    bounds: Bounds,
    tick: Callable[[], None] = lambda: None,
) -> tuple[Values, float]:
    """The best values for those parameters in `bounds` that the examples bear on, and the RMSE."""
    errors, everything = _Errors(model, examples, parameters, list(bounds)), range(len(examples))
    start = np.array([getattr(parameters[name], "amount", parameters[name]) for name in bounds])
    low, high = np.array(list(bounds.values()), dtype=float).reshape(-1, 2).T
    with collect_diagnostics():
        bearing = _bearing(errors, start.astype(float), low, high, everything)
        fewest = min(_FEWEST_EXAMPLES, math.ceil(len(examples) / 4))
        free = [n for n, own in enumerate(bearing) if len(own) >= fewest]
        best = _descend(
            errors,
            start.astype(float),
            (low, high),
            {n: bearing[n] for n in free},
            everything,
            tick,
        )
        squares = sum(float(error @ error) for error in errors.of(best, everything))
    found = list(errors.values(best).items())
    return dict(found[n] for n in free), math.sqrt(squares / max(errors.weight, 1e-9))


def _bearing(
    errors: _Errors, start: Array, low: Array, high: Array, everything: range
) -> list[list[int]]:
    """For each number, the examples whose contour changes with it."""
    usual, bearing = errors.of(start, everything), []
    for n in range(len(start)):
        changed: set[int] = set()
        for step in (-_NUDGE, _NUDGE):
            nudged = start.copy()
            nudged[n] = np.clip(start[n] + step * (high[n] - low[n]), low[n], high[n])
            rest = [index for index in everything if index not in changed]
            for index, error in zip(rest, errors.of(nudged, rest)):
                if np.abs(error - usual[index]).max(initial=0) > _AUDIBLE:
                    changed.add(index)
        bearing.append(sorted(changed))
    return bearing


def _descend(
    errors: _Errors,
    start: Array,
    bounds: tuple[Array, Array],
    bearing: Mapping[int, list[int]],
    everything: range,
    tick: Callable[[], None],
) -> Array:
    """Least squares over the numbers in `bearing`, each probed only on its own examples."""
    from scipy import optimize

    if not bearing:
        return start
    free = list(bearing)
    low, width = bounds[0][free], np.maximum(bounds[1][free] - bounds[0][free], 1e-9)
    first = np.clip((start[free] - low) / width, 0.001, 0.999)  # all run from 0 to 1

    def numbers(x: Array) -> Array:
        whole = start.copy()
        whole[free] = low + x * width
        return whole

    def residuals(x: Array) -> Array:
        return np.concatenate([*errors.of(numbers(x), everything), _PULL * (x - first)])

    def slopes(x: Array) -> Array:
        tick()
        here = errors.of(numbers(x), everything)
        offsets = np.cumsum([0, *map(len, here)])
        matrix = np.vstack([np.zeros((offsets[-1], len(x))), _PULL * np.eye(len(x))])
        for column, own in enumerate(bearing.values()):
            step = _PROBE if x[column] + _PROBE <= 1 else -_PROBE
            there = errors.of(numbers(x + step * np.eye(len(x))[column]), own)
            for index, error in zip(own, there):
                matrix[offsets[index] : offsets[index + 1], column] = (error - here[index]) / step
        return matrix

    found = optimize.least_squares(
        residuals, first, slopes, (0, 1), ftol=1e-4, max_nfev=_MOST_STEPS
    )
    return numbers(found.x)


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
    bounds: Bounds | None = None,
) -> Values:
    """Fit under each of the alternative choices that the user has left open, and keep the best.

    Without `bounds`, the parameters that declare `fit` are fitted.
    """
    sample = _sample(examples)
    limits = free_bounds(model, parameters) if bounds is None else bounds
    if PHRASING in model.parameters:
        alternatives = [
            one | {"phrasing": kind} for one in alternatives for kind in PHRASING.choices
        ]
    unset = ({k: v for k, v in one.items() if k not in parameters.given} for one in alternatives)
    choices = list({str(one): one for one in unset}.values())
    steps, expected = 0.0, _USUAL_STEPS * (len(choices) // _SCREENING + 1)

    def fitted(choice: Values, part: Sequence[Example]) -> tuple[Values, float]:
        def tick() -> None:
            nonlocal steps
            steps += len(part) / len(sample)
            progress(min(steps / expected, 0.99))

        trial = parameters.updated(choice)
        if "phrasing" in choice:
            with collect_diagnostics():
                speeches = [model.phrasing(example.speech, trial) for example in part]
                part = [
                    Example(*find_tune(model, speech, None, trial), example.track)
                    for speech, example in zip(speeches, part)
                ]
        values, error = fit(model, part, trial, limits, tick)
        kept = {name: value for name, value in choice.items() if name not in limits}
        return kept | values, error

    best = choices[0]
    if len(choices) > 1:
        few = sample[:: max(1, _SCREENING * len(sample) // MOST_EXAMPLES)]
        best, _ = min((fitted(choice, few) for choice in choices), key=lambda result: result[1])
    return parameters.values | fitted(best, sample)[0]


def _sample(examples: Sequence[Example]) -> list[Example]:
    """Examples from all over the corpus, and more of any label that is rare among those."""
    step = math.ceil(len(examples) / MOST_EXAMPLES)
    labels = [{label for own in e.tune.labels.values() for label in own} for e in examples]
    counts = Counter(label for own in labels[::step] for label in own)
    sample = list(examples[::step])
    for number, (example, own) in enumerate(zip(examples, labels)):
        rare = any(counts[label] < _ENOUGH for label in own if label.isalpha())
        if number % step and rare:
            sample.append(example)
            counts.update(own)
    return sample
