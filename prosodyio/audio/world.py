"""One voiced stretch, resynthesised with the WORLD vocoder."""

import math

import numpy as np
import pyworld

from ..core.contour import FRAME, Array
from .level import fitted, resampled
from .pulses import Pulses, between

_LOWEST_RATE = 16_000  # under this WORLD loses voicing without a word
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
        self._pulses: dict[bytes, Pulses] = {}
        # Threshold 0: voicing is settled by the track, and D4C must not decide it again.
        some = np.r_[0 : len(f0) - 1 : _APERIODICITY_STEP, len(f0) - 1]
        measured = pyworld.d4c(
            samples, f0[some], times[some], self._rate, threshold=0.0, fft_size=size
        )
        self._aperiodicity = between(measured, np.interp(times, times[some], np.arange(len(some))))

    def speak(self, old_times: Array, f0: Array) -> Array:
        """The samples of new frames, each of which has the sound of an old time, and a new F0."""
        frames = np.rint(old_times / FRAME).astype(int).clip(0, len(self._envelope) - 1)
        timing = frames.tobytes()
        if timing not in self._pulses:  # the next contour mostly has the same
            spectra = self._envelope[frames], self._aperiodicity[frames]
            self._pulses = {timing: Pulses(*spectra, self._rate)}
        return resampled(self._pulses[timing].on(f0), self._rate, self._own_rate)
