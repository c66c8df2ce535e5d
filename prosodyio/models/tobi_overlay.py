"""Lays ToBI tones and sentence endings over the contour that `sun` or `boosted` has predicted.

Their training corpus has few questions and no labelled focus or tunes, so rules supply them. Each
tone becomes one or more pitch targets. A quadratic spline joins them, and is cross-faded with the
prediction wherever no tone is near. All pitch in this module is in semitones above 1 Hz.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import Array
from ..core.interpolation import spline_weights
from ..core.scales import ratio_of, semitones
from ..structure.punctuation import bare
from ..structure.sentences import (
    ENDING_OF,
    TAG,
    default_accents,
    has_punctuation,
    is_focus,
    is_in_question,
    phrase_type,
)
from ..structure.speech import Phrase, Speech, Syllable
from ..structure.tobi import Melody
from ..structure.voicing import PhraseVoicing, voice_needed_s
from .base import Tune
from .config.parameters import Parameters
from .continuity import PhraseF0
from .prominence_overlay import focus_peak, pitch_in_range, with_prominences

_TRANSITION_S = 0.18  # of a movement to or from a tone
_MIN_TARGET_GAP_S = 0.03  # between the targets of two accents
_BOUNDARY_RISE_S = 0.15
_FINAL_FALL_S = _TRANSITION_S + 0.05
_FINAL_LOWERING_ST = 0.7  # from L- to L%
_CONTINUATION_RISE_S = 0.1
_OLDER_CONTINUATION_RISE_ST = 1.5
_MAX_DECLINATION_ST = 3.0  # over a phrase
_SHORT_PHRASE_S = 1.5  # a shorter phrase declines no faster than one of this length
_PREDICTED_SHARE = 0.3  # of its own movement, which the prediction keeps under a tune
_MAX_SPEED_ST_PER_S = 80.0  # of the default tune; a voice can keep this up over a whole rise

# Levels, as shares of the voice's span from its median.
_LOW = -0.45
_DEACCENTED = -0.3  # of the words after an early nucleus, and of a default question's L*
_OLDER_HIGHEST_ENDING = -0.15  # on which a statement counts as ending low
_LOWEST_CONTINUATION = -0.1  # on which a phrase that goes on may end
_NUCLEAR_FALL = 0.2  # the least, from a nucleus to the words after it


class _Target(NamedTuple):
    """A time in seconds and a pitch. With no pitch it is free: the prediction holds there."""

    time: float
    pitch: float | None = None


def has_boundary_tones(speech: Speech, tune: Tune) -> bool:
    """Whether a phrase before the last may end on a tone that the overlay adds."""
    is_marked = any(has_punctuation(word) or word.ending for word in speech.words[:-1])
    return tune.chosen or is_marked or bool(tune.breaks)


def overlay_tones(
    speech: Speech, tune: Tune, parameters: Parameters, predicted: Sequence[PhraseF0]
) -> list[PhraseF0]:
    """Each phrase's predicted F0 in Hz, under a tune that a person chose or else the default one.

    An ordinary statement with no tune stays as it was predicted, unless that fails to end low.
    """
    is_analysed = not tune.chosen and speech.has_text_analysis
    if is_analysed:
        predicted = with_prominences(speech, parameters, predicted)
    overlaid = []
    for phrase, (times, f0) in zip(speech.phrases, predicted):
        audible = PhraseVoicing.of(speech, phrase)
        overlay = _Overlay(audible, parameters, phrase, times, semitones(f0))
        if tune.chosen:
            overlay.flatten_prediction()
            overlay.lay(overlay.tone_targets(Melody.of(phrase, tune.labels)))
        elif is_analysed:
            _lay_analysed_tune(speech, phrase, overlay)
        else:
            _lay_ending(speech, phrase, overlay)
        overlaid.append((times, ratio_of(overlay.pitch)))
    return overlaid


def _lay_ending(speech: Speech, phrase: Phrase, overlay: "_Overlay") -> None:
    """The ending of a phrase's type, for older stored files, which have no text analysis."""
    kind = phrase_type(speech, phrase)
    if kind == "nonterminal":
        if has_punctuation(phrase.words[-1]):
            overlay.lay(overlay.continuation_rise(_OLDER_CONTINUATION_RISE_ST))
    elif is_in_question(speech, phrase.words[-1]):
        nucleus = default_accents(phrase)[-1]
        overlay.lay(overlay.tone_targets(_nuclear_melody(nucleus, kind, overlay.audible)))
    elif overlay.final_pitch > pitch_in_range(overlay.voice, _OLDER_HIGHEST_ENDING):
        overlay.lay(overlay.final_fall())


def _lay_analysed_tune(speech: Speech, phrase: Phrase, overlay: "_Overlay") -> None:
    """What text analysis asks for beyond the prediction: a focus, an early nucleus, the ending."""
    kind, nucleus = phrase_type(speech, phrase), default_accents(phrase)[-1]
    if kind == TAG:
        return
    focused = [word for word in phrase.words if is_focus(word)]
    overlay.peaks = {word.stressed.index: focus_peak(word, overlay.parameters) for word in focused}
    accents = [(word.stressed, "H*") for word in focused if word.stressed is not nucleus]
    highest_ending = pitch_in_range(overlay.voice, -overlay.voice["final_low"] / 100)
    is_asked = kind != "nonterminal" and is_in_question(speech, phrase.words[-1])
    if is_asked or nucleus.index in overlay.peaks or _is_overrun(speech, nucleus, overlay):
        overlay.peaks.setdefault(nucleus.index, overlay.modest_peak(nucleus))
        if kind == "yesno":  # a full L* H-H% would rise by more than the voice's whole span
            overlay.low, overlay.high_tail = pitch_in_range(overlay.voice, _DEACCENTED), 0.5
        elif not is_asked:
            overlay.low = min(pitch_in_range(overlay.voice, _DEACCENTED), highest_ending)
        melody = _nuclear_melody(nucleus, kind if is_asked else "statement", overlay.audible)
        overlay.lay(overlay.tone_targets(melody._replace(accents=accents + melody.accents)))
    else:
        overlay.lay(overlay.tone_targets(Melody(accents, "", rises=False)))
        if kind != "nonterminal" and overlay.final_pitch > highest_ending:
            overlay.low = min(overlay.low, highest_ending)
            overlay.lay(overlay.final_fall())
    if kind == "nonterminal":
        lowest = pitch_in_range(overlay.voice, _LOWEST_CONTINUATION)
        if has_punctuation(phrase.words[-1]):
            overlay.lay(overlay.continuation_rise(overlay.voice["continuation"], lowest))
        elif overlay.final_pitch < lowest:
            overlay.lay(overlay.continuation_rise(0.0, lowest))
    overlay.limit_speed()


def _is_overrun(speech: Speech, nucleus: Syllable, overlay: "_Overlay") -> bool:
    """Whether a word that has lost its accent after the nucleus is predicted nearly as high."""
    tail = speech.words[nucleus.word + 1 : overlay.phrase.words[-1].index + 1]
    lost = [word for word in tail if word.content or bare(word.label) in speech.language.light]
    highest = overlay.pitch_at(nucleus.middle) - _NUCLEAR_FALL * overlay.voice["span"]
    return any(overlay.pitch_at(s.middle) > highest for word in lost for s in word.syllables)


def _nuclear_melody(nucleus: Syllable, kind: str, audible: PhraseVoicing) -> Melody:
    """L* H-H% for a yes/no question, and else H* with the ending of the phrase's type."""
    accent = "L*" if kind == "yesno" else "H*"
    accents = [(nucleus, accent)] if nucleus.start < audible.end else []
    phrase_accent, _, boundary_tone = ENDING_OF[kind].partition("-")
    return Melody(accents, phrase_accent, rises=boundary_tone == "H%")


class _Overlay:
    """A phrase's predicted pitch, and the levels that tones have in it.

    Attributes:
        declination: The straight line from which high tones are measured.
        low: The pitch of low tones, near the bottom of the range.
        high_tail: The height of H- after a low accent, as a share of the parameter `accent`.
        peaks: Under a syllable's index, the pitch of its high accent, where that is not the usual.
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
        self.voice = parameters.at(phrase.syllables[0])
        self.declination = _declination_line(times, pitch)
        self.low = min(pitch_in_range(self.voice, _LOW), float(self.declination[-1]) - 1.5)
        self.high_tail = 1.0
        self.peaks: dict[int, float] = {}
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

    def pitch_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.pitch))

    @property
    def final_pitch(self) -> float:
        """The pitch where the voice ends."""
        return self.pitch_at(self.audible.end)

    def modest_peak(self, syllable: Syllable) -> float:
        """The predicted pitch of an accent, but at least half the usual height."""
        least = self._declination_at(syllable.middle) + self.parameters.at(syllable)["accent"] / 2
        return max(self.pitch_at(syllable.middle), least)

    def continuation_rise(self, rise_st: float, lowest: float = -np.inf) -> list[_Target]:
        """A small rise at the very end, as at a comma, to the pitch `lowest` or above."""
        start = self.audible.before_end(_CONTINUATION_RISE_S)
        top = max(self.final_pitch, self.pitch_at(start) + rise_st, lowest)
        return [_Target(start), _Target(self.audible.end, top)]

    def final_fall(self) -> list[_Target]:
        """A fall at the very end."""
        return [
            _Target(self.audible.before_end(_FINAL_FALL_S)),
            _Target(self.audible.end, self.low),
        ]

    def limit_speed(self) -> None:
        """Start earlier any movement that is too fast for a voice, so that its end stays."""
        ramp = _MAX_SPEED_ST_PER_S * self.times
        slow_rises = np.maximum.accumulate((self.pitch - ramp)[::-1])[::-1] + ramp
        self.pitch = np.minimum.accumulate((slow_rises + ramp)[::-1])[::-1] - ramp

    def lay(self, targets: list[_Target]) -> None:
        """Lead the pitch through the targets. Between free ones it stays as it is."""
        if len(targets) < 2:
            return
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
        self.pitch = weight * spline + (1 - weight) * self.pitch

    def _declination_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.declination))

    def _accent_targets(self, syllable: Syllable, tone: str) -> list[_Target]:
        """One target for a plain high accent, and two or three for any other."""
        middle = self.audible.inside(syllable, syllable.middle)
        line, size = self._declination_at(middle), self.parameters.at(syllable)["accent"]
        previous_high = line + size if self.last_high is None else self.last_high
        peak = self.peaks.get(syllable.index, line + size * (1.3 if tone == "L+H*" else 1.0))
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
            high = self._declination_at(last.time) + self.high_tail * values["accent"]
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
