"""Fits parameters to the F0 under a known tune: first the utterance's, then each accent's.

Both are bounded least squares on errors in semitones. In this module, `settings` holds what the
user has set, which is never fitted.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ....core.contour import Array, PitchRange, contour_through
from ....core.errors import ProsodyError
from ....core.interpolation import spline_at
from ....core.limits import MAX_F0_HZ
from ....core.scales import semitones
from ....structure.speech import Speech
from ...analysis.least_squares import bounded_least_squares
from ...analysis.weighted_f0 import WeightedF0
from ...base import Model, Tune
from ...config.parameters import Parameters, Values
from .. import rules
from ..extensions import adapt_values, place_targets, transcribe_speech
from ..labels import read_marks
from ..targets import high_f0, lead_ms, low_f0, register
from ..transcription import Accent, Domain
from . import free_parameters
from .free_parameters import FreeParameter
from .hypotheses import TUNING

_NO_CONTOUR_ST = 24.0  # the error in each frame where the values give no F0 that a voice has
_ACCENT_REACH_S = 0.1  # beyond the syllables of its neighbours, an accent changes no frame
_MAX_DENSE_PARAMETERS = 60  # with more, the solver is told of that reach
_MAX_STEPS = 20
_TOLERANCE = 1e-3


def fit_utterance(
    model: Model,
    speech: Speech,
    tune: Tune,
    frames: WeightedF0,
    start: Parameters,
    settings: Parameters,
    downstep_kinds: Sequence[str],
) -> Values:
    """The range and the downstep factors, under the kind of downstep that fits best."""
    has_marks = any(any(read_marks(phrase.label)) for phrase in speech.phrases)
    if has_marks or "downstep" in settings.given:
        downstep_kinds = [settings["downstep"]]
    in_range = _values_in_range(model, frames, settings)
    phrase_frames = [frames.between(phrase.start, phrase.end) for phrase in speech.phrases]
    best: Values = {}
    least_error, refusals = math.inf, []
    for kind in downstep_kinds:
        trial = start.updated(in_range | {"downstep": kind})
        try:
            domains = transcribe_speech(speech, tune, replace(trial, given=trial.given | {"da"}))
        except ProsodyError as error:  # this downstep does not combine with the other settings
            refusals.append(error)
            continue
        if best and kind in ("phrasal", "both") and all(domain.m == 1 for domain in domains):
            continue
        free = free_parameters.of_utterance(domains, trial)
        free = [parameter for parameter in free if parameter.name not in settings.given]
        values, error_st = _fit_shared(domains, phrase_frames, trial, free)
        to_beat = TUNING.downstep_error_share * least_error - TUNING.downstep_min_gain_st
        if not best or error_st < to_beat:
            best, least_error = in_range | values | {"downstep": kind}, error_st
    if not best:
        raise refusals[0]
    return {name: float(f"{v:.4g}") if isinstance(v, float) else v for name, v in best.items()}


def _values_in_range(model: Model, frames: WeightedF0, settings: Parameters) -> Values:
    """Fr, N and W that span the recording's range. The speaker's Fr stays if it lies under that."""
    pitch_range = PitchRange.of(frames.trusted().f0)
    fr = settings["Fr"]
    if fr > 0.97 * pitch_range.low and "Fr" not in settings.given:
        fr = model.in_range(pitch_range)["Fr"]
    low, high = (max(math.log(f0 / fr), 0.02) for f0 in (pitch_range.low, pitch_range.high))
    n = min(math.exp(math.sqrt(low * high)), model.declared["N"].high)
    w = min(math.sqrt(high / low), model.declared["W"].high)
    values = {"Fr": fr, "N": n, "W": w}
    return {name: float(value) for name, value in values.items() if name not in settings.given}


def _fit_shared(
    domains: Sequence[Domain],
    frames: Sequence[WeightedF0],
    parameters: Parameters,
    free: Sequence[FreeParameter],
) -> tuple[Values, float]:
    """The values that suit all these ADs, each with its frames, and the RMS error in semitones."""
    quartiles = [float(np.percentile(own.f0, 25)) if len(own.f0) else MAX_F0_HZ for own in frames]
    weights = [float(own.weights.sum()) for own in frames]

    def residuals(vector: Array) -> Array:
        values, parts = _named(free, vector), []
        for domain, own, quartile, weight in zip(domains, frames, quartiles, weights):
            trial = _with_shared_values(domain, values, parameters)
            # A low reference above the lower quartile would leave the lower accents no room.
            too_high_st = max(semitones(register(trial, trial.values).low / quartile), 0.0)
            parts += [_errors(trial, own, parameters), np.array([too_high_st * math.sqrt(weight)])]
        return np.concatenate(parts)

    best = _solve(residuals, free)
    return _named(free, best), math.sqrt((residuals(best) ** 2).sum() / max(sum(weights), 1e-9))


def _with_shared_values(domain: Domain, values: Values, parameters: Parameters) -> Domain:
    """An AD under other utterance-wide values. What a phrase or an accent has of its own stays."""

    def inherited(index: int) -> Values:
        own = parameters.local.get(index, {})
        return {name: value for name, value in values.items() if name not in own}

    accents = [accent.updated(inherited(accent.syllable.index)) for accent in domain.accents]
    of_phrase = domain.values | inherited(domain.phrase.syllables[0].index)
    return domain._replace(values=of_phrase, accents=accents)


def fit_accents(
    domains: Sequence[Domain], frames: WeightedF0, parameters: Parameters, settings: Parameters
) -> dict[int, Values]:
    """Under each accent's syllable its own values, and under a phrase with no accent its Fr."""
    local: dict[int, Values] = {}
    for domain in domains:
        own = frames.between(domain.phrase.start, domain.phrase.end)
        first = domain.phrase.syllables[0].index
        if domain.accents:
            local |= _accent_values(domain, own, parameters, settings)
        elif len(domains) > 1 and len(own.times) and not _is_set("Fr", first, settings):
            free = [free_parameters.of_unaccented_phrase(domain)]
            values, _ = _fit_shared([domain], [own], parameters, free)
            local[first] = {"Fr": round(values["Fr"], 1)}
    return local


def _accent_values(
    domain: Domain, frames: WeightedF0, parameters: Parameters, settings: Parameters
) -> dict[int, Values]:
    """Under the syllable of each accent of an AD, the rounded values for its label."""
    usual = parameters.values | {"lead": lead_ms(parameters.values)}
    accents, steps, free = [], {}, []
    for place, accent in enumerate(domain.accents):
        index = accent.syllable.index
        if accent.is_downstepped and not _is_set("steps", index, settings):
            steps[index] = _downsteps_leaving_a_peak(domain, accent)
            accent = accent._replace(n=1 + steps[index])
        accents.append(accent)
        own = free_parameters.of_accent(domain, place, usual)
        free.append(
            [parameter for parameter in own if not _is_set(parameter.name, index, settings)]
        )
    fitted = _fit_each_accent(domain._replace(accents=accents), frames, parameters, free)
    local = {}
    for accent, values in zip(accents, fitted):
        index = accent.syllable.index
        local[index] = {
            name: round(value, 2) if name == "STARTSLOPE" else round(value)
            for name, value in values.items()
            # A neutral phrase would adapt a value that is left out.
            if domain.neutral or free_parameters.is_worth_writing(name, value, usual)
        }
        if index in steps:
            local[index]["steps"] = steps[index]
    return local


def _is_set(name: str, index: int, settings: Parameters) -> bool:
    return name in settings.given or name in settings.local.get(index, ())


def _downsteps_leaving_a_peak(domain: Domain, accent: Accent) -> float:
    """The downsteps by the rules, or as many fewer as leave the accent a peak."""
    lowest = register(domain, accent.values).at(TUNING.min_downstepped_trange)
    steps = round(accent.n - 1, 2)
    while steps > 0.1 and register(domain, accent.values, 1 + steps).high < lowest:
        steps = steps - 1 if steps >= 2 else steps / 2
    return float(steps)


def _fit_each_accent(
    domain: Domain,
    frames: WeightedF0,
    parameters: Parameters,
    free: Sequence[Sequence[FreeParameter]],
) -> list[Values]:
    """The values of each accent of an AD, given the free parameters of each."""
    edges = list(pairwise(np.cumsum([0, *map(len, free)]).tolist()))

    def values_of(vector: Array) -> list[Values]:
        return [_named(own, vector[first:last]) for own, (first, last) in zip(free, edges)]

    def residuals(vector: Array) -> Array:
        accents = [accent.updated(own) for accent, own in zip(domain.accents, values_of(vector))]
        errors = _errors(domain._replace(accents=accents), frames, parameters)
        mismatches = np.array([_label_mismatch_st(domain, accent) for accent in accents])
        return np.concatenate([errors, TUNING.mismatch_weight * mismatches])

    every = [parameter for own in free for parameter in own]
    sparsity = _sparsity(domain, frames, free) if len(every) > _MAX_DENSE_PARAMETERS else None
    return values_of(_solve(residuals, every, sparsity))


def _label_mismatch_st(domain: Domain, accent: Accent) -> float:
    """How far an accent's values contradict its label: H is too near its L, or L% above that."""
    trange = register(domain, accent.values)
    low, mismatch = max(low_f0(accent, trange), 1.0), 0.0
    if {tone.name for tone in accent.tones} == {"H", "L"}:
        size_st = semitones(max(high_f0(domain, accent, trange), 1.0) / low)
        mismatch += max(TUNING.min_accent_st - size_st, 0.0)
    if domain.final == "L" and accent.syllable is domain.accents[-1].syllable:
        end = rules.low_boundary_f0(trange, accent.values["ENDSINK"])
        mismatch += max(semitones(max(end, 1.0) / low), 0.0)
    return mismatch


def _sparsity(domain: Domain, frames: WeightedF0, free: Sequence[Sequence[FreeParameter]]) -> Any:
    """Which residuals each free parameter can change: nearby frames, and its accent's mismatch."""
    from scipy import sparse

    accents, frame_count = domain.accents, len(frames.times)
    starts = [-np.inf, *(accent.syllable.start - _ACCENT_REACH_S for accent in accents[:-1])]
    ends = [*(accent.syllable.end + _ACCENT_REACH_S for accent in accents[1:]), np.inf]
    rows = []
    for place, own in enumerate(free):
        nearby = np.arange(*frames.times.searchsorted([starts[place], ends[place]]))
        rows += [np.append(nearby, frame_count + place)] * len(own)
    columns = np.repeat(np.arange(len(rows)), [len(own) for own in rows])
    entries = np.ones(len(columns)), (np.concatenate(rows), columns)
    return sparse.csc_matrix(entries, shape=(frame_count + len(accents), len(rows)))


def _errors(domain: Domain, frames: WeightedF0, parameters: Parameters) -> Array:
    """The weighted semitones by which an AD's contour misses each frame."""
    try:
        targets = place_targets(adapt_values(domain, parameters), parameters)
    except ProsodyError:
        return np.full(len(frames.times), _NO_CONTOUR_ST)
    knots = contour_through([target.time for target in targets], [target.f0 for target in targets])
    f0 = spline_at(frames.times, knots.times, knots.f0) if len(knots) > 1 else knots.f0
    return np.asarray(semitones(f0 / frames.f0) * np.sqrt(frames.weights))


def _named(free: Sequence[FreeParameter], vector: Array) -> Values:
    return {parameter.name: value for parameter, value in zip(free, vector.tolist())}


def _solve(
    residuals: Callable[[Array], Array], free: Sequence[FreeParameter], sparsity: Any = None
) -> Array:
    """The values with the least squared residuals, under each parameter's prior."""
    if not free:
        return np.zeros(0)
    usual = np.array([parameter.usual for parameter in free])
    spread = np.array([parameter.spread for parameter in free])
    if sparsity is not None:
        from scipy import sparse

        sparsity = sparse.vstack([sparse.identity(len(free)), sparsity])
    return bounded_least_squares(
        lambda vector: np.concatenate([(vector - usual) / spread, residuals(vector)]),
        [parameter.start for parameter in free],
        [(parameter.low, parameter.high) for parameter in free],
        max_steps=_MAX_STEPS,
        tolerance=_TOLERANCE,
        sparsity=sparsity,
    )
