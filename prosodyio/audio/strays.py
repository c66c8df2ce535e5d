"""Deals with short pieces of a track that lie far from the voice around them.

Such a piece is the resonance of a fricative, or a harmonic that outweighs a weak fundamental, as
on the telephone. Or the voice did leap, so what is not shown to be wrong stays.
"""

from collections.abc import Iterator

import numpy as np

from ..core.contour import FRAME, Array, Spans
from ..core.recording import Recording
from ..core.scales import semitones
from .cleaning import smooth_pieces
from .tracker import Candidates

_LONGEST = 0.2  # seconds: a longer piece vouches for itself
_AROUND = 60  # voiced frames on each side, which show where the voice is
_FAR = 8.0  # semitones from the voice around, beyond which a piece is examined
_LEAP = 11.0  # semitones from the voice on both sides, beyond which the user is told
_BRIEF = 0.03  # seconds: a shorter leap is not worth a warning
_NOISY, _CLEAR = 0.75, 0.9  # strengths: ringing noise stays under the first, and seldom nears 0.9
_CONTRAST = 5.0  # dB by which harmonics stand above the valleys between them
_HIGHEST = 2500.0  # Hz: above this, harmonics are blurred by the least change of pitch


def without_strays(
    f0: Array, candidates: Candidates, recording: Recording, floor: float, sonorant: Array
) -> Array:
    """The F0 with each piece that is far too high brought down, or unvoiced if it is noise.

    `sonorant` flags the frames in which the labels, if there are any, expect a clear voice.
    """
    result = f0.copy()
    for frames, before, after in _short_pieces(f0):
        own, around = float(np.median(f0[frames])), float(np.median(np.r_[before, after]))
        if semitones(own / around) <= _FAR:
            continue
        strength = _strength(f0, candidates, frames)
        if sonorant[frames].mean() < 0.5 and strength < _CLEAR:
            result[frames] = 0
            continue
        contrasts = {
            number: _contrast(recording, candidates.times[frames], f0[frames], number)
            for number in (2, 3, 4)
            if f0[frames].min() / number >= floor and abs(semitones(own / number / around)) < _FAR
        }
        if contrasts and max(contrasts.values()) > _CONTRAST:
            result[frames] /= max(contrasts, key=contrasts.__getitem__)
        elif strength < _NOISY:
            result[frames] = 0
    return result


def leaps(f0: Array) -> Spans:
    """The short pieces that lie about an octave or more above, or below, the voice on each side."""
    found = []
    for frames, before, after in _short_pieces(f0):
        nearest = [np.median(side) for side in (before[-10:], after[:10]) if len(side)]
        steps = semitones(np.median(f0[frames]) / np.array(nearest))
        start, end = frames.start * FRAME, frames.stop * FRAME
        if end - start >= _BRIEF and (steps.min() > _LEAP or steps.max() < -_LEAP):
            found.append((start, end))
    return found


def _short_pieces(f0: Array) -> Iterator[tuple[slice, Array, Array]]:
    """The frames of each short piece, and the F0s before and after it, which are more than it."""
    voiced = np.flatnonzero(f0 > 0)
    for piece in smooth_pieces(f0):
        first, last = np.searchsorted(voiced, piece)
        before, after = voiced[max(first - _AROUND, 0) : first], voiced[last : last + _AROUND]
        if piece.seconds <= _LONGEST and len(before) + len(after) > last - first:
            yield slice(*piece), f0[before], f0[after]


def _strength(f0: Array, candidates: Candidates, frames: slice) -> float:
    """The median strength of the candidates that the track took."""
    taken = np.abs(candidates.f0[frames] - f0[frames, None]).argmin(1)
    return float(np.median(np.take_along_axis(candidates.strength[frames], taken[:, None], 1)))


def _contrast(recording: Recording, times: Array, f0: Array, number: int) -> float:
    """How many dB the harmonics stand out that there would be if `f0` were harmonic `number`."""
    rate, contrasts = recording.rate, []
    for time, fundamental in zip(times.tolist(), (f0 / number).tolist()):
        centre, half = round(time * rate), round(2 * rate / fundamental)
        samples = recording.samples[max(centre - half, 0) : centre + half]
        spectrum = np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), 8 * half)
        levels = 20 * np.log10(np.abs(spectrum) + 1e-9)
        ranks = np.arange(1, max(_HIGHEST / fundamental, 2))
        hz = fundamental * (ranks[ranks % number > 0] + np.array([[0], [-0.5], [0.5]]))
        peaks, below, above = np.interp(hz, np.fft.rfftfreq(8 * half, 1 / rate), levels)
        contrasts.append(np.mean(peaks - (below + above) / 2))
    return float(np.median(contrasts))
