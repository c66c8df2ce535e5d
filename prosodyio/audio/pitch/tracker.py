"""Pitch tracking by normalised autocorrelation and a Viterbi search, which is Praat's method.

Boersma, "Accurate short-term analysis of the fundamental frequency and the harmonics-to-noise
ratio of a sampled sound", Proceedings of the Institute of Phonetic Sciences (Amsterdam), 1993.

The thresholds and costs bear the names of Praat's settings. Unlike Praat, this tracker measures
silence against the level of the speech and not the highest sample, and it interpolates peaks with
a parabola. `add_low_band` filters the sound first, as Praat's "filtered autocorrelation" does.
`postprocess` corrects the errors that the method is known to make.
"""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import FRAME_S, Array
from ...core.jobs import in_threads, with_progress
from ...core.recording import Recording
from ...core.scales import octaves

Limits = tuple[float, float]  # the pitch floor and ceiling, in Hz

# Amplitudes, as shares of `speech_peak`.
MIN_AUDIBLE_SHARE = 0.06
_SILENCE_THRESHOLD = 0.05

# Strengths, in the unit of the normalised autocorrelation, which is 1 for a periodic sound.
_VOICING_THRESHOLD = 0.45
CLEAR_STRENGTH = 0.9  # the ringing of noise, or of a formant, seldom nears this
_LOW_BAND_COST = 0.15  # since noise is more periodic too, when it is filtered
_OCTAVE_COST = 0.01  # for each octave that a candidate lies under the ceiling
_OCTAVE_JUMP_COST = 0.35  # for each octave between two frames
_VOICED_UNVOICED_COST = 0.14
_NO_CANDIDATE = -1e3

_COST_STEP_S = 0.01  # the frame step for which the last two costs are given
_MAX_CANDIDATES = 5  # voiced ones in a frame
_LAG_RATE_HZ = 16_000  # the autocorrelation is sampled at about this rate, whatever the sound's is
_MIN_PEAK_S = 0.15  # for so long the speech must hold a level, for that to count as its peak
_LOW_BAND_HZ = 1200.0  # at which a Gaussian low-pass filter has the gain 1/e
_LOW_BAND_RATE_HZ = 8000
_BLOCK_FRAMES = 256
_FFT_BATCH_FRAMES = 32  # few, so that their spectra reuse memory and cause no page faults
_MAX_SERIAL_BLOCKS = 8  # more are shared among the cores


class Candidates(NamedTuple):
    """Possible F0s in Hz and their strengths, a row a frame. Column 0 is the unvoiced candidate.

    `loudness` is each frame's peak amplitude, as a share of `speech_peak`.
    """

    times: Array
    f0: Array
    strength: Array
    loudness: Array


def find_candidates(
    recording: Recording,
    limits: Limits,
    step: float = FRAME_S,
    frames: slice = slice(None),
    *,
    highest: float = 0.0,
) -> Candidates:
    """The candidates between a floor and a ceiling in Hz, in `frames` every `step` s from 0.

    Clearly periodic ones may pass the ceiling, up to the `highest` F0.
    """
    times = (np.arange(int(recording.duration / step + 1e-6) + 1) / (1 / step))[frames]
    blocks = [times[start : start + _BLOCK_FRAMES] for start in range(0, len(times), _BLOCK_FRAMES)]
    peak = speech_peak(recording)
    analyze = partial(_analyze_frames, recording, limits=limits, peak=peak, highest=highest)
    parts: Iterable[tuple[Array, Array, Array]] = map(analyze, blocks)
    if len(blocks) > _MAX_SERIAL_BLOCKS:
        parts = with_progress(in_threads(analyze, blocks), "tracking the pitch", len(blocks))
    return Candidates(times, *map(np.concatenate, zip(*parts)))


def update_candidates(
    old: Candidates, recording: Recording, limits: Limits, frames: slice
) -> Candidates:
    """The candidates of a recording that differs from an earlier one only in some `frames`."""
    times, *columns = old
    columns = [column.copy() for column in columns]
    if len(times[frames]):
        new = _analyze_frames(recording, times[frames], limits, speech_peak(recording))
        for column, values in zip(columns, new):
            column[frames] = values
    return Candidates(times, *columns)


def add_low_band(
    old: Candidates, recording: Recording, limits: Limits, frames: Array
) -> Candidates:
    """The candidates, and in the flagged `frames` also those of the lowest harmonics alone.

    These stay periodic in a steep glide, and in breathy or jittery voice, where high ones do not.
    """
    f0 = np.zeros((len(old.times), _MAX_CANDIDATES), dtype=np.float32)
    strength = np.full(f0.shape, _NO_CANDIDATE, dtype=np.float32)
    peak, recording = speech_peak(recording), _decimated(recording)
    for start in range(0, len(frames), _BLOCK_FRAMES):
        rows = start + np.flatnonzero(frames[start : start + _BLOCK_FRAMES])
        if len(rows):
            hz, low, _ = _analyze_frames(recording, old.times[rows], limits, peak, low_band=True)
            # A band that is nearer to silence than the whole frame, as in a fricative, costs more.
            costs = _LOW_BAND_COST + np.maximum(low[:, :1] - old.strength[rows, :1], 0)
            f0[rows], strength[rows] = hz[:, 1:], low[:, 1:] - costs
    return old._replace(f0=np.c_[old.f0, f0], strength=np.c_[old.strength, strength])


def _decimated(recording: Recording) -> Recording:
    """The means of short blocks of samples. They hold the low band, and are faster to analyse."""
    rate = recording.rate
    factor = max(k for k in range(1, rate // _LOW_BAND_RATE_HZ + 1) if rate % k == 0)
    if len(recording) < factor:
        return recording
    blocks = recording.samples[: len(recording) // factor * factor].reshape(-1, factor)
    return Recording(blocks @ np.full(factor, 1 / factor, dtype=np.float32), rate // factor)


def strength_at(f0: Array, candidates: Candidates) -> Array:
    """In each frame, the strength of the best candidate within a semitone of an F0, or else 0."""
    is_near = np.abs(candidates.f0 - f0[:, None]) < 0.06 * f0[:, None]
    return np.where(is_near, candidates.strength, 0).max(1)


def speech_peak(recording: Recording) -> float:
    """The amplitude of the loud parts of the speech. A click or a knock is too short to count."""
    blocks_per_s = 100
    size = recording.rate // blocks_per_s
    blocks = recording.samples[: len(recording) // size * size].reshape(-1, size)
    if len(blocks) < 5:
        return max(float(np.ptp(recording.samples)) / 2, 1e-9)
    amplitudes = (blocks.max(1) - blocks.min(1)) / 2
    medians = np.sort(sliding_window_view(amplitudes, 5))[:, 2]
    rank = min(round(_MIN_PEAK_S * blocks_per_s), int(np.count_nonzero(medians)) // 4)
    return max(float(np.sort(medians)[-1 - rank]), 1e-9)


def _analyze_frames(
    recording: Recording,
    times: Array,
    limits: Limits,
    peak: float,
    *,
    highest: float = 0.0,
    low_band: bool = False,
) -> tuple[Array, Array, Array]:
    """The `f0`, `strength` and `loudness` of Candidates at some times."""
    floor, ceiling = limits
    half = round(1.5 * recording.rate / floor)  # a window holds three periods
    window = np.hanning(2 * half).astype(np.float32)
    frames = _cut_frames(recording, times, half)
    frames *= window
    loudness = np.abs(frames[:, 2 * half // 3 : 4 * half // 3]).max(1) / peak

    f0 = np.zeros((len(times), _MAX_CANDIDATES + 1), dtype=np.float32)
    strength = np.full(f0.shape, _NO_CANDIDATE, dtype=np.float32)
    strength[:, 0] = _unvoiced_strength(loudness)
    loud = np.flatnonzero(strength[:, 0] < 2)  # no voiced candidate could win in the rest

    searched = floor, max(ceiling, highest)
    r, lags, shares = _autocorrelations(frames[loud], window, recording.rate, searched, low_band)
    if low_band:
        strength[loud, 0] = _unvoiced_strength(loudness[loud] * shares)
    row, hz, height = _find_peaks(r, lags)
    if low_band:  # a voice is as periodic over two periods, while a formant has died down
        height = np.minimum(height, (height + _height_at(r, lags, row, hz / 2)) / 2)
    score = np.minimum(height, 1 / height) - _OCTAVE_COST * octaves(ceiling / hz)
    is_unclear_above = (hz > ceiling) & (height < CLEAR_STRENGTH)
    score[(hz < floor) | (hz > searched[1]) | is_unclear_above] = _NO_CANDIDATE

    # Each frame keeps its strongest peaks, in order.
    order = np.lexsort((-score, row))
    rank = np.arange(len(row)) - np.searchsorted(row, row)
    best = order[rank < _MAX_CANDIDATES]
    cells = loud[row[best]], rank[rank < _MAX_CANDIDATES] + 1
    f0[cells], strength[cells] = hz[best], score[best]
    return f0, strength, loudness


def _unvoiced_strength(loudness: Array) -> Array:
    quietness = np.maximum(0, 2 - loudness * (1 + _VOICING_THRESHOLD) / _SILENCE_THRESHOLD)
    return _VOICING_THRESHOLD + quietness


def _cut_frames(recording: Recording, times: Array, half: int) -> Array:
    """A row for each time: the `half` samples on either side of it, less their mean."""
    centres = np.rint(times * recording.rate).astype(int)
    first, last = centres[0] - half, centres[-1] + half
    piece = recording.samples[max(first, 0) : last].astype(np.float32)
    margins = max(-first, 0), last - max(first, 0) - len(piece)
    piece = np.pad(piece, margins, constant_values=piece.mean() if len(piece) else 0)
    frames = sliding_window_view(piece, 2 * half)[centres - centres[0]]
    frames -= frames.mean(1, keepdims=True)
    return frames


class _Lags(NamedTuple):
    """The lags of an autocorrelation: the `first` that may be a peak, and how many a second has."""

    first: int
    rate: float


def _autocorrelations(
    frames: Array, window: Array, rate: int, limits: Limits, low_band: bool
) -> tuple[Array, _Lags, Array]:
    """Each frame's autocorrelation, its lags, and the share of the amplitude that is in the band.

    It is divided by the window's own autocorrelation, which undoes the taper.
    """
    floor, ceiling = limits
    fft_size = _fast_fft_size(round(2.7 * (len(window) // 2)))  # padded by over the longest lag
    least_rate = _LOW_BAND_RATE_HZ if low_band else _LAG_RATE_HZ
    lag_count = _fast_fft_size(round(fft_size * least_rate / rate))
    lag_rate = rate * lag_count / fft_size
    min_lag, max_lag = max(int(lag_rate / ceiling), 2), int(lag_rate / floor) + 1
    hz = np.fft.rfftfreq(fft_size, 1 / rate)[: lag_count // 2 + 1].astype(np.float32)
    gains = np.exp(-np.minimum(2 * (hz / _LOW_BAND_HZ) ** 2, 20))

    def power_spectrum(signal: Array) -> Array:
        spectrum = np.fft.rfft(signal, fft_size)[..., : len(hz)]
        return spectrum.real**2 + spectrum.imag**2

    def autocorrelation(power: Array) -> Array:
        r = np.fft.irfft(power, lag_count)
        return r[..., min_lag - 1 : max_lag + 2] / np.maximum(r[..., :1], 1e-20)

    parts, shares = [], np.ones(len(frames))
    for rows in np.array_split(np.arange(len(frames)), len(frames) // _FFT_BATCH_FRAMES + 1):
        power = power_spectrum(frames[rows])
        if low_band:
            shares[rows] = np.sqrt(power @ gains / (power.sum(1) + 1e-20))
            power *= gains
        parts.append(autocorrelation(power))
    r = np.concatenate(parts) / autocorrelation(power_spectrum(window))
    return r, _Lags(min_lag, lag_rate), shares


def _find_peaks(r: Array, lags: _Lags) -> tuple[Array, Array, Array]:
    """The row, the frequency in Hz and the height of each peak in the frames' autocorrelation."""
    left, middle, right = r[:, :-2], r[:, 1:-1], r[:, 2:]
    row, lag = np.nonzero((middle > left) & (middle >= right) & (middle > _VOICING_THRESHOLD / 2))
    # Parabolic interpolation, through each peak and its two neighbours.
    a, b, c = left[row, lag], middle[row, lag], right[row, lag]
    offset = 0.5 * (c - a) / np.maximum(2 * b - a - c, 1e-9)
    return row, lags.rate / (lag + lags.first + offset), b + 0.25 * (c - a) * offset


def _height_at(r: Array, lags: _Lags, row: Array, hz: Array) -> Array:
    """The autocorrelation of each `row` at the period of its `hz`; 1 if that is too long."""
    columns = np.rint(lags.rate / hz).astype(int) - lags.first + 1
    return np.where(columns < r.shape[1], r[row, np.minimum(columns, r.shape[1] - 1)], 1)


def _fast_fft_size(least: int) -> int:
    """The next size that is a power of two times 4, 5 or 6."""
    power = 1 << max(least.bit_length() - 3, 0)
    return next(k * power for k in (4, 5, 6, 8) if k * power >= least)


def best_path(candidates: Candidates) -> Array:
    """Viterbi search: the F0s with most strength, less costs for jumps and changes of voicing."""
    times, f0, strength, _ = candidates
    cost_scale = _COST_STEP_S / (times[1] - times[0]) if len(times) > 1 else 1.0
    backpointers = np.zeros(f0.shape, dtype=np.int8)
    total = strength[0].astype(float)
    for start in range(1, len(f0), _BLOCK_FRAMES):
        end = start + _BLOCK_FRAMES
        block = f0[start - 1 : end]
        voiced, pitch = block > 0, octaves(np.maximum(block, 1))
        # The axes of costs and scores: the frame, its candidate, the previous frame's candidate.
        costs = np.where(
            voiced[1:, :, None] == voiced[:-1, None, :],
            _OCTAVE_JUMP_COST * np.abs(pitch[1:, :, None] - pitch[:-1, None, :]),
            _VOICED_UNVOICED_COST,
        )
        scores = strength[start:end, :, None] - cost_scale * costs.astype(float)
        # From one frame with no voiced candidate to the next there is nothing to choose.
        has_choice = np.logical_or.reduce(voiced[1:] | voiced[:-1], 1)
        for frame in np.flatnonzero(has_choice).tolist():
            score = scores[frame]
            score += total
            total = np.maximum.reduce(score, 1)
        backpointers[start:end] = scores.argmax(2) * has_choice[:, None]
    path = np.empty(len(f0), dtype=int)
    choice = int(total.argmax())
    for frame in range(len(f0) - 1, -1, -1):
        path[frame] = choice
        choice = backpointers.item(frame, choice)
    return f0[np.arange(len(f0)), path]


def best_path_in(candidates: Candidates, frames: Array) -> Array:
    """The best path that is voiced only in the flagged `frames`."""
    path = np.zeros(len(frames))
    rows = np.flatnonzero(frames | np.r_[False, frames[:-1]])  # and one that parts two runs
    if len(rows):
        f0, strength = candidates.f0[rows], candidates.strength[rows]
        f0[~frames[rows]], strength[~frames[rows], 1:] = 0, _NO_CANDIDATE
        path[rows] = best_path(candidates._replace(f0=f0, strength=strength))
    return path
