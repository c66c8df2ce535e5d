"""The edits of the sound itself: gains and low-pass filters.

An edit only describes its change, in the recording's times. That is applied after the
resynthesis, if a sound is made.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..core.contour import Array
from ..core.diagnostics import note
from ..core.timing import Timing
from .timing import moved_times
from .treatment import Gain, Lowpass, Treatment

if TYPE_CHECKING:  # every sound passes through here, but few runs have edits
    from .context import EditContext
    from .parse import Edit
    from .places import Place

_RAMP_S = 0.03  # beyond its place, in which a gain or a filter fades out
_TRANSITION_BAND_HZ = 100.0  # centred on a filter's cutoff
_FILTER_MARGIN_S = 0.05  # of sound on each side, that a filter needs in order to settle


def gain(place: Place, edit: Edit, context: EditContext) -> Gain:
    """`gain`: the place becomes so many dB louder."""
    ramp_s = context.fade_s(edit, _RAMP_S)
    return _with_ramps(list(_extent(place)), [edit.amount.number] * 2, ramp_s)


def random_gain(place: Place, edit: Edit, context: EditContext) -> Gain:
    """`random_gain`: a random gain at each point, and level beyond the first and the last."""
    start, end = _extent(place)
    decibels = context.draw_for_points(edit)
    times = place.even_times(len(decibels))
    ramp_s = context.fade_s(edit, _RAMP_S)
    return _with_ramps([start, *times, end], [decibels[0], *decibels, decibels[-1]], ramp_s)


def lowpass(place: Place, edit: Edit, context: EditContext) -> Lowpass:
    """`lowpass`: the place loses what lies above a frequency."""
    return Lowpass(*_extent(place), edit.amount.number, context.fade_s(edit, _RAMP_S))


def _extent(place: Place) -> tuple[float, float]:
    """The whole utterance takes in all of a recording that outlasts its labels."""
    return (place.start, place.end) if place.name else (-1.0, place.end + 1e6)


def _with_ramps(times: list[float], decibels: list[float], ramp_s: float) -> Gain:
    return Gain((times[0] - ramp_s, *times, times[-1] + ramp_s), (0.0, *decibels, 0.0))


def apply_gains(samples: Array, rate: int, treatment: Treatment, timing: Timing | None) -> Array:
    """The samples after each gain."""
    for old_times, decibels in treatment.gains:
        times = moved_times(old_times, timing)
        first, last = _sample_range(times[0], times[-1], samples, rate)
        envelope = np.interp(np.arange(first, last) / rate, times, decibels)
        samples = samples.copy()
        samples[first:last] *= 10 ** (envelope / 20)
    return samples


def apply_lowpasses(
    samples: Array, rate: int, treatment: Treatment, timing: Timing | None
) -> Array:
    """The samples after each low-pass filter, which is crossfaded in and out."""
    for start, end, cutoff, ramp_s in treatment.lowpasses:
        if cutoff >= rate / 2:
            note(
                "lowpass-no-effect",
                f"lowpass={cutoff:g}Hz changes next to nothing, as the sound ends at "
                f"{rate / 2:g} Hz",
            )
        times = moved_times((start - ramp_s, start, end, end + ramp_s), timing)
        margin = _FILTER_MARGIN_S
        first, last = _sample_range(times[0] - margin, times[-1] + margin, samples, rate)
        part = samples[first:last].astype(float)
        share = np.interp(np.arange(first, last) / rate, times, [0, 1, 1, 0])
        samples = samples.copy()
        samples[first:last] = part + share * (_hann_lowpass(part, rate, cutoff) - part)
    return samples


def _hann_lowpass(samples: Array, rate: int, cutoff_hz: float) -> Array:
    """A zero-phase FFT filter, whose transition band is half a Hann window."""
    fft_size = 2 ** (len(samples) + rate // 10).bit_length()
    band = [cutoff_hz - _TRANSITION_BAND_HZ / 2, cutoff_hz + _TRANSITION_BAND_HZ / 2]
    closing = np.interp(np.fft.rfftfreq(fft_size, 1 / rate), band, [0, 1])
    response = np.cos(np.pi / 2 * closing) ** 2
    return np.fft.irfft(np.fft.rfft(samples, fft_size) * response)[: len(samples)]


def _sample_range(start: float, end: float, samples: Array, rate: int) -> tuple[int, int]:
    first, last = (min(max(round(time * rate), 0), len(samples)) for time in (start, end))
    return first, last
