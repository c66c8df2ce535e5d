"""Dynamic time warping (DTW) of a recording onto a reference: the synthesised words of its text.

Each frame of the recording takes a frame of a word, or lies in a gap between two words. A gap is
a pause, or extra speech that the text lacks; and from a gap, words may be skipped at a price. The
local cost is the cosine distance, and all other costs are in its unit.

For DTW itself see Sakoe and Chiba, "Dynamic programming algorithm optimization for spoken word
recognition", IEEE Transactions on Acoustics, Speech, and Signal Processing, 1978.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array

_STEP_COSTS = (0.1, 0.0, 0.0, 0.4)  # to stay on a frame of the reference, or go 1, 2 or 3 on
_STEP_FROM_GAP = len(_STEP_COSTS)
_PAUSE_OPEN_COST = 0.4
_PAUSE_FRAME_COST = 0.3
_EXTRA_OPEN_COST = 5.0
_EXTRA_FRAME_COST = 0.66
_SKIP_OPEN_COST = 5.0
_SKIP_FRAME_COST = 0.08  # for each frame of the skipped words
_SILENT_FRAME_COST = 1.0  # for a word to last through a long silence
_NEAREST_QUANTILE = 0.97  # of a frame's similarities, which stands for its nearest frames


class WarpingPath(NamedTuple):
    """For each frame of the recording its frame of the reference, or -1 in a gap."""

    frames: Array
    cost: float


class _Backpointers(NamedTuple):
    """How each state was best reached, a row for each frame of the recording."""

    steps: Array  # of a reference frame: an index of _STEP_COSTS, or _STEP_FROM_GAP
    skipped_from: Array  # of a pause: the gap that it came from, which is mostly its own
    after_word: Array  # of a pause: whether its word has just ended
    after_extra: Array  # of a pause: whether extra speech has just ended
    extra_opens: Array  # of extra speech: whether it has just begun


def warp(
    recorded: Array,
    silent: Array,
    reference: Array,
    word_starts: Array,
    silence: Array,
    *,
    open_end: bool,
) -> WarpingPath:
    """The cheapest path of the `recorded` features through those of the `reference`.

    Args:
        recorded: A row of features for each frame of the recording.
        silent: Flags those frames that lie well inside a silence.
        reference: A row of features for each frame of the words, without pauses.
        word_starts: Each word's first frame in the reference.
        silence: The features of a frame of pause.
        open_end: Whether the path may stop at any word.
    """
    recorded, reference = _normalize(recorded), _normalize(reference)
    pause_costs = np.where(silent, 0.0, 1 - recorded @ _normalize(silence) + _PAUSE_FRAME_COST)
    gaps = np.append(word_starts, len(reference))  # gap n lies before word n
    pointers, in_word, in_pause = _accumulate_costs(recorded, silent, reference, gaps, pause_costs)
    if open_end and in_word.min() < in_pause.min():
        frame = int(in_word.argmin())
        return WarpingPath(_backtrack(pointers, gaps, frame=frame), float(in_word[frame]))
    gap = int(in_pause.argmin()) if open_end else len(word_starts)
    return WarpingPath(_backtrack(pointers, gaps, gap=gap), float(in_pause[gap]))


def excess_costs(recorded: Array, reference: Array, path: WarpingPath) -> Array:
    """How much further each frame lies from its frame of the reference than from the nearest ones.

    Unlike the distance itself, this hardly depends on the voice and the room. A gap has NaN.
    """
    recorded, reference = _normalize(recorded), _normalize(reference)
    nearest = np.quantile(recorded @ reference.T, _NEAREST_QUANTILE, axis=1, overwrite_input=True)
    aligned = (recorded * reference[path.frames]).sum(1)
    return np.where(path.frames < 0, np.nan, nearest - aligned)


def _normalize(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return (vectors / (lengths + 1e-9)).astype(np.float32)


def _accumulate_costs(
    recorded: Array, silent: Array, reference: Array, gaps: Array, pause_costs: Array
) -> tuple[_Backpointers, Array, Array]:
    """The backpointers, and the cost of ending on each reference frame and in each pause."""
    count = len(recorded)
    pointers = _Backpointers(
        steps=np.zeros((count, len(reference)), np.int8),
        skipped_from=np.zeros((count + 1, len(gaps)), np.int16),
        after_word=np.zeros((count + 1, len(gaps)), bool),
        after_extra=np.zeros((count + 1, len(gaps)), bool),
        extra_opens=np.zeros((count + 1, len(gaps)), bool),
    )
    in_word = np.full(len(reference), np.inf, dtype=np.float32)
    in_pause, in_extra = np.full(len(gaps), np.inf), np.full(len(gaps), np.inf)
    in_pause[0] = 0.0
    open_costs = np.append(np.full(len(gaps) - 2, _PAUSE_OPEN_COST), 0.0)  # the last pause is free
    for time in range(count + 1):
        # Between two frames: a word or extra speech may end, and words may be skipped.
        word_ended = np.append(np.inf, in_word[gaps[1:] - 1] + open_costs)
        pointers.after_word[time] = word_ended < np.minimum(in_pause, in_extra)
        pointers.after_extra[time] = in_extra < in_pause
        in_pause = np.minimum(word_ended, np.minimum(in_pause, in_extra))
        in_pause, pointers.skipped_from[time] = _skip_words(in_pause, gaps)
        if time == count:
            break
        # The frame itself: it lies in a word, in extra speech, or in a pause.
        in_word = _step(in_word, in_pause[:-1], gaps[:-1], pointers.steps[time])
        in_word += (1 + _SILENT_FRAME_COST if silent[time] else 1) - reference @ recorded[time]
        extra_opened = in_pause + _EXTRA_OPEN_COST
        pointers.extra_opens[time] = extra_opened < in_extra
        in_extra = np.minimum(extra_opened, in_extra) + min(_EXTRA_FRAME_COST, pause_costs[time])
        in_pause = in_pause + pause_costs[time]
    return pointers, in_word, in_pause


def _skip_words(costs: Array, gaps: Array) -> tuple[Array, Array]:
    """The cost of each gap if it may be reached from any earlier one, and the gap that is best.

    A skip costs in proportion to its length, so a running minimum finds all of them at once.
    """
    numbers, ramp = np.arange(len(gaps)), _SKIP_FRAME_COST * gaps
    levelled = costs - ramp
    lowest = np.minimum.accumulate(levelled)
    origins = np.maximum.accumulate(np.where(levelled == lowest, numbers, 0))
    skipping = lowest + _SKIP_OPEN_COST < levelled
    new_costs = np.where(skipping, lowest + _SKIP_OPEN_COST + ramp, costs)
    return new_costs, np.where(skipping, origins, numbers)


def _step(costs: Array, gap_costs: Array, word_starts: Array, steps: Array) -> Array:
    """The cost of the cheapest step onto each reference frame. The step goes into `steps`."""
    best = costs + np.float32(_STEP_COSTS[0])
    for step in range(1, len(_STEP_COSTS)):
        offered = costs[:-step] + np.float32(_STEP_COSTS[step])
        cheaper = (offered < best[step:]).view(np.int8)
        np.maximum(steps[step:], cheaper * np.int8(step), out=steps[step:])
        np.minimum(best[step:], offered, out=best[step:])
    entered = gap_costs < best[word_starts]
    best[word_starts[entered]] = gap_costs[entered]
    steps[word_starts[entered]] = _STEP_FROM_GAP
    return best


def _backtrack(pointers: _Backpointers, gaps: Array, *, frame: int = -1, gap: int = 0) -> Array:
    """The path that ends on a `frame` of the reference, or else in the pause of a `gap`."""
    frames, in_extra = np.empty(len(pointers.steps), dtype=int), False
    for time in reversed(range(len(frames))):
        if frame < 0 and not in_extra:
            gap = int(pointers.skipped_from[time + 1, gap])
            if pointers.after_word[time + 1, gap]:
                frame = int(gaps[gap]) - 1
            else:
                in_extra = bool(pointers.after_extra[time + 1, gap])
        frames[time] = frame
        if in_extra:
            in_extra = not pointers.extra_opens[time, gap]
        elif frame >= 0 and pointers.steps[time, frame] == _STEP_FROM_GAP:
            frame, gap = -1, int(np.searchsorted(gaps, frame))
        elif frame >= 0:
            frame -= int(pointers.steps[time, frame])
    return frames
