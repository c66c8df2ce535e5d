"""Pitch tracking by normalised autocorrelation and a best path, the method of Boersma's Praat.

`cleaning` then removes what this method is known to get wrong.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import FRAME_S, Array
from ...core.parallel import in_threads
from ...core.progress import with_progress
from ...core.recording import Recording
from ...core.scales import octaves

Limits = tuple[float, float]
AUDIBLE = 0.06  # the loudness above which a frame is not silent
_CANDIDATES = 5
_SILENCE, _VOICING = 0.05, 0.45
_OCTAVE_COST, _JUMP_COST, _SWITCH_COST = 0.01, 0.35, 0.14
_LAG_RATE = 16_000
_BLOCK, _FEW_BLOCKS = 256, 8  # frames; and blocks that are not worth sharing among cores
_LOUD_FOR = 0.15  # seconds for which speech must be as loud as the level that counts as its own


class Candidates(NamedTuple):
    """Possible F0s and their strengths, a row a frame. Column 0 is the unvoiced candidate.

    `loudness` is each frame's peak, as a share of the speech's.
    """

    times: Array
    f0: Array
    strength: Array
    loudness: Array


def find_candidates(recording: Recording, limits: Limits, step: float = FRAME_S) -> Candidates:
    """The candidates between a floor and a ceiling in Hz, every `step` seconds from 0."""
    times = np.arange(int(recording.duration / step + 1e-6) + 1) / (1 / step)
    peak = speech_peak(recording)
    blocks = [times[start : start + _BLOCK] for start in range(0, len(times), _BLOCK)]
    of_block = partial(_candidates, recording, limits=limits, peak=peak)
    parts: Iterable[tuple[Array, Array, Array]] = map(of_block, blocks)
    if len(blocks) > _FEW_BLOCKS:
        parts = with_progress(in_threads(of_block, blocks), "tracking the pitch", len(blocks))
    return Candidates(times, *map(np.concatenate, zip(*parts)))


def with_frames_anew(
    old: Candidates, recording: Recording, limits: Limits, frames: slice
) -> Candidates:
    """The candidates of a recording that differs from an earlier one only in some frames."""
    times, *columns = old
    columns = [column.copy() for column in columns]
    if len(times[frames]):
        new = _candidates(recording, times[frames], limits, speech_peak(recording))
        for column, values in zip(columns, new):
            column[frames] = values
    return Candidates(times, *columns)


def speech_peak(recording: Recording) -> float:
    """How far the loud parts of the speech swing. A click or a knock is too short to count."""
    size = recording.rate // 100
    blocks = recording.samples[: len(recording) // size * size].reshape(-1, size)
    if len(blocks) < 5:
        return max(float(np.ptp(recording.samples)) / 2, 1e-9)
    swings = (blocks.max(1) - blocks.min(1)) / 2
    lasting = np.sort(np.sort(sliding_window_view(swings, 5))[:, 2])  # the medians of five
    rank = min(round(_LOUD_FOR * 100), int(np.count_nonzero(lasting)) // 4)
    return max(float(lasting[-1 - rank]), 1e-9)


def _candidates(
    recording: Recording, times: Array, limits: Limits, peak: float
) -> tuple[Array, Array, Array]:
    floor, ceiling = limits
    half = round(1.5 * recording.rate / floor)  # a window holds three periods
    centres = np.rint(times * recording.rate).astype(int)
    first, last = centres[0] - half, centres[-1] + half
    piece = recording.samples[max(first, 0) : last].astype(np.float32)
    margins = max(-first, 0), last - max(first, 0) - len(piece)
    piece = np.pad(piece, margins, constant_values=piece.mean() if len(piece) else 0)
    frames = sliding_window_view(piece, 2 * half)[centres - centres[0]]
    frames -= frames.mean(1, keepdims=True)
    window = np.hanning(2 * half).astype(np.float32)
    frames *= window
    loudness = np.abs(frames[:, 2 * half // 3 : 4 * half // 3]).max(1) / peak
    f0 = np.zeros((len(times), _CANDIDATES + 1), dtype=np.float32)
    strength = np.full(f0.shape, -1e3, dtype=np.float32)
    strength[:, 0] = _VOICING + np.maximum(0, 2 - loudness * (1 + _VOICING) / _SILENCE)
    loud = np.flatnonzero(strength[:, 0] < 2)  # no voiced candidate could win in the rest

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
    score[(hz < floor) | (hz > ceiling)] = -1e3
    order = np.lexsort((-score, row))
    rank = np.arange(len(row)) - np.searchsorted(row, row)
    best, column = order[rank < _CANDIDATES], rank[rank < _CANDIDATES] + 1
    f0[loud[row[best]], column], strength[loud[row[best]], column] = hz[best], score[best]
    return f0, strength, loudness


def _fast_size(least: int) -> int:
    """The next size that is a power of two times 4, 5 or 6."""
    power = 1 << max(least.bit_length() - 3, 0)
    return next(k * power for k in (4, 5, 6, 8) if k * power >= least)


def best_path(candidates: Candidates) -> Array:
    """The F0s with most strength, less costs for jumps and for changes of voicing."""
    times, f0, strength, _ = candidates
    cost_scale = 0.01 / (times[1] - times[0]) if len(times) > 1 else 1.0
    back = np.zeros(f0.shape, dtype=np.int8)
    total = strength[0].astype(float)
    for start in range(1, len(f0), _BLOCK):
        block = f0[start - 1 : start + _BLOCK]
        voiced, pitch = block > 0, octaves(np.maximum(block, 1))
        costs = np.where(
            voiced[1:, :, None] == voiced[:-1, None, :],
            _JUMP_COST * np.abs(pitch[1:, :, None] - pitch[:-1, None, :]),
            _SWITCH_COST,
        )
        gains = strength[start : start + _BLOCK, :, None] - cost_scale * costs.astype(float)
        # From one frame with no pitch on offer to the next there is nothing to choose.
        has_choice = np.logical_or.reduce(voiced[1:] | voiced[:-1], 1)
        for frame in np.flatnonzero(has_choice).tolist():
            gain = gains[frame]
            gain += total
            total = np.maximum.reduce(gain, 1)
        back[start : start + _BLOCK] = gains.argmax(2) * has_choice[:, None]
    path = np.empty(len(f0), dtype=int)
    choice = int(total.argmax())
    for frame in range(len(f0) - 1, -1, -1):
        path[frame], choice = choice, back.item(frame, choice)
    return f0[np.arange(len(f0)), path]
