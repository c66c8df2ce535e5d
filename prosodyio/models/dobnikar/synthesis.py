"""From a unit's labels and parameters to the symbols of the paper's equations, and on to F0."""

import random
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.errors import ProsodyError
from ...core.interpolation import with_frames
from ...core.scales import shift
from ...core.timing import Timing
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Tune
from ..config.parameters import AUTO, Parameters
from . import rules
from .parameters import NAMED_ACCENTS, USUAL_ALPHA_PER_S, pause_names

_LOW_DEPTH = 0.06  # the share of Fa by which the accent `low` lies under Fa


class Accent(NamedTuple):
    """An accent's label, the time Ta of its peak, and d before and after the peak, in seconds."""

    syllable: Syllable
    label: str
    ta: float
    d_before: float
    d_after: float


@dataclass(frozen=True)
class FinalContour:
    """The final boundary contour: a local component with Ta and d in seconds, and Aa in Hz."""

    ta: float
    aa: float
    d: float

    def add_to(self, t: Array, phrase_curve: Array) -> Array:
        """The sum of the phrase component and this one."""
        return phrase_curve + rules.accent_component(t, self.ta, self.aa, self.d)


class Unit(NamedTuple):
    """The components of an intonation unit.

    `accent_scale` multiplies the Aa of named accents. The phrase component starts `lead_s` early.
    """

    phrase: Phrase
    kind: str
    fa: float
    ap: float
    alpha: float
    accents: list[Accent]
    final: FinalContour
    accent_scale: float = 1.0
    lead_s: float = 0.0


def labels_in(phrase: Phrase, tune: Tune) -> list[str]:
    """The labels of a unit, in order."""
    return [label for syllable in phrase.syllables for label in tune.labels.get(syllable.index, ())]


def plan_unit(speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters) -> Unit:
    """A unit's components as the paper's rules give them."""
    values = parameters.at(phrase.syllables[0])
    kind = rules.unit_type(speech, phrase, labels_in(phrase, tune))
    accents = [
        _plan_accent(syllable, label, tune, parameters)
        for syllable in phrase.syllables
        for label in tune.labels.get(syllable.index, ())
        if label not in rules.UNIT_TYPES
    ]
    alpha = USUAL_ALPHA_PER_S if values["alpha"] == AUTO else values["alpha"]
    final = FinalContour(rules.final_time(phrase), values[f"final.{kind}"], values["final.d"])
    ap = values["Ap"] * values["register_height"]
    lead_s = values["lead"] / 100 * (phrase.end - phrase.start)
    return Unit(phrase, kind, values["Fa"], ap, alpha, accents, final, lead_s=lead_s)


def _plan_accent(syllable: Syllable, label: str, tune: Tune, parameters: Parameters) -> Accent:
    values = parameters.at(syllable)
    ta = tune.times.get(syllable.index, syllable.middle) + values["Ta"] / 1000
    d = rules.accent_duration(syllable, values["d_ratio"]) if values["d"] == AUTO else values["d"]
    return Accent(syllable, label, ta, d, d)


def render_unit(unit: Unit, parameters: Parameters) -> tuple[Array, Array]:
    """The times and F0 of a unit: F0(t) = Pc(t) + Ac(t) (section 4)."""
    start, end = unit.phrase.start, unit.phrase.end
    t = with_frames([start, *(a.ta for a in unit.accents if start < a.ta < end), end])
    phrase_curve = rules.phrase_component(t - start + unit.lead_s, unit.fa, unit.ap, unit.alpha)
    f0 = unit.final.add_to(t, phrase_curve)
    for accent in unit.accents:
        _, _, ta, d_before, d_after = accent
        base_hz = float(np.interp(ta, t, phrase_curve))
        aa = _height_hz(accent, base_hz, unit, parameters) / 2
        near = slice(*np.searchsorted(t, [ta - np.pi * d_before, ta + np.pi * d_after]))
        d = np.where(t[near] < ta, d_before, d_after)
        f0[near] += rules.accent_component(t[near], ta, aa, d)
    return t, f0


def _height_hz(accent: Accent, base_hz: float, unit: Unit, parameters: Parameters) -> float:
    """2 Aa: what an accent adds at its peak, where the phrase component is `base_hz`."""
    if accent.label not in NAMED_ACCENTS:
        return float(accent.label)
    if accent.label == "low":
        return min(unit.fa - base_hz, 0.0) - _LOW_DEPTH * unit.fa
    values = parameters.at(accent.syllable)
    aa, scale, _ = values["Aa"]
    aa *= unit.accent_scale * (values["secondary"] if accent.label == "secondary" else 1)
    return shift(base_hz, 2 * aa * values["prominence"], scale) - base_hz


def draw_pauses(speech: Speech, parameters: Parameters, seed: int) -> Timing | None:
    """The change of timing that gives each boundary a random pause of its class."""
    generator, changes = random.Random(seed), []
    for left, right in pairwise(speech.phrases):
        boundary = rules.boundary_class(speech, left.words[-1], right.words[0])
        q1, median, q3 = (parameters[name] / 1000 for name in pause_names(boundary))
        if not q1 <= median <= q3:
            raise ProsodyError(
                f"the quartiles of pause{boundary} are out of order; keep q1 <= median <= q3"
            )
        pause_s = round(rules.pause_duration(generator, q1, median, q3), 3)
        changes.append((left.end, right.start, pause_s))
    return Timing.of(changes)
