"""Lays ToBI tones and sentence endings over the contour that `sun` or `boosted` has predicted.

Their training corpus has few questions and no labelled tunes, so rules supply both. Each tone
becomes one or more pitch targets. A quadratic spline joins them, and is cross-faded with the
prediction wherever no tone is near. All pitch in this module is in semitones above 1 Hz.
"""

from typing import NamedTuple

import numpy as np

from ..core.contour import Array
from ..core.interpolation import spline_weights
from ..core.scales import ratio_of, semitones
from ..structure.sentences import (
    ENDING_OF,
    default_accents,
    has_punctuation,
    is_in_question,
    phrase_type,
)
from ..structure.speech import Phrase, Speech, Syllable
from ..structure.tobi import Melody
from ..structure.voicing import PhraseVoicing, voice_needed_s
from .base import Tune
from .config.parameters import Parameters

_TRANSITION_S = 0.18  # of a movement to or from a tone
_MIN_TARGET_GAP_S = 0.03  # between the targets of two accents
_BOUNDARY_RISE_S = 0.15
_FINAL_FALL_S = _TRANSITION_S + 0.05
_FINAL_LOWERING_ST = 0.7  # from L- to L%
_CONTINUATION_RISE_S = 0.1
_CONTINUATION_RISE_ST = 1.5
_MAX_DECLINATION_ST = 3.0  # over a phrase
_SHORT_PHRASE_S = 1.5  # a shorter phrase declines no faster than one of this length
_PREDICTED_SHARE = 0.3  # of its own movement, which the prediction keeps under a tune


class _Target(NamedTuple):
    """A time in seconds and a pitch. With no pitch it is free: the prediction holds there."""

    time: float
    pitch: float | None = None


def has_boundary_tones(speech: Speech, tune: Tune) -> bool:
    """Whether a phrase before the last may end on a tone that the overlay adds."""
    return (
        tune.chosen or any(has_punctuation(word) for word in speech.words[:-1]) or bool(tune.breaks)
    )


def overlay_tones(
    speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters, times: Array, f0: Array
) -> Array:
    """A phrase's predicted F0 in Hz, under a tune that a person chose or else its type's ending.

    A statement with no tune stays as it was predicted, unless that fails to end low.
    """
    kind = phrase_type(speech, phrase)
    if not tune.chosen and kind == "nonterminal" and not has_punctuation(phrase.words[-1]):
        return f0
    overlay = _Overlay(PhraseVoicing.of(speech, phrase), parameters, phrase, times, semitones(f0))
    if tune.chosen:
        overlay.flatten_prediction()
        targets = overlay.tone_targets(Melody.of(phrase, tune.labels))
    elif kind == "nonterminal":
        targets = overlay.continuation_rise()
    elif is_in_question(speech, phrase.words[-1]):
        targets = overlay.tone_targets(_question_melody(phrase, kind, overlay.audible))
    else:
        targets = overlay.final_fall()
    return ratio_of(overlay.blend(targets)) if targets or tune.chosen else f0


def _question_melody(phrase: Phrase, kind: str, audible: PhraseVoicing) -> Melody:
    """L* H-H% for a yes/no question, and else H* with the ending of the phrase's type."""
    nucleus = default_accents(phrase)[-1]
    accent = "L*" if kind == "yesno" else "H*"
    accents = [(nucleus, accent)] if nucleus.start < audible.end else []
    phrase_accent, _, boundary_tone = ENDING_OF[kind].partition("-")
    return Melody(accents, phrase_accent, rises=boundary_tone == "H%")


class _Overlay:
    """A phrase's predicted pitch, and the levels that tones have in it.

    Attributes:
        declination: The straight line from which high tones are measured.
        low: The pitch of low tones, near the bottom of the range.
        highest_ending: The highest pitch on which a statement counts as ending low.
        last_high: The pitch of the latest high tone, from which the next is downstepped.
    """

    def __init__(
        self,
        audible: PhraseVoicing,
        parameters: Parameters,
        phrase: Phrase,
        times: Array,
        pitch: Array,
    ) -> None:
        self.audible, self.parameters, self.phrase = audible, parameters, phrase
        self.times, self.pitch = times, pitch
        voice = parameters.at(phrase.syllables[0])
        median, span = semitones(voice["median"]), voice["span"]
        self.declination = _declination_line(times, pitch)
        self.low = min(median - 0.45 * span, float(self.declination[-1]) - 1.5)
        self.highest_ending = median - 0.15 * span
        self.last_high: float | None = None

    def flatten_prediction(self) -> None:
        """Take most of the predicted accents out, since the tune has its own."""
        self.pitch = self.declination + _PREDICTED_SHARE * (self.pitch - self.declination)

    def tone_targets(self, melody: Melody) -> list[_Target]:
        """The targets of a phrase's tones, in order. The nuclear accent leaves its ending time."""
        targets: list[_Target] = []
        for count, (syllable, tone) in enumerate(melody.accents, 1):
            accent = self._accent_targets(syllable, tone)
            if count == len(melody.accents):
                stays_level = melody.tail == ("L" if tone.endswith("L*") else "H")
                needed_s = voice_needed_s(int(not stays_level) + int(melody.rises))
                times = self.audible.squeezed(syllable, [each.time for each in accent], needed_s)
                accent = [target._replace(time=time) for target, time in zip(accent, times)]
            targets += _with_approach(targets[-1] if targets else None, accent)
        if melody.tail:
            if not targets:
                targets = [_Target(self.audible.before_end(_TRANSITION_S + _BOUNDARY_RISE_S))]
            return targets + self._ending_targets(targets[-1], melody)
        return [*targets, _Target(targets[-1].time + _TRANSITION_S)] if targets else []

    def continuation_rise(self) -> list[_Target]:
        """A small rise at the very end, as at a comma."""
        start, end = self.audible.before_end(_CONTINUATION_RISE_S), self.audible.end
        foot, predicted = np.interp([start, end], self.times, self.pitch).tolist()
        return [_Target(start), _Target(end, max(predicted, foot + _CONTINUATION_RISE_ST))]

    def final_fall(self) -> list[_Target]:
        """A fall at the very end, if the prediction would not end low."""
        end = self.audible.end
        if np.interp(end, self.times, self.pitch) <= self.highest_ending:
            return []
        return [_Target(self.audible.before_end(_FINAL_FALL_S)), _Target(end, self.low)]

    def blend(self, targets: list[_Target]) -> Array:
        """The pitch that passes through the targets, and is the prediction's between free ones."""
        if len(targets) < 2:
            return self.pitch
        knots = np.maximum.accumulate([target.time for target in targets])
        knots += 1e-6 * np.arange(len(targets))  # so that no two coincide
        predicted = np.interp(knots, self.times, self.pitch)
        levels = np.array([p if t.pitch is None else t.pitch for t, p in zip(targets, predicted)])
        before, share = spline_weights(self.times, knots)
        spline = levels[before] + share * np.diff(levels)[before]
        # The spline fades in over the first third of a movement, and out over the last third.
        is_tone = np.array([float(target.pitch is not None) for target in targets])
        change = np.diff(is_tone)[before]
        weight = is_tone[before] + np.minimum(3 * share, 1) * change.clip(min=0)
        weight += np.maximum(3 * share - 2, 0) * change.clip(max=0)
        return np.asarray(weight * spline + (1 - weight) * self.pitch)

    def _declination_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.declination))

    def _accent_targets(self, syllable: Syllable, tone: str) -> list[_Target]:
        """One target for a plain high accent, and two or three for any other."""
        middle = self.audible.inside(syllable, syllable.middle)
        line, size = self._declination_at(middle), self.parameters.at(syllable)["accent"]
        previous_high = line + size if self.last_high is None else self.last_high
        peak = line + size * (1.3 if tone == "L+H*" else 1.0)
        if "!" in tone:  # downsteps decay towards an asymptote just above the line
            asymptote = line + 0.3 * size
            peak = min(asymptote + 0.4 * (previous_high - asymptote), previous_high - 0.2)
        if not tone.endswith("L*"):
            self.last_high = peak
        start, end, low = syllable.vowel_start, syllable.vowel_end, self.low
        if tone == "L*":
            return [_Target(start, low), _Target(end, low)]
        if tone.startswith("L*+"):
            return [_Target(start, low), _Target(middle, low), _Target(middle + 0.2, peak)]
        if tone.startswith("L+"):
            late = self.audible.inside(syllable, max(end, middle + 0.04))
            return [_Target(min(start - 0.02, late - 0.13), low), _Target(late, peak)]
        if tone.startswith("H+"):
            leading = _Target(min(syllable.start, middle - 0.12), previous_high)
            return [leading, _Target(middle, low if tone == "H+L*" else peak)]
        return [_Target(middle, peak)]

    def _ending_targets(self, last: _Target, melody: Melody) -> list[_Target]:
        """The phrase accent and the boundary tone, in the voice that follows the `last` target."""
        values, end = self.parameters.at(self.phrase.syllables[-1]), self.audible.end
        room_s = max(end - last.time, 0.01)
        if last.pitch is not None and last.pitch > self.low:
            high = last.pitch
        else:
            high = self._declination_at(last.time) + values["accent"]
        level = {"L": self.low, "!H": (self.low + high) / 2, "H": high}[melody.tail]
        if not melody.rises:
            elbow = _Target(last.time + min(_TRANSITION_S, 0.85 * room_s), level)
            final = level - _FINAL_LOWERING_ST if melody.tail == "L" else level
            return [elbow, _Target(end, final)]
        elbow = _Target(last.time + min(_TRANSITION_S, room_s / 2), level)
        foot = _Target(end - min(_BOUNDARY_RISE_S, room_s / 2), level)
        top = _Target(end, level + values["rise"] * (1.0 if melody.tail == "L" else 0.7))
        if melody.tail == "H" and elbow.time >= foot.time - 0.02:  # one rise does for H- and H%
            return [top]
        return [elbow, foot, top]


def _with_approach(previous: _Target | None, accent: list[_Target]) -> list[_Target]:
    """An accent's targets, after the free ones that let the prediction back in before it.

    An accent that crowds the `previous` target loses its early targets, and keeps its last.
    """
    first = accent[0].time
    if previous is None:
        return [_Target(first - _TRANSITION_S), *accent]
    if first - previous.time > 2 * _TRANSITION_S:
        return [_Target(previous.time + _TRANSITION_S), _Target(first - _TRANSITION_S), *accent]
    if first - previous.time > _TRANSITION_S:
        return [_Target((previous.time + first) / 2), *accent]
    *early, last = accent
    earliest = previous.time + _MIN_TARGET_GAP_S
    kept = [target for target in early if target.time > earliest]
    return [*kept, last._replace(time=max(last.time, earliest))]


def _declination_line(times: Array, pitch: Array) -> Array:
    """The regression line of a pitch, except that it never rises and never falls steeply."""
    centred = times - times.mean()
    variation = float(centred @ centred)
    slope = float(centred @ pitch) / variation if variation else 0.0
    steepest = _MAX_DECLINATION_ST / max(times[-1] - times[0], _SHORT_PHRASE_S)
    return np.asarray(pitch.mean() + min(max(slope, -steepest), 0.0) * centred)
