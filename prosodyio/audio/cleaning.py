"""Removes the errors of a best path: octave jumps, stray islands, and the edges of voicing."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.contour import FRAME, Array, runs
from ..core.scales import semitones
from .tracker import AUDIBLE, Candidates

_JUMP = 3.0  # semitones from one frame to the next, which no voice moves
_OCTAVE_JUMP = 8.0  # semitones: a jump that is an error on one of its sides, however long
_SURE = 0.06  # seconds of smooth F0 that vouch for themselves
_SHORTEST = 0.02  # seconds: less than two periods of most voices
_WEAKEST = 0.3  # the least strength of a candidate that continues a sure piece
_WEAK_EDGE, _RING, _BRIDGE = 8, 3, 4  # frames
_CREAK = 60.0  # Hz: under this a voice is irregular by nature, so its jumps are no errors
_REACH, _SPEED = 4.0, 50.0  # a voice moves 4 st across a gap, and 50 st more a second


class Piece(NamedTuple):
    """A run of voiced frames with no jump in it: its first frame, and the one past its last."""

    start: int
    end: int

    @property
    def seconds(self) -> float:
        return (self.end - self.start) * FRAME


def cleaned(f0: Array, candidates: Candidates) -> Array:
    """The path with each doubtful piece brought into line with its neighbours, or unvoiced."""
    f0 = f0.astype(float)
    _undo_octave_jumps(f0, candidates)
    pieces = smooth_pieces(f0)
    sure = [piece for piece in pieces if piece.seconds >= _SURE]
    for piece in pieces:
        if piece.seconds >= _SURE:
            continue
        after = bisect_left(sure, piece)
        neighbours = sure[max(after - 1, 0) : after + 1]
        touching = [n for n in neighbours if n.end == piece.start or n.start == piece.end]
        if touching:
            _continue_from(touching[0], piece, f0, candidates)
        elif f0[piece.start] < _CREAK:
            continue
        elif piece.seconds < _SHORTEST or not any(_near(piece, n, f0) for n in neighbours):
            f0[piece.start : piece.end] = 0
    return f0


def with_weak_edges(f0: Array, candidates: Candidates) -> Array:
    """The F0 followed into the weak voicing at its edges, and drawn across brief dropouts.

    That is too unsure to measure. But a resynthesis must cover it, or the old pitch is heard there.
    """
    wider = f0.copy()
    voiced = runs(f0 > 0)
    for number, (start, end) in enumerate(voiced):
        earliest = voiced[number - 1][1] if number else 0
        latest = voiced[number + 1][0] if number + 1 < len(voiced) else len(f0)
        _follow(wider, candidates, range(start, max(start - _WEAK_EDGE, earliest) - 1, -1))
        _follow(wider, candidates, range(end - 1, min(end + _WEAK_EDGE, latest)))
    for _, end in runs(wider > 0):  # the last pulse before a silence rings on for a few frames
        silent = np.flatnonzero(candidates.loudness[end : end + _RING + 1] <= AUDIBLE)
        if len(silent):
            wider[end : end + silent[0]] = wider[end - 1]
    for (_, start), (end, _) in pairwise(runs(wider > 0)):
        if end - start <= _BRIDGE:
            wider[start - 1 : end + 1] = np.linspace(wider[start - 1], wider[end], end - start + 2)
    return wider


def smooth_pieces(f0: Array) -> list[Piece]:
    """The voiced frames, cut wherever the F0 jumps."""
    pieces = []
    for start, end in runs(f0 > 0):
        steps = np.abs(semitones(f0[start + 1 : end] / f0[start : end - 1]))
        cuts = [start, *(start + 1 + np.flatnonzero(steps > _JUMP)).tolist(), end]
        pieces += [Piece(a, b) for a, b in pairwise(cuts)]
    return pieces


def _undo_octave_jumps(f0: Array, candidates: Candidates) -> None:
    """Of two sure pieces that meet an octave apart, the more doubtful gives way.

    A long one stays if it has no candidates in the other's octave: then the voice itself broke.
    """
    if not f0.any():
        return
    middle = float(np.median(f0[f0 > 0]))

    def doubt(piece: Piece) -> float:
        distance = abs(semitones(float(np.median(f0[piece.start : piece.end])) / middle))
        return (1 + distance) / piece.seconds

    for left, right in pairwise(piece for piece in smooth_pieces(f0) if piece.seconds >= _SURE):
        if right.start - left.end > 2 or not f0[left.start : left.end].all():
            continue
        if abs(semitones(f0[right.start] / f0[left.end - 1])) > _OCTAVE_JUMP:
            sure, wrong = sorted((left, right), key=doubt)
            frames = slice(wrong.start, wrong.end)
            before = f0[frames].copy()
            _continue_from(sure, wrong, f0, candidates)
            if wrong.seconds > 2 * _SURE and np.mean(f0[frames] > 0) < 0.7:
                f0[frames] = before


def _near(piece: Piece, other: Piece, f0: Array) -> bool:
    """Whether a voice could have moved between two pieces in the time between them."""
    if other.end <= piece.start:
        gap, theirs = piece.start - other.end, f0[other.end - 4 : other.end]
    else:
        gap, theirs = other.start - piece.end, f0[other.start : other.start + 4]
    step = semitones(float(np.median(f0[piece.start : piece.end]) / np.median(theirs)))
    return abs(step) <= min(_REACH + _SPEED * gap * FRAME, _OCTAVE_JUMP)


def _continue_from(sure: Piece, piece: Piece, f0: Array, candidates: Candidates) -> None:
    """Give a piece the candidates that go on smoothly from its neighbour, as far as any do."""
    if f0[piece.start] >= _CREAK:
        f0[piece.start : piece.end] = 0
    if sure.start < piece.start:
        _follow(f0, candidates, range(sure.end - 1, piece.end))
    else:
        _follow(f0, candidates, range(sure.start, piece.start - 1, -1))


def _follow(f0: Array, candidates: Candidates, frames: range) -> None:
    """From the first of the frames, voice each next one that has a candidate near the last."""
    last = f0[frames[0]]
    for frame in frames[1:]:
        options = candidates.f0[frame, 1:][candidates.strength[frame, 1:] > _WEAKEST]
        steps = np.abs(semitones(options / last))
        if not len(steps) or steps.min() > _JUMP / 2:
            return
        f0[frame] = last = options[steps.argmin()]
