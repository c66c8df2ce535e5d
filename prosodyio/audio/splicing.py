"""Changes the timing of a recording by cutting and repeating its own samples.

That suits what has no pitch. A stretch whose length stays is copied exactly.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from ..core.contour import Array
from ..core.timing import Timing
from .steadiness import Piece, energies, steady_pieces

_LONGEST_CUT = 0.04  # seconds: what is repeated this far apart has no pitch of its own
_FADE = 0.002
_PAUSE_FADE = 0.005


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
        start = left + int(energies(samples[left + fade : right], size - fade).argmax())
        yield start, start + size
    yield last - edge, last


def _lengthened(samples: Array, first: int, last: int, length: int, rate: int) -> Iterator[Piece]:
    """Pieces that add up to `length`. Only what is steady is repeated, so all else comes once.

    Each steady piece grows for the unsteady sound next to it too, which keeps the labels in place.
    """
    steady = steady_pieces(samples[first:last], rate)
    borders = [0, *(_border(*pair) for pair in pairwise(steady)), last - first]
    gains = np.diff(np.rint(np.array(borders) * (length / (last - first) - 1))).astype(int)
    position = first
    for (start, end), gain in zip(steady, gains.tolist()):
        for back_to, back_from in _repeats(first + start, first + end, gain, rate):
            yield position, back_from
            position = back_to
    yield position, last


def _border(left: Piece, right: Piece) -> float:
    """Where two steady pieces divide what lies between them. The longer takes more of it."""
    left_size, right_size = left[1] - left[0], right[1] - right[0]
    return left[1] + (right[0] - left[1]) * left_size / (left_size + right_size)


def _repeats(first: int, last: int, gain: int, rate: int) -> Iterator[Piece]:
    """Parts of a steady piece that add up to `gain`. They vary in size, so as not to buzz."""
    if gain <= 0:
        return
    last -= min(round(_FADE * rate), (last - first) // 4)  # what follows a part is heard fading out
    longest = min(round(1.3 * _LONGEST_CUT * rate), last - first)
    random = np.random.default_rng(first)
    sizes: list[int] = []
    while gain > longest:
        sizes.append(math.ceil(random.uniform(0.5, 1) * longest))
        gain -= sizes[-1]
    sizes.append(gain)
    for number, size in enumerate(sizes):
        start = first + round((last - first - size) * (number + 0.5) / len(sizes))
        yield start, start + size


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
