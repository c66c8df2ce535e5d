"""Lays ToBI tones and sentence types over a predicted contour, by rule."""

from typing import NamedTuple

import numpy as np

from ..core.contour import Array
from ..core.interpolation import s_curve
from ..core.scales import ratio_of, semitones
from ..structure.accents import default_accents
from ..structure.sentences import ENDING_OF, is_in_question, is_marked, phrase_type
from ..structure.speech import Phrase, Speech, Syllable
from ..structure.tobi import Melody
from ..structure.voicing import Audible, time_for
from .base import Tune
from .config.parameters import Parameters

_REACH = 0.18  # seconds of a movement to or from a tone
_LAST_RISE = 0.15
_KEPT = 0.3  # the share of its own movement that the prediction keeps under a tune
_CONTINUATION = 1.5, 0.1  # semitones and seconds of the rise at a comma


class Knot(NamedTuple):
    """A time and a pitch in semitones; with no pitch, the prediction holds there."""

    time: float
    pitch: float | None = None


def has_tones(speech: Speech, tune: Tune) -> bool:
    """Whether any phrase may end on a tone that is not the prediction's."""
    return tune.chosen or any(is_marked(word) for word in speech.words[:-1]) or bool(tune.breaks)


def with_tones(
    speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters, times: Array, f0: Array
) -> Array:
    """The F0 of a phrase under a tune that a person chose, or else as its sentence type asks.

    A statement with no tune stays as it was predicted, unless that fails to end low.
    """
    kind = phrase_type(speech, phrase)
    asks = is_in_question(speech, phrase.words[-1])
    goes_on = kind == "nonterminal" and is_marked(phrase.words[-1])
    if not tune.chosen and kind == "nonterminal" and not goes_on:
        return f0
    overlay = Overlay(Audible.of(speech, phrase), parameters, phrase, times, semitones(f0))
    if tune.chosen:
        overlay.calm()
        knots = overlay.knots(Melody.of(phrase, tune.labels))
    elif goes_on:
        knots = overlay.continuation()
    elif not asks:
        knots = overlay.closing()
    else:
        nucleus = default_accents(phrase)[-1]
        tail, _, boundary = ENDING_OF[kind].partition("-")
        accent = "L*" if kind == "yesno" else "H*"
        heard = [(nucleus, accent)] if nucleus.start < overlay.audible.end else []
        knots = overlay.knots(Melody(heard, tail, boundary == "H%"))
    return ratio_of(overlay.through(knots)) if knots or tune.chosen else f0


class Overlay:
    """A phrase's predicted pitch in semitones, and the levels that tones have in it."""

    def __init__(
        self, audible: Audible, parameters: Parameters, phrase: Phrase, times: Array, pitch: Array
    ) -> None:
        self.audible, self.parameters, self.times, self.pitch = audible, parameters, times, pitch
        own, self.last = parameters.at(phrase.syllables[0]), phrase.syllables[-1]
        self.line = _declining_line(times, pitch)
        floor = semitones(own["median"]) - 0.45 * own["span"]
        self.low = min(floor, float(self.line[-1]) - 1.5)
        self.lowish = semitones(own["median"]) - 0.15 * own["span"]
        self.high: float | None = None  # the last high tone

    def calm(self) -> None:
        """Take most of the predicted accents out, since the tune has its own."""
        self.pitch = self.line + _KEPT * (self.pitch - self.line)

    def knots(self, melody: Melody) -> list[Knot]:
        """The targets of a phrase's tones, in order."""
        knots: list[Knot] = []
        for count, (syllable, tone) in enumerate(melody.accents, 1):
            own = self._accent(syllable, tone)
            if count == len(melody.accents):
                stays = melody.tail == ("L" if tone.endswith("L*") else "H")
                needed = time_for(int(not stays) + int(melody.rises))
                times = self.audible.squeezed(syllable, [knot.time for knot in own], needed)
                own = [knot._replace(time=time) for knot, time in zip(own, times)]
            knots += _approach(knots[-1] if knots else None, own)
        if melody.tail:
            knots = knots or [Knot(self.audible.before_end(_REACH + _LAST_RISE))]
            return knots + self._ending(knots[-1], melody)
        return [*knots, Knot(knots[-1].time + _REACH)] if knots else []

    def continuation(self) -> list[Knot]:
        """A small rise at the very end."""
        rise, seconds = _CONTINUATION
        start, end = self.audible.before_end(seconds), self.audible.end
        foot, predicted = np.interp([start, end], self.times, self.pitch).tolist()
        return [Knot(start), Knot(end, max(predicted, foot + rise))]

    def closing(self) -> list[Knot]:
        """A fall at the very end, if the prediction would end above the voice's lower half."""
        end = self.audible.end
        if np.interp(end, self.times, self.pitch) <= self.lowish:
            return []
        return [Knot(self.audible.before_end(_REACH + 0.05)), Knot(end, self.low)]

    def through(self, knots: list[Knot]) -> Array:
        """The pitch that passes through the knots, and is the prediction's between free ones."""
        if len(knots) < 2:
            return self.pitch
        times = np.maximum.accumulate([knot.time for knot in knots]) + 1e-6 * np.arange(len(knots))
        predicted = np.interp(times, self.times, self.pitch)
        levels = np.array([own if k.pitch is None else k.pitch for k, own in zip(knots, predicted)])
        weights = np.array([float(knot.pitch is not None) for knot in knots])
        position = np.interp(self.times, times, np.arange(len(knots)))
        left = np.minimum(position.astype(int), len(knots) - 2)
        share = s_curve(position - left)
        level = levels[left] + share * np.diff(levels)[left]
        weight = weights[left] + np.minimum(3 * share, 1) * np.diff(weights).clip(min=0)[left]
        weight += np.maximum(3 * share - 2, 0) * np.diff(weights).clip(max=0)[left]
        return np.asarray(weight * level + (1 - weight) * self.pitch)

    def _line_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.line))

    def _accent(self, syllable: Syllable, tone: str) -> list[Knot]:
        middle = self.audible.inside(syllable, syllable.middle)
        line, size = self._line_at(middle), self.parameters.at(syllable)["accent"]
        before = line + size if self.high is None else self.high
        peak = line + size * (1.3 if tone == "L+H*" else 1.0)
        if "!" in tone:
            least = line + 0.3 * size
            peak = min(least + 0.4 * (before - least), before - 0.2)
        if not tone.endswith("L*"):
            self.high = peak
        start, end = syllable.vowel_start, syllable.vowel_end
        if tone == "L*":
            return [Knot(start, self.low), Knot(end, self.low)]
        if tone.startswith("L*+"):
            return [Knot(start, self.low), Knot(middle, self.low), Knot(middle + 0.2, peak)]
        if tone.startswith("L+"):
            late = self.audible.inside(syllable, max(end, middle + 0.04))
            return [Knot(min(start - 0.02, late - 0.13), self.low), Knot(late, peak)]
        if tone.startswith("H+"):
            onto = self.low if tone == "H+L*" else peak
            return [Knot(min(syllable.start, middle - 0.12), before), Knot(middle, onto)]
        return [Knot(middle, peak)]

    def _ending(self, last: Knot, melody: Melody) -> list[Knot]:
        values, end = self.parameters.at(self.last), self.audible.end
        room = max(end - last.time, 0.01)
        top = self._line_at(last.time) + values["accent"]
        is_high = last.pitch is not None and last.pitch > self.low
        upper = last.pitch if last.pitch is not None and is_high else top
        level = {"L": self.low, "!H": (self.low + upper) / 2, "H": upper}[melody.tail]
        if not melody.rises:
            reached = Knot(last.time + min(_REACH, 0.85 * room), level)
            return [reached, Knot(end, level - 0.7 if melody.tail == "L" else level)]
        reached = Knot(last.time + min(_REACH, room / 2), level)
        foot = Knot(end - min(_LAST_RISE, room / 2), level)
        rise = values["rise"] * (1.0 if melody.tail == "L" else 0.7)
        if reached.time >= foot.time - 0.02 and melody.tail == "H":  # one rise does for both
            return [Knot(end, level + rise)]
        return [reached, foot, Knot(end, level + rise)]


def _approach(previous: Knot | None, own: list[Knot]) -> list[Knot]:
    """An accent's knots, after the free ones that let the prediction back in before it."""
    first = own[0].time
    if previous is None:
        return [Knot(first - _REACH), *own]
    if first - previous.time > 2 * _REACH:
        return [Knot(previous.time + _REACH), Knot(first - _REACH), *own]
    if first - previous.time > _REACH:
        return [Knot((previous.time + first) / 2), *own]
    later = [knot for knot in own[:-1] if knot.time > previous.time + 0.03]
    return [*later, own[-1]._replace(time=max(own[-1].time, previous.time + 0.03))]


def _declining_line(times: Array, pitch: Array) -> Array:
    """The straight line that fits a pitch best, but never rises, nor falls over 3 semitones."""
    centred = times - times.mean()
    spread = float(centred @ centred)
    slope = float(centred @ pitch) / spread if spread else 0.0
    steepest = 3 / max(times[-1] - times[0], 1.5)
    return np.asarray(pitch.mean() + min(max(slope, -steepest), 0.0) * centred)
