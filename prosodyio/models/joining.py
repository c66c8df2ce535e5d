"""Joins the contours of phrases, and keeps every contour within what a voice can do."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.contour import Array, Contour, check_f0, through
from ..core.diagnostics import note
from ..core.interpolation import with_frames
from ..core.limits import MIN_F0_HZ
from ..core.scales import ratio_of, semitones

MAX_SPEED_ST_PER_S = 500.0  # semitones a second, several times what speakers reach
VOICE_SPEED_ST_PER_S = 120.0  # about the fastest that a voice can change its pitch
_RESET_SPEED = 250.0
_SEMITONES_A_NEPER = semitones(math.e)


def join(pieces: Sequence[tuple[Array, Array]], *, keep_endings: bool = False) -> Contour:
    """One contour from the times and F0 of each phrase.

    Where a phrase starts on another pitch with no pause before it, the last few milliseconds of
    the phrase before give way to a glide. With `keep_endings`, the first of the new phrase do.
    """
    if keep_endings:
        return _join_after_endings(pieces)
    times, f0 = [], []
    for index, (at, values) in enumerate(pieces):
        check_f0(at, values)
        if index + 1 < len(pieces):
            start, first = pieces[index + 1][0][0], max(pieces[index + 1][1][0], MIN_F0_HZ)
            in_time = at + np.abs(semitones(first / values)) / _RESET_SPEED < start - 1e-7
            in_time[0] = True
            last = in_time.nonzero()[0][-1] + 1
            at, values = at[:last], values[:last]
        times.append(at)
        f0.append(values)
    return through(np.concatenate(times), np.concatenate(f0))


def _join_after_endings(pieces: Sequence[tuple[Array, Array]]) -> Contour:
    """Each phrase is taken up where a voice can reach it, but at its first peak at the latest."""
    times: list[Array] = []
    f0: list[Array] = []
    for at, values in pieces:
        check_f0(at, values)
        if times and len(at) > 1 and not _is_in_reach(times[-1][-1], f0[-1][-1], at[0], values[0]):
            needed = np.abs(semitones(values / f0[-1][-1])) / VOICE_SPEED_ST_PER_S
            ready = at - times[-1][-1] >= np.maximum(needed, 1e-6)
            ready[1:-1] |= (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])
            ready[-1] = True
            first = int(ready.argmax())
            at, values = at[first:], values[first:]
        times.append(at)
        f0.append(values)
    return through(np.concatenate(times), np.concatenate(f0))


def _is_in_reach(start: float, old: float, end: float, new: float) -> bool:
    return end - start >= max(abs(semitones(float(new / old))) / VOICE_SPEED_ST_PER_S, 1e-6)


def without_jumps(contour: Contour) -> Contour:
    """The contour, with any movement beyond TOP_SPEED slowed by raising its lower end."""
    check_f0(contour.times, contour.f0)
    times = contour.times
    # A straight line in Hz is steepest in semitones at its foot.
    ratios = contour.f0[1:] / contour.f0[:-1]
    steepest = _SEMITONES_A_NEPER * (np.maximum(ratios, 1 / ratios) - 1)
    if not (steepest > MAX_SPEED_ST_PER_S * (times[1:] - times[:-1])).any():
        return contour
    times = with_frames(times)
    pitch = semitones(contour.at(times))
    excess = np.abs(pitch[1:] - pitch[:-1]) - MAX_SPEED_ST_PER_S * (times[1:] - times[:-1])
    if not len(excess) or excess.max() < 0.02:
        return contour
    note(
        "movement-slowed",
        f"a movement had too little time and was slowed to {MAX_SPEED_ST_PER_S:g} semitones "
        "a second; its peak stays",
    )
    ramp = MAX_SPEED_ST_PER_S * times
    after = np.maximum.accumulate(pitch + ramp) - ramp
    before = np.maximum.accumulate((pitch - ramp)[::-1])[::-1] + ramp
    return Contour(times, ratio_of(np.maximum(after, before)))
