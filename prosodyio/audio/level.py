"""Small operations on samples: RMS level, envelope matching, peak limiting, resampling and fades.

Full scale is 1, and a gain is a ratio of amplitudes.
"""

import math

import numpy as np

from ..core.contour import Array
from ..core.diagnostics import note, warn

MAX_AMPLITUDE = 0.98
_LIMITER_REACH_S = 0.01  # on each side of a peak
_MAX_MAKEUP_GAIN = 10 ** (1 / 20)  # 1 dB, about the least change of level that is heard
_ENVELOPE_HOP_S = 0.005
_ENVELOPE_REACH_HOPS = 5  # on each side
_MAX_ENVELOPE_GAIN = 4.0  # 12 dB, up or down


def _rms(samples: Array) -> float:
    return math.sqrt(np.mean(np.square(samples, dtype=float))) if len(samples) else 0.0


def peak_amplitude(samples: Array) -> float:
    """The greatest magnitude. Unlike `np.abs`, this makes no copy of a long recording."""
    return float(max(samples.max(initial=0), -samples.min(initial=0)))


def _scale_to_rms(samples: Array, rms: float) -> Array:
    return samples * (rms / (_rms(samples) or 1.0))


def match_envelope(
    samples: Array, reference: Array, rate: int, positions: Array | None = None
) -> Array:
    """The samples with the short-term power of a `reference`.

    `positions` gives for each sample its index in the reference, if their timings differ.
    """
    samples = _scale_to_rms(samples, _rms(reference))
    hop = round(_ENVELOPE_HOP_S * rate)
    if min(len(samples), len(reference)) < hop:
        return samples
    own, wanted = _short_term_power(samples, hop), _short_term_power(reference, hop)
    centres = np.arange(len(own)) * hop + hop // 2
    in_reference = centres if positions is None else positions[centres]
    wanted = np.interp(in_reference, np.arange(len(wanted)) * hop + hop // 2, wanted)
    gains = np.sqrt((wanted + 1e-20) / (own + 1e-20))
    gains = gains.clip(1 / _MAX_ENVELOPE_GAIN, _MAX_ENVELOPE_GAIN)
    return samples * np.interp(np.arange(len(samples)), centres, gains)


def _short_term_power(samples: Array, hop: int) -> Array:
    """The power around each `hop` of samples, under a Hann window that spans several periods."""
    frames = samples[: len(samples) // hop * hop].reshape(-1, hop)
    window = np.hanning(2 * _ENVELOPE_REACH_HOPS + 3)[1:-1]
    centred = slice(_ENVELOPE_REACH_HOPS, _ENVELOPE_REACH_HOPS + len(frames))
    summed = np.convolve(np.einsum("ij,ij->i", frames, frames), window)[centred]
    return summed / np.convolve(np.full(len(frames), hop), window)[centred]


def limiter_gains(samples: Array, rate: int, ceiling: float) -> Array:
    """A look-ahead limiter: each sample's gain, at most 1, that keeps peaks under a `ceiling`."""
    if np.abs(samples).max(initial=0) <= ceiling:
        return np.ones(len(samples))
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    width = 2 * round(_LIMITER_REACH_S * rate) + 1
    allowed = np.minimum(1, ceiling / np.maximum(np.abs(samples), 1e-9))
    return uniform_filter1d(minimum_filter1d(allowed, width), width)


def normalize_rms(samples: Array, rms: float, rate: int, ceiling: float = MAX_AMPLITUDE) -> Array:
    """A whole sound at an RMS amplitude. Peaks over the `ceiling` are limited.

    The make-up gain for that is so small that the balance within the sound is kept.
    """
    wanted = _scale_to_rms(samples, rms)
    if np.abs(wanted).max(initial=0) <= ceiling:
        return wanted
    makeup = 1.0
    for _ in range(12):
        limited = makeup * wanted * limiter_gains(makeup * wanted, rate, ceiling)
        shortfall = rms / (_rms(limited) or 1e-9)
        if shortfall < 1.002:
            note(
                "peaks-limited",
                "the loudest peaks were turned down, to keep the level without clipping",
            )
            return limited
        makeup = min(makeup * shortfall**1.5, _MAX_MAKEUP_GAIN)
    warn(
        "level-not-reached",
        "the sound stays under its level, since its peaks had to be turned down so far; "
        "give a lower --level",
    )
    return wanted * limiter_gains(wanted, rate, ceiling)


def resample(samples: Array, old_rate: int, new_rate: int) -> Array:
    """The samples at another rate, by polyphase filtering."""
    if old_rate == new_rate:
        return samples
    from scipy.signal import resample_poly

    divisor = math.gcd(old_rate, new_rate)
    return resample_poly(samples, new_rate // divisor, old_rate // divisor)


def fix_length(samples: Array, length: int) -> Array:
    """The samples cut, or padded with silence, to a length."""
    silence = np.zeros(max(0, length - len(samples)), dtype=samples.dtype)
    return np.concatenate([samples[:length], silence])


def fade_edges(samples: Array, length: int) -> Array:
    """The samples faded in and out over `length` samples, on a raised cosine."""
    length = min(length, len(samples) // 2)
    gain = np.ones(len(samples))
    gain[:length] = np.sin(np.linspace(0, np.pi / 2, length)) ** 2
    return samples * gain * gain[::-1]
