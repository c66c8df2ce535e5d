"""Time-scale modification by splicing: samples are cut out or repeated, with short crossfades.

That suits what has no pitch. Only stationary sound is repeated, so a burst is never doubled, and a
stretch whose length stays is copied exactly. Samples may have a column for each channel. Creak is
spliced between its glottal pulses, as `pulse_trains` chooses.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Array, Spans, runs
from ...core.timing import Timing
from .pulse_trains import Piece, find_trains, stretch_train

# Splicing.
_MAX_CUT_S = 0.04  # what is repeated this far apart has no pitch of its own
_CROSSFADE_S = 0.002
_PAUSE_FADE_S = 0.005
_MAX_CREAK_GAP_S = 0.04  # between two spans that are one stretch of creak, with slow pulses
_CREAK_MARGIN_S = 0.01  # outside a span, in which its first or last pulse may lie
_MIN_PART_S = 0.025  # a shorter part beside creak keeps its length, and the creak makes up for it

# Finding stationary sound. Its level is measured in the whole band, and in the high frequencies.
_HOP_S = 0.002
_WINDOW_HOPS = 4
_SILENCE_RATIO = 1e-5  # to the highest power: what is 50 dB down counts as silence
_MAX_VARIATION_DB = np.array([8.0, 5.0])  # of stationary noise, in those two levels
_ONSET_DB = 9.0  # by which the high frequencies rise within one window, at a burst
_BURST_HOPS = 8  # after an onset, that belong to it
_CLICK_RATIO = 6.0  # of a click's power to the median around it
_MIN_STATIONARY_HOPS = 10
_MAX_STATIONARY_HOPS = 250
_MIN_QUIET_HOPS = 5  # of the quiet piece that serves where nothing is stationary


def time_stretch(
    samples: Array, rate: int, timing: Timing | None, anchors: Iterable[float], creak: Spans = ()
) -> Array:
    """The samples in the new times. No sound crosses one of the `anchors`, which are old times.

    `creak` is where a mono sound may have glottal pulses, though it has no pitch.
    """
    if timing is None:
        return samples.copy()
    duration = len(samples) / rate
    edges = sorted({0.0, duration, *(t for t in (*timing.old, *anchors) if 0 < t < duration)})
    length = round(timing.forward(duration) * rate)
    result = np.zeros((length, *samples.shape[1:]), dtype=samples.dtype)
    creaky = _creaky_pieces(creak, rate)
    first = filled = 0
    for start, end in pairwise(edges):
        wanted = round(timing.forward(end) * rate) - filled
        gained = timing.forward(end) - timing.forward(start) - (end - start)
        # Rounding must not cost a join, so a stretch that keeps its length may shift by a sample.
        unchanged = abs(gained) < 1e-9
        last = min(first + wanted if unchanged else round(end * rate), len(samples))
        pieces: Iterable[Piece] = [(first, last)]
        if first < last and wanted > 0 and not unchanged:
            trains = _trains_in(samples, first, last, creaky, rate)
            pieces = _resize_around(trains, samples, first, last, wanted, rate)
        if wanted > 0:
            _splice(result, filled, samples, pieces, round(_CROSSFADE_S * rate))
        first = max(first, last)
        filled += wanted
    return result


def insert_pauses(
    samples: Array, rate: int, pauses: Iterable[tuple[float, float]], dc_offset: Array | float
) -> Array:
    """The samples with silence put in at each (time, duration). They fade in place around it."""
    pieces, done = [], 0
    fade = round(_PAUSE_FADE_S * rate)
    for time, duration in pauses:
        cut = min(max(round(time * rate), done), len(samples))
        near = np.arange(max(cut - fade, 0), min(cut + fade, len(samples)))
        gain = np.sin(np.pi / 2 * np.abs(near - cut) / fade) ** 2
        samples[near] = dc_offset + ((samples[near] - dc_offset).T * gain).T
        shape = round(duration * rate), *samples.shape[1:]
        pieces += [samples[done:cut], np.full(shape, dc_offset, dtype=samples.dtype)]
        done = cut
    return np.concatenate([*pieces, samples[done:]]) if pieces else samples


def _creaky_pieces(creak: Spans, rate: int) -> list[Piece]:
    """The spans with their margins, joined across short gaps."""
    pieces: list[Piece] = []
    for start, end in creak:
        first, last = round((start - _CREAK_MARGIN_S) * rate), round((end + _CREAK_MARGIN_S) * rate)
        if pieces and first - pieces[-1][1] <= (_MAX_CREAK_GAP_S - 2 * _CREAK_MARGIN_S) * rate:
            first = pieces.pop()[0]
        pieces.append((first, last))
    return pieces


def _trains_in(
    samples: Array, first: int, last: int, creaky: list[Piece], rate: int
) -> list[list[Piece]]:
    """The runs of glottal cycles in the `creaky` pieces, between two samples."""
    trains = []
    for start, end in creaky:
        start, end = max(start, first), min(end, last)
        if start < end:
            for train in find_trains(samples[start:end], rate):
                trains.append([(start + a, start + b) for a, b in train])
    return trains


def _resize_around(
    trains: list[list[Piece]], samples: Array, first: int, last: int, length: int, rate: int
) -> Iterator[Piece]:
    """Pieces that add up to `length`. The trains, and the parts between them, change alike."""
    ratio = length / (last - first)

    def new_size(start: int, end: int) -> int:
        if ratio > 1 and end - start < _MIN_PART_S * rate:
            return end - start
        return round((end - start) * ratio)

    position, filled = first, 0
    for train in trains:
        start, end = train[0][0], train[-1][1]
        before = new_size(position, start)
        reached = round((end - first) * ratio)
        if train is trains[-1]:
            reached = length - new_size(end, last)
        if reached - filled - before >= 2 * (end - start) / len(train):  # room for two cycles
            yield from _resize(samples, position, start, before, rate)
            yield from stretch_train(train, reached - filled - before)
            position, filled = end, reached
    yield from _resize(samples, position, last, length - filled, rate)


def _resize(samples: Array, first: int, last: int, length: int, rate: int) -> Iterator[Piece]:
    if 0 < length < last - first:
        yield from _shorten(samples, first, last, length, rate)
    elif length > last - first > 0:
        yield from _lengthen(samples, first, last, length, rate)
    elif length > 0:
        yield first, last


def _shorten(samples: Array, first: int, last: int, length: int, rate: int) -> Iterator[Piece]:
    """Pieces that add up to `length`: the loudest of each part, so that no burst is lost."""
    edge = min(round(_CROSSFADE_S * rate), length // 4)
    count = math.ceil((last - first - length) / (_MAX_CUT_S * rate))
    parts = np.linspace(first + edge, last - edge, count + 1).round().astype(int)
    sizes = np.diff(np.linspace(0, length - 2 * edge, count + 1).round().astype(int))
    yield first, first + edge
    for size, (left, right) in zip(sizes.tolist(), pairwise(parts.tolist())):
        fade = min(edge, size // 2)  # the start of a piece is faded in, so it does not count
        start = left + int(_running_energy(samples[left + fade : right], size - fade).argmax())
        yield start, start + size
    yield last - edge, last


def _lengthen(samples: Array, first: int, last: int, length: int, rate: int) -> Iterator[Piece]:
    """Pieces that add up to `length`. Only what is stationary is repeated; all else comes once.

    A stationary piece grows for the changing sound next to it too, which keeps the labels in place.
    """
    stationary = _stationary_pieces(samples[first:last], rate)
    borders = [0, *(_border(*pair) for pair in pairwise(stationary)), last - first]
    growths = np.diff(np.rint(np.array(borders) * (length / (last - first) - 1))).astype(int)
    position = first
    for (start, end), growth in zip(stationary, growths.tolist()):
        for back_to, back_from in _repeats(first + start, first + end, growth, rate):
            yield position, back_from
            position = back_to
    yield position, last


def _border(left: Piece, right: Piece) -> float:
    """Where two stationary pieces divide what lies between them. The longer gets more of it."""
    left_size, right_size = left[1] - left[0], right[1] - right[0]
    return left[1] + (right[0] - left[1]) * left_size / (left_size + right_size)


def _repeats(first: int, last: int, growth: int, rate: int) -> Iterator[Piece]:
    """Parts of a stationary piece that add up to `growth`. They vary in size, so as not to buzz."""
    if growth <= 0:
        return
    # What follows a part is heard fading out, so that must be stationary too.
    last -= min(round(_CROSSFADE_S * rate), (last - first) // 4)
    longest = min(round(1.3 * _MAX_CUT_S * rate), last - first)
    random = np.random.default_rng(first)
    sizes: list[int] = []
    while growth > longest:
        sizes.append(math.ceil(random.uniform(0.5, 1) * longest))
        growth -= sizes[-1]
    sizes.append(growth)
    for number, size in enumerate(sizes):
        start = first + round((last - first - size) * (number + 0.5) / len(sizes))
        yield start, start + size


def _splice(result: Array, at: int, samples: Array, pieces: Iterable[Piece], fade: int) -> None:
    """Copy the pieces in turn. Each is crossfaded with the continuation of the one before."""
    previous_end = None
    for start, end in pieces:
        piece = samples[start:end][: len(result) - at].copy()
        if previous_end is not None:
            fading = samples[previous_end : previous_end + min(fade, len(piece))]
            share = np.linspace(0, 1, len(fading) + 2)[1:-1]
            head = piece[: len(fading)]
            head[:] = (share * head.T + (1 - share) * fading.T).T
        result[at : at + len(piece)] = piece
        at += len(piece)
        previous_end = end


def _stationary_pieces(samples: Array, rate: int) -> list[Piece]:
    """At least one piece, in order. None holds a burst, or the edge between two sounds.

    A sound that is nowhere stationary, such as a short closure, gives its quietest part.
    """
    hop = round(_HOP_S * rate)
    if len(samples) < _MIN_STATIONARY_HOPS * hop:
        return [_quietest_piece(samples, 0, len(samples), max(len(samples) // 2, 1))]
    levels = _levels_db(samples, hop)

    def samples_of(first_window: int, last_window: int) -> Piece:
        return first_window * hop, (last_window + _WINDOW_HOPS - 1) * hop

    pieces = []
    for first, last in runs(~_flag_bursts(levels) & ~_flag_clicks(samples, hop)):
        start, end = samples_of(first, last)
        if stationary := [samples_of(*run) for run in _stationary_runs(levels, first, last)]:
            pieces += _drop_fragments(stationary, _WINDOW_HOPS * hop)
        elif end - start >= _MIN_STATIONARY_HOPS * hop:
            size = max((end - start) // 3, _MIN_QUIET_HOPS * hop)
            pieces.append(_quietest_piece(samples, start, end, size))
    return pieces or [_quietest_piece(samples, 0, len(samples), _MIN_QUIET_HOPS * hop)]


def _stationary_runs(levels: Array, first: int, last: int) -> Iterator[tuple[int, int]]:
    """The runs of windows within which the levels vary no more than those of noise do."""
    start = first
    while start < last:
        ahead = levels[start : min(start + _MAX_STATIONARY_HOPS, last)]
        variation = np.maximum.accumulate(ahead) - np.minimum.accumulate(ahead)
        count = int((variation <= _MAX_VARIATION_DB).all(1).sum())
        if count + _WINDOW_HOPS - 1 < _MIN_STATIONARY_HOPS:
            start += 1
            continue
        yield start, start + count
        start += count + _WINDOW_HOPS - 1


def _drop_fragments(pieces: list[Piece], near: int) -> list[Piece]:
    """The pieces but for those `near` a much longer one. That can grow for both, with less buzz."""
    fragments = set()
    for left, right in pairwise(pieces):
        short, long = sorted((left, right), key=lambda piece: piece[1] - piece[0])
        if right[0] - left[1] < near and 3 * (short[1] - short[0]) < long[1] - long[0]:
            fragments.add(short)
    return [piece for piece in pieces if piece not in fragments]


def _quietest_piece(samples: Array, first: int, last: int, size: int) -> Piece:
    part = samples[first:last]
    start = first + int(_running_energy(part - part.mean(0), size).argmin())
    return start, start + size


def _levels_db(samples: Array, hop: int) -> Array:
    """For the window that starts at each hop, the level of the whole band and of the high one."""
    columns = []
    for band in (samples - samples.mean(0), _preemphasize(samples)):
        power = _running_energy(band, _WINDOW_HOPS * hop)[::hop]
        columns.append(10 * np.log10(power + _SILENCE_RATIO * power.max() + 1e-20))
    return np.transpose(columns)


def _flag_bursts(levels: Array) -> Array:
    """Flags the windows that hold a part of a sudden onset."""
    high = levels[:, 1]
    rise = high[_WINDOW_HOPS:] - high[:-_WINDOW_HOPS]
    flags = np.zeros(len(levels), dtype=bool)
    for start, _ in runs(np.r_[np.zeros(_WINDOW_HOPS, dtype=bool), rise > _ONSET_DB]):
        flags[start - 1 : start + _WINDOW_HOPS - 1 + _BURST_HOPS] = True
    return flags


def _flag_clicks(samples: Array, hop: int) -> Array:
    """Flags the windows that hold a click, which is too brief to move their level much."""
    power = _running_energy(_preemphasize(samples), hop)[::hop]
    around = sliding_window_view(np.pad(power, _WINDOW_HOPS, mode="reflect"), 2 * _WINDOW_HOPS + 1)
    clicks = power > _CLICK_RATIO * (np.median(around, axis=1) + _SILENCE_RATIO * power.max())
    return sliding_window_view(clicks, _WINDOW_HOPS).sum(1) > 0


def _preemphasize(samples: Array) -> Array:
    """The first difference, which lifts the high frequencies by 6 dB an octave."""
    return np.diff(samples, axis=0, prepend=samples[:1])


def _running_energy(samples: Array, size: int) -> Array:
    """The energy of each run of `size` samples."""
    if len(samples) <= size:
        return np.zeros(1)
    powers = (samples.astype(float) ** 2).reshape(len(samples), -1).sum(1)
    sums = np.r_[0, powers.cumsum()]
    return sums[size:] - sums[: len(sums) - size]
