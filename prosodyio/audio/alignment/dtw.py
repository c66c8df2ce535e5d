"""Dynamic time warping of a recording onto a row of words, which need not all be in it.

Each frame of the recording takes a frame of a word, or lies in a gap between two words. A gap is
a pause, or speech that the text lacks; and from a gap, words may be passed over at a price.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array

# All costs are in the unit of one frame's cosine distance.
_MOVES = (0.1, 0.0, 0.0, 0.4)  # to stay on a frame, or go 1, 2 or 3 frames on
_FROM_GAP = len(_MOVES)
_PAUSE_OPENS, _PAUSE = 0.4, 0.3
_EXTRA_OPENS, _EXTRA = 5.0, 0.66  # speech that is not in the text
_SKIP_OPENS, _SKIP = 5.0, 0.08  # words that are not in the recording, for each of their frames
_IN_SILENCE = 1.0  # for a word to last through a long silence
_NEAREST = 0.97  # the quantile of likeness that stands for the nearest frames


class Path(NamedTuple):
    """For each frame of the recording its frame of the words, or -1 in a gap."""

    frames: Array
    cost: float


class _Trail(NamedTuple):
    """How each state was best reached, frame by frame."""

    moves: Array  # of a word's frame: an index of _MOVES, or _FROM_GAP
    skipped_from: Array  # of a pause: the gap that it came from, which is mostly its own
    after_word: Array  # of a pause: whether its word has just ended
    after_extra: Array  # of a pause: whether extra speech has just ended
    extra_opens: Array  # of extra speech: whether it has just begun


def warp(
    heard: Array, silent: Array, words: Array, firsts: Array, silence: Array, *, open_end: bool
) -> Path:
    """The cheapest path of the `heard` features through those of the `words`.

    `firsts` is each word's first frame. With an `open_end`, the path may stop at any word.
    """
    heard, words = _unit(heard), _unit(words)
    pause_costs = np.where(silent, 0.0, 1 - heard @ _unit(silence) + _PAUSE)
    gaps = np.append(firsts, len(words))  # gap n lies before word n
    trail, in_word, in_pause = _forward(heard, silent, words, gaps, pause_costs)
    if open_end and in_word.min() < in_pause.min():
        frames, cost = _backward(trail, gaps, frame=int(in_word.argmin())), in_word.min()
    else:
        gap = int(in_pause.argmin()) if open_end else len(firsts)
        frames, cost = _backward(trail, gaps, gap=gap), in_pause[gap]
    return Path(frames, float(cost))


def regrets(heard: Array, words: Array, path: Path) -> Array:
    """How much further each frame lies from its frame of the words than from the nearest ones.

    Unlike the distance itself, this hardly depends on the voice and the room. A gap has NaN.
    """
    heard, words = _unit(heard), _unit(words)
    nearest = np.quantile(heard @ words.T, _NEAREST, axis=1, overwrite_input=True)
    return np.where(path.frames < 0, np.nan, nearest - (heard * words[path.frames]).sum(1))


def _unit(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return (vectors / (lengths + 1e-9)).astype(np.float32)


def _forward(
    heard: Array, silent: Array, words: Array, gaps: Array, pause_costs: Array
) -> tuple[_Trail, Array, Array]:
    """The trail, and the cost of ending on each frame of the words and in each pause."""
    count, numbers = len(heard), np.arange(len(gaps))
    of_gaps = (np.zeros((count + 1, len(gaps)), kind) for kind in (np.int16, bool, bool, bool))
    trail = _Trail(np.zeros((count, len(words)), np.int8), *of_gaps)
    in_word = np.full(len(words), np.inf, dtype=np.float32)
    in_pause, in_extra = np.full(len(gaps), np.inf), np.full(len(gaps), np.inf)
    in_pause[0] = 0.0
    opens = np.append(np.full(len(gaps) - 2, _PAUSE_OPENS), 0.0)  # the last pause is free
    for time in range(count + 1):
        # Between two frames: a word or extra speech may end, and words may be passed over.
        ended = np.append(np.inf, in_word[gaps[1:] - 1] + opens)
        trail.after_word[time] = ended < np.minimum(in_pause, in_extra)
        trail.after_extra[time] = in_extra < in_pause
        in_pause = np.minimum(ended, np.minimum(in_pause, in_extra))
        level = in_pause - _SKIP * gaps
        lowest = np.minimum.accumulate(level)
        origins = np.maximum.accumulate(np.where(level == lowest, numbers, 0))
        skipping = lowest + _SKIP_OPENS < level
        trail.skipped_from[time] = np.where(skipping, origins, numbers)
        in_pause = np.where(skipping, lowest + _SKIP_OPENS + _SKIP * gaps, in_pause)
        if time == count:
            break
        in_word = _moved_on(in_word, in_pause[:-1], gaps[:-1], trail.moves[time])
        in_word += (1 + _IN_SILENCE if silent[time] else 1) - words @ heard[time]
        trail.extra_opens[time] = in_pause + _EXTRA_OPENS < in_extra
        in_extra = np.minimum(in_pause + _EXTRA_OPENS, in_extra) + min(_EXTRA, pause_costs[time])
        in_pause = in_pause + pause_costs[time]
    return trail, in_word, in_pause


def _moved_on(costs: Array, before_words: Array, firsts: Array, moves: Array) -> Array:
    """The cheapest way onto each frame of the words. The way itself goes into `moves`."""
    best = costs + np.float32(_MOVES[0])
    for move in range(1, len(_MOVES)):
        offered = costs[:-move] + np.float32(_MOVES[move])
        cheaper = (offered < best[move:]).view(np.int8)
        np.maximum(moves[move:], cheaper * np.int8(move), out=moves[move:])
        np.minimum(best[move:], offered, out=best[move:])
    entered = before_words < best[firsts]
    best[firsts[entered]], moves[firsts[entered]] = before_words[entered], _FROM_GAP
    return best


def _backward(trail: _Trail, gaps: Array, *, frame: int = -1, gap: int = 0) -> Array:
    """The path that ends on a `frame` of the words, or else in the pause of a `gap`."""
    frames, extra = np.empty(len(trail.moves), dtype=int), False
    for time in reversed(range(len(frames))):
        if frame < 0 and not extra:
            gap = int(trail.skipped_from[time + 1, gap])
            if trail.after_word[time + 1, gap]:
                frame = int(gaps[gap]) - 1
            else:
                extra = bool(trail.after_extra[time + 1, gap])
        frames[time] = frame
        if extra:
            extra = not trail.extra_opens[time, gap]
        elif frame >= 0 and trail.moves[time, frame] == _FROM_GAP:
            frame, gap = -1, int(np.searchsorted(gaps, frame))
        elif frame >= 0:
            frame -= int(trail.moves[time, frame])
    return frames
