"""Dynamic time warping (DTW) of a recording onto a reference: the synthesised words of its text.

Each frame of the recording takes a frame of a word, or lies in a gap between two words. A gap is
a pause with any breath, or extra speech that the text lacks; and from a gap, words may be
skipped at a price. The local cost is the cosine distance, and all other costs are in its unit.

For DTW itself see Sakoe and Chiba, "Dynamic programming algorithm optimization for spoken word
recognition", IEEE Transactions on Acoustics, Speech, and Signal Processing, 1978.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array

_STEP_COSTS = (0.2, 0.0, 0.1, 0.4)  # to stay on a frame of the reference, or go 1, 2 or 3 on
_STEP_FROM_GAP = len(_STEP_COSTS)
_PAUSE_OPEN_COST = 0.4
_PAUSE_FRAME_COST = 0.3
_BREATH_FRAME_COST = 0.1  # in a pause
_EXTRA_OPEN_COST = 5.5
_OUTER_EXTRA_OPEN_COST = 4.5  # a text more often lacks its start or its end than its middle
_EXTRA_FRAME_COST = 0.66
_SKIP_FRAME_COST = 0.08  # for each frame of the skipped words
_NEVER_COST = 1e6  # for any other word to be skipped as optional ones are, for nothing
_SILENT_FRAME_COST = 1.0  # for a word to last through a long silence
_NEAREST_QUANTILE = 0.97  # of a frame's similarities, which stands for its nearest frames


class Frames(NamedTuple):
    """A stretch of the recording, with a row for each frame.

    Attributes:
        features: What is compared with the reference.
        silent: Flags the frames that lie well inside a silence.
        breath: Flags the frames that may be a breath.
    """

    features: Array
    silent: Array
    breath: Array


class Reference(NamedTuple):
    """The synthesised words.

    Attributes:
        features: A row for each frame of the words, without pauses.
        silence: The features of a frame of pause.
        word_starts: Each word's first frame.
        optional: Flags the words that may well not be said.
    """

    features: Array
    silence: Array
    word_starts: Array
    optional: Array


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
    recorded: Frames, reference: Reference, *, open_end: bool, skip_cost: float
) -> WarpingPath:
    """The cheapest path of the `recorded` frames through those of the `reference`.

    With `open_end`, the path may stop at any word. It pays `skip_cost` for each run of words that
    it skips, besides a price for their length.
    """
    recorded = recorded._replace(features=_normalize(recorded.features))
    reference = reference._replace(features=_normalize(reference.features))
    gaps = np.append(reference.word_starts, len(reference.features))  # gap n lies before word n
    pointers, in_word, in_pause = _accumulate_costs(recorded, reference, gaps, skip_cost)
    if open_end and in_word.min() < in_pause.min():
        frame = int(in_word.argmin())
        return WarpingPath(_backtrack(pointers, gaps, frame=frame), float(in_word[frame]))
    gap = int(in_pause.argmin()) if open_end else len(gaps) - 1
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


def _pause_costs(recorded: Frames, silence: Array) -> Array:
    """The cost of each frame if it lies in a pause."""
    costs = 1 - recorded.features @ _normalize(silence) + _PAUSE_FRAME_COST
    costs = np.where(recorded.breath, _BREATH_FRAME_COST, costs)
    return np.where(recorded.silent, 0.0, costs)


def _accumulate_costs(
    recorded: Frames, reference: Reference, gaps: Array, skip_cost: float
) -> tuple[_Backpointers, Array, Array]:
    """The backpointers, and the cost of ending on each reference frame and in each pause."""
    count, length = len(recorded.features), len(reference.features)
    pause_costs = _pause_costs(recorded, reference.silence)
    word_costs = np.where(recorded.silent, 1 + _SILENT_FRAME_COST, 1).tolist()
    skip_ramp = _SKIP_FRAME_COST * gaps
    optional_ramp = _NEVER_COST * np.append(0, np.cumsum(~reference.optional))
    has_optional = reference.optional.any()
    pointers = _Backpointers(
        steps=np.zeros((count, length), np.int8),
        skipped_from=np.zeros((count + 1, len(gaps)), np.int16),
        after_word=np.zeros((count + 1, len(gaps)), bool),
        after_extra=np.zeros((count + 1, len(gaps)), bool),
        extra_opens=np.zeros((count + 1, len(gaps)), bool),
    )
    in_word = np.full(length, np.inf, dtype=np.float32)
    in_pause, in_extra = np.full(len(gaps), np.inf), np.full(len(gaps), np.inf)
    in_pause[0] = 0.0
    open_costs = np.append(np.full(len(gaps) - 2, _PAUSE_OPEN_COST), 0.0)  # the last pause is free
    extra_costs = np.full(len(gaps), _EXTRA_OPEN_COST)
    extra_costs[[0, -1]] = _OUTER_EXTRA_OPEN_COST
    for time in range(count + 1):
        # Between two frames: a word or extra speech may end, and words may be skipped.
        word_ended = np.append(np.inf, in_word[gaps[1:] - 1] + open_costs)
        pointers.after_word[time] = word_ended < np.minimum(in_pause, in_extra)
        pointers.after_extra[time] = in_extra < in_pause
        in_pause = np.minimum(word_ended, np.minimum(in_pause, in_extra))
        in_pause, origins = _skip_words(in_pause, skip_ramp, skip_cost)
        if has_optional:
            in_pause, nearer = _skip_words(in_pause, optional_ramp, 0.0)
            origins = origins[nearer]
        pointers.skipped_from[time] = origins
        if time == count:
            break
        # The frame itself: it lies in a word, in extra speech, or in a pause.
        in_word = _step(in_word, in_pause[:-1], gaps[:-1], pointers.steps[time])
        in_word += word_costs[time] - reference.features @ recorded.features[time]
        extra_opened = in_pause + extra_costs
        pointers.extra_opens[time] = extra_opened < in_extra
        in_extra = np.minimum(extra_opened, in_extra) + min(_EXTRA_FRAME_COST, pause_costs[time])
        in_pause = in_pause + pause_costs[time]
    return pointers, in_word, in_pause


def _skip_words(costs: Array, ramp: Array, open_cost: float) -> tuple[Array, Array]:
    """The cost of each gap if it may be reached from any earlier one, and the gap that is best.

    A skip costs what the `ramp` rises over its gaps, so a running minimum finds all at once.
    """
    numbers = np.arange(len(costs))
    levelled = costs - ramp
    lowest = np.minimum.accumulate(levelled)
    origins = np.maximum.accumulate(np.where(levelled == lowest, numbers, 0))
    skipping = lowest + open_cost < levelled
    new_costs = np.where(skipping, lowest + open_cost + ramp, costs)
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
