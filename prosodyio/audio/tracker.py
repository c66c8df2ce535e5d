"""Pitch tracking by normalised autocorrelation and a best path, the method of Boersma's Praat.

`benchmarks/trackers.py` measures WORLD's own trackers against it. Their resyntheses are as
accurate, but DIO takes twice as long and Harvest twenty times or more.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.contour import FRAME, Array, Track
from ..core.recording import Recording
from ..core.scales import octaves

Limits = tuple[float, float]
WIDE = (50.0, 700.0)
_CANDIDATES = 5
_SILENCE, _VOICING = 0.03, 0.4
_OCTAVE_COST, _JUMP_COST, _SWITCH_COST = 0.01, 0.35, 0.14
_LAG_RATE = 16_000
_BLOCK = 256


def track_pitch(recording: Recording, limits: Limits, step: float = FRAME) -> Track:
    """F0 between a floor and a ceiling in Hz, every `step` seconds from 0."""
    times = np.arange(int(recording.duration / step + 1e-6) + 1) / (1 / step)
    samples = recording.samples
    peak = max(float(samples.max() - samples.min()) / 2, 1e-9)
    blocks = (times[start : start + _BLOCK] for start in range(0, len(times), _BLOCK))
    f0, strength = zip(*(_candidates(recording, block, limits, peak) for block in blocks))
    return Track(times, _best_path(np.concatenate(f0), np.concatenate(strength), 0.01 / step))


def _candidates(
    recording: Recording, times: Array, limits: Limits, peak: float
) -> tuple[Array, Array]:
    """F0s and strengths, a row a frame. The first column is the unvoiced candidate, at 0 Hz."""
    floor, ceiling = limits
    half = round(1.5 * recording.rate / floor)  # a window holds three periods
    centres = np.rint(times * recording.rate).astype(int)
    first, last = centres[0] - half, centres[-1] + half
    piece = recording.samples[max(first, 0) : last].astype(np.float32)
    piece = np.pad(piece, (max(-first, 0), last - max(first, 0) - len(piece)))
    frames = sliding_window_view(piece, 2 * half)[centres - centres[0]]
    frames -= frames.mean(1, keepdims=True)
    window = np.hanning(2 * half).astype(np.float32)
    frames *= window
    loudness = np.abs(frames[:, 2 * half // 3 : 4 * half // 3]).max(1) / peak
    f0 = np.zeros((len(times), _CANDIDATES + 1), dtype=np.float32)
    strength = np.full(f0.shape, -1e3, dtype=np.float32)
    strength[:, 0] = _VOICING + np.maximum(0, 2 - loudness * (1 + _VOICING) / _SILENCE)
    loud = np.flatnonzero(strength[:, 0] < 1.5)  # no voiced candidate could win in the rest

    size = _fast_size(round(2.7 * half))
    lags = _fast_size(round(size * _LAG_RATE / recording.rate))
    lag_rate = recording.rate * lags / size
    shortest, longest = max(int(lag_rate / ceiling), 2), int(lag_rate / floor) + 1

    def autocorrelation(signal: Array) -> Array:
        spectrum = np.fft.rfft(signal, size)[..., : lags // 2 + 1]
        r = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, lags)
        return r[..., shortest - 1 : longest + 2] / np.maximum(r[..., :1], 1e-20)

    r = autocorrelation(frames[loud]) / autocorrelation(window)
    left, middle, right = r[:, :-2], r[:, 1:-1], r[:, 2:]
    row, lag = np.nonzero((middle > left) & (middle >= right) & (middle > _VOICING / 2))
    a, b, c = left[row, lag], middle[row, lag], right[row, lag]
    offset = 0.5 * (c - a) / np.maximum(2 * b - a - c, 1e-9)  # the vertex of a parabola
    hz, height = lag_rate / (lag + shortest + offset), b + 0.25 * (c - a) * offset
    score = np.minimum(height, 1 / height) - _OCTAVE_COST * octaves(ceiling / hz)
    order = np.lexsort((-score, row))
    rank = np.arange(len(row)) - np.searchsorted(row, row)
    best, column = order[rank < _CANDIDATES], rank[rank < _CANDIDATES] + 1
    f0[loud[row[best]], column], strength[loud[row[best]], column] = hz[best], score[best]
    return f0, strength


def _fast_size(least: int) -> int:
    """The next size that is a power of two times 4, 5 or 6."""
    power = 1 << max(least.bit_length() - 3, 0)
    return next(k * power for k in (4, 5, 6, 8) if k * power >= least)


def _best_path(f0: Array, strength: Array, cost_scale: float) -> Array:
    """The run of candidates with most strength, less costs for jumps and changes of voicing."""
    back = np.zeros(f0.shape, dtype=np.int8)
    total, rows = strength[0].astype(float), np.arange(f0.shape[1])
    for start in range(1, len(f0), _BLOCK):
        block = f0[start - 1 : start + _BLOCK]
        voiced, pitch = block > 0, octaves(np.maximum(block, 1))
        costs = np.where(
            voiced[1:, :, None] == voiced[:-1, None, :],
            _JUMP_COST * np.abs(pitch[1:, :, None] - pitch[:-1, None, :]),
            _SWITCH_COST,
        )
        gains = strength[start : start + _BLOCK, :, None] - cost_scale * costs.astype(float)
        for frame, gain in enumerate(gains, start):
            gain += total
            back[frame] = best = gain.argmax(1)
            total = gain[rows, best]
    path = np.empty(len(f0), dtype=int)
    choice = int(total.argmax())
    for frame in range(len(f0) - 1, -1, -1):
        path[frame], choice = choice, back.item(frame, choice)
    return f0[np.arange(len(f0)), path]


def find_limits(recordings: Sequence[Recording]) -> Limits:
    """A speaker's floor and ceiling, from the quartiles of a coarse pass over a wide range."""
    tracks = (track_pitch(r, WIDE, max(0.02, r.duration / 3000)) for r in recordings)
    f0 = np.concatenate([track.f0[track.f0 > 0] for track in tracks])
    if len(f0) < 5:
        return WIDE
    lower, upper = np.sort(f0)[[len(f0) // 4, 3 * len(f0) // 4]]
    return float(max(round(0.65 * lower), 40)), float(min(round(1.9 * upper), 1000))
