"""One voiced stretch, resynthesised with the WORLD vocoder."""

import math

import numpy as np
import pyworld

from ..core.contour import FRAME, Array
from .level import fitted, resampled

_LOWEST_RATE = 16_000  # under this WORLD loses voicing without a word
_HARMONICS = 20
# D4C takes most of WORLD's time, and its window spans four periods, so it skips frames.
_APERIODICITY_STEP = 4


class World:
    """The spectral envelope and aperiodicity of some samples, whose F0 is known for every frame."""

    def __init__(self, samples: Array, rate: int, f0: Array) -> None:
        self._own_rate = rate
        self._rate = rate * math.ceil(_LOWEST_RATE / rate)
        samples = np.ascontiguousarray(resampled(samples, rate, self._rate))
        samples = fitted(samples, max(len(samples), 64))
        times = np.arange(len(f0)) * FRAME
        # The smallest FFT that holds three periods of the lowest F0: synthesis time follows it.
        size = pyworld.get_cheaptrick_fft_size(self._rate, min(f0.min() - 1, 100))
        self._envelope = pyworld.cheaptrick(samples, f0, times, self._rate, fft_size=size)
        self._turns: dict[object, Array] = {}
        # Threshold 0: voicing is settled by the track, and D4C must not decide it again.
        some = np.r_[0 : len(f0) - 1 : _APERIODICITY_STEP, len(f0) - 1]
        measured = pyworld.d4c(
            samples, f0[some], times[some], self._rate, threshold=0.0, fft_size=size
        )
        self._aperiodicity = _between(measured, np.interp(times, times[some], np.arange(len(some))))

    def speak(self, old_times: Array, f0: Array) -> Array:
        """The samples of new frames, each of which has the sound of an old time, and a new F0."""
        frames = np.rint(old_times / FRAME).astype(int).clip(0, len(self._envelope) - 1)
        envelope, aperiodicity = self._envelope[frames], self._aperiodicity[frames]
        # WORLD takes an F0 whose period outlasts its FFT for unvoiced, so a deep voice needs more.
        while f0.min() < 1.2 * self._rate / (envelope.shape[1] - 1):
            envelope, aperiodicity = _finer(envelope), _finer(aperiodicity)
        key = frames.tobytes(), envelope.shape
        if key not in self._turns:  # the next contour mostly has the same timing
            self._turns = {key: _phase_changes(envelope)}
        f0 = f0 * (1 + _slip(envelope, self._turns[key], f0, self._rate))
        samples = pyworld.synthesize(f0, envelope, aperiodicity, self._rate, FRAME * 1000)
        return resampled(samples, self._rate, self._own_rate)


def _between(rows: Array, positions: Array) -> Array:
    """The rows at positions that may lie between two of them."""
    below = positions.astype(int)
    above, share = np.minimum(below + 1, len(rows) - 1), (positions - below)[:, None]
    return rows[below] * (1 - share) + rows[above] * share


def _phase_changes(envelope: Array) -> Array:
    """How far the minimum phase of each frequency turns from frame to frame."""
    cepstrum = np.fft.irfft(np.log(envelope) / 2)
    cepstrum[:, envelope.shape[1] - 1 :] = 0
    return np.gradient(2 * np.fft.rfft(cepstrum).imag, axis=0)


def _slip(envelope: Array, turns: Array, f0: Array, rate: int) -> Array:
    """The share by which each frame's period would come out too long.

    WORLD shapes each pulse with the minimum phase of its envelope. As the envelope changes, so does
    the pulse's delay. Unless that is made up for, it is heard and measured as jitter in the new F0.
    """
    size = 2 * (envelope.shape[1] - 1)
    # The shift that best lays one pulse on the next, judged at the harmonics as a listener would.
    hz = f0[:, None] * np.arange(1, _HARMONICS + 1)
    bins = np.minimum(np.rint(hz * size / rate).astype(int), size // 2)
    change = np.take_along_axis(turns, bins, 1)
    weights = np.take_along_axis(envelope, bins, 1) * hz
    delays = -(weights * change).sum(1) / (2 * np.pi * (weights * hz).sum(1))
    return np.clip(delays / FRAME, -0.06, 0.06)


def _finer(spectra: Array) -> Array:
    """Spectra for an FFT of twice the size."""
    finer = np.repeat(spectra, 2, axis=1)[:, :-1].copy()
    finer[:, 1::2] = np.sqrt(spectra[:, :-1] * spectra[:, 1:])
    return finer
