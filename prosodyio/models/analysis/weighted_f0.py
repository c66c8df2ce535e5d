"""F0 with a weight for each frame, which discounts the microprosody of consonants.

F0 starts some 2 semitones high after a voiceless consonant and is back within 60 ms. It dips in a
voiced obstruent, and as any closure forms. Every analysis fits its model to this weighted F0.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour, Track, within
from ...structure.speech import Speech


class _Perturbation(NamedTuple):
    """The usual size of a consonant's effect on F0, and the time in which it decays to 1/e."""

    size_st: float
    decay_s: float

    def at(self, times: Array, onsets: list[float]) -> Array:
        """What is left at each time of the one that began at the latest of the sorted onsets."""
        starts = np.array([-np.inf, *onsets])
        latest = starts[np.searchsorted(starts, times + 1e-9) - 1]
        return self.size_st * np.exp(-np.maximum(times - latest, 0) / self.decay_s)


_AFTER_VOICE_BREAK = _Perturbation(size_st=2.5, decay_s=0.025)
_AFTER_OBSTRUENT = _Perturbation(size_st=1.0, decay_s=0.02)
_BEFORE_CLOSURE = _Perturbation(size_st=1.0, decay_s=0.012)  # it runs backwards in time
_WITHIN_OBSTRUENT_ST = 2.0
_NOISE_ST = 0.5  # the standard deviation of unperturbed F0 about any model


class WeightedF0(NamedTuple):
    """The voiced frames of a recording, in seconds and Hz, each with a weight from 0 to 1.

    A weight multiplies a squared error, so a residual is multiplied by its root.
    """

    times: Array
    f0: Array
    weights: Array

    def between(self, start: float, end: float) -> "WeightedF0":
        """The frames from `start` up to `end`, which may be none."""
        inside = slice(self.times.searchsorted(start - 1e-9), self.times.searchsorted(end - 1e-9))
        return WeightedF0(self.times[inside], self.f0[inside], self.weights[inside])

    def decimated(self, stride: int) -> "WeightedF0":
        """Every `stride`-th frame, from the first."""
        return WeightedF0(*(values[::stride] for values in self))

    def trusted(self) -> Contour:
        """A contour through the frames that count for half or more; through all if few do."""
        kept = self.weights >= 0.5
        if np.count_nonzero(kept) < max(2, len(kept) / 5):
            return Contour(self.times, self.f0)
        return Contour(self.times[kept], self.f0[kept])


def weighted_f0(speech: Speech, track: Track) -> WeightedF0:
    """The track's voiced frames, each weighted by the inverse of its expected variance.

    Any break in the voice counts as a voiceless consonant, so phones are not needed.
    """
    times, f0 = track.times[track.f0 > 0], track.f0[track.f0 > 0]
    voice = track.voiced_spans()
    obstruents = sorted(
        (phone.start, phone.end) for phone in speech.phones if phone.kind in ("voiced", "unvoiced")
    )
    closures = sorted([*(start for start, _ in obstruents), *(end for _, end in voice)])
    perturbation = np.max(
        [
            _AFTER_VOICE_BREAK.at(times, [start for start, _ in voice]),
            _AFTER_OBSTRUENT.at(times, [end for _, end in obstruents]),
            _BEFORE_CLOSURE.at(-times, [-time for time in reversed(closures)]),
            np.where(within(times, obstruents), _WITHIN_OBSTRUENT_ST, 0.0),
        ],
        axis=0,
    )
    return WeightedF0(times, f0, _NOISE_ST**2 / (_NOISE_ST**2 + perturbation**2))
