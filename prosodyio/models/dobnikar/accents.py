"""Finds the accents of a recording by the rule of section 3: a rise of 10 % over its vicinity."""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...structure.speech import Phrase, Speech, Syllable
from ..analysis.weighted_f0 import WeightedF0

_RATIO = 1.1
_NEAR, _FAR = 0.25, 0.5  # seconds; between the two, only the next syllable is in the vicinity
_FEWEST_FRAMES = 3


class Peak(NamedTuple):
    """An accent's time, its F0, and how many Hz that is above its vicinity."""

    time: float
    f0: float
    height: float


class _Heard(NamedTuple):
    """The frames of a syllable that consonants disturb least."""

    syllable: Syllable
    times: Array
    f0: Array


def measured_accents(speech: Speech, unit: Phrase, evidence: WeightedF0) -> dict[int, Peak]:
    """The peak of each accent in a unit, under the index of its syllable.

    The vicinity is the mean of the lowest F0 on either side, up to the next higher point.
    """
    heard = [own for syllable in unit.syllables if (own := _heard(syllable, evidence))]
    if not heard:
        return {}
    times = np.concatenate([own.times for own in heard])
    f0 = np.concatenate([own.f0 for own in heard])
    starts = np.cumsum([0, *(len(own.f0) for own in heard)])
    found = {}
    for number, own in enumerate(heard):
        at = starts[number] + own.f0.argmax()
        before = np.searchsorted(times, [times[at] - _FAR, times[at] - _NEAR])
        after = np.searchsorted(times, [times[at] + _NEAR, times[at] + _FAR])
        first = np.clip(starts[max(number - 1, 0)], *before)
        last = np.clip(starts[min(number + 2, len(heard))], *after)
        valleys = [_valley(f0[at:last])]
        # A unit that opens on a stressed syllable may start at its peak, with no rise to be heard.
        if number or not _is_accentable(speech, own.syllable):
            valleys.append(_valley(f0[first : at + 1][::-1]))
        # A ripple on a slope has one deep side only.
        if f0[at] > _RATIO * np.mean(valleys) and f0[at] > 1.01 * max(valleys):
            height = float(f0[at] - np.mean(valleys))
            found[own.syllable.index] = Peak(float(times[at]), float(f0[at]), height)
    return found


def _heard(syllable: Syllable, evidence: WeightedF0) -> _Heard | None:
    """A short syllable between consonants has no undisturbed frame, yet it may be the valley."""
    times, f0, weights = evidence.between(syllable.start, syllable.end)
    if len(times) < _FEWEST_FRAMES:
        return None
    kept = weights >= min(0.5, 0.7 * weights.max())
    return _Heard(syllable, times[kept], f0[kept])


def _valley(side: Array) -> float:
    """The lowest F0 from a peak, which comes first, to the next higher point."""
    higher = np.flatnonzero(side > side[0])
    return float(side[: higher[0] if len(higher) else None].min())


def _is_accentable(speech: Speech, syllable: Syllable) -> bool:
    word = speech.words[syllable.word]
    return word.content and syllable is word.stressed
