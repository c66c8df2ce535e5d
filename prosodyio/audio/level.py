"""Level and sample rate."""

import math

import numpy as np

from ..core.contour import Array
from ..core.errors import note

CEILING = 0.98
_MOST_BOOST = 10 ** (1 / 20)  # 1 dB, about the least change of level that is heard


def rms(samples: Array) -> float:
    """The root mean square."""
    return math.sqrt(np.mean(np.square(samples, dtype=float))) if len(samples) else 0.0


def scaled(samples: Array, level: float) -> Array:
    """The samples at an RMS level."""
    return samples * (level / (rms(samples) or 1.0))


def limiting(samples: Array, rate: int, ceiling: float) -> Array:
    """The gain for each sample, at most 1, that smoothly turns down peaks over the `ceiling`."""
    if np.abs(samples).max(initial=0) <= ceiling:
        return np.ones(len(samples))
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    width = 2 * round(0.01 * rate) + 1
    allowed = np.minimum(1, ceiling / np.maximum(np.abs(samples), 1e-9))
    return uniform_filter1d(minimum_filter1d(allowed, width), width)


def at_level(samples: Array, level: float, rate: int, ceiling: float = CEILING) -> Array:
    """A whole sound at an RMS level. Peaks over the `ceiling` are turned down smoothly.

    The rest makes up for them only by so little that the balance within the sound is kept.
    """
    wanted = scaled(samples, level)
    if np.abs(wanted).max(initial=0) <= ceiling:
        return wanted
    boost = 1.0
    for _ in range(12):
        limited = boost * wanted * limiting(boost * wanted, rate, ceiling)
        shortfall = level / (rms(limited) or 1e-9)
        if shortfall < 1.002:
            note("the loudest peaks were turned down, to keep the level without clipping")
            return limited
        boost = min(boost * shortfall**1.5, _MOST_BOOST)
    note(
        "warning: a sound stays under its level, since its peaks had to be turned down so far; "
        "give a lower --level"
    )
    return wanted * limiting(wanted, rate, ceiling)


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
