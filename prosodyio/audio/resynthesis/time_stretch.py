"""Changes the timing of a recording by cutting and repeating its own samples.

That suits what has no pitch. A stretch whose length stays is copied exactly.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Array, runs
from ...core.timing import Timing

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
