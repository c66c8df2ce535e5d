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
_SEGMENT_S = 4.0  # for so long the hum is taken to keep its phase
_WINDOW_S = 0.1
_STEP_S = 0.025
_MIN_FRAMES = 12
_MIN_LOUD_RATIO = 1.3  # of the loudest frame's level to the quiet ones'; less is a level tone
_MAX_MISFIT = 0.4  # of a quiet frame to the steady sinusoid, as a share of its amplitude
_MAX_SWELL = 1.5  # of a sinusoid from the quiet frames to the loud ones
_MIN_COHERENCE = 0.85
_GAIN_FRAMES = 13  # hum changes as the talker moves, or touches the microphone
_MAX_GAIN = 3.0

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


class _Hum(NamedTuple):
    """Sinusoids, by their `hz` and complex `amplitudes`, and their common gain in each frame."""

    mains_hz: int
    hz: Array
    amplitudes: Array
    gains: Array

    def at(self, times: Array) -> Array:
        """The samples at some times in seconds."""
        samples = np.zeros(len(times), dtype=np.float32)
        for hz, amplitude in zip(self.hz, self.amplitudes):
            phases = 2 * np.pi * hz * times + np.angle(amplitude)
            samples += abs(amplitude) * np.cos(phases.astype(np.float32))
        centres = np.arange(len(self.gains)) * _STEP_S + _WINDOW_S / 2
        return samples * np.interp(times, centres, self.gains)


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
    hum = _find_hum(low_band, _MIN_HUM_SHARE * peak)

    noise = np.zeros_like(centred)
    if hum:
        noise += hum.at(np.arange(len(samples)) / rate)
        for start, end in runs(samples == 0):
            if end - start > _STEP_S * rate:  # digital silence has no hum
                noise[start:end] = 0

    spectrum *= np.interp(np.arange(len(spectrum)) / seconds / lowest_hz, _RUMBLE_SLOPE, [1, 0])
    if np.abs(np.fft.irfft(spectrum, norm="forward")).max() > _MIN_RUMBLE_SHARE * peak:
        noise += np.fft.irfft(spectrum, seconds * rate, norm="forward")[: len(samples)]
    return hum.mains_hz if hum else None, noise


def _find_hum(samples: Array, min_amplitude: float) -> _Hum | None:
    """The hum in the low band of a segment, at whichever mains frequency it is stronger."""
    size, step = round(_WINDOW_S * _RATE_HZ), round(_STEP_S * _RATE_HZ)
    if len(samples) < size:
        return None
    frames = sliding_window_view(samples, size)[::step]
    frames = (frames - frames.mean(1, keepdims=True)) * np.hanning(size + 1)[:-1]
    levels = frames.std(1)
    sounding = np.flatnonzero(levels > min_amplitude / 4)  # digital silence tells nothing
    if len(sounding) < _MIN_FRAMES:
        return None
    by_level = sounding[np.argsort(levels[sounding])]
    quiet, loud = by_level[: len(by_level) // 4], by_level[-len(by_level) // 4 :]
    loud_ratio = float(np.median(levels[loud]) / np.median(levels[quiet]))
    if levels.max() < _MIN_LOUD_RATIO * np.median(levels[quiet]):
        return None

    # A frame's spectrum has a bin every 10 Hz, so one at each harmonic of either mains.
    spectra, found = np.fft.rfft(frames) * 4 / size, []
    for mains_hz in _MAINS_HZ:
        phasors = spectra[:, np.rint(mains_hz * _HARMONICS * _WINDOW_S).astype(int)]
        hz, still = _demodulate(phasors, mains_hz, np.median(np.abs(phasors[quiet]), 0))
        amplitudes = _steady_amplitudes(still, quiet, loud, loud_ratio)
        found.append(_hum_of(mains_hz, hz, still, amplitudes, min_amplitude))
        if abs(amplitudes[0]) <= min_amplitude:
            hz, still = _demodulate(phasors[:, :1], mains_hz, np.abs(phasors[:, :1]).max(0))
            if _is_lone_fundamental(still[:, 0], phasors, spectra):
                amplitudes = np.average(still, axis=0, weights=np.abs(still))
                found.append(_hum_of(mains_hz, hz, still, amplitudes, min_amplitude))
    strongest = max(found, key=lambda hum: np.abs(hum.amplitudes).sum())
    return strongest if len(strongest.hz) else None


def _hum_of(mains_hz: int, hz: Array, still: Array, amplitudes: Array, least: float) -> _Hum:
    """The harmonics above the `least` amplitude. Their gain is that of the fundamental, if any."""
    heard = np.abs(amplitudes) > least
    gains = _gains(still[:, 0] / amplitudes[0]) if heard[0] else np.ones(len(still))
    return _Hum(mains_hz, hz[heard], amplitudes[heard], gains)


def _demodulate(phasors: Array, mains_hz: int, usual: Array) -> tuple[Array, Array]:
    """The exact frequency of each column of `phasors`, and those turned so that hum stands still.

    That frequency makes the phases agree best. What passes the `usual` size counts less, as speech.
    """
    weights = 1 / np.maximum(np.abs(phasors), usual + 1e-12) ** 2
    weights /= weights.sum(0)
    frame_count, harmonic_count = phasors.shape
    turns = _turns(mains_hz)[:, :frame_count, :harmonic_count]
    agreement = np.abs(np.einsum("dfh,fh->dh", turns, weights * phasors)) ** 2
    purity = agreement / ((weights * np.abs(phasors) ** 2).sum(0) + 1e-24)
    scores = (agreement * purity**2).sum(1)
    best = int(scores[1:-1].argmax()) + 1
    left, middle, right = scores[best - 1 : best + 2]
    offset = 0.5 * (right - left) / max(2 * middle - left - right, 1e-30)  # to a parabola's top
    deviation = np.interp(best + offset, np.arange(len(scores)), _DEVIATIONS_HZ)
    hz = (mains_hz + deviation) * _HARMONICS[:harmonic_count]
    return hz, phasors * np.exp(-2j * np.pi * hz * _STEP_S * np.arange(frame_count)[:, None])


def _steady_amplitudes(phasors: Array, quiet: Array, loud: Array, loud_ratio: float) -> Array:
    """The complex amplitude of each harmonic that is steady in the `quiet` frames, and else 0.

    One that grows with the level in the `loud` frames belongs to a monotone voice.
    """
    amplitudes = np.median(phasors[quiet].real, 0) + 1j * np.median(phasors[quiet].imag, 0)
    ratios = phasors / (amplitudes + 1e-12)
    is_steady = np.percentile(np.abs(ratios[quiet] - 1), 60, axis=0) < _MAX_MISFIT
    swells = np.percentile(ratios[loud].real, 25, axis=0) > min(_MAX_SWELL, math.sqrt(loud_ratio))
    return np.where(is_steady & ~swells, amplitudes, 0)


def _is_lone_fundamental(still: Array, phasors: Array, spectra: Array) -> bool:
    """Whether a fundamental keeps its phase under louder sound, as hum does that comes and goes.

    The harmonics of a monotone voice would turn in step with it.
    """
    if _coherence(still) < _MIN_COHERENCE or np.abs(still).max() > np.abs(spectra).max() / 2:
        return False
    in_step = phasors[:, 1:] * np.exp(-1j * np.angle(phasors[:, :1]) * _HARMONICS[1:])
    return bool(_coherence(in_step).max() < _MIN_COHERENCE)


def _coherence(phasors: Array) -> Array:
    """The length of the sum of each column over the sum of its lengths: 1 if all are in phase."""
    return np.abs(phasors.sum(0)) / (np.abs(phasors).sum(0) + 1e-12)


def _gains(ratios: Array) -> Array:
    """How strong the hum is in each frame, by a running median of its fundamental's `ratios`."""
    has_voice = (np.abs(ratios) > _MAX_GAIN) | (np.abs(ratios.imag) > _MAX_MISFIT)
    padded = np.pad(np.where(has_voice, 1, ratios.real), _GAIN_FRAMES // 2, mode="reflect")
    return np.median(sliding_window_view(padded, _GAIN_FRAMES), axis=1).clip(0)


@cache
def _turns(mains_hz: int) -> Array:
    """What undoes the phase of a steady sinusoid, for each deviation, frame and harmonic."""
    times = np.arange(0, _SEGMENT_S + 2 * _WINDOW_S, _STEP_S)
    cycles = (mains_hz + _DEVIATIONS_HZ)[:, None, None] * times[:, None] * _HARMONICS
    return np.exp(-2j * np.pi * cycles)
