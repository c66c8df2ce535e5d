"""Gives creak a new length by repeating or leaving out whole glottal cycles.

A piece of creak that is repeated as it stands is periodic, and buzzes. So each cycle is drawn from
those near its place, never twice in a row, and a cycle that comes again has another length.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Array, runs

Piece = tuple[int, int]  # the first sample, and the one past the last

# Finding the pulses.
_BAND_HZ = (200.0, 4000.0)  # above hum, and below most frication
_WINDOW_S = 0.003  # before and after a pulse's onset, whose amplitudes are compared
_MIN_ONSET_RATIO = 1.5  # of the later amplitude to the earlier
_MIN_PERIOD_S = 0.004
_MAX_PERIOD_S = 0.07
_MASKING_S = 0.012  # within which a far stronger onset makes this one a part of its ringing
_MIN_ONSET_SHARE = 0.25  # of the strongest onset within that time
_LEAD_S = 0.002  # by which a cycle starts before its pulse, so that a crossfade spares the pulse
_MIN_CYCLES = 3

# Choosing the cycles. A cost of 1 is that of a cycle which lies one cycle from its place.
_REACH_CYCLES = 3
_RECENT_USE_COSTS = (9.0, 1.5, 0.5)  # for the last cycle, the one before it, and so on
_SAME_PAIR_COST = 1.0  # for two cycles that have followed each other before
_UNUSED_GAIN = 1.0
_MAX_RANDOM_COST = 0.5
_JITTER = 0.05  # the most by which a cycle that comes again is longer or shorter, as a share


def find_trains(samples: Array, rate: int) -> list[list[Piece]]:
    """The runs of glottal cycles in a mono sound. Each cycle is a pulse and its decay."""
    starts = _find_onsets(samples, rate) - round(_LEAD_S * rate)
    trains = []
    for first, last in runs(np.diff(starts) <= _MAX_PERIOD_S * rate):
        edges = starts[first : last + 1].tolist()
        if len(edges) >= _MIN_CYCLES:
            end = min(edges[-1] + round(np.median(np.diff(edges))), len(samples))
            trains.append(list(pairwise([*edges, end])))
    return trains


def _find_onsets(samples: Array, rate: int) -> Array:
    """The samples at which the amplitude leaps."""
    window = round(_WINDOW_S * rate)
    if len(samples) < _MIN_CYCLES * _MIN_PERIOD_S * rate:
        return np.zeros(0, dtype=int)
    size = len(samples) + 4 * window  # so that the filter does not wrap around
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    low, high = _BAND_HZ
    gains = np.sqrt(frequencies) * np.interp(frequencies, [0, low, high, 1.2 * high], [0, 1, 1, 0])
    band = np.fft.irfft(np.fft.rfft(samples - samples.mean(), size) * gains, size)[: len(samples)]
    amplitude = np.sqrt(np.convolve(band**2, np.ones(window), mode="valid"))
    before, after = amplitude[:-window], amplitude[window:]
    rise = after - before

    def highest_within(seconds: float) -> Array:
        reach = round(seconds * rate)
        return np.asarray(sliding_window_view(np.pad(rise, reach), 2 * reach + 1).max(1))

    is_onset = (rise == highest_within(_MIN_PERIOD_S)) & (after > _MIN_ONSET_RATIO * before)
    is_onset &= rise > _MIN_ONSET_SHARE * highest_within(_MASKING_S)
    return np.flatnonzero(is_onset) + window


def stretch_train(cycles: list[Piece], length: int) -> list[Piece]:
    """Pieces that add up to `length`, with pulses at the rate of the `cycles`."""
    random = np.random.default_rng(cycles[0][0])
    own = np.array([end - start for start, end in cycles], dtype=float)
    order = _choose_cycles(own, length, random)
    sizes = own[order]
    comes_again = np.array([cycle in order[:at] for at, cycle in enumerate(order)])
    sizes *= 1 + comes_again * random.uniform(-_JITTER, _JITTER, len(order))
    edges = np.rint(np.r_[0, sizes.cumsum()] * length / sizes.sum()).astype(int)
    pieces = []
    for cycle, size in zip(order, np.diff(edges).tolist()):
        start, end = cycles[cycle]
        pieces.append((start, min(start + size, end)))
        lacking = size - (end - start)
        while lacking > 0:  # the end of its decay is heard again
            part = min(lacking, max((end - start) // 3, 1))
            pieces.append((end - part, end))
            lacking -= part
    return pieces


def _choose_cycles(sizes: Array, length: int, random: np.random.Generator) -> list[int]:
    """The cycles that fill a length, in order. The first and the last stay where they are."""
    last, ratio = len(sizes) - 1, length / sizes.sum()
    starts = np.r_[0, sizes.cumsum()]
    order, filled = [0], sizes[0]
    while True:
        place = float(np.interp(filled / ratio, starts, np.arange(last + 2)))  # in old cycles
        if ratio > 1:
            cycle = _cycle_near(place - (1 - 1 / ratio) / 2, order, last, random)
        else:
            cycle = max(round(place), order[-1] + 1)
            if cycle >= last:
                break
        if filled + sizes[cycle] / 2 > length - sizes[last]:
            break
        order.append(cycle)
        filled += sizes[cycle]
    return order if order[-1] == last else [*order, last]


def _cycle_near(place: float, order: list[int], last: int, random: np.random.Generator) -> int:
    """The cycle to follow `order`: one that is near its place, and repeats little."""
    earliest = 1 if last > _MIN_CYCLES else 0  # the first may be the burst of a stop
    middle = round(place)
    near = range(max(middle - _REACH_CYCLES, earliest), min(middle + _REACH_CYCLES, last) + 1)

    def cost(cycle: int) -> float:
        recent = zip(reversed(order), _RECENT_USE_COSTS)
        total = abs(cycle - place) + sum(cost for earlier, cost in recent if earlier == cycle)
        if (order[-1], cycle) in pairwise(order):
            total += _SAME_PAIR_COST
        if cycle not in order and cycle < last:
            total -= _UNUSED_GAIN
        return total + random.uniform(0, _MAX_RANDOM_COST)

    return min(near, key=cost)
