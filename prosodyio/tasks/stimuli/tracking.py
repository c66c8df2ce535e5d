"""Tracks the pitch of a set's sounds. Where one has the samples of the first, it has its pitch."""

from typing import NamedTuple

import numpy as np

from ...audio.tracker import Candidates, Limits, best_path, find_candidates, with_frames_anew
from ...core.contour import Array
from ...core.recording import Recording

STEP = 0.01  # seconds between frames
_SAME = 2 / 32768  # by which samples may differ through rounding
_MOST_FRAMES = 2000  # that are tracked anew in one piece


class Tracked(NamedTuple):
    """A finished sound, the limits within which it was tracked, its candidates and their path."""

    sound: Recording
    limits: Limits
    candidates: Candidates
    f0: Array


def tracked(sound: Recording, limits: Limits, first: Tracked | None) -> Tracked:
    """A sound's candidates. Those of the `first` of its set serve where the two are the same."""
    comparable = first and len(first.sound) == len(sound) and first.limits[0] == limits[0]
    frames = _differing(sound, first.sound, limits[0]) if first and comparable else None
    if first is None or frames is None or frames.stop - frames.start > _MOST_FRAMES:
        candidates = find_candidates(sound, limits, STEP)
        return Tracked(sound, limits, candidates, best_path(candidates))
    candidates = with_frames_anew(first.candidates, sound, limits, frames)
    f0, part = first.f0.copy(), _between_gaps(candidates, frames)
    f0[part] = best_path(Candidates(*(column[part] for column in candidates)))
    return Tracked(sound, limits, candidates, f0)


def _between_gaps(candidates: Candidates, frames: slice) -> slice:
    """Some frames, out to the nearest with no pitch on offer. Beyond those no path can change."""
    gaps = np.flatnonzero(candidates.f0.max(1) == 0)
    before, after = gaps[gaps < frames.start], gaps[gaps >= frames.stop]
    return slice(before[-1] if len(before) else 0, after[0] + 1 if len(after) else None)


def _differing(sound: Recording, other: Recording, floor: float) -> slice | None:
    """The frames whose window holds any sample that differs by more than the sounds' levels."""
    sampled, others = sound.samples[::37], other.samples[::37]
    loud = np.abs(others) > 0.01
    if not loud.any():
        return None
    ratios = np.sort(sampled[loud] / others[loud])
    usual = ratios[len(ratios) // 2]
    alike = np.abs(sampled - usual * others) < 4 * _SAME
    gain = float(sampled[alike] @ others[alike]) / max(float(others[alike] @ others[alike]), 1e-12)
    differs = np.abs(sound.samples - np.float32(gain) * other.samples) > _SAME
    if not differs.any():
        return slice(0, 0)
    reach = 1.5 / floor + STEP  # half of the tracker's window
    start = int(differs.argmax()) / sound.rate - reach
    end = (len(differs) - int(differs[::-1].argmax())) / sound.rate + reach
    return slice(max(int(start / STEP), 0), int(end / STEP) + 1)
