"""Level and sample rate."""

import math

import numpy as np

from ..core.contour import Array
from ..core.diagnostics import note, warn

CEILING = 0.98
_MOST_BOOST = 10 ** (1 / 20)  # 1 dB, about the least change of level that is heard
_HOP, _REACH = 0.005, 5  # the level is taken every so many seconds, over so many hops on each side
_MOST_FOLLOWED = 4.0  # 12 dB


def rms(samples: Array) -> float:
    """The root mean square."""
    return math.sqrt(np.mean(np.square(samples, dtype=float))) if len(samples) else 0.0


def scaled(samples: Array, level: float) -> Array:
    """The samples at an RMS level."""
    return samples * (level / (rms(samples) or 1.0))


def following(samples: Array, model: Array, rate: int, old_places: Array | None = None) -> Array:
    """The samples with the course of level that the `model` has.

    `old_places` gives for each sample its index in the model, if their timings differ.
    """
    samples = scaled(samples, rms(model))
    hop = round(_HOP * rate)
    if min(len(samples), len(model)) < hop:
        return samples
    own, wanted = _powers(samples, hop), _powers(model, hop)
    centres = np.arange(len(own)) * hop + hop // 2
    places = centres if old_places is None else old_places[centres]
    wanted = np.interp(places, np.arange(len(wanted)) * hop + hop // 2, wanted)
    gains = np.sqrt((wanted + 1e-20) / (own + 1e-20)).clip(1 / _MOST_FOLLOWED, _MOST_FOLLOWED)
    return samples * np.interp(np.arange(len(samples)), centres, gains)


def _powers(samples: Array, hop: int) -> Array:
    """The power around each `hop` of samples, under a window that spans several periods."""
    frames = samples[: len(samples) // hop * hop].reshape(-1, hop)
    window, reach = np.hanning(2 * _REACH + 3)[1:-1], slice(_REACH, _REACH + len(frames))
    summed = np.convolve(np.einsum("ij,ij->i", frames, frames), window)[reach]
    return summed / np.convolve(np.full(len(frames), hop), window)[reach]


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
            note(
                "peaks-limited",
                "the loudest peaks were turned down, to keep the level without clipping",
            )
            return limited
        boost = min(boost * shortfall**1.5, _MOST_BOOST)
    warn(
        "level-not-reached",
        "the sound stays under its level, since its peaks had to be turned down so far; "
        "give a lower --level",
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
    silence = np.zeros(max(0, length - len(samples)), dtype=samples.dtype)
    return np.concatenate([samples[:length], silence])


def ramped(samples: Array, length: int) -> Array:
    """The samples faded in and out over `length` samples, on a raised cosine."""
    length = min(length, len(samples) // 2)
    gain = np.ones(len(samples))
    gain[:length] = np.sin(np.linspace(0, np.pi / 2, length)) ** 2
    return samples * gain * gain[::-1]
