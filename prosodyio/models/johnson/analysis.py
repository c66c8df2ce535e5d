"""The prominence vector of a recording: the model's equation, solved for S."""

import numpy as np

from ...core.contour import Array, Contour
from ...core.errors import note
from ...structure.speech import Phrase, Speech
from ..base import Example, Findings, Model, Tune
from ..config.parameters import Parameters, Values
from ..learning.fitting import least_squares
from ..learning.measuring import measured_between
from .lookahead import WORDS, Plan, make_plan, peak_limits, prominence_vector
from .prominence import required, solve_peak


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """Fit each phrase's initial conditions and peaks, then compare each accent with the last."""
    tune = example.tune
    labels = {i: [label for label in given if label in WORDS] for i, given in tune.labels.items()}
    local: dict[int, Values] = {}
    for phrase in example.speech.phrases:
        syllables = [syllable for syllable, _ in prominence_vector(phrase, tune)]
        vector = [1.0] * len(syllables)
        if measured := measured_between(example.track, phrase.start, phrase.end, 10):
            if syllables:
                plan, peaks = _fit(example.speech, phrase, tune, parameters, measured)
                own, vector = plan.own, _vector(plan, peaks)
            else:
                ends = np.polyval(
                    np.polyfit(measured.times, measured.f0, 1), [phrase.start, phrase.end]
                )
                prehead, tail = ends.clip(measured.f0.min(), measured.f0.max()).round(1).tolist()
                own = parameters.values | {"prehead": prehead, "tail": tail}
            local[phrase.syllables[0].index] = {
                key: own[key] for key in ("prehead", "peak", "tail")
            }
        for syllable, value in zip(syllables, vector):
            labels[syllable.index].insert(0, f"{value:g}")
    changed = {
        p.name: parameters[p.name] for p in model.parameters if parameters[p.name] != p.default
    }
    return Findings(Tune(labels, "tier"), changed | {"style": parameters["style"]}, local)


def _fit(
    speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters, measured: Contour
) -> tuple[Plan, list[float]]:
    def plan_of(x: Array) -> Plan:
        fitted = dict(zip(("prehead", "tail", "peak"), x.tolist()))
        own = parameters.at(phrase.syllables[0]) | fitted
        return make_plan(speech, phrase, tune, parameters, own)

    def residuals(x: Array) -> Array:
        times, f0 = zip(*plan_of(x).knots(x[2:].tolist()))
        error = np.interp(measured.times, times, f0) - measured.f0
        return np.r_[error, 0.02 * (x - start)]  # holds a value that no frame speaks for

    middles = [syllable.middle for syllable, _ in prominence_vector(phrase, tune)]
    start = np.r_[measured.f0[0], measured.f0[-1], measured.at(middles)]
    limits = 0.85 * measured.f0.min(), 1.15 * measured.f0.max()
    best = least_squares(residuals, start, [limits] * len(start)).round(1)
    return plan_of(best), best[2:].tolist()


def _vector(plan: Plan, measured: list[float]) -> list[float]:
    """Prominences from which `generate` finds these peaks again, or comes as near as it can."""
    vector, peaks, r = [1.0], measured[:1], plan.r
    for i, peak in enumerate(measured[1:], 1):
        previous, accent = plan.accent(i - 1, peaks), plan.accent(i, peaks)
        gained = accent.peak_prominence(peak, r) + accent.contexts - previous.contexts
        exact = max(gained / previous.peak_prominence(peaks[-1], r), 0.01)
        for nudge in (0, *(sign * 0.002 * 1.5**k for k in range(18) for sign in (-1, 1))):
            value = max(round(vector[-1] * exact * 2**nudge, 4), 0.0001)
            wanted = required(previous, peaks[-1], accent, value / vector[-1], r)
            if found := solve_peak(accent, wanted, peak_limits(plan.own), r):
                break
        if not found or abs(found - peak) > 0.05 * peak:
            note(
                f"no prominence gives the measured peak at {plan.peaks[i]:.2f} s; took the nearest"
            )
        vector.append(value)
        peaks.append(found or peak)
    return vector
