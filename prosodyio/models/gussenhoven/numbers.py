"""Fits the numbers of a tune to a recording: those of the whole utterance, or of each accent."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, through
from ...core.errors import ProsodyError
from ...core.interpolation import s_curve
from ...core.limits import MAX_F0_HZ
from ...core.scales import semitones
from ..analysis.weighted_f0 import WeightedF0
from ..config.parameters import Parameters, Values
from .phonology import Accent, Domain
from .realisation import fitted_targets
from .targets import own_low, own_register, register

_NO_CONTOUR = 24.0  # semitones of error where the numbers give no F0 that a voice has
_LEAST_SIZE = 1.0  # semitones by which an accent's H stays above its L
_SIZE_WEIGHT = 10.0
_MANY_UNKNOWNS = 60  # beyond this, it pays to know that an accent leaves distant frames alone
_MOST_STEPS = 20


class Unknown(NamedTuple):
    """A number to fit. To lie `spread` from `usual` costs as much as one frame a semitone off."""

    name: str
    start: float
    low: float
    high: float
    usual: float
    spread: float


def errors(domain: Domain, parameters: Parameters, evidence: WeightedF0) -> Array:
    """The weighted semitones by which an AD's contour misses each frame."""
    try:
        targets = fitted_targets(replace(domain, accents=list(domain.accents)), parameters)
    except ProsodyError:
        return np.full(len(evidence.times), _NO_CONTOUR)
    knots = through([target.time for target in targets], [target.f0 for target in targets])
    places = np.arange(len(knots))
    position = np.interp(evidence.times, knots.times, places)
    f0 = np.interp(np.floor(position) + s_curve(position % 1), places, knots.f0)
    return np.asarray(semitones(f0 / evidence.f0) * np.sqrt(evidence.weights))


def fit_utterance(
    domains: Sequence[Domain],
    parameters: Parameters,
    evidence: Sequence[WeightedF0],
    unknowns: Sequence[Unknown],
) -> tuple[Values, float]:
    """The values that suit these ADs, each with its evidence, and the RMS error in semitones."""
    quartiles = [np.percentile(own.f0, 25) if len(own.f0) else MAX_F0_HZ for own in evidence]

    def residuals(numbers: Array) -> Array:
        values, found = _named(unknowns, numbers), []
        for domain, own, quartile in zip(domains, evidence, quartiles):
            changed = _with_values(domain, values, parameters)
            found.append(errors(changed, parameters, own))
            found.append(np.array([_above_the_voice(changed, own, quartile)]))
        return np.concatenate(found)

    best = _solve(residuals, unknowns)
    weight = sum(float(own.weights.sum()) for own in evidence)
    return _named(unknowns, best), float(np.sqrt((residuals(best) ** 2).sum() / max(weight, 1e-9)))


def fit_accents(
    domain: Domain,
    parameters: Parameters,
    evidence: WeightedF0,
    unknowns: Sequence[Sequence[Unknown]],
) -> list[Values]:
    """The values of each accent of an AD, given the unknowns of each."""
    edges = np.cumsum([0, *map(len, unknowns)])

    def values_of(numbers: Array) -> list[Values]:
        return [_named(own, numbers[a:b]) for own, a, b in zip(unknowns, edges, edges[1:])]

    def residuals(numbers: Array) -> Array:
        accents = [
            accent._replace(values=accent.values | values)
            for accent, values in zip(domain.accents, values_of(numbers))
        ]
        sizes = [_SIZE_WEIGHT * _belied(domain, accent) for accent in accents]
        return np.r_[errors(replace(domain, accents=accents), parameters, evidence), sizes]

    reach = []
    count, frames = len(domain.accents), len(evidence.times)
    for place, own in enumerate(unknowns):
        start = domain.accents[place - 1].syllable.start - 0.1 if place else -np.inf
        end = domain.accents[place + 1].syllable.end + 0.1 if place + 1 < count else np.inf
        rows = np.r_[np.arange(*np.searchsorted(evidence.times, [start, end])), frames + place]
        reach += [rows] * len(own)
    flat = [unknown for own in unknowns for unknown in own]
    return values_of(_solve(residuals, flat, reach if len(flat) > _MANY_UNKNOWNS else None))


def _belied(domain: Domain, accent: Accent) -> float:
    """Semitones by which an accent's numbers belie its label: H near its L, or L% above that."""
    low, belied = max(own_low(domain, accent), 1.0), 0.0
    if {tone.name for tone in accent.tones} == {"H", "L"}:
        size = semitones(max(own_register(domain, accent).high, 1.0) / low)
        belied += max(_LEAST_SIZE - size, 0.0)
    if domain.final == "L" and accent.syllable is domain.accents[-1].syllable:
        end = register(domain, accent.values).at(accent.values["ENDSINK"])
        belied += max(semitones(max(end, 1.0) / low), 0.0)
    return float(belied)


def _above_the_voice(domain: Domain, evidence: WeightedF0, quartile: float) -> float:
    """An error for a low reference above the lower quartile of its AD's F0, which would leave the
    lower accents no room."""
    above = semitones(register(domain, domain.values).low / quartile)
    return float(max(above, 0.0) * np.sqrt(evidence.weights.sum()))


def _named(unknowns: Sequence[Unknown], numbers: Array) -> Values:
    return {unknown.name: number for unknown, number in zip(unknowns, numbers.tolist())}


def _with_values(domain: Domain, values: Values, parameters: Parameters) -> Domain:
    """An AD under other utterance-wide values. What a phrase or an accent has of its own stays."""

    def changed(old: Values, index: int) -> Values:
        own: Mapping[str, object] = parameters.local.get(index, {})
        return old | {name: value for name, value in values.items() if name not in own}

    accents = [a._replace(values=changed(a.values, a.syllable.index)) for a in domain.accents]
    first = domain.phrase.syllables[0].index
    return replace(domain, values=changed(domain.values, first), accents=accents)


def _solve(
    residuals: Callable[[Array], Array],
    unknowns: Sequence[Unknown],
    reach: Sequence[Array] | None = None,
) -> Array:
    """Least squares. `reach` gives the residuals that each unknown can change."""
    from scipy import optimize, sparse

    if not unknowns:
        return np.zeros(0)
    start, low, high, usual, spread = np.array([unknown[1:] for unknown in unknowns], float).T
    width = high - low

    def with_costs(scaled: Array) -> Array:
        numbers = low + (scaled - 1) * width  # from 1 to 2, so that one step size suits all
        return np.r_[(numbers - usual) / spread, residuals(numbers)]

    first = 1 + np.clip((start - low) / width, 0.001, 0.999)
    pattern = None
    if reach is not None:
        rows = [np.r_[column, len(unknowns) + own] for column, own in enumerate(reach)]
        columns = np.repeat(np.arange(len(rows)), [len(own) for own in rows])
        entries = np.ones(len(columns)), (np.concatenate(rows), columns)
        pattern = sparse.csc_matrix(entries, shape=(len(with_costs(first)), len(unknowns)))
    found = optimize.least_squares(
        with_costs,
        first,
        bounds=(1, 2),
        diff_step=1e-4,
        ftol=1e-3,
        max_nfev=_MOST_STEPS,
        jac_sparsity=pattern,
    )
    return np.asarray(low + (found.x - 1) * width)
