"""Recovers the voice that the corrected path leaves unvoiced.

That is the quiet end of a rise or a fall, regular voice under the floor, and short pieces that lie
too far from their neighbours to be believed at first. An edit must move all of it, but an
analysis gets only the `modal_voice`. F0s and pieces are as in `postprocess`.
"""

import numpy as np

from ...core.contour import FRAME_S, Array, Spans, runs
from ...core.scales import semitones
from .postprocess import CREAK_HZ, follow, split_at_jumps
from .tracker import Candidates, best_path_in, strength_at

_MIN_SURE_STRENGTH = 0.75

# Pieces in a gap. The higher one lies, the likelier it is a formant, and the stronger it must be.
_MIN_PIECE_S = 0.03
_MIN_PERIODS = 3  # any two pulses of creak have a period
_RATIOS_TO_FLOOR = (1.5, 3.5)
_MIN_STRENGTHS = (0.45, _MIN_SURE_STRENGTH)  # at those ratios
_SHORT_PIECE_S = 0.05
_SHORT_PIECE_COST = 0.1

# Quiet ends.
_MIN_QUIET_STRENGTH = 0.6
_MIN_QUIET_END_S = 0.04  # any voice rings on for less; see `extend_voicing`

# Glides that are cut off.
_NEAR_LIMIT_ST = 1.5
_GLIDE_FRAMES = 10  # before the cut, in which the voice moves towards the limit,
_MIN_GLIDE_ST = 1.0  # by at least so much
_MIN_LOST_FRAMES = 10  # after the cut, that are audible

# Modal voice.
_MIN_MODAL_STRENGTH = 0.6
_MIN_EDGE_STRENGTH = 0.55
_MIN_JUMP_RATIO = 1.5  # of the F0 beside a piece to its own
_MAX_CREAK_HZ = 125.0
_MAX_CREAK_RATIO = 0.65  # to the median F0


def flag_unsure(f0: Array, candidates: Candidates) -> Array:
    """The unvoiced frames, and weak pieces, which may be harmonics of a voice under the floor."""
    unsure, strength = f0 == 0, strength_at(f0, candidates)
    for piece in split_at_jumps(f0):
        unsure[piece.frames] = np.median(strength[piece.frames]) < _MIN_SURE_STRENGTH
    return unsure


def fill_gaps(f0: Array, candidates: Candidates, gaps: Array, floor: float) -> Array:
    """The F0, with the strong pieces of the best path through the frames flagged as `gaps`."""
    path, filled = best_path_in(candidates, gaps), f0.copy()
    strength = strength_at(path, candidates)
    for piece in split_at_jumps(path):
        hz = np.median(path[piece.frames])
        if piece.seconds < max(_MIN_PIECE_S, _MIN_PERIODS / hz):
            continue
        least = np.interp(hz / floor, _RATIOS_TO_FLOOR, _MIN_STRENGTHS)
        cost = _SHORT_PIECE_COST if piece.seconds < _SHORT_PIECE_S else 0.0
        if np.median(strength[piece.frames]) - cost >= least:
            filled[piece.frames] = path[piece.frames]
    return filled


def follow_quiet_ends(f0: Array, candidates: Candidates) -> Array:
    """The F0, with each voiced stretch followed for as long as it stays periodic, however quiet."""
    followed, voiced = f0.copy(), runs(f0 > 0)
    next_starts = [start for start, _ in voiced[1:]] + [len(f0)]
    for (_, end), next_start in zip(voiced, next_starts):
        follow(followed, candidates, range(end - 1, next_start), _MIN_QUIET_STRENGTH)
        if np.count_nonzero(followed[end:next_start]) * FRAME_S < _MIN_QUIET_END_S:
            followed[end:next_start] = 0
    return followed


def find_cut_glides(f0: Array, audible: Array, limit: float) -> Spans:
    """Where a piece glides up or down to a `limit` in Hz, and the sound goes on without it."""
    spans = []
    for piece in split_at_jumps(f0):
        if not piece.is_reliable:
            continue
        earlier, last = np.abs(semitones(f0[[piece.end - _GLIDE_FRAMES, piece.end - 1]] / limit))
        lost = slice(piece.end, piece.end + _MIN_LOST_FRAMES)
        goes_on = audible[lost].sum() == _MIN_LOST_FRAMES
        if last < _NEAR_LIMIT_ST and earlier - last > _MIN_GLIDE_ST and goes_on:
            spans.append((lost.start * FRAME_S, lost.stop * FRAME_S))
    return spans


def modal_voice(f0: Array, strength: Array, floor: float | None) -> Array:
    """The F0 that is fit for measuring a tune, or all of it if none is.

    It has no weakly periodic piece, and no weak frames at the edges of a piece. With the automatic
    `floor`, it has no regular creak. A user who sets the floor decides on that.
    """
    if not f0.any():
        return f0
    modal, median = np.zeros_like(f0), float(np.median(f0[f0 > 0]))
    for piece in split_at_jumps(f0):
        frames = piece.frames
        if floor and _is_creak(f0, frames, floor, median):
            continue
        if f0[frames].max() < CREAK_HZ:  # so low a voice is never strongly periodic
            modal[frames] = f0[frames]
        elif np.median(strength[frames]) >= _MIN_MODAL_STRENGTH:
            strong = piece.start + np.flatnonzero(strength[frames] >= _MIN_EDGE_STRENGTH)
            frames = slice(strong[0], strong[-1] + 1)
            modal[frames] = f0[frames]
    return modal if modal.any() else f0


def _is_creak(f0: Array, frames: slice, floor: float, median: float) -> bool:
    """Whether a piece lies far under the `median`, and under the floor or next to a jump."""
    top = np.sort(f0[frames])[3 * (frames.stop - frames.start) // 4]  # its upper quartile
    if top >= min(_MAX_CREAK_HZ, _MAX_CREAK_RATIO * median):
        return False
    beside = f0[max(frames.start - 1, 0) : frames.stop + 1]
    return bool(top < max(floor, CREAK_HZ) or beside.max() > _MIN_JUMP_RATIO * f0[frames].max())
