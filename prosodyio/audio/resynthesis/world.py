"""One voiced stretch, resynthesised with the WORLD vocoder.

Morise, Yokomori and Ozawa, "WORLD: a vocoder-based high-quality speech synthesis system for
real-time applications", IEICE Transactions on Information and Systems, 2016.

The analysis is pyworld's: CheapTrick for the spectral envelope, and D4C for the aperiodicity. The
synthesis is our own, by the same method: a minimum-phase pulse each period, plus shaped noise.
pyworld's works out every pulse anew for each contour. Here all that does not depend on the F0 is
kept, so that the next step of a continuum takes a fraction of the time.
"""

import math
import random
from functools import cache

import numpy as np

from ...core.contour import FRAME_S, Array
from ...core.errors import import_pyworld
from ..level import fix_length, resample
from .modal_voice import Creak

pyworld = import_pyworld()

_MIN_RATE_HZ = 16_000  # under this WORLD silently loses voicing, so the sound is upsampled
_MIN_SAMPLES = 64
_APERIODICITY_STEP_FRAMES = 4  # D4C takes most of WORLD's time, and its window spans four periods
_PRE_RINGING_SAMPLES = 8  # kept before a pulse, for the ringing of its fractional delay
_DELAY_HARMONICS = 20  # at which the delay of a pulse is measured
_MAX_PERIOD_CORRECTION = 0.06  # a share of the period


class World:
    """The spectral envelope and aperiodicity of some samples, whose F0 is known for every frame.

    Any `creak` in them is made modal, and its F0 need only be a guess.
    """

    def __init__(self, samples: Array, rate: int, f0: Array, creak: Creak | None = None) -> None:
        self._own_rate = rate
        self._rate = rate * math.ceil(_MIN_RATE_HZ / rate)
        # The smallest FFT that holds three periods of the lowest F0: synthesis time follows it.
        self._fft_size = pyworld.get_cheaptrick_fft_size(self._rate, min(f0.min() - 1, 100))
        self._envelope, self._aperiodicity = self._analyze(samples, f0)
        if creak:
            _, of_vowel = self._analyze(creak.vowel.samples, creak.vowel.f0)
            self._envelope = creak.modal_envelope(self._envelope)
            self._aperiodicity = creak.modal_aperiodicity(self._aperiodicity, of_vowel)
        self._last_synthesizer: dict[bytes, WorldSynthesizer] = {}

    def _analyze(self, samples: Array, f0: Array) -> tuple[Array, Array]:
        """The envelope and the aperiodicity of each frame."""
        samples = np.ascontiguousarray(resample(samples, self._own_rate, self._rate))
        samples = fix_length(samples, max(len(samples), _MIN_SAMPLES))
        times = np.arange(len(f0)) * FRAME_S
        envelope = pyworld.cheaptrick(samples, f0, times, self._rate, fft_size=self._fft_size)
        sparse = np.r_[0 : len(f0) - 1 : _APERIODICITY_STEP_FRAMES, len(f0) - 1]
        # Threshold 0: voicing is settled by the track, and D4C must not decide it again.
        measured = pyworld.d4c(
            samples, f0[sparse], times[sparse], self._rate, threshold=0.0, fft_size=self._fft_size
        )
        positions = np.interp(times, times[sparse], np.arange(len(sparse)))
        return envelope, _interpolate_rows(measured, positions)

    def synthesize(self, old_times: Array, f0: Array) -> Array:
        """The samples of new frames, each with the sound of an old time and a new F0 in Hz."""
        frames = np.rint(old_times / FRAME_S).astype(int).clip(0, len(self._envelope) - 1)
        timing = frames.tobytes()
        if timing not in self._last_synthesizer:  # the next contour mostly has the same
            spectra = self._envelope[frames], self._aperiodicity[frames]
            self._last_synthesizer = {timing: WorldSynthesizer(*spectra, self._rate)}
        return resample(self._last_synthesizer[timing].synthesize(f0), self._rate, self._own_rate)


class WorldSynthesizer:
    """Frames of spectral envelope and aperiodicity, ready to sound on any F0."""

    def __init__(self, envelope: Array, aperiodicity: Array, rate: int) -> None:
        self._rate = rate
        self._fft_size = 2 * (envelope.shape[1] - 1)
        self._length = int((len(envelope) - 1) * FRAME_S * rate) + 1
        self._envelope = envelope.astype(np.float32)
        noise_share = aperiodicity.clip(0.001, 0.9999).astype(np.float32) ** 2
        self._periodic_power = self._envelope * (1 - noise_share) + np.float32(1e-24)
        self._phase = _minimum_phase(np.sqrt(self._periodic_power))
        self._phase_change = np.gradient(self._phase, axis=0)  # radians a frame
        self._noise = self._shaped_noise(_spectra(self._envelope * noise_share, self._phase))

    def synthesize(self, f0: Array) -> Array:
        """The samples, with an F0 in Hz for each frame."""
        size, indices = self._fft_size, np.arange(self._length)
        frame_centres = np.arange(len(f0)) * FRAME_S * self._rate
        hz = np.interp(indices, frame_centres, f0 * (1 + self._period_error(f0)))
        cycles = np.cumsum(hz) / self._rate
        instants = np.interp(np.arange(1, int(cycles[-1]) + 1), cycles, indices)
        starts = instants.astype(int)
        frames = np.interp(instants, frame_centres, np.arange(len(f0)))

        # A pulse lies between two samples. That fractional delay is a slope in its phase.
        radians = np.linspace(0, np.pi, size // 2 + 1, dtype=np.float32)
        delays = (instants - starts).astype(np.float32)
        phase = _interpolate_rows(self._phase, frames) - np.outer(delays, radians)
        spectra = _spectra(_interpolate_rows(self._periodic_power, frames), phase)
        pulses = np.fft.fftshift(np.fft.irfft(spectra), axes=1)
        pulses[:, : size // 2 - _PRE_RINGING_SAMPLES] = 0  # the tail, which has wrapped around
        pulses -= pulses.sum(1, keepdims=True) * _unit_sum_hann(size)  # a pulse has no DC
        pulses *= np.sqrt(self._rate / hz[starts])[:, None]  # fewer pulses need more energy each
        return self._noise + self._overlap_add(pulses, starts - size // 2)

    def _period_error(self, f0: Array) -> Array:
        """The share by which each frame's period would come out too long.

        As the envelope changes, so does the delay of its minimum-phase pulse. Unless that is made
        up for, it is heard and measured as jitter in the new F0.
        """
        # The shift that best lays one pulse on the next, by weighted least squares over harmonics.
        size = self._fft_size
        hz = f0[:, None] * np.arange(1, _DELAY_HARMONICS + 1)
        bins = np.minimum(np.rint(hz * size / self._rate).astype(int), size // 2)
        change = np.take_along_axis(self._phase_change, bins, 1)
        weights = np.take_along_axis(self._envelope, bins, 1) * hz
        delays = -(weights * change).sum(1) / (2 * np.pi * (weights * hz).sum(1) + 1e-30)
        return np.clip(delays / FRAME_S, -_MAX_PERIOD_CORRECTION, _MAX_PERIOD_CORRECTION)

    def _shaped_noise(self, filters: Array) -> Array:
        """White noise, the same every time, of which each frame's piece passes its own filter."""
        edges = np.rint((np.arange(len(filters) + 1) - 0.5) * FRAME_S * self._rate).astype(int)
        widths = np.diff(edges)[:, None]
        drawn = random.Random(0).randbytes(2 * len(filters) * int(widths.max()))
        to_unit_variance = 3**0.5 / 2**15
        white = np.frombuffer(drawn, "<i2").reshape(len(filters), -1) * to_unit_variance
        inside = np.arange(white.shape[1]) < widths
        white = (white - white.mean(1, keepdims=True, where=inside)) * inside
        spectra = np.fft.rfft(white.astype(np.float32), self._fft_size) * filters
        return self._overlap_add(np.fft.irfft(spectra), edges[:-1])

    def _overlap_add(self, rows: Array, starts: Array) -> Array:
        """The sum of rows of samples, each from its own start."""
        size = self._fft_size
        total = np.zeros(self._length + 3 * size)
        for row, start in zip(rows, (starts + size).tolist()):
            total[start : start + size] += row
        return total[size : size + self._length]


def _interpolate_rows(rows: Array, positions: Array) -> Array:
    """The rows at fractional indices, by linear interpolation."""
    below = positions.astype(int)
    above = np.minimum(below + 1, len(rows) - 1)
    share = (positions - below).astype(rows.dtype)[:, None]
    return rows[below] * (1 - share) + rows[above] * share


def _minimum_phase(amplitudes: Array) -> Array:
    """The minimum phase of each row's amplitude spectrum, from its folded real cepstrum."""
    cepstrum = np.fft.irfft(np.log(amplitudes))
    cepstrum[:, amplitudes.shape[1] - 1 :] = 0
    return 2 * np.fft.rfft(cepstrum).imag


def _spectra(power: Array, phase: Array) -> Array:
    amplitude, spectra = np.sqrt(power), np.empty(power.shape, dtype=np.complex64)
    spectra.real, spectra.imag = amplitude * np.cos(phase), amplitude * np.sin(phase)
    return spectra


@cache
def _unit_sum_hann(size: int) -> Array:
    window = np.hanning(size)
    return (window / window.sum()).astype(np.float32)
