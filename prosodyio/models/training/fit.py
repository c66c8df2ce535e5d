"""Fits a rule-based model's parameters to the F0 of a corpus, by nonlinear least squares."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import collect_diagnostics
from ...core.errors import ProsodyError
from ..analysis.weighted_f0 import weighted_f0
from ..config.parameters import PHRASING, Parameters, Quantity, Values
from ..config.tune import find_tune, local_values
from ..generator import Example, Generator, Progress

Bounds = Mapping[str, tuple[float, float]]

MAX_EXAMPLES = 240  # a dozen parameters need no more
_ENOUGH_EXAMPLES_OF_LABEL = 20
_SCREENING_DIVISOR = 4  # alternatives are compared on a quarter of MAX_EXAMPLES
_USUAL_STEPS = 12  # of a search, for the progress bar
_MAX_STEPS = 25

# A parameter is fitted only if a step of this share of its bounds changes enough examples.
_SENSITIVITY_STEP = 0.1
_MIN_CHANGE_HZ = 0.05
_MIN_CHANGED_EXAMPLES = 3

# A share of the bounds. Range limits and crowding make kinks, which a wide difference steps over.
_JACOBIAN_STEP = 0.03
# The error in one frame that it costs to move a parameter across its bounds (a ridge penalty).
_PENALTY_HZ = 10.0


class _Residuals:
    """A model's weighted errors in Hz on a corpus, as a function of the parameters `names`."""

    def __init__(
        self, model: Generator, examples: Sequence[Example], start: Parameters, names: Sequence[str]
    ) -> None:
        self._model, self._examples, self._start, self._names = model, examples, start, names
        self._measured = [weighted_f0(speech, track).decimated(2) for speech, _, track in examples]
        self._local = [local_values(model, speech, tune) for speech, tune, _ in examples]
        self.total_weight = float(sum(frames.weights.sum() for frames in self._measured))

    def values(self, vector: Array) -> Values:
        """The parameter values for a vector of amounts. A Quantity keeps its unit."""
        values = {}
        for name, amount in zip(self._names, vector.tolist()):
            start = self._start[name]
            values[name] = start._replace(amount=amount) if isinstance(start, Quantity) else amount
        return values

    def at(self, vector: Array, indices: Iterable[int] | None = None) -> list[Array]:
        """The residuals of each example, or of those with these indices."""
        trial, residuals = self._start.updated(self.values(vector)), []
        for index in range(len(self._examples)) if indices is None else indices:
            speech, tune, _ = self._examples[index]
            times, f0, weights = self._measured[index]
            scaled = replace(trial, local=self._local[index] or trial.local)
            try:
                generated = self._model.generate(speech, tune, scaled, 0).contour.at(times)
            except ProsodyError:
                generated = np.zeros(len(times))  # as bad as no pitch at all
            residuals.append((generated - f0) * np.sqrt(weights))
        return residuals


def fit_corpus(
    model: Generator,
    examples: Sequence[Example],
    parameters: Parameters,
    progress: Progress,
    alternatives: Sequence[Values] = ({},),
    bounds: Bounds | None = None,
) -> Values:
    """Fit under each of the alternative settings that the user has left open, and keep the best.

    Without `bounds`, the parameters that declare `fit` are fitted.
    """
    sample = _sample_examples(examples)
    limits = free_bounds(model, parameters) if bounds is None else bounds
    choices = _open_choices(model, parameters, alternatives)
    steps, expected_steps = 0.0, _USUAL_STEPS * (len(choices) // _SCREENING_DIVISOR + 1)

    def fit_choice(choice: Values, subset: Sequence[Example]) -> tuple[Values, float]:
        def on_step() -> None:
            nonlocal steps
            steps += len(subset) / len(sample)
            progress(min(steps / expected_steps, 0.99))

        trial = parameters.updated(choice)
        if "phrasing" in choice:
            subset = _rephrase_examples(model, subset, trial)
        values, rmse_hz = fit(model, subset, trial, limits, on_step)
        fixed = {name: value for name, value in choice.items() if name not in limits}
        return fixed | values, rmse_hz

    best = choices[0]
    if len(choices) > 1:
        few = sample[:: max(1, _SCREENING_DIVISOR * len(sample) // MAX_EXAMPLES)]
        best, _ = min((fit_choice(choice, few) for choice in choices), key=lambda found: found[1])
    return parameters.values | fit_choice(best, sample)[0]


def free_bounds(model: Generator, parameters: Parameters) -> dict[str, tuple[float, float]]:
    """Bounds for each parameter that declares `fit` and that the user has not set.

    For a parameter in Hz, `fit` holds factors of the starting value, which suits the speaker.
    """
    bounds = {}
    for declared in model.parameters:
        if declared.fit and declared.name not in parameters.given:
            start = parameters[declared.name]
            in_hz = declared.unit.startswith("Hz") and getattr(start, "operator", "") != "*="
            scale = _amount(start) if in_hz else 1.0
            low, high = sorted(limit * scale for limit in declared.fit)
            bounds[declared.name] = max(low, declared.low), min(high, declared.high)
    return bounds


def fit(
    model: Generator,
    examples: Sequence[Example],
    parameters: Parameters,
    bounds: Bounds,
    on_step: Callable[[], None] = lambda: None,
) -> tuple[Values, float]:
    """The best values for the parameters in `bounds`, and the weighted RMSE in Hz with them.

    A parameter that changes too few of the examples is left out.
    """
    names = list(bounds)
    residuals = _Residuals(model, examples, parameters, names)
    start = np.array([_amount(parameters[name]) for name in names], dtype=float)
    low, high = np.array(list(bounds.values()), dtype=float).reshape(-1, 2).T
    min_examples = min(_MIN_CHANGED_EXAMPLES, math.ceil(len(examples) / 4))
    with collect_diagnostics():
        affected = _affected_examples(residuals, start, low, high)
        free = {at: indices for at, indices in enumerate(affected) if len(indices) >= min_examples}
        best = _minimise(residuals, start, low, high, free, on_step) if free else start
        squares = sum(float(errors @ errors) for errors in residuals.at(best))
    values = residuals.values(best)
    rmse_hz = math.sqrt(squares / max(residuals.total_weight, 1e-9))
    return {names[at]: values[names[at]] for at in free}, rmse_hz


def _amount(value: float | Quantity) -> float:
    return value.amount if isinstance(value, Quantity) else value


def _affected_examples(
    residuals: _Residuals, start: Array, low: Array, high: Array
) -> list[list[int]]:
    """For each parameter, the indices of the examples whose contour changes with it."""
    usual, affected = residuals.at(start), []
    for at in range(len(start)):
        changed: set[int] = set()
        for step in (-_SENSITIVITY_STEP, _SENSITIVITY_STEP):
            moved = start.copy()
            moved[at] = np.clip(start[at] + step * (high[at] - low[at]), low[at], high[at])
            rest = [index for index in range(len(usual)) if index not in changed]
            for index, errors in zip(rest, residuals.at(moved, rest)):
                if np.abs(errors - usual[index]).max(initial=0) > _MIN_CHANGE_HZ:
                    changed.add(index)
        affected.append(sorted(changed))
    return affected


def _minimise(
    residuals: _Residuals,
    start: Array,
    low: Array,
    high: Array,
    affected: Mapping[int, list[int]],
    on_step: Callable[[], None],
) -> Array:
    """Bounded least squares (trust region reflective) over the parameters in `affected`.

    The Jacobian is by finite differences, for each parameter on just the examples that it affects.
    """
    from scipy import optimize

    free = list(affected)
    # In the search, each free parameter runs from 0 to 1.
    origin, width = low[free], np.maximum(high[free] - low[free], 1e-9)
    first = np.clip((start[free] - origin) / width, 0.001, 0.999)

    def unscaled(x: Array) -> Array:
        vector = start.copy()
        vector[free] = origin + x * width
        return vector

    def penalised(x: Array) -> Array:
        return np.concatenate([*residuals.at(unscaled(x)), _PENALTY_HZ * (x - first)])

    def jacobian(x: Array) -> Array:
        on_step()
        here, identity = residuals.at(unscaled(x)), np.eye(len(x))
        offsets = np.cumsum([0, *map(len, here)])
        matrix = np.vstack([np.zeros((offsets[-1], len(x))), _PENALTY_HZ * identity])
        for column, indices in enumerate(affected.values()):
            step = _JACOBIAN_STEP if x[column] + _JACOBIAN_STEP <= 1 else -_JACOBIAN_STEP
            there = residuals.at(unscaled(x + step * identity[column]), indices)
            for index, errors in zip(indices, there):
                matrix[offsets[index] : offsets[index + 1], column] = (errors - here[index]) / step
        return matrix

    found = optimize.least_squares(
        penalised, first, jacobian, bounds=(0, 1), ftol=1e-4, max_nfev=_MAX_STEPS
    )
    return unscaled(found.x)


def _open_choices(
    model: Generator, parameters: Parameters, alternatives: Sequence[Values]
) -> list[Values]:
    """Each alternative under each `phrasing`, less what the user has set, and no two the same."""
    if PHRASING in model.parameters:
        alternatives = [
            each | {"phrasing": kind} for each in alternatives for kind in PHRASING.choices
        ]
    choices: list[Values] = []
    for alternative in alternatives:
        choice = {name: v for name, v in alternative.items() if name not in parameters.given}
        if choice not in choices:
            choices.append(choice)
    return choices


def _rephrase_examples(
    model: Generator, examples: Sequence[Example], parameters: Parameters
) -> list[Example]:
    """The examples with the phrases, and so the labels, that these parameters give."""
    with collect_diagnostics():
        return [
            Example(*find_tune(model, speech, None, parameters), track)
            for speech, _, track in examples
        ]


def _sample_examples(examples: Sequence[Example]) -> list[Example]:
    """Examples from all over the corpus, and more of any label that is rare among those."""
    step = math.ceil(len(examples) / MAX_EXAMPLES)
    label_sets = [set().union(*example.tune.labels.values()) for example in examples]
    counts = Counter(label for labels in label_sets[::step] for label in labels)
    sample = list(examples[::step])
    for index, (example, labels) in enumerate(zip(examples, label_sets)):
        named = (label for label in labels if label.isalpha())
        if index % step and any(counts[label] < _ENOUGH_EXAMPLES_OF_LABEL for label in named):
            sample.append(example)
            counts.update(labels)
    return sample
