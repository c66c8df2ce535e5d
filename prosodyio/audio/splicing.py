"""Changes the timing of a recording by cutting and repeating its own samples.

That suits what has no pitch. A stretch whose length stays is copied exactly.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from ..core.contour import Array
from ..core.timing import Timing

_LONGEST_CUT = 0.04  # seconds: what is repeated this far apart has no pitch of its own
_FADE = 0.002
_PAUSE_FADE = 0.005
Piece = tuple[int, int]  # the first sample, and the one past the last


def spliced(samples: Array, rate: int, timing: Timing | None, anchors: Iterable[float]) -> Array:
    """The samples in the new times. No sound crosses one of the `anchors`, which are old times."""
    if timing is None:
        return samples.copy()
    duration = len(samples) / rate
    knots = sorted({0.0, duration, *(t for t in (*timing.old, *anchors) if 0 < t < duration)})
    length = round(timing.forward(duration) * rate)
    result = np.zeros((length, *samples.shape[1:]), dtype=samples.dtype)
    old = filled = 0
    for start, end in pairwise(knots):
        wanted = round(timing.forward(end) * rate) - filled
        gained = timing.forward(end) - timing.forward(start) - (end - start)
        # Rounding must not cost a join, so a stretch that keeps its length may shift by a sample.
        unchanged = abs(gained) < 1e-9
        last = min(old + wanted if unchanged else round(end * rate), len(samples))
        pieces: Iterable[Piece] = [(old, last)]
        if 0 < wanted < last - old:
            pieces = _shortened(samples, old, last, wanted, rate)
        elif 0 < last - old < wanted and not unchanged:
            pieces = _lengthened(samples, old, last, wanted, rate)
        if wanted > 0:
            _join(result, filled, samples, pieces, round(_FADE * rate))
        old, filled = max(old, last), filled + wanted
    return result


def _shortened(samples: Array, first: int, last: int, length: int, rate: int) -> Iterator[Piece]:
    """Pieces that add up to `length`: the loudest of each part, so that no burst is lost."""
    edge = min(round(_FADE * rate), length // 4)
    count = math.ceil((last - first - length) / (_LONGEST_CUT * rate))
    parts = np.linspace(first + edge, last - edge, count + 1).round().astype(int)
    sizes = np.diff(np.linspace(0, length - 2 * edge, count + 1).round().astype(int))
    yield first, first + edge
    for size, (left, right) in zip(sizes.tolist(), pairwise(parts.tolist())):
        fade = min(edge, size // 2)  # the start of a piece is faded in, so it does not count
        start = left + int(_energies(samples[left + fade : right], size - fade).argmax())
        yield start, start + size
    yield last - edge, last


def _lengthened(samples: Array, first: int, last: int, length: int, rate: int) -> Iterator[Piece]:
    """Pieces that add up to `length`. What is repeated is quiet, so that no burst is doubled.

    The repeats are spread evenly, and vary in size so that they do not buzz.
    """
    gain = length - (last - first)
    count = math.ceil(gain / max(min(_LONGEST_CUT * rate, (last - first) / 2), 1))
    shares = np.random.default_rng(first).uniform(0.7, 1.3, count)
    sizes = np.diff(np.rint(np.r_[0, shares.cumsum()] / shares.sum() * gain)).astype(int)
    places = np.linspace(first, last, count + 1).round().astype(int)[1:]
    position = first
    for size, place in zip(sizes.tolist(), places.tolist()):
        left = max(place - 2 * size, position - size, first)
        right = min(max(place + size // 2, left + size), last)
        start = left + int(_energies(samples[left:right], size).argmin())
        yield position, start + size
        position = start
    yield position, last


def _energies(samples: Array, size: int) -> Array:
    """The energy of each run of `size` samples."""
    if len(samples) <= size:
        return np.zeros(1)
    powers = (samples.astype(float) ** 2).reshape(len(samples), -1).sum(1)
    sums = np.r_[0, powers.cumsum()]
    return sums[size:] - sums[: len(sums) - size]


def _join(result: Array, at: int, samples: Array, pieces: Iterable[Piece], fade: int) -> None:
    """Copy the pieces in turn. Each fades in under the way in which the last would have gone on."""
    previous_end = None
    for start, end in pieces:
        piece = samples[start:end][: len(result) - at].copy()
        if previous_end is not None:
            fading = samples[previous_end : previous_end + min(fade, len(piece))]
            share = np.linspace(0, 1, len(fading) + 2)[1:-1]
            piece[: len(fading)].T[...] = share * piece[: len(fading)].T + (1 - share) * fading.T
        result[at : at + len(piece)] = piece
        at, previous_end = at + len(piece), end


def with_pauses(
    samples: Array, rate: int, pauses: Iterable[tuple[float, float]], level: Array | float
) -> Array:
    """The samples with silence put in at each (time, duration). Silence lies at the DC `level`."""
    pieces, done = [], 0
    fade = round(_PAUSE_FADE * rate)
    for time, duration in pauses:
        cut = min(max(round(time * rate), done), len(samples))
        near = np.arange(max(cut - fade, 0), min(cut + fade, len(samples)))
        gain = np.sin(np.pi / 2 * np.abs(near - cut) / fade) ** 2
        samples[near] = level + ((samples[near] - level).T * gain).T
        silence = np.full((round(duration * rate), *samples.shape[1:]), level, dtype=samples.dtype)
        pieces += [samples[done:cut], silence]
        done = cut
    return np.concatenate([*pieces, samples[done:]]) if pieces else samples
