"""How far each frame of a recording's F0 speaks for the tune, and not for a consonant.

F0 starts some 2 semitones high after a voiceless consonant and is back within 60 ms. It dips in a
voiced obstruent, and as any closure forms. Every analysis fits its model to this weighted F0.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour, Spans, Track, within
from ...structure.speech import Speech

# The usual size of a disturbance in semitones, and the seconds in which it dies down to 1/e.
_AFTER_VOICELESS, _AFTER_VOICED, _BEFORE_CLOSURE = (2.5, 0.025), (1.0, 0.02), (1.0, 0.012)
_WITHIN_OBSTRUENT = 2.0  # semitones
_NOISE = 0.5  # semitones by which undisturbed F0 strays from any model


class WeightedF0(NamedTuple):
    """The voiced frames of a recording, in seconds and Hz, each with a weight from 0 to 1.

    A weight multiplies a squared error, so a residual is multiplied by its root.
    """

    times: Array
    f0: Array
    weights: Array

    def between(self, start: float, end: float) -> "WeightedF0":
        """The frames from `start` up to `end`, which may be none."""
        first, last = np.searchsorted(self.times, [start - 1e-9, end - 1e-9])
        return WeightedF0(*(values[first:last] for values in self))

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
    voiced = _spans_of(speech, "voiced")
    obstruents = sorted([*voiced, *_spans_of(speech, "unvoiced")])
    closures = sorted([*(start for start, _ in obstruents), *(end for _, end in voice)])
    disturbance = np.max(
        [
            _dying_down(times, [start for start, _ in voice], *_AFTER_VOICELESS),
            _dying_down(times, [end for _, end in obstruents], *_AFTER_VOICED),
            _dying_down(-times, [-time for time in reversed(closures)], *_BEFORE_CLOSURE),
            np.where(within(times, obstruents), _WITHIN_OBSTRUENT, 0.0),
        ],
        axis=0,
    )
    return WeightedF0(times, f0, _NOISE**2 / (_NOISE**2 + disturbance**2))


def _spans_of(speech: Speech, kind: str) -> Spans:
    return [(phone.start, phone.end) for phone in speech.phones if phone.kind == kind]


def _dying_down(times: Array, events: list[float], size: float, lasting: float) -> Array:
    """At each time, what is left of a disturbance that began at the latest of the sorted events."""
    since = np.array([-np.inf, *events])
    latest = since[np.searchsorted(since, times + 1e-9) - 1]
    return size * np.exp(-np.maximum(times - latest, 0) / lasting)
