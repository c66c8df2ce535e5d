"""Lowers the parts of a prediction that text analysis wants less prominent.

`sun` and `boosted` give nearly every content word a peak. These steps take it from a tag, from a
word that lost its accent, and from whatever would rival a focus. `tobi_overlay` then adds the
tones. All pitch in this module is in semitones above 1 Hz.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..core.contour import Array
from ..core.interpolation import spline_at
from ..core.scales import ratio_of, semitones
from ..structure.sentences import MIN_FOCUS, TAG, group_into_sentences, is_focus
from ..structure.speech import Phrase, Speech, Word
from .config.parameters import Parameters, Values
from .continuity import PhraseF0

# Levels, as shares of the voice's span from its median.
_TAG_START, _TAG_END = -0.3, -0.45
_LOWEST_FOCUS = 0.5

_TAG_SHARE = 0.2  # of its predicted movement, which a tag keeps
_FOCUS_MARGIN_ST = 1.5  # by which a focus tops the rest of its sentence
_DEACCENTED_MARGIN_ST = 1.0  # by which an accent tops an unaccented content word after it
_FADE_S = 0.08


def with_prominences(
    speech: Speech, parameters: Parameters, predicted: Sequence[PhraseF0]
) -> list[PhraseF0]:
    """Each phrase's F0 in Hz, lowered wherever it is more prominent than its words."""
    lowered = []
    for phrase, (times, f0), ceiling in zip(
        speech.phrases, predicted, _ceilings(speech, parameters)
    ):
        pitch, voice = semitones(f0), parameters.at(phrase.syllables[0])
        if phrase.words[-1].ending == TAG:
            pitch = _as_tag(times, pitch, voice)
        else:
            pitch = _without_lost_accents(phrase, times, _under(pitch, ceiling, voice))
        lowered.append((times, ratio_of(pitch)))
    return lowered


def pitch_in_range(voice: Values, level: float) -> float:
    """The pitch that lies so large a share of a voice's span above its median."""
    return float(semitones(voice["median"]) + level * voice["span"])


def focus_peak(word: Word, parameters: Parameters) -> float:
    """The pitch of a word in focus: at the top of the range, and higher for a stronger emphasis."""
    values = parameters.at(word.stressed)
    stronger_st = values["accent"] * ((word.prominence or 0.0) - MIN_FOCUS)
    lowest_st = max(values["accent"], _LOWEST_FOCUS * values["span"])
    return float(semitones(values["median"]) + lowest_st + stronger_st)


def _ceilings(speech: Speech, parameters: Parameters) -> list[float]:
    """For each phrase, the pitch that it must stay under, since its sentence has a focus."""
    ceilings: list[float] = []
    for phrases in group_into_sentences(speech):
        focused = [word for phrase in phrases for word in phrase.words if is_focus(word)]
        lowest = min((focus_peak(word, parameters) for word in focused), default=np.inf)
        ceilings += [lowest - _FOCUS_MARGIN_ST] * len(phrases)
    return ceilings


def _under(pitch: Array, ceiling: float, voice: Values) -> Array:
    """The pitch, with what lies above the median narrowed until it fits under the ceiling."""
    median, top = pitch_in_range(voice, 0.0), float(pitch.max())
    if top <= max(ceiling, median):
        return pitch
    share = max(ceiling - median, 0.0) / (top - median)
    return np.minimum(pitch, median + share * (pitch - median))


def _as_tag(times: Array, pitch: Array, voice: Values) -> Array:
    """A low and gently falling line, with a trace of the predicted movement."""
    levels = [pitch_in_range(voice, level) for level in (_TAG_START, _TAG_END)]
    return np.interp(times, times[[0, -1]], levels) + _TAG_SHARE * (pitch - pitch.mean())


def _without_lost_accents(phrase: Phrase, times: Array, pitch: Array) -> Array:
    """A content word with no accent stays under a full accent just before it, as in a compound."""
    for accented, word in pairwise(phrase.words):
        if (accented.prominence or 0.0) < 1 or word.prominence or not word.content:
            continue
        peak, own = (
            np.interp([syllable.middle for syllable in each.syllables], times, pitch).max()
            for each in (accented, word)
        )
        excess_st = own - peak + _DEACCENTED_MARGIN_ST
        if excess_st > 0:
            start, end = word.syllables[0].vowel_start, word.syllables[-1].vowel_end
            knots = np.array([start - _FADE_S, start, end, end + _FADE_S])
            pitch = pitch - spline_at(times, knots, np.array([0, excess_st, excess_st, 0]))
    return pitch
