"""WORLD's synthesis, as in Morise, Yokomori and Ozawa, "WORLD: a vocoder-based high-quality speech
synthesis system for real-time applications": a minimum-phase pulse each period, and shaped noise.

pyworld's own works out every pulse anew for each contour. Here all that does not depend on the F0
is kept, so that the next step of a continuum takes a fraction of the time.

One voiced stretch, resynthesised with the WORLD vocoder.
"""

import math
import random
from functools import cache

import numpy as np
import pyworld

from ...core.contour import FRAME_S, Array
from ..level import fitted, resampled

_HARMONICS = 20
_PRE_RING = 8  # samples before a pulse that keep the ringing of a delay by part of a sample
_MOST_SLIP = 0.06


class Pulses:
    """Frames of spectral envelope and aperiodicity, ready to sound on any F0."""

    def __init__(self, envelope: Array, aperiodicity: Array, rate: int) -> None:
        self._rate, self._size = rate, 2 * (envelope.shape[1] - 1)
        self._envelope = envelope.astype(np.float32)
        noisy = aperiodicity.clip(0.001, 0.9999).astype(np.float32) ** 2
        self._power = self._envelope * (1 - noisy) + np.float32(1e-24)  # of the periodic part
        self._phase = _minimum_phase(np.sqrt(self._power))
        self._turns = np.gradient(self._phase, axis=0)
        self._length = int((len(envelope) - 1) * FRAME_S * rate) + 1
        self._noise = self._shaped_noise(_spectra(self._envelope * noisy, self._phase))

    def on(self, f0: Array) -> Array:
        """The samples, with an F0 in Hz for each frame."""
        frames = np.arange(len(f0)) * FRAME_S * self._rate
        places = np.arange(self._length)
        hz = np.interp(places, frames, f0 * (1 + self._slip(f0)))
        cycles = np.cumsum(hz) / self._rate
        pulses = np.interp(np.arange(1, int(cycles[-1]) + 1), cycles, places)
        starts, at = pulses.astype(int), np.interp(pulses, frames, np.arange(len(f0)))
        # A pulse lies between two samples, which a slope in its phase brings about.
        radians = np.linspace(0, np.pi, self._size // 2 + 1, dtype=np.float32)
        phase = between(self._phase, at) - np.outer((pulses - starts).astype(np.float32), radians)
        rows = np.fft.fftshift(np.fft.irfft(_spectra(between(self._power, at), phase)), axes=1)
        rows[:, : self._size // 2 - _PRE_RING] = 0  # the pulse's tail, which has wrapped around
        rows -= rows.sum(1, keepdims=True) * _bell(self._size)  # a pulse has no DC
        rows *= np.sqrt(self._rate / hz[starts])[:, None]  # fewer pulses need more energy each
        return self._noise + self._added(rows, starts - self._size // 2)

    def _slip(self, f0: Array) -> Array:
        """The share by which each frame's period would come out too long.

        As the envelope changes, so does the delay of its minimum-phase pulse. Unless that is made
        up for, it is heard and measured as jitter in the new F0.
        """
        # The shift that best lays one pulse on the next, judged at the harmonics.
        hz = f0[:, None] * np.arange(1, _HARMONICS + 1)
        bins = np.minimum(np.rint(hz * self._size / self._rate).astype(int), self._size // 2)
        change = np.take_along_axis(self._turns, bins, 1)
        weights = np.take_along_axis(self._envelope, bins, 1) * hz
        delays = -(weights * change).sum(1) / (2 * np.pi * (weights * hz).sum(1) + 1e-30)
        return np.clip(delays / FRAME_S, -_MOST_SLIP, _MOST_SLIP)

    def _shaped_noise(self, filters: Array) -> Array:
        """White noise, the same every time, of which each frame's piece passes its own filter."""
        edges = np.rint((np.arange(len(filters) + 1) - 0.5) * FRAME_S * self._rate).astype(int)
        widths = np.diff(edges)[:, None]
        drawn = random.Random(0).randbytes(2 * len(filters) * int(widths.max()))
        white = np.frombuffer(drawn, "<i2").reshape(len(filters), -1) * (3**0.5 / 2**15)
        inside = np.arange(white.shape[1]) < widths
        white = (white - white.mean(1, keepdims=True, where=inside)) * inside
        spectra = np.fft.rfft(white.astype(np.float32), self._size) * filters
        return self._added(np.fft.irfft(spectra), edges[:-1])

    def _added(self, rows: Array, starts: Array) -> Array:
        """The sum of rows of samples, each from its own start."""
        total = np.zeros(self._length + 3 * self._size)
        for row, start in zip(rows, (starts + self._size).tolist()):
            total[start : start + self._size] += row
        return total[self._size : self._size + self._length]


def between(rows: Array, positions: Array) -> Array:
    """The rows at positions that may lie between two of them."""
    below = positions.astype(int)
    above = np.minimum(below + 1, len(rows) - 1)
    share = (positions - below).astype(rows.dtype)[:, None]
    return rows[below] * (1 - share) + rows[above] * share


def _minimum_phase(amplitudes: Array) -> Array:
    """The phase at each frequency of the most compact pulse that has each row's amplitudes."""
    cepstrum = np.fft.irfft(np.log(amplitudes))
    cepstrum[:, amplitudes.shape[1] - 1 :] = 0
    return 2 * np.fft.rfft(cepstrum).imag


def _spectra(power: Array, phase: Array) -> Array:
    amplitude, spectra = np.sqrt(power), np.empty(power.shape, dtype=np.complex64)
    spectra.real, spectra.imag = amplitude * np.cos(phase), amplitude * np.sin(phase)
    return spectra


@cache
def _bell(size: int) -> Array:
    window = np.hanning(size)
    return (window / window.sum()).astype(np.float32)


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
        times = np.arange(len(f0)) * FRAME_S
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
        frames = np.rint(old_times / FRAME_S).astype(int).clip(0, len(self._envelope) - 1)
        timing = frames.tobytes()
        if timing not in self._pulses:  # the next contour mostly has the same
            spectra = self._envelope[frames], self._aperiodicity[frames]
            self._pulses = {timing: Pulses(*spectra, self._rate)}
        return resampled(self._pulses[timing].on(f0), self._rate, self._own_rate)
