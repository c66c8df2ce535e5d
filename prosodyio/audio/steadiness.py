"""Finds where a sound without pitch is steady, so that a piece of it can be repeated unheard."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.contour import Array, runs

Piece = tuple[int, int]  # the first sample, and the one past the last

_STEP = 0.002  # seconds from one level to the next
_WINDOW = 4  # steps that one level covers
_DEPTH = 1e-5  # of the highest power: what is 50 dB down counts as silence
_SWAY = np.array([8.0, 5.0])  # dB by which steady noise may vary: as a whole, and in its highs
_ONSET = 9.0  # dB by which the highs rise within one window, at a burst
_CLICK = 6.0  # times the usual power of the steps around it, for a click
_BURST = 8  # steps after an onset that belong to it
_SHORTEST, _LONGEST = 10, 250  # steps of a steady piece
_LEAST = 5  # steps of a quiet piece, which serves where nothing is steady


def steady_pieces(samples: Array, rate: int) -> list[Piece]:
    """At least one piece, in order. None holds a burst, or the edge between two sounds.

    A sound that is nowhere steady, such as a short closure, gives its quietest part.
    """
    step = round(_STEP * rate)
    if len(samples) < _SHORTEST * step:
        return [_quietest(samples, 0, len(samples), max(len(samples) // 2, 1))]
    levels = _levels(samples, step)
    pieces = []
    for first, last in runs(~_bursts(levels) & ~_clicks(samples, step)):
        steady = [(a * step, (b + _WINDOW - 1) * step) for a, b in _steady(levels, first, last)]
        start, end = first * step, (last + _WINDOW - 1) * step
        if steady:
            pieces += _without_scraps(steady, _WINDOW * step)
        elif end - start >= _SHORTEST * step:
            size = max((end - start) // 3, _LEAST * step)
            pieces.append(_quietest(samples, start, end, size))
    return pieces or [_quietest(samples, 0, len(samples), _LEAST * step)]


def energies(samples: Array, size: int) -> Array:
    """The energy of each run of `size` samples."""
    if len(samples) <= size:
        return np.zeros(1)
    powers = (samples.astype(float) ** 2).reshape(len(samples), -1).sum(1)
    sums = np.r_[0, powers.cumsum()]
    return sums[size:] - sums[: len(sums) - size]


def _without_scraps(pieces: list[Piece], near: int) -> list[Piece]:
    """The pieces but for those `near` a much longer one. That can grow for both, with less buzz."""
    scraps = set()
    for left, right in pairwise(pieces):
        short, long = sorted((left, right), key=lambda piece: piece[1] - piece[0])
        if right[0] - left[1] < near and 3 * (short[1] - short[0]) < long[1] - long[0]:
            scraps.add(short)
    return [piece for piece in pieces if piece not in scraps]


def _quietest(samples: Array, first: int, last: int, size: int) -> Piece:
    part = samples[first:last]
    start = first + int(energies(part - part.mean(0), size).argmin())
    return start, start + size


def _levels(samples: Array, step: int) -> Array:
    """For the window that starts at each step, the dB of the whole sound and of its highs."""
    columns = []
    for band in (samples - samples.mean(0), _highs(samples)):
        power = energies(band, _WINDOW * step)[::step]
        columns.append(10 * np.log10(power + _DEPTH * power.max() + 1e-20))
    return np.transpose(columns)


def _bursts(levels: Array) -> Array:
    """Flags the windows that hold a part of a sudden onset."""
    highs = levels[:, 1]
    rising = np.r_[np.zeros(_WINDOW, dtype=bool), highs[_WINDOW:] - highs[:-_WINDOW] > _ONSET]
    flags = np.zeros(len(levels), dtype=bool)
    for start, _ in runs(rising):
        flags[start - 1 : start + _WINDOW - 1 + _BURST] = True
    return flags


def _clicks(samples: Array, step: int) -> Array:
    """Flags the windows that hold a click, which is too brief to move their level much."""
    power = energies(_highs(samples), step)[::step]
    around = sliding_window_view(np.pad(power, _WINDOW, mode="reflect"), 2 * _WINDOW + 1)
    clicks = power > _CLICK * (np.median(around, axis=1) + _DEPTH * power.max())
    return sliding_window_view(clicks, _WINDOW).sum(1) > 0


def _highs(samples: Array) -> Array:
    return np.diff(samples, axis=0, prepend=samples[:1])


def _steady(levels: Array, first: int, last: int) -> Iterator[tuple[int, int]]:
    """The runs of windows within which the levels sway no more than those of noise do."""
    start = first
    while start < last:
        ahead = levels[start : min(start + _LONGEST, last)]
        sway = np.maximum.accumulate(ahead) - np.minimum.accumulate(ahead)
        count = int((sway <= _SWAY).all(1).sum())
        if count + _WINDOW - 1 < _SHORTEST:
            start += 1
            continue
        yield start, start + count
        start += count + _WINDOW - 1
