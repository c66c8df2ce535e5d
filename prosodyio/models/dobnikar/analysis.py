"""Phrase and accent parameters from F0."""

import numpy as np

from ...core.contour import Array, Contour
from ...structure.audible import Audible
from ...structure.speech import Phrase, Speech
from ..base import Example, Findings, Labels, Tune
from ..config.parameters import Parameters, Values
from ..learning.fitting import least_squares
from ..learning.measuring import measured_accents, measured_between
from .components import accent_component, base_curve, phrase_component
from .units import FALLING, unit_type


def analyze(example: Example, parameters: Parameters) -> Findings:
    """Fit each unit's curve, final movement and accents: the labelled ones, or by the 10 % rule."""
    speech, tune = example.speech, example.tune
    labels: Labels = {}
    times: dict[int, float] = {}
    local: dict[int, Values] = {}
    for unit in speech.phrases:
        measured = measured_between(example.track, unit.start, unit.end, 10)
        kind = unit_type(speech, unit, tune)
        if measured:
            starts = measured_accents(speech, measured)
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
    measured: Contour,
    starts: dict[int, tuple[float, float]],
    parameters: Parameters,
) -> tuple[list[float], list[list[float]]]:
    """Fa, Ap, alpha and the final Aa and d; and Ta, Aa and d for each accent."""
    t, end, held = measured.times, unit.syllables[-1].voicing[1], measured.times
    if parameters.adapted:
        end = Audible.of(speech, unit).end
        held = np.minimum(t, end)
    settles = parameters.adapted and kind in FALLING
    low, high = float(measured.f0.min()), float(measured.f0.max())
    start = [float(np.percentile(measured.f0, 20)), 0.4, 2.0, 0.0, 0.08]
    bounds = [(0.7 * low, high), (0, 2.5), (0.3, 15), (-0.2 * low, high / 2), (0.03, 0.3)]
    for index, (time, height) in starts.items():
        syllable = speech.syllables[index]
        start += [time, height / 2, 0.05]
        bounds += [(syllable.start + 0.001, syllable.end - 0.001), (0, high / 2), (0.015, 0.2)]

    def residuals(x: Array) -> Array:
        curve = phrase_component(t - unit.start, *x[:3])
        f0 = base_curve(held, curve, x[0] if settles else None, end, *x[3:5])
        ta, aa, d = x[5:].reshape(-1, 3).T[..., None]
        return f0 + accent_component(t, ta, aa, d).sum(0) - measured.f0

    best = least_squares(residuals, start, bounds)
    return best[:5].tolist(), best[5:].reshape(-1, 3).tolist()
