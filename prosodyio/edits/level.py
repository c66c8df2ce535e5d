"""What edits do to the sound itself: gains and low-pass filters."""

from typing import NamedTuple

import numpy as np

from ..core.contour import Array, Spans
from ..core.diagnostics import note
from ..core.timing import Timing
from .timing import moved_times

RAMP_S = 0.03  # seconds beyond its place in which a gain or a filter fades out
_SLOPE = 100.0  # Hz over which a low-pass filter closes, centred on its frequency
_FILTER_REACH = 0.05  # seconds


class Gain(NamedTuple):
    """Decibels at some times, straight between them; the first and the last are 0."""

    times: tuple[float, ...]
    decibels: tuple[float, ...]


class Lowpass(NamedTuple):
    start: float
    end: float
    hz: float


class Treatment(NamedTuple):
    """What edits ask of a sound, in the recording's own times.

    Only the `zones` are resynthesised; with None, everything is.
    """

    zones: Spans | None = None
    gains: tuple[Gain, ...] = ()
    lowpasses: tuple[Lowpass, ...] = ()
    follows_loudness: bool = False


def filtered(samples: Array, rate: int, treatment: Treatment, timing: Timing | None) -> Array:
    """The samples after each low-pass filter, which is Hann-shaped and shifts no phase."""
    for start, end, hz in treatment.lowpasses:
        if hz >= rate / 2:
            note(
                "lowpass-no-effect",
                f"lowpass={hz:g}Hz changes next to nothing, as the sound ends at {rate / 2:g} Hz",
            )
        times = moved_times((start - RAMP_S, start, end, end + RAMP_S), timing)
        first, last = _indices(times[0] - _FILTER_REACH, times[-1] + _FILTER_REACH, samples, rate)
        part = samples[first:last].astype(float)
        size = 2 ** (len(part) + rate // 10).bit_length()
        closing = np.interp(
            np.fft.rfftfreq(size, 1 / rate), [hz - _SLOPE / 2, hz + _SLOPE / 2], [0, 1]
        )
        low = np.fft.irfft(np.fft.rfft(part, size) * np.cos(np.pi / 2 * closing) ** 2)[: len(part)]
        share = np.interp(np.arange(first, last) / rate, times, [0, 1, 1, 0])
        samples = samples.copy()
        samples[first:last] = part + share * (low - part)
    return samples


def amplified(samples: Array, rate: int, treatment: Treatment, timing: Timing | None) -> Array:
    """The samples after each gain."""
    for gain in treatment.gains:
        times = moved_times(gain.times, timing)
        first, last = _indices(times[0], times[-1], samples, rate)
        decibels = np.interp(np.arange(first, last) / rate, times, gain.decibels)
        samples = samples.copy()
        samples[first:last] *= 10 ** (decibels / 20)
    return samples


def _indices(start: float, end: float, samples: Array, rate: int) -> tuple[int, int]:
    first, last = (min(max(round(time * rate), 0), len(samples)) for time in (start, end))
    return first, last
