"""Post-processing of a pitch track: octave jumps, outliers, voicing edges and smoothing.

Such a piece is the resonance of a fricative, or a harmonic that outweighs a weak fundamental, as
on the telephone. Or the voice did leap, so what is not shown to be wrong stays.

The work of his de-step filter is done before, by `cleaning`.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import FRAME_S, Array, Spans, Track, runs
from ...core.recording import Recording
from ...core.scales import semitones
from .tracker import AUDIBLE, Candidates

_JUMP = 3.0  # semitones from one frame to the next, which no voice moves
_OCTAVE_JUMP = 8.0  # semitones: a jump that is an error on one of its sides, however long
_SURE = 0.06  # seconds of smooth F0 that vouch for themselves
_SHORTEST = 0.02  # seconds: less than two periods of most voices
_WEAKEST = 0.3  # the least strength of a candidate that continues a sure piece
_WEAK_EDGE, _RING, _BRIDGE = 8, 3, 4  # frames
_CREAK = 60.0  # Hz: under this a voice is irregular by nature, so its jumps are no errors
_REACH, _SPEED = 4.0, 50.0  # a voice moves 4 st across a gap, and 50 st more a second


class Piece(NamedTuple):
    """A run of voiced frames with no jump in it: its first frame, and the one past its last."""

    start: int
    end: int

    @property
    def seconds(self) -> float:
        return (self.end - self.start) * FRAME_S


def cleaned(f0: Array, candidates: Candidates) -> Array:
    """The path with each doubtful piece brought into line with its neighbours, or unvoiced."""
    f0 = f0.astype(float)
    _undo_octave_jumps(f0, candidates)
    pieces = smooth_pieces(f0)
    sure = [piece for piece in pieces if piece.seconds >= _SURE]
    for piece in pieces:
        if piece.seconds >= _SURE:
            continue
        after = bisect_left(sure, piece)
        neighbours = sure[max(after - 1, 0) : after + 1]
        touching = [n for n in neighbours if n.end == piece.start or n.start == piece.end]
        if touching:
            _continue_from(touching[0], piece, f0, candidates)
        elif f0[piece.start] < _CREAK:
            continue
        elif piece.seconds < _SHORTEST or not any(_near(piece, n, f0) for n in neighbours):
            f0[piece.start : piece.end] = 0
    return f0


def with_weak_edges(f0: Array, candidates: Candidates) -> Array:
    """The F0 followed into the weak voicing at its edges, and drawn across brief dropouts.

    That is too unsure to measure. But a resynthesis must cover it, or the old pitch is heard there.
    """
    wider = f0.copy()
    voiced = runs(f0 > 0)
    for number, (start, end) in enumerate(voiced):
        earliest = voiced[number - 1][1] if number else 0
        latest = voiced[number + 1][0] if number + 1 < len(voiced) else len(f0)
        _follow(wider, candidates, range(start, max(start - _WEAK_EDGE, earliest) - 1, -1))
        _follow(wider, candidates, range(end - 1, min(end + _WEAK_EDGE, latest)))
    for _, end in runs(wider > 0):  # the last pulse before a silence rings on for a few frames
        silent = np.flatnonzero(candidates.loudness[end : end + _RING + 1] <= AUDIBLE)
        if len(silent):
            wider[end : end + silent[0]] = wider[end - 1]
    for (_, start), (end, _) in pairwise(runs(wider > 0)):
        if end - start <= _BRIDGE:
            wider[start - 1 : end + 1] = np.linspace(wider[start - 1], wider[end], end - start + 2)
    return wider


def smooth_pieces(f0: Array) -> list[Piece]:
    """The voiced frames, cut wherever the F0 jumps."""
    pieces = []
    for start, end in runs(f0 > 0):
        steps = np.abs(semitones(f0[start + 1 : end] / f0[start : end - 1]))
        cuts = [start, *(start + 1 + np.flatnonzero(steps > _JUMP)).tolist(), end]
        pieces += [Piece(a, b) for a, b in pairwise(cuts)]
    return pieces


def _undo_octave_jumps(f0: Array, candidates: Candidates) -> None:
    """Of two sure pieces that meet an octave apart, the more doubtful gives way.

    A long one stays if it has no candidates in the other's octave: then the voice itself broke.
    """
    if not f0.any():
        return
    middle = float(np.median(f0[f0 > 0]))

    def doubt(piece: Piece) -> float:
        distance = abs(semitones(float(np.median(f0[piece.start : piece.end])) / middle))
        return (1 + distance) / piece.seconds

    for left, right in pairwise(piece for piece in smooth_pieces(f0) if piece.seconds >= _SURE):
        if right.start - left.end > 2 or not f0[left.start : left.end].all():
            continue
        if abs(semitones(f0[right.start] / f0[left.end - 1])) > _OCTAVE_JUMP:
            sure, wrong = sorted((left, right), key=doubt)
            frames = slice(wrong.start, wrong.end)
            before = f0[frames].copy()
            _continue_from(sure, wrong, f0, candidates)
            if wrong.seconds > 2 * _SURE and np.mean(f0[frames] > 0) < 0.7:
                f0[frames] = before


def _near(piece: Piece, other: Piece, f0: Array) -> bool:
    """Whether a voice could have moved between two pieces in the time between them."""
    if other.end <= piece.start:
        gap, theirs = piece.start - other.end, f0[other.end - 4 : other.end]
    else:
        gap, theirs = other.start - piece.end, f0[other.start : other.start + 4]
    step = semitones(float(np.median(f0[piece.start : piece.end]) / np.median(theirs)))
    return abs(step) <= min(_REACH + _SPEED * gap * FRAME_S, _OCTAVE_JUMP)


def _continue_from(sure: Piece, piece: Piece, f0: Array, candidates: Candidates) -> None:
    """Give a piece the candidates that go on smoothly from its neighbour, as far as any do."""
    if f0[piece.start] >= _CREAK:
        f0[piece.start : piece.end] = 0
    if sure.start < piece.start:
        _follow(f0, candidates, range(sure.end - 1, piece.end))
    else:
        _follow(f0, candidates, range(sure.start, piece.start - 1, -1))


def _follow(f0: Array, candidates: Candidates, frames: range) -> None:
    """From the first of the frames, voice each next one that has a candidate near the last."""
    last = f0[frames[0]]
    for frame in frames[1:]:
        options = candidates.f0[frame, 1:][candidates.strength[frame, 1:] > _WEAKEST]
        steps = np.abs(semitones(options / last))
        if not len(steps) or steps.min() > _JUMP / 2:
            return
        f0[frame] = last = options[steps.argmin()]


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
        start, end = frames.start * FRAME_S, frames.stop * FRAME_S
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


_POINTS = 5
_LINEAR = np.array([1, 2, 3, 2, 1]) / 9


def smooth(track: Track) -> Track:
    """A five-point median, and then a five-point weighted mean."""
    f0 = track.f0.copy()
    for start, end in runs(f0 > 0):
        run = f0[start:end]
        run = np.median(
            sliding_window_view(np.pad(run, _POINTS // 2, mode="edge"), _POINTS), axis=1
        )
        f0[start:end] = np.convolve(np.pad(run, _POINTS // 2, mode="edge"), _LINEAR, mode="valid")
    return Track(track.times, f0)
