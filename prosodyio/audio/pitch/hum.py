"""Takes mains hum and rumble out of a sound, since a tracker would take them for a low voice.

Hum is a set of sinusoids at the multiples of 50 or 60 Hz. Each is measured where the sound is
quiet, and subtracted everywhere, so a voice that passes through its frequency loses nothing.
Rumble is whatever lies well under the lowest voice. A sound that has neither is left as it is.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Array, runs
from ...core.diagnostics import Diagnostic
from ...core.recording import Recording
from .tracker import speech_peak

_MAINS_HZ = (50, 60)
_HARMONICS = np.arange(1, 11)
_DEVIATIONS_HZ = np.linspace(-0.5, 0.5, 51)  # of the mains, or of the recorder's clock
_RATE_HZ = 1600  # at which the hum is measured
_SEGMENT_S = 4.0  # for so long the hum is taken to be steady
_WINDOW_S = 0.1
_STEP_S = 0.025
_MIN_FRAMES = 12
_MIN_LOUD_RATIO = 2.0  # of the loud frames' amplitude to the quiet ones'; less is a level tone
_MAX_MISFIT = 0.35  # of a quiet frame to the steady sinusoid, as a share of that's amplitude
_MAX_SWELL = 1.5  # of a sinusoid in the loud frames; one that grows more is a monotone voice

_LOWEST_VOICE_HZ = 50.0
_RUMBLE_SLOPE = (0.6, 0.9)  # the filter's transition band, in ratios to the lowest voice
_FILTER_MARGIN_S = 0.25

# Amplitudes, as shares of `speech_peak`, under which a tracker is not misled.
_MIN_HUM_SHARE = 0.002
_MIN_RUMBLE_SHARE = 0.02


class Cleaned(NamedTuple):
    """A `sound` without hum and rumble, and the `mains_hz` of the hum that it had, if any."""

    sound: Recording
    mains_hz: int | None = None

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """A note that names the hum."""
        if not self.mains_hz:
            return []
        text = (
            f"the recording has mains hum at {self.mains_hz} Hz, which was left out when its "
            "pitch was tracked; the recording's own samples in a WAV keep it"
        )
        return [Diagnostic("mains-hum", "note", text)]


def remove_hum(sound: Recording, floor: float | None = None) -> Cleaned:
    """A mono sound without its hum and rumble. A `floor` under 50 Hz protects a voice that low."""
    peak, rate = speech_peak(sound), sound.rate
    lowest_hz = min(floor or _LOWEST_VOICE_HZ, _LOWEST_VOICE_HZ)
    overlap = round(_WINDOW_S * rate)
    cuts = np.linspace(0, len(sound), math.ceil(sound.duration / _SEGMENT_S) + 1).astype(int)
    cleaned, found = sound.samples, []
    for cut, next_cut in pairwise(cuts.tolist()):
        start, end = max(cut - overlap, 0), min(next_cut + overlap, len(sound))
        mains_hz, noise = _find_noise(sound.samples[start:end], rate, peak, lowest_hz)
        if not noise.any():
            continue
        if mains_hz:
            found.append(mains_hz)
        fade = np.linspace(0, 1, 2 * overlap)  # into the neighbouring segments
        if start > 0:
            noise[: len(fade)] *= fade
        if end < len(sound):
            noise[-len(fade) :] *= fade[::-1]
        if cleaned is sound.samples:
            cleaned = cleaned.copy()
        cleaned[start:end] -= noise
    if cleaned is sound.samples:
        return Cleaned(sound)
    return Cleaned(replace(sound, samples=cleaned), max(found, key=found.count, default=None))


def _find_noise(
    samples: Array, rate: int, peak: float, lowest_hz: float
) -> tuple[int | None, Array]:
    """A segment's mains frequency if it has hum, and the samples of that and of any rumble."""
    seconds = math.ceil(len(samples) / rate + _FILTER_MARGIN_S)
    centred = (samples - samples.mean()).astype(np.float32)
    spectrum = np.fft.rfft(centred, seconds * rate, norm="forward")[: seconds * _RATE_HZ // 2 + 1]
    low_band = np.fft.irfft(spectrum, norm="forward")[: len(samples) * _RATE_HZ // rate]
    mains_hz, sinusoids = _find_hum(low_band, _MIN_HUM_SHARE * peak)

    noise = np.zeros_like(centred)
    for hz, amplitude in sinusoids:
        phases = np.arange(len(samples)) * (2 * np.pi * hz / rate) + np.angle(amplitude)
        noise += abs(amplitude) * np.cos(phases.astype(np.float32))
    if sinusoids:
        for start, end in runs(samples == 0):
            if end - start > _STEP_S * rate:  # digital silence has no hum
                noise[start:end] = 0

    spectrum *= np.interp(np.arange(len(spectrum)) / seconds / lowest_hz, _RUMBLE_SLOPE, [1, 0])
    if np.abs(np.fft.irfft(spectrum, norm="forward")).max() > _MIN_RUMBLE_SHARE * peak:
        noise += np.fft.irfft(spectrum, seconds * rate, norm="forward")[: len(samples)]
    return mains_hz, noise


def _find_hum(
    samples: Array, min_amplitude: float
) -> tuple[int | None, list[tuple[float, complex]]]:
    """The mains frequency, and the frequency and complex amplitude of each sinusoid of the hum."""
    size, step = round(_WINDOW_S * _RATE_HZ), round(_STEP_S * _RATE_HZ)
    if len(samples) < size:
        return None, []
    frames = sliding_window_view(samples, size)[::step]
    frames = (frames - frames.mean(1, keepdims=True)) * np.hanning(size + 1)[:-1]
    levels = frames.std(1)
    sounding = np.flatnonzero(levels > min_amplitude / 4)  # digital silence tells nothing
    if len(sounding) < _MIN_FRAMES:
        return None, []
    by_level = sounding[np.argsort(levels[sounding])]
    quiet, loud = by_level[: len(by_level) // 4], by_level[-len(by_level) // 4 :]
    if levels.max() < _MIN_LOUD_RATIO * np.median(levels[quiet]):
        return None, []

    # A frame's spectrum has a bin every 10 Hz, so one at each harmonic of either mains.
    spectra = np.fft.rfft(frames) * 4 / size
    fits = {}
    for mains_hz in _MAINS_HZ:
        phasors = spectra[:, np.rint(mains_hz * _HARMONICS * _WINDOW_S).astype(int)]
        fitted = zip(*_steady_sinusoids(phasors, mains_hz, quiet, loud))
        fits[mains_hz] = [
            (hz, amplitude) for hz, amplitude in fitted if abs(amplitude) > min_amplitude
        ]
    mains_hz = max(fits, key=lambda mains: sum(abs(amplitude) for _, amplitude in fits[mains]))
    return mains_hz if fits[mains_hz] else None, fits[mains_hz]


def _steady_sinusoids(
    phasors: Array, mains_hz: int, quiet: Array, loud: Array
) -> tuple[Array, Array]:
    """The frequency and complex amplitude of each harmonic; the amplitude is 0 unless it is hum.

    `phasors` has a row for each frame and a column for each harmonic. `quiet` and `loud` are rows.
    """
    # The exact frequency is the one at which the phases agree best. Speech gets little weight.
    weights = 1 / np.maximum(np.abs(phasors), np.median(np.abs(phasors[quiet]), 0) + 1e-12) ** 2
    weights /= weights.sum(0)
    turns = _turns(mains_hz)[:, : len(phasors)]
    agreement = np.abs(np.einsum("dfh,fh->dh", turns, weights * phasors)) ** 2
    purity = agreement / ((weights * np.abs(phasors) ** 2).sum(0) + 1e-24)
    best = (agreement * purity**2).sum(1).argmax()

    still = phasors * turns[best]
    amplitudes = np.median(still[quiet].real, 0) + 1j * np.median(still[quiet].imag, 0)
    ratios = still / (amplitudes + 1e-12)
    is_steady = np.percentile(np.abs(ratios[quiet] - 1), 60, axis=0) < _MAX_MISFIT
    swells = np.percentile(ratios[loud].real, 25, axis=0) > _MAX_SWELL
    hz = (mains_hz + _DEVIATIONS_HZ[best]) * _HARMONICS
    return hz, np.where(is_steady & ~swells, amplitudes, 0)


@cache
def _turns(mains_hz: int) -> Array:
    """What undoes the phase of a steady sinusoid, for each deviation, frame and harmonic."""
    times = np.arange(0, _SEGMENT_S + 2 * _WINDOW_S, _STEP_S)
    cycles = (mains_hz + _DEVIATIONS_HZ)[:, None, None] * times[:, None] * _HARMONICS
    return np.exp(-2j * np.pi * cycles)
