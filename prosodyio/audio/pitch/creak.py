"""Finds creak: single pulses of the voice, too slow or too irregular to have a pitch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import FRAME_S, Array, runs
from ...core.recording import Recording

_RATE, _ORDER = 8000, 10  # of the linear prediction that takes the formants out
_STANDS_OUT = 6.0  # times the energy of its surroundings, for a pulse; noise stays under 4
_FASTEST, _SLOWEST = 0.008, 0.07  # seconds between the pulses of creak
_SHORTEST, _LONGEST = 10, 200  # frames: of a stretch that is examined
_FEWEST_PULSES = 4


def find_creak(recording: Recording, suspect: Array, quietest: float) -> list[tuple[float, float]]:
    """The start and end of each creaky stretch among the `suspect` frames.

    A pulse counts if it swings farther than `quietest`.
    """
    found, rate = [], recording.rate
    for first, last in runs(suspect):
        pulses = []
        for start in range(first, last - _SHORTEST + 1, _LONGEST):
            end = min(start + _LONGEST, last)
            left, right = (round(frame * FRAME_S * rate) for frame in (start, end))
            times = _pulses(recording.samples[left:right], rate, quietest)
            pulses += (start * FRAME_S + times).tolist()
        for start, end in runs(np.diff(pulses) <= _SLOWEST):
            if end + 1 - start >= _FEWEST_PULSES:
                found.append((max(pulses[start] - FRAME_S, 0.0), pulses[end] + 2 * FRAME_S))
    return found


def _pulses(samples: Array, rate: int, quietest: float) -> Array:
    """The times of the sharp peaks in what is left of a sound without its formants."""
    size = round(len(samples) * _RATE / rate)
    spectrum = np.fft.rfft(samples - samples.mean())[: size // 2 + 1]
    power = np.abs(spectrum) ** 2
    if power[: len(power) // 2].sum() <= power.sum() * 2 / 3:  # a fricative, or nothing at all
        return np.zeros(0)
    low = np.fft.irfft(spectrum, size) * size / len(samples)
    lags = np.array([low[: size - lag] @ low[lag:] for lag in range(_ORDER + 1)])
    lags[0] *= 1.0001
    distances = np.abs(np.subtract.outer(np.arange(_ORDER), np.arange(_ORDER)))
    predictor = np.linalg.solve(lags[distances], lags[1:])
    residual = np.convolve(low, np.r_[1, -predictor])[:size]
    residual[:_ORDER] = 0
    energy = np.convolve(residual**2, np.hanning(round(0.003 * _RATE)), mode="same")
    reach = round(_FASTEST * _RATE)
    highest = sliding_window_view(np.pad(energy, reach), 2 * reach + 1).max(1)
    peaks = np.flatnonzero((energy == highest) & (energy > energy.max() / 300))
    audible = [at for at in peaks.tolist() if np.abs(low[at : at + reach]).max() > quietest]
    return np.array([at for at in audible if _stands_alone(energy, at)]) / _RATE


def _stands_alone(energy: Array, at: int) -> bool:
    """Whether a peak is far above its surroundings, and not just the highest of a fast voice's."""
    own, near, around = (round(seconds * _RATE) for seconds in (0.0025, _FASTEST, 0.02))
    rivals = np.r_[energy[max(at - near, 0) : max(at - own, 0)], energy[at + own : at + near]]
    usual = np.median(energy[max(at - around, 0) : at + around])
    return bool(energy[at] > _STANDS_OUT * usual and energy[at] > 2 * rivals.max(initial=0))
