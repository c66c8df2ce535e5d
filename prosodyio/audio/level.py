"""Level and sample rate."""

import math

import numpy as np

from ..core.contour import Array
from ..core.errors import note

CEILING = 0.98


def rms(samples: Array) -> float:
    """The root mean square."""
    return math.sqrt(np.mean(np.square(samples, dtype=float))) if len(samples) else 0.0


def at_level(samples: Array, level: float, rate: int, ceiling: float = CEILING) -> Array:
    """The samples scaled to an RMS level. Peaks over the `ceiling` are turned down smoothly."""
    wanted = samples * (level / (rms(samples) or 1.0))
    if np.abs(wanted).max(initial=0) <= ceiling:
        return wanted
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    width = 2 * round(0.01 * rate) + 1
    for _ in range(12):
        allowed = np.minimum(1, ceiling / np.maximum(np.abs(wanted), 1e-9))
        limited = wanted * uniform_filter1d(minimum_filter1d(allowed, width), width)
        shortfall = level / (rms(limited) or 1e-9)
        if shortfall < 1.002:
            note("the loudest peaks were turned down, to keep the level without clipping")
            break
        wanted = wanted * min(shortfall**1.5, 2)
    else:
        note(f"a sound is {20 * math.log10(shortfall):.1f} dB under its level, so as not to clip")
    return limited


def resampled(samples: Array, old: int, new: int) -> Array:
    """The samples at another rate."""
    if old == new:
        return samples
    from scipy.signal import resample_poly

    return resample_poly(samples, new // math.gcd(old, new), old // math.gcd(old, new))


def fitted(samples: Array, length: int) -> Array:
    """The samples cut, or padded with silence, to a length."""
    return np.pad(samples[:length], (0, max(0, length - len(samples))))


def ramped(samples: Array, length: int) -> Array:
    """The samples faded in and out over `length` samples, on a raised cosine."""
    length = min(length, len(samples) // 2)
    gain = np.ones(len(samples))
    gain[:length] = np.sin(np.linspace(0, np.pi / 2, length)) ** 2
    return samples * gain * gain[::-1]
