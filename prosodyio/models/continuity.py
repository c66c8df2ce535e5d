"""Keeps a contour free of jumps: joins phrases by a glide, and limits the speed of pitch change."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.contour import Array, Contour, check_f0, contour_through
from ..core.diagnostics import note
from ..core.interpolation import with_frames
from ..core.limits import MIN_F0_HZ
from ..core.scales import ratio_of, semitones

VOICE_SPEED_ST_PER_S = 120.0  # about the fastest that a voice can change its pitch
MAX_SPEED_ST_PER_S = 500.0  # several times what speakers reach
_RESET_SPEED_ST_PER_S = 250.0
_SPEED_TOLERANCE_ST = 0.02  # by which a step between two frames may exceed the limit
_MIN_GLIDE_S = 1e-6
_ST_PER_NEPER = semitones(math.e)

# The times in seconds and the F0 in Hz of one phrase.
PhraseF0 = tuple[Array, Array]


def join_phrases(phrases: Sequence[PhraseF0], *, keep_endings: bool = False) -> Contour:
    """One contour from those of the phrases, with a glide at each pitch reset that has no pause.

    The glide replaces the last few milliseconds of the earlier phrase. With `keep_endings` it
    replaces the first of the later one, so that a boundary tone is heard in full.
    """
    for phrase in phrases:
        check_f0(*phrase)
    if keep_endings:
        trimmed = [phrases[0]]
        for phrase in phrases[1:]:
            trimmed.append(_trim_start(phrase, trimmed[-1]))
    else:
        trimmed = [*map(_trim_end, phrases[:-1], phrases[1:]), phrases[-1]]
    times, f0 = zip(*trimmed)
    return contour_through(np.concatenate(times), np.concatenate(f0))


def _trim_end(phrase: PhraseF0, following: PhraseF0) -> PhraseF0:
    """A phrase up to its last point from which a glide reaches the next phrase in time."""
    times, f0 = phrase
    next_time, next_hz = following[0][0], max(following[1][0], MIN_F0_HZ)
    glide_s = np.abs(semitones(next_hz / f0)) / _RESET_SPEED_ST_PER_S
    in_time = times + glide_s < next_time - 1e-7
    in_time[0] = True
    stop = in_time.nonzero()[0][-1] + 1
    return times[:stop], f0[:stop]


def _trim_start(phrase: PhraseF0, previous: PhraseF0) -> PhraseF0:
    """A phrase from its first point that a voice can reach, or its first peak if that is sooner."""
    times, f0 = phrase
    last_time, last_hz = previous[0][-1], previous[1][-1]
    # Most phrases follow a pause, and one point is enough to tell.
    first_glide_s = abs(semitones(float(f0[0] / last_hz))) / VOICE_SPEED_ST_PER_S
    if times[0] - last_time >= max(first_glide_s, _MIN_GLIDE_S):
        return phrase
    glide_s = np.abs(semitones(f0 / last_hz)) / VOICE_SPEED_ST_PER_S
    may_start = times - last_time >= np.maximum(glide_s, _MIN_GLIDE_S)
    may_start[1:-1] |= (f0[1:-1] > f0[:-2]) & (f0[1:-1] >= f0[2:])
    may_start[-1] = True
    first = int(may_start.argmax())
    return times[first:], f0[first:]


def limit_pitch_speed(contour: Contour, st_per_s: float = MAX_SPEED_ST_PER_S) -> Contour:
    """Slow any faster movement by raising its lower end, so peaks stay.

    A lower limit than the usual one was asked for, and so gets no note.
    """
    check_f0(contour.times, contour.f0)
    # A straight line in Hz is steepest in semitones at its lower end.
    ratios = contour.f0[1:] / contour.f0[:-1]
    steepest_st = _ST_PER_NEPER * (np.maximum(ratios, 1 / ratios) - 1)
    if not (steepest_st > st_per_s * (contour.times[1:] - contour.times[:-1])).any():
        return contour
    times = with_frames(contour.times)
    pitch = semitones(contour.at(times))
    excess_st = np.abs(np.diff(pitch)) - st_per_s * np.diff(times)
    if not len(excess_st) or excess_st.max() < _SPEED_TOLERANCE_ST:
        return contour
    if st_per_s == MAX_SPEED_ST_PER_S:
        note(
            "movement-slowed",
            f"a movement had too little time and was slowed to {st_per_s:g} semitones a second; "
            "its peak stays",
        )
    # The upper envelope of lines that fall from every point at the limit, forwards and backwards.
    ramp = st_per_s * times
    forwards = np.maximum.accumulate(pitch + ramp) - ramp
    backwards = np.maximum.accumulate((pitch - ramp)[::-1])[::-1] + ramp
    return Contour(times, ratio_of(np.maximum(forwards, backwards)))
