"""Finds creak: single glottal pulses, too slow or too irregular to have a pitch.

The pulses are sharp peaks in the energy of the linear-prediction (LPC) residual, which is the
sound with its formants taken out.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import FRAME_S, Array, Spans, runs
from ...core.recording import Recording
from ..level import fade_edges
from .tracker import MIN_AUDIBLE_SHARE, speech_peak

_LPC_RATE_HZ = 8000
_LPC_ORDER = 10
_ENERGY_WINDOW_S = 0.003
_PULSE_HALF_WIDTH_S = 0.0025
_BACKGROUND_S = 0.02  # on each side of a pulse
_MIN_PULSE_RATIO = 6.0  # of its energy to the background's median; noise stays under 4
_MIN_PERIOD_S = 0.008
_MAX_PERIOD_S = 0.07
_MIN_PULSES = 4
_MIN_BLOCK_FRAMES = 10  # of a stretch that gets one LPC analysis
_MAX_BLOCK_FRAMES = 200

# Glottal excitation.
_BANDS = 4  # of 1000 Hz each
_TREND_S = 0.02  # a slower change of level is no pulse
_CORRELATION_WINDOW_S = 0.06
_MAX_NOISE_EXCITATION = 0.15
_MAX_RINGING = 0.7  # the strength of periodicity that a formant gives to noise
_MAX_F1_HZ = 1200.0
_MIN_SONORANT_SHARE = 0.25  # of a frame's amplitude that lies up to there; friction has less


def find_creak(recording: Recording, suspect: Array) -> Spans:
    """The start and end in seconds of each creaky stretch among the `suspect` frames."""
    creak, rate = [], recording.rate
    min_amplitude = MIN_AUDIBLE_SHARE * speech_peak(recording)
    for first, last in runs(suspect):
        pulses = []
        for start in range(first, last - _MIN_BLOCK_FRAMES + 1, _MAX_BLOCK_FRAMES):
            end = min(start + _MAX_BLOCK_FRAMES, last)
            samples = recording.samples[round(start * FRAME_S * rate) : round(end * FRAME_S * rate)]
            pulses += (start * FRAME_S + _find_pulses(samples, rate, min_amplitude)).tolist()
        for start, end in runs(np.diff(pulses) <= _MAX_PERIOD_S):
            if end + 1 - start >= _MIN_PULSES:
                creak.append((max(pulses[start] - FRAME_S, 0.0), pulses[end] + 2 * FRAME_S))
    return creak


def _find_pulses(samples: Array, rate: int, min_amplitude: float) -> Array:
    """The times in seconds of the isolated glottal pulses that pass an amplitude."""
    size = round(len(samples) * _LPC_RATE_HZ / rate)
    spectrum = np.fft.rfft(samples - samples.mean())[: size // 2 + 1]
    power = np.abs(spectrum) ** 2
    if power[: len(power) // 2].sum() <= power.sum() * 2 / 3:  # a fricative, or nothing at all
        return np.zeros(0)
    downsampled = np.fft.irfft(spectrum, size) * size / len(samples)
    window = np.hanning(round(_ENERGY_WINDOW_S * _LPC_RATE_HZ))
    energy = np.convolve(_lpc_residual(downsampled) ** 2, window, mode="same")
    reach = round(_MIN_PERIOD_S * _LPC_RATE_HZ)
    highest = sliding_window_view(np.pad(energy, reach), 2 * reach + 1).max(1)
    peaks = np.flatnonzero((energy == highest) & (energy > energy.max() / 300)).tolist()
    audible = [at for at in peaks if np.abs(downsampled[at : at + reach]).max() > min_amplitude]
    return np.array([at for at in audible if _is_isolated(energy, at)]) / _LPC_RATE_HZ


def drop_whisper(f0: Array, strength: Array, recording: Recording) -> Array:
    """The F0 without the stretches that are weakly periodic and have no pulses.

    In those a formant rings in noise, and a resynthesis would turn the whisper into voice.
    """
    result, margin = f0.copy(), round(_CORRELATION_WINDOW_S / FRAME_S / 2)
    for first, last in runs(f0 > 0):
        if last - first <= _MAX_BLOCK_FRAMES and np.median(strength[first:last]) < _MAX_RINGING:
            origin = max(first - margin, 0)
            start, end = (round(at * FRAME_S * recording.rate) for at in (origin, last + margin))
            excitation, _ = glottal_excitation(recording.samples[start:end], recording.rate)
            inside = excitation[first - origin : last - origin]
            if len(inside) and np.median(inside) < _MAX_NOISE_EXCITATION:
                result[first:last] = 0
    return result


def glottal_excitation(samples: Array, rate: int) -> tuple[Array, Array]:
    """For each frame, how far pulses and not noise excite it, and its amplitude if sonorant.

    A glottal pulse excites all bands at once, so their envelopes correlate, however irregular the
    pulses are. The mean correlation is about 0 in noise, and 0.5 to 0.8 in creak. After Michaelis,
    Gramss and Strube, "Glottal-to-noise excitation ratio: a new measure for describing pathological
    voices", Acustica, 1997.
    """
    count = int(len(samples) / rate / FRAME_S)
    size = round(count * FRAME_S * _LPC_RATE_HZ)
    samples = samples[: round(count * FRAME_S * rate)]
    if count * FRAME_S < _CORRELATION_WINDOW_S or np.ptp(samples) == 0:
        return np.zeros(count), np.zeros(count)
    samples = fade_edges(samples - samples.mean(), round(FRAME_S * rate))  # or a cut is a pulse
    spectrum = np.fft.rfft(samples)[: size // 2 + 1] * size / len(samples)
    is_low = np.arange(len(spectrum)) <= _MAX_F1_HZ * size / _LPC_RATE_HZ
    amplitude = np.abs(np.fft.irfft(spectrum * is_low, size)).reshape(count, -1).max(1)
    peaks = np.maximum.reduceat(np.abs(samples), np.arange(count) * len(samples) // count)
    amplitude[amplitude < _MIN_SONORANT_SHARE * peaks] = 0

    bands = np.fft.rfft(_lpc_residual(np.fft.irfft(spectrum, size)))[:-1].reshape(_BANDS, -1)
    width = bands.shape[1]
    envelopes = np.abs(np.fft.ifft(bands * np.sqrt(np.hanning(width)), 2 * width))
    per_frame = envelopes.shape[1] // count

    def smoothed(values: Array, seconds: float) -> Array:
        window = np.hanning(round(seconds / FRAME_S * per_frame))
        return np.convolve(values, window / window.sum(), mode="same")

    ripples = np.array([band / (smoothed(band, _TREND_S) + 1e-12) - 1 for band in envelopes])
    within_bands = smoothed((ripples**2).sum(0), _CORRELATION_WINDOW_S)
    between_bands = smoothed(ripples.sum(0) ** 2, _CORRELATION_WINDOW_S) - within_bands
    correlation = between_bands / ((_BANDS - 1) * within_bands + 1e-12)
    return correlation[::per_frame], amplitude


def _lpc_residual(samples: Array) -> Array:
    """The error of linear prediction by the autocorrelation method."""
    size, taps = len(samples), np.arange(_LPC_ORDER)
    r = np.array([samples[: size - lag] @ samples[lag:] for lag in range(_LPC_ORDER + 1)])
    r[0] *= 1.0001  # a noise floor, which keeps the equations solvable
    toeplitz = r[np.abs(np.subtract.outer(taps, taps))]
    predictor = np.linalg.solve(toeplitz, r[1:])
    residual = np.convolve(samples, np.r_[1, -predictor])[:size]
    residual[:_LPC_ORDER] = 0
    return residual


def _is_isolated(energy: Array, at: int) -> bool:
    """Whether a peak is far above its background, and not just the highest of a fast voice's."""
    own, near, far = (
        round(seconds * _LPC_RATE_HZ)
        for seconds in (_PULSE_HALF_WIDTH_S, _MIN_PERIOD_S, _BACKGROUND_S)
    )
    beside = np.r_[energy[max(at - near, 0) : max(at - own, 0)], energy[at + own : at + near]]
    background = np.median(energy[max(at - far, 0) : at + far])
    return bool(
        energy[at] > _MIN_PULSE_RATIO * background and energy[at] > 2 * beside.max(initial=0)
    )
