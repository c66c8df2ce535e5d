"""Post-processing of an F0 path: octave jumps, outliers, weak voicing at edges, and smoothing.

The path is cut into pieces wherever it jumps. A long piece is taken to be reliable, and a short
one is compared with its neighbours. All F0s are in Hz, a frame every 5 ms, and 0 where unvoiced.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import FRAME_S, Array, Track, runs
from ...core.recording import Recording
from ...core.scales import semitones
from .tracker import CLEAR_STRENGTH, MIN_AUDIBLE_SHARE, Candidates, strength_at

# Jumps.
_MAX_STEP_ST = 3.0  # from one frame to the next; no voice moves so fast
_OCTAVE_JUMP_ST = 8.0  # a greater jump is an error on one of its sides, however long that is
_MIN_RELIABLE_S = 0.06
_MIN_PIECE_S = 0.02  # less than two periods of most voices
_MIN_CONTINUING_STRENGTH = 0.3  # of a candidate that continues a reliable piece
CREAK_HZ = 60.0  # under this a voice is irregular by nature, so its jumps are no errors
_MAX_GAP_STEP_ST = 4.0  # what a voice can move across any gap,
_MAX_GAP_SPEED_ST_PER_S = 50.0  # and what more for the gap's length

# Outliers.
_MAX_OUTLIER_S = 0.2
_CONTEXT_FRAMES = 60  # voiced ones on each side, which show where the voice is
_OUTLIER_ST = 8.0  # above the context, beyond which a piece is examined
_NOISE_STRENGTH = 0.75  # the ringing of noise mostly stays under this
_MIN_CONTRAST_DB = 5.0  # by which harmonics stand above the valleys between them
_MAX_HARMONIC_HZ = 2500.0  # higher harmonics are blurred by the least change of pitch
_LEAP_ST = 11.0  # from the voice on both sides, beyond which the user is told
_EDGE_FRAMES = 4
_MIN_LEAP_S = 0.03  # a shorter leap is not worth a warning

# Rumble.
_MAX_RUMBLE_HZ = 80.0
_RUMBLE_BAND_HZ = 100.0
_MAX_RUMBLE_BAND_SHARE = 0.4  # of a voice's power

# Weak voicing.
_MAX_WEAK_EDGE_FRAMES = 8
_MAX_RINGING_FRAMES = 3
_MAX_DROPOUT_FRAMES = 4

_SMOOTHING_WEIGHTS = np.array([1, 2, 3, 2, 1]) / 9


class _Piece(NamedTuple):
    """A run of voiced frames with no jump in it: its first frame, and the one past its last."""

    start: int
    end: int

    @property
    def frames(self) -> slice:
        return slice(self.start, self.end)

    @property
    def seconds(self) -> float:
        return (self.end - self.start) * FRAME_S

    @property
    def is_reliable(self) -> bool:
        return self.seconds >= _MIN_RELIABLE_S


def split_at_jumps(f0: Array) -> list[_Piece]:
    pieces = []
    for start, end in runs(f0 > 0):
        steps = np.abs(semitones(f0[start + 1 : end] / f0[start : end - 1]))
        cuts = [start, *(start + 1 + np.flatnonzero(steps > _MAX_STEP_ST)).tolist(), end]
        pieces += [_Piece(a, b) for a, b in pairwise(cuts)]
    return pieces


def correct_jumps(f0: Array, candidates: Candidates) -> Array:
    """The path with each unreliable piece brought into line with its neighbours, or unvoiced."""
    f0 = f0.astype(float)
    _correct_octave_jumps(f0, candidates)
    pieces = split_at_jumps(f0)
    reliable = [piece for piece in pieces if piece.is_reliable]
    for piece in pieces:
        if piece.is_reliable:
            continue
        after = bisect_left(reliable, piece)
        neighbours = reliable[max(after - 1, 0) : after + 1]
        touching = [n for n in neighbours if n.end == piece.start or n.start == piece.end]
        if touching:
            _retrack(piece, touching[0], f0, candidates)
        elif f0[piece.start] < CREAK_HZ:
            continue
        elif piece.seconds < _MIN_PIECE_S or not any(_can_reach(piece, n, f0) for n in neighbours):
            f0[piece.frames] = 0
    return f0


def _correct_octave_jumps(f0: Array, candidates: Candidates) -> None:
    """Of two reliable pieces that meet an octave apart, retrack the shorter or more outlying.

    A long one stays if it has no candidates in the other's octave: then the voice itself broke.
    """
    if not f0.any():
        return
    median = float(np.median(f0[f0 > 0]))

    def implausibility(piece: _Piece) -> float:
        distance = abs(semitones(float(np.median(f0[piece.frames])) / median))
        return (1 + distance) / piece.seconds

    for left, right in pairwise(piece for piece in split_at_jumps(f0) if piece.is_reliable):
        if right.start - left.end > 2 or not f0[left.frames].all():
            continue
        if abs(semitones(f0[right.start] / f0[left.end - 1])) > _OCTAVE_JUMP_ST:
            better, worse = sorted((left, right), key=implausibility)
            before = f0[worse.frames].copy()
            _retrack(worse, better, f0, candidates)
            if worse.seconds > 2 * _MIN_RELIABLE_S and np.mean(f0[worse.frames] > 0) < 0.7:
                f0[worse.frames] = before


def _can_reach(piece: _Piece, other: _Piece, f0: Array) -> bool:
    """Whether a voice could have moved between two pieces in the time between them."""
    if other.end <= piece.start:
        gap, edge = piece.start - other.end, f0[other.end - 4 : other.end]
    else:
        gap, edge = other.start - piece.end, f0[other.start : other.start + 4]
    step = semitones(float(np.median(f0[piece.frames]) / np.median(edge)))
    reach = _MAX_GAP_STEP_ST + _MAX_GAP_SPEED_ST_PER_S * gap * FRAME_S
    return abs(step) <= min(reach, _OCTAVE_JUMP_ST)


def _retrack(piece: _Piece, neighbour: _Piece, f0: Array, candidates: Candidates) -> None:
    """Give a piece the candidates that go on smoothly from its neighbour, as far as any do."""
    if f0[piece.start] >= CREAK_HZ:
        f0[piece.frames] = 0
    if neighbour.start < piece.start:
        follow(f0, candidates, range(neighbour.end - 1, piece.end))
    else:
        follow(f0, candidates, range(neighbour.start, piece.start - 1, -1))


def follow(
    f0: Array, candidates: Candidates, frames: range, min_strength: float = _MIN_CONTINUING_STRENGTH
) -> None:
    """From the first of the frames, voice each next one that has a candidate near the last."""
    last = f0[frames[0]]
    for frame in frames[1:]:
        strong = candidates.strength[frame, 1:] > min_strength
        options = candidates.f0[frame, 1:][strong]
        steps = np.abs(semitones(options / last))
        if not len(steps) or steps.min() > _MAX_STEP_ST / 2:
            return
        f0[frame] = last = options[steps.argmin()]


def correct_outliers(
    f0: Array, candidates: Candidates, recording: Recording, floor: float, sonorant: Array
) -> Array:
    """The F0 with each short piece that is far too high brought down, or unvoiced if it is noise.

    Such a piece is the resonance of a fricative, or a harmonic that outweighs a weak fundamental,
    as on the telephone. Or the voice did leap, so what is not shown to be wrong stays.

    `sonorant` flags the frames in which the labels, if there are any, expect a clear voice.
    """
    result = f0.copy()
    for frames, before, after in _short_pieces(f0):
        own, context = float(np.median(f0[frames])), float(np.median(np.r_[before, after]))
        if semitones(own / context) <= _OUTLIER_ST:
            continue
        strength = _median_strength(f0, candidates, frames)
        if sonorant[frames].mean() < 0.5 and strength < CLEAR_STRENGTH:
            result[frames] = 0
            continue
        contrasts = {
            harmonic: _harmonic_contrast(recording, candidates.times[frames], f0[frames], harmonic)
            for harmonic in (2, 3, 4)
            if f0[frames].min() / harmonic >= floor
            and abs(semitones(own / harmonic / context)) < _OUTLIER_ST
        }
        if contrasts and max(contrasts.values()) > _MIN_CONTRAST_DB:
            result[frames] /= max(contrasts, key=contrasts.__getitem__)
        elif strength < _NOISE_STRENGTH:
            result[frames] = 0
    return result


def correct_subharmonics(f0: Array, candidates: Candidates, recording: Recording) -> Array:
    """The F0 with each piece doubled that is periodic an octave up, and has no odd harmonics."""
    result, strength = f0.copy(), strength_at(2 * f0, candidates)
    for piece in split_at_jumps(f0):
        times, doubled = candidates.times[piece.frames], 2 * f0[piece.frames]
        is_periodic = np.median(strength[piece.frames]) > _NOISE_STRENGTH
        if is_periodic and _harmonic_contrast(recording, times, doubled, 2) < _MIN_CONTRAST_DB:
            result[piece.frames] = doubled
    return result


def drop_rumble(f0: Array, candidates: Candidates, recording: Recording) -> Array:
    """The F0 without the low pieces that are not clearly periodic, and have little higher power.

    They are rumble, since most of a deep voice lies in its harmonics.
    """
    result, strength, rate = f0.copy(), strength_at(f0, candidates), recording.rate
    for piece in split_at_jumps(f0):
        hz = f0[piece.frames].mean()
        if hz > _MAX_RUMBLE_HZ or np.median(strength[piece.frames]) > CLEAR_STRENGTH:
            continue
        start, end = piece.start * FRAME_S - 1 / hz, piece.end * FRAME_S + 1 / hz
        samples = recording.samples[max(round(start * rate), 0) : round(end * rate)]
        power = np.abs(np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)))) ** 2
        is_low = np.fft.rfftfreq(len(samples), 1 / rate) < _RUMBLE_BAND_HZ
        if power[is_low].sum() > _MAX_RUMBLE_BAND_SHARE * power.sum():
            result[piece.frames] = 0
    return result


def find_leaps(f0: Array) -> list[slice]:
    """The short pieces that the voice reaches and leaves by about an octave or more, each way."""
    leaps = []
    for frames, before, after in _short_pieces(f0):
        own = f0[frames]
        start, end = own[:_EDGE_FRAMES], own[-_EDGE_FRAMES:]
        edges = (start, before[-_EDGE_FRAMES:]), (end, after[:_EDGE_FRAMES])
        steps = semitones(np.array([np.median(a) / np.median(b) for a, b in edges if len(b)]))
        if len(own) * FRAME_S >= _MIN_LEAP_S and (
            steps.min() > _LEAP_ST or steps.max() < -_LEAP_ST
        ):
            leaps.append(frames)
    return leaps


def _short_pieces(f0: Array) -> Iterator[tuple[slice, Array, Array]]:
    """The frames of each short piece, and the voiced F0s before and after it.

    A piece is passed over unless those outnumber its own frames.
    """
    voiced = np.flatnonzero(f0 > 0)
    for piece in split_at_jumps(f0):
        first, last = np.searchsorted(voiced, piece)
        before = voiced[max(first - _CONTEXT_FRAMES, 0) : first]
        after = voiced[last : last + _CONTEXT_FRAMES]
        if piece.seconds <= _MAX_OUTLIER_S and len(before) + len(after) > last - first:
            yield piece.frames, f0[before], f0[after]


def _median_strength(f0: Array, candidates: Candidates, frames: slice) -> float:
    """The median strength of the candidates that the path goes through."""
    chosen = np.abs(candidates.f0[frames] - f0[frames, None]).argmin(1)
    return float(np.median(np.take_along_axis(candidates.strength[frames], chosen[:, None], 1)))


def _harmonic_contrast(recording: Recording, times: Array, f0: Array, harmonic: int) -> float:
    """How well the spectrum supports a fundamental of `f0 / harmonic`.

    It is the dB by which the harmonics that only this fundamental has stand above their valleys.
    """
    rate, contrasts = recording.rate, []
    for time, fundamental in zip(times.tolist(), (f0 / harmonic).tolist()):
        centre, half = round(time * rate), round(2 * rate / fundamental)
        samples = recording.samples[max(centre - half, 0) : centre + half]
        spectrum = np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), 8 * half)
        levels = 20 * np.log10(np.abs(spectrum) + 1e-9)
        numbers = np.arange(1, max(_MAX_HARMONIC_HZ / fundamental, 2))
        hz = fundamental * (numbers[numbers % harmonic > 0] + np.array([[0], [-0.5], [0.5]]))
        peaks, below, above = np.interp(hz, np.fft.rfftfreq(8 * half, 1 / rate), levels)
        contrasts.append(np.mean(peaks - (below + above) / 2))
    return float(np.median(contrasts))


def extend_voicing(f0: Array, candidates: Candidates) -> Array:
    """The F0 followed into the weak voicing at its edges, and drawn across brief dropouts.

    That is too unsure to measure. But a resynthesis must cover it, or the old pitch is heard there.
    """
    extended = f0.copy()
    voiced = runs(f0 > 0)
    for number, (start, end) in enumerate(voiced):
        previous_end = voiced[number - 1][1] if number else 0
        next_start = voiced[number + 1][0] if number + 1 < len(voiced) else len(f0)
        earliest = max(start - _MAX_WEAK_EDGE_FRAMES, previous_end)
        latest = min(end + _MAX_WEAK_EDGE_FRAMES, next_start)
        follow(extended, candidates, range(start, earliest - 1, -1))
        follow(extended, candidates, range(end - 1, latest))
    for _, end in runs(extended > 0):  # the last pulse before a silence rings on for a few frames
        loudness = candidates.loudness[end : end + _MAX_RINGING_FRAMES + 1]
        silent = np.flatnonzero(loudness <= MIN_AUDIBLE_SHARE)
        if len(silent):
            extended[end : end + silent[0]] = extended[end - 1]
    for (_, start), (end, _) in pairwise(runs(extended > 0)):
        if end - start <= _MAX_DROPOUT_FRAMES:
            bridge = np.linspace(extended[start - 1], extended[end], end - start + 2)
            extended[start - 1 : end + 1] = bridge
    return extended


def smooth(track: Track) -> Track:
    """A five-point median filter and then a five-point linear one, within each voiced stretch.

    As in Sun, "F0 generation for speech synthesis using a multi-tier approach", ICSLP, 2002,
    section 3.1. `correct_jumps` has done the work of the de-step filter that precedes them there.
    """
    f0, width = track.f0.copy(), len(_SMOOTHING_WEIGHTS)
    for start, end in runs(f0 > 0):
        windows = sliding_window_view(np.pad(f0[start:end], width // 2, mode="edge"), width)
        medians = np.pad(np.median(windows, axis=1), width // 2, mode="edge")
        f0[start:end] = np.convolve(medians, _SMOOTHING_WEIGHTS, mode="valid")
    return Track(track.times, f0)
