"""Analysis by synthesis: finds a recording's accents, and fits each unit's components to its F0."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import PhraseVoicing
from ..analysis.least_squares import bounded_least_squares
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example, Findings, Labels, Tune
from ..config.parameters import Parameters, Values
from . import rules
from .extensions import HeldFinalContour
from .synthesis import FinalContour, labels_in

_Bounds = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class _Tuning:
    """The numbers of the analysis. The paper gives none, and no corpus is on record for ours.

    Attributes:
        min_syllable_frames: A syllable with fewer voiced frames is neither peak nor valley.
        min_vicinity_s: A peak's vicinity reaches this far to either side.
        max_vicinity_s: Within the next syllable, it reaches this far.
        min_side_ratio: By which a peak must pass each of its valleys. A ripple on a slope has one
            deep side only.
        min_unit_frames: A unit with fewer voiced frames is not fitted.
        accents_per_block: How many accents are fitted together. A unit with more takes turns.
        block_rounds: How often the turns go round.
        block_steps: The most steps of the search in one turn.
        start_height_hz: From which a labelled accent is fitted, if it has no peak.
        start_ap, start_alpha_per_s, start_d_s, start_final_d_s: Where the search starts.
        ap, alpha_per_s, d_s, final_d_s: The bounds of the search.
    """

    min_syllable_frames: int = 3
    min_vicinity_s: float = 0.25
    max_vicinity_s: float = 0.5
    min_side_ratio: float = 1.01
    min_unit_frames: int = 10
    accents_per_block: int = 8
    block_rounds: int = 2
    block_steps: int = 15
    start_height_hz: float = 10.0
    start_ap: float = 0.4
    start_alpha_per_s: float = 2.0
    start_d_s: float = 0.05
    start_final_d_s: float = 0.08
    ap: tuple[float, float] = (0.0, 2.5)
    alpha_per_s: tuple[float, float] = (0.3, 15.0)
    d_s: tuple[float, float] = (0.015, 0.2)
    final_d_s: tuple[float, float] = (0.03, 0.3)


_TUNING = _Tuning()


def analyze(example: Example, parameters: Parameters) -> Findings:
    """Fit each unit's phrase curve, final contour and accents: those labelled, or else found."""
    speech, tune, track = example
    measured, adapted = weighted_f0(speech, track), parameters.adapted
    labels: Labels = {}
    peak_times: dict[int, float] = {}
    local: dict[int, Values] = {}
    for unit in speech.phrases:
        frames = measured.between(unit.start, unit.end)
        kind = rules.unit_type(speech, unit, labels_in(unit, tune))
        if len(frames.times) >= _TUNING.min_unit_frames:
            starts = _starting_accents(speech, unit, kind, tune, frames)
            model = _base_model(speech, unit, kind, frames.times, adapted=adapted)
            base, accents = _fit_unit(frames, model, starts, speech)
            names = ("Fa", "Ap", "alpha", f"final.{kind}", "final.d")
            local[unit.syllables[0].index] = {n: round(x, 3) for n, x in zip(names, base.tolist())}
            for index, (ta, aa, d) in zip(starts, accents.tolist()):
                labels[index] = [f"{2 * aa:.1f}"]
                peak_times[index] = round(ta, 4)
                local.setdefault(index, {})["d"] = round(d, 4)
        labels.setdefault(unit.syllables[-1].index, []).append(kind)
    # This Fa serves only the units that were not fitted.
    values: Values = {"Fa": round(parameters["Fa"], 1)}
    if not adapted:
        values["literal"] = "yes"
    return Findings(Tune(labels, "tier", peak_times), values, local)


# Finding accents


class Peak(NamedTuple):
    """An accent's time in seconds, its F0, and how far that is above its vicinity."""

    time: float
    f0_hz: float
    height_hz: float


def find_accents(speech: Speech, unit: Phrase, frames: WeightedF0) -> dict[int, Peak]:
    """The peak of each accent in a unit by the 10 % rule, under the index of its syllable.

    The vicinity is the mean of the lowest F0 on either side, up to the next higher point.
    """
    voiced = [(s, own) for s in unit.syllables if (own := _least_disturbed(s, frames)) is not None]
    if not voiced:
        return {}
    times = np.concatenate([own.times for _, own in voiced])
    f0 = np.concatenate([own.f0 for _, own in voiced])
    offsets = np.cumsum([0, *(len(own.f0) for _, own in voiced)])
    near_s, far_s = _TUNING.min_vicinity_s, _TUNING.max_vicinity_s
    peaks = {}
    for count, (syllable, own) in enumerate(voiced):
        top = offsets[count] + own.f0.argmax()
        time, peak_hz = float(times[top]), float(f0[top])
        # The vicinity takes in the neighbouring syllables, within its limits in time.
        first, end = offsets[max(count - 1, 0)], offsets[min(count + 2, len(voiced))]
        first = np.clip(first, *np.searchsorted(times, [time - far_s, time - near_s]))
        end = np.clip(end, *np.searchsorted(times, [time + near_s, time + far_s]))
        valleys_hz = [_valley_hz(f0[top:end])]
        # A unit that opens on a stressed syllable may start at its peak, with no rise to be heard.
        if count or not _is_accentable(speech, syllable):
            valleys_hz.append(_valley_hz(f0[first : top + 1][::-1]))
        vicinity_hz = float(np.mean(valleys_hz))
        passes_both = peak_hz > _TUNING.min_side_ratio * max(valleys_hz)
        if rules.is_accent(peak_hz, vicinity_hz) and passes_both:
            peaks[syllable.index] = Peak(time, peak_hz, peak_hz - vicinity_hz)
    return peaks


def _least_disturbed(syllable: Syllable, frames: WeightedF0) -> WeightedF0 | None:
    """The frames of a syllable that consonants disturb least, or None if it has too little voice.

    A short syllable between consonants has no undisturbed frame, yet it may be the valley.
    """
    times, f0, weights = frames.between(syllable.start, syllable.end)
    if len(times) < _TUNING.min_syllable_frames:
        return None
    kept = weights >= min(0.5, 0.7 * weights.max())
    return WeightedF0(times[kept], f0[kept], weights[kept])


def _valley_hz(side: Array) -> float:
    """The lowest F0 from a peak, which comes first, to the next higher point."""
    higher = np.flatnonzero(side > side[0])
    return float(side[: higher[0] if len(higher) else None].min())


def _is_accentable(speech: Speech, syllable: Syllable) -> bool:
    word = speech.words[syllable.word]
    return word.content and syllable is word.stressed


# Fitting. The "base" is Fa, Ap, alpha, and the final contour's Aa and d. An accent is Ta, Aa and d.


def _starting_accents(
    speech: Speech, unit: Phrase, kind: str, tune: Tune, frames: WeightedF0
) -> dict[int, list[float]]:
    """The accents from which the search starts, under the indices of their syllables."""
    starts = {
        index: [peak.time, peak.height_hz / 2, _TUNING.start_d_s]
        for index, peak in find_accents(speech, unit, frames).items()
    }
    if not tune.chosen:
        return starts
    return {
        s.index: starts.get(s.index, [s.middle, _TUNING.start_height_hz / 2, _TUNING.start_d_s])
        for s in unit.syllables
        if any(label != kind for label in tune.labels.get(s.index, ()))
    }


def _base_model(
    speech: Speech, unit: Phrase, kind: str, t: Array, *, adapted: bool
) -> Callable[[Array], Array]:
    """The F0 at the times `t` as a function of the base, just as `generate` will make it."""
    final_time = PhraseVoicing.of(speech, unit).end if adapted else rules.final_time(unit)

    def base_f0(base: Array) -> Array:
        fa, ap, alpha, final_aa, final_d = base
        final = FinalContour(final_time, final_aa, final_d)
        if adapted:
            final = HeldFinalContour.of(final, kind, fa)
        return final.add_to(t, rules.phrase_component(t - unit.start, fa, ap, alpha))

    return base_f0


def _accents_f0(t: Array, accents: Array) -> Array:
    """The sum of the accents' components."""
    total = np.zeros(len(t))
    for ta, aa, d in accents.reshape(-1, 3).tolist():
        near = slice(*t.searchsorted([ta - np.pi * d, ta + np.pi * d]))
        total[near] += rules.accent_component(t[near], ta, aa, d)
    return total


def _fit_unit(
    frames: WeightedF0,
    base_f0: Callable[[Array], Array],
    starts: dict[int, list[float]],
    speech: Speech,
) -> tuple[Array, Array]:
    """The base and the accents, by weighted least squares. Each peak stays in its syllable."""
    t, f0, root_weights = frames.times, frames.f0, np.sqrt(frames.weights)
    low_hz, high_hz = float(f0.min()), float(f0.max())
    start_fa = np.percentile(f0, 20)
    base = np.array(
        [start_fa, _TUNING.start_ap, _TUNING.start_alpha_per_s, 0.0, _TUNING.start_final_d_s]
    )
    fa_bounds, final_aa_bounds = (0.7 * low_hz, high_hz), (-0.2 * low_hz, high_hz / 2)
    base_bounds = [fa_bounds, _TUNING.ap, _TUNING.alpha_per_s, final_aa_bounds, _TUNING.final_d_s]
    accents = np.array(list(starts.values())).reshape(-1, 3)
    accent_bounds: list[tuple[float, float]] = []
    for index in starts:
        ta_bounds = speech.syllables[index].start + 0.001, speech.syllables[index].end - 0.001
        accent_bounds += [ta_bounds, (0, high_hz / 2), _TUNING.d_s]

    if len(accents) <= _TUNING.accents_per_block:
        best = bounded_least_squares(
            lambda x: root_weights * (base_f0(x[:5]) + _accents_f0(t, x[5:]) - f0),
            [*base, *accents.ravel()],
            base_bounds + accent_bounds,
        )
        return best[:5], best[5:].reshape(-1, 3)
    # Block coordinate descent, which keeps the time linear in the unit's length.
    for _ in range(_TUNING.block_rounds):
        without_accents = frames._replace(f0=f0 - _accents_f0(t, accents))
        base = _fit_block(base_f0, without_accents, base, base_bounds)
        without_base = frames._replace(f0=f0 - base_f0(base))
        accents = _fit_accents_in_blocks(without_base, accents, accent_bounds)
    return base, accents


def _fit_accents_in_blocks(without_base: WeightedF0, accents: Array, bounds: _Bounds) -> Array:
    """Fit a few accents at a time, on the frames that they can reach."""
    accents, size = accents.copy(), _TUNING.accents_per_block
    reach_s = np.pi * _TUNING.d_s[1]
    for first in range(0, len(accents), size):
        end = first + size
        block = accents[first:end]
        frames = without_base.between(block[0, 0] - reach_s, block[-1, 0] + reach_s)
        neighbours = np.vstack([accents[max(first - size, 0) : first], accents[end : end + size]])
        frames = frames._replace(f0=frames.f0 - _accents_f0(frames.times, neighbours))
        block_f0 = partial(_accents_f0, frames.times)
        fitted = _fit_block(block_f0, frames, block.ravel(), bounds[3 * first : 3 * end])
        accents[first:end] = fitted.reshape(-1, 3)
    return accents


def _fit_block(
    model_f0: Callable[[Array], Array], frames: WeightedF0, start: Array, bounds: _Bounds
) -> Array:
    root_weights = np.sqrt(frames.weights)
    return bounded_least_squares(
        lambda x: root_weights * (model_f0(x) - frames.f0),
        start,
        bounds,
        max_steps=_TUNING.block_steps,
    )
