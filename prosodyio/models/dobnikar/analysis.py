"""Phrase and accent parameters from F0."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.contour import Array
from ...structure.speech import Phrase, Speech
from ...structure.voicing import Audible
from ..analysis.least_squares import bounded_least_squares
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example, Findings, Labels, Tune
from ..config.parameters import Parameters, Values
from .accents import measured_accents
from .components import accent_component, base_curve, phrase_component
from .units import FALLING, unit_type

_FEWEST_FRAMES = 10
_AT_ONCE = 8  # accents that are fitted together; a unit with more is fitted in turns
_WIDEST = 0.2  # seconds, of an accent's d


def analyze(example: Example, parameters: Parameters) -> Findings:
    """Fit each unit's curve, final movement and accents: the labelled ones, or by the 10 % rule."""
    speech, tune = example.speech, example.tune
    labels: Labels = {}
    times: dict[int, float] = {}
    local: dict[int, Values] = {}
    evidence = weighted_f0(speech, example.track)
    for unit in speech.phrases:
        measured = evidence.between(unit.start, unit.end)
        kind = unit_type(speech, unit, tune)
        if len(measured.times) >= _FEWEST_FRAMES:
            peaks = measured_accents(speech, unit, measured)
            starts = {index: (peak.time, peak.height) for index, peak in peaks.items()}
            if tune.chosen:
                named = [s for s in unit.syllables if set(tune.labels.get(s.index, ())) - {kind}]
                starts = {s.index: starts.get(s.index, (s.middle, 10.0)) for s in named}
            (fa, ap, alpha, final, final_d), accents = _fit(
                speech, unit, kind, measured, starts, parameters
            )
            own = {"Fa": fa, "Ap": ap, "alpha": alpha, f"final.{kind}": final, "final.d": final_d}
            local[unit.syllables[0].index] = {name: round(x, 3) for name, x in own.items()}
            for index, (ta, aa, d) in zip(starts, accents):
                labels[index], times[index] = [f"{2 * aa:.1f}"], round(ta, 4)
                local.setdefault(index, {})["d"] = round(d, 4)
        labels.setdefault(unit.syllables[-1].index, []).append(kind)
    whole: Values = {"Fa": round(parameters["Fa"], 1)}
    if not parameters.adapted:
        whole["literal"] = "yes"
    return Findings(Tune(labels, "tier", times), whole, local)


def _fit(
    speech: Speech,
    unit: Phrase,
    kind: str,
    measured: WeightedF0,
    starts: dict[int, tuple[float, float]],
    parameters: Parameters,
) -> tuple[list[float], list[list[float]]]:
    """Fa, Ap, alpha and the final Aa and d; and Ta, Aa and d for each accent."""
    t, f0, scale = measured.times, measured.f0, np.sqrt(measured.weights)
    end, held = unit.syllables[-1].voicing[1], t
    if parameters.adapted:
        end = Audible.of(speech, unit).end
        held = np.minimum(t, end)
    settles = parameters.adapted and kind in FALLING
    low, high = float(f0.min()), float(f0.max())
    curve = np.array([np.percentile(f0, 20), 0.4, 2.0, 0.0, 0.08])
    curve_bounds = [(0.7 * low, high), (0, 2.5), (0.3, 15), (-0.2 * low, high / 2), (0.03, 0.3)]
    accents = np.array([[time, height / 2, 0.05] for time, height in starts.values()]).reshape(
        -1, 3
    )
    bounds: list[tuple[float, float]] = []
    for syllable in (speech.syllables[index] for index in starts):
        bounds += [(syllable.start + 0.001, syllable.end - 0.001), (0, high / 2), (0.015, _WIDEST)]

    def base(x: Array) -> Array:
        rising = phrase_component(t - unit.start, *x[:3])
        return base_curve(held, rising, x[0] if settles else None, end, *x[3:5])

    def together(x: Array) -> Array:
        return scale * (base(x[:5]) + _sum_of(t, x[5:]) - f0)

    if len(accents) <= _AT_ONCE:
        best = bounded_least_squares(together, [*curve, *accents.ravel()], curve_bounds + bounds)
        return best[:5].tolist(), best[5:].reshape(-1, 3).tolist()
    for _ in range(2):
        curve = _fitted(base, f0 - _sum_of(t, accents), scale, curve, curve_bounds)
        accents = _in_turns(measured._replace(f0=f0 - base(curve)), accents, bounds)
    return curve.tolist(), accents.tolist()


def _in_turns(above: WeightedF0, accents: Array, bounds: list[tuple[float, float]]) -> Array:
    """Fit a few accents at a time, on the frames near them, to the F0 `above` the phrase curve."""
    accents, reach = accents.copy(), np.pi * _WIDEST
    for first in range(0, len(accents), _AT_ONCE):
        last = first + _AT_ONCE
        own = accents[first:last]
        t, f0, weights = above.between(own[0, 0] - reach, own[-1, 0] + reach)
        neighbours = np.vstack(
            [accents[max(first - _AT_ONCE, 0) : first], accents[last:][:_AT_ONCE]]
        )
        own[:] = _fitted(
            partial(_sum_of, t),
            f0 - _sum_of(t, neighbours),
            np.sqrt(weights),
            own.ravel(),
            bounds[3 * first : 3 * last],
        ).reshape(-1, 3)
    return accents


def _fitted(
    made: Callable[[Array], Array],
    wanted: Array,
    scale: Array,
    start: Array,
    bounds: list[tuple[float, float]],
) -> Array:
    return bounded_least_squares(lambda x: scale * (made(x) - wanted), start, bounds, max_steps=15)


def _sum_of(t: Array, accents: Array) -> Array:
    """The accent components whose Ta, Aa and d stand in rows."""
    total = np.zeros(len(t))
    for ta, aa, d in accents.reshape(-1, 3).tolist():
        near = slice(*t.searchsorted([ta - np.pi * d, ta + np.pi * d]))
        total[near] += accent_component(t[near], ta, aa, d)
    return total
