"""The contour of one intonation unit: its phrase curve, accents and final movement."""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.interpolation import with_frames
from ...core.scales import ratio_of, shift
from ...structure.sentences import is_marked
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import Audible, time_for
from ..base import Tune
from ..config.parameters import Parameters, Values
from .components import accent_component, base_curve, phrase_component
from .units import FALLING, TYPES

_LEAST_D = 0.025  # on a very short syllable an accent would be a click
_ALPHA = 2.0  # the literal `alpha=auto`; otherwise it holds for a unit of 2 s
_LEAST_RISES = {"yesno": 6.0, "nonterminal": 3.0}  # semitones
_NAMED = ("main", "secondary", "low")


class Accent(NamedTuple):
    """An accent's label, the time of its peak, and d for its first and its second half."""

    syllable: Syllable
    label: str
    ta: float
    d: tuple[float, float]


class Unit:
    """An intonation unit of one of the TYPES."""

    def __init__(
        self, speech: Speech, unit: Phrase, kind: str, tune: Tune, parameters: Parameters
    ) -> None:
        self.unit, self.kind, self.parameters = unit, kind, parameters
        self.own = parameters.at(unit.syllables[0])
        self.audible = Audible.of(speech, unit) if parameters.adapted else None
        self.end = self.audible.end if self.audible else unit.syllables[-1].voicing[1]
        labelled = [(s, label) for s in unit.syllables for label in tune.labels.get(s.index, ())]
        self.typed = is_marked(unit.words[-1]) or any(label in TYPES for _, label in labelled)
        self.accents = [self._accent(s, label, tune) for s, label in labelled if label not in TYPES]
        self.final_d = self.own["final.d"]
        if self.audible:
            self._leave_time_for_the_ending(self.audible)

    def _accent(self, syllable: Syllable, label: str, tune: Tune) -> Accent:
        values = self.parameters.at(syllable)
        ta = tune.times.get(syllable.index, syllable.middle) + values["Ta"] / 1000
        by_length = max(values["d_ratio"] * (syllable.end - syllable.start), _LEAST_D)
        d = by_length if values["d"] == "auto" else values["d"]
        accent = Accent(syllable, label, ta, (d, d))
        if self.audible and self._may_move(accent):
            return accent._replace(ta=self.audible.inside(syllable, ta))
        return accent

    def _may_move(self, accent: Accent) -> bool:
        """Whether an accent is still where the rules put it."""
        usual = accent.syllable.middle + self.parameters.at(accent.syllable)["Ta"] / 1000
        if self.audible and abs(accent.ta - usual) > 0.001:
            usual = self.audible.inside(accent.syllable, usual)
        in_place = abs(accent.ta - usual) <= 0.001
        return in_place and accent.label in _NAMED and "Ta" not in self.parameters.given

    def _leave_time_for_the_ending(self, audible: Audible) -> None:
        """The last accent ends in time, and the final movement starts no earlier than its peak."""
        room = self.end - audible.start
        if self.accents:
            last = self.accents[-1]
            dips = self.kind == "nonterminal" and last.label != "low"
            if self._may_move(last):
                (ta,) = audible.squeezed(last.syllable, [last.ta], time_for(2 if dips else 1))
                last = last._replace(ta=ta)
            room = max(self.end - last.ta, 0.03) * (0.6 if dips else 1.0)
            if self.parameters.at(last.syllable)["d"] == "auto":
                holds = self.kind == "yesno" and room < np.pi * (last.d[1] + self.final_d)
                second = np.inf if holds and last.label != "low" else min(last.d[1], room / np.pi)
                last = last._replace(d=(last.d[0], second))
            self.accents[-1] = last
        if "final.d" not in self.parameters.given:
            self.final_d = min(self.final_d, room / np.pi)

    def contour(self, earlier: int) -> tuple[Array, Array]:
        """Times and F0, for a unit that follows so many others in its sentence."""
        start, end = self.unit.start, self.unit.end
        t = with_frames([start, *(a.ta for a in self.accents if start < a.ta < end), end])
        size = self._size("Ap", earlier)
        curve = phrase_component(t - start, self.own["Fa"], size * self.own["Ap"], self._alpha())
        settles = self.kind in FALLING and self.audible is not None
        held = np.minimum(t, self.end) if self.audible else t
        f0 = base_curve(
            held, curve, self.own["Fa"] if settles else None, self.end, self._final(), self.final_d
        )
        for accent in self.accents:
            values = self.parameters.at(accent.syllable)
            foot = float(np.interp(accent.ta, t, curve))
            aa = self._height(accent.label, values, foot, self._size("Aa", earlier)) / 2
            near = slice(*np.searchsorted(t, accent.ta + np.pi * np.array([-1, 1]) * accent.d))
            d = np.where(t[near] < accent.ta, *accent.d)
            f0[near] += accent_component(t[near], accent.ta, aa, d)
        return t, f0

    def _size(self, name: str, earlier: int) -> float:
        """Each later unit of a sentence is smaller, unless it has a size of its own."""
        local = any(name in self.parameters.local.get(s.index, ()) for s in self.unit.syllables)
        if local or not self.audible:
            return 1.0
        return float(0.5 + 0.5 * self.own["decline"] ** earlier)

    def _alpha(self) -> float:
        if self.own["alpha"] != "auto":
            return float(self.own["alpha"])
        return 2 * _ALPHA / max(self.end - self.unit.start, 0.1) if self.audible else _ALPHA

    def _final(self) -> float:
        """Aa of the final movement. A rise that the text asks for is large enough to be heard."""
        name = f"final.{self.kind}"
        if self.kind in FALLING or name in self.parameters.given:
            return float(self.own[name])
        if not self.audible or not self.typed:
            return float(self.own[name])
        least = self.own["Fa"] * (ratio_of(_LEAST_RISES[self.kind]) - 1) / 2
        return float(max(self.own[name], least))

    def _height(self, label: str, values: Values, foot: float, size: float) -> float:
        if label not in _NAMED:
            return float(label)
        if label == "low":
            return min(self.own["Fa"] - foot, 0.0) - 0.06 * self.own["Fa"]
        amount, scale, _ = values["Aa"]
        amount *= size * (values["secondary"] if label == "secondary" else 1)
        return shift(foot, 2 * amount, scale) - foot
