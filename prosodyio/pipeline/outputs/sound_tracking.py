"""Tracks the pitch of a finished sound, or of its recording, for the check of that sound.

This is the bare tracker within wide limits. It takes no limits, labels or corrections from the
track that made the sound, so that a wrong track cannot approve itself.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.pitch.hum import remove_hum
from ...audio.pitch.tracker import (
    Candidates,
    Limits,
    best_path,
    find_candidates,
    update_candidates,
)
from ...core.contour import Array, Contour, Spans, overlap
from ...core.recording import Recording

HOP_S = 0.01  # between the frames of a measurement

_WIDE_LIMITS_HZ = (65.0, 800.0)
_MIN_FLOOR_HZ = 25.0
_HUM_PIECE_S = 20.0  # of a long sound, that is cleaned at a time
_HUM_WINDOW_FRAMES = 11  # in which the strength of a hum is measured
_ROUNDING = 2 / 32768  # of full scale, by which equal samples may differ
_MAX_RETRACKED_FRAMES = 2000  # in one piece; with more, the whole sound is tracked
_GAIN_STRIDE = 37  # samples between those from which two sounds' ratio of levels is estimated


class TrackedSound(NamedTuple):
    """A sound, the limits within which it was tracked, its candidates and their path."""

    sound: Recording
    limits: Limits
    candidates: Candidates
    f0: Array

    @property
    def strength(self) -> Array:
        """How periodic each frame is at its F0, from 0 to 1."""
        chosen = (self.candidates.f0 == self.f0[:, None]) & (self.f0[:, None] > 0)
        return (self.candidates.strength * chosen).max(1)

    def frames_at(self, times: Array) -> Array:
        """The index of the frame that is nearest to each time."""
        indices = np.rint((times - self.candidates.times[0]) / HOP_S).astype(int)
        return indices.clip(0, len(self.f0) - 1)


def tracking_limits(contours: Iterable[Contour]) -> Limits:
    """A floor and a ceiling in Hz that hold most voices, and also these contours."""
    floor, ceiling = _WIDE_LIMITS_HZ
    for contour in contours:
        floor = min(floor, 0.95 * float(contour.f0.min()))
        ceiling = max(ceiling, 1.15 * float(contour.f0.max()))
    return max(floor, _MIN_FLOOR_HZ), ceiling


def without_hum(
    sound: Recording, recording: AnalyzedRecording | None, zones: Spans | None = None
) -> Recording:
    """A sound without any mains hum of its recording, at least in the `zones`."""
    if not (recording and (recording.has_hum or recording.options.plain)):
        return sound
    samples = sound.samples.copy()
    count = max(round(sound.duration / _HUM_PIECE_S), 1)
    for number, piece in enumerate(np.array_split(samples, count)):
        span = number * sound.duration / count, (number + 1) * sound.duration / count
        if zones is None or overlap(zones, [span]):
            piece -= _hum_in(replace(sound, samples=piece), recording.options.floor)
    return replace(sound, samples=samples)


def _hum_in(sound: Recording, floor: float | None) -> Array:
    """New voice lacks the steady hum, and subtracting that would put it in.

    So at each time the hum is scaled to what the sound has of it, by least squares.
    """
    hum = sound.samples - remove_hum(sound, floor).sound.samples
    size = round(HOP_S * sound.rate)
    starts, window = np.arange(0, len(sound), size), np.hanning(_HUM_WINDOW_FRAMES)
    shared, power = (
        np.convolve(np.add.reduceat(samples * hum, starts), window)[len(window) // 2 :]
        for samples in (sound.samples, hum)
    )
    return hum * np.repeat((shared / (power + 1e-20)).clip(0, 1), size)[: len(sound)]


def track_recording(
    recording: AnalyzedRecording, limits: Limits, zones: Spans | None = None
) -> TrackedSound:
    """Track a recording without its hum, even if an old design has left that in."""
    if recording.options.plain:
        return track_zones(remove_hum(recording.waveform).sound, limits, zones)
    return track_zones(recording.cleaned, limits, zones)


def track_zones(sound: Recording, limits: Limits, zones: Spans | None = None) -> TrackedSound:
    """Track a sound from the first of some zones to the last; with None, all of it."""
    frames = slice(None)
    if zones:
        first, last = (int(np.clip(t, 0, sound.duration) / HOP_S) for t in np.ravel(zones)[[0, -1]])
        frames = slice(first, last + 1)
    candidates = find_candidates(sound, limits, HOP_S, frames)
    return TrackedSound(sound, limits, candidates, best_path(candidates))


def track_sound(sound: Recording, limits: Limits, first: TrackedSound | None) -> TrackedSound:
    """Track a sound. The candidates of its recording's `first` serve where the two are the same."""
    frames = None
    if first and len(first.sound) == len(sound) and first.limits == limits:
        frames = _differing_frames(sound, first.sound, limits[0])
    if first is None or frames is None or frames.stop - frames.start > _MAX_RETRACKED_FRAMES:
        return track_zones(sound, limits)
    candidates = update_candidates(first.candidates, sound, limits, frames)
    f0, part = first.f0.copy(), _widen_to_gaps(candidates, frames)
    f0[part] = best_path(Candidates(*(column[part] for column in candidates)))
    return TrackedSound(sound, limits, candidates, f0)


def _widen_to_gaps(candidates: Candidates, frames: slice) -> slice:
    """Some frames, out to the nearest with no voiced candidate. Beyond those no path can change."""
    gaps = np.flatnonzero(candidates.f0.max(1) == 0)
    before, after = gaps[gaps < frames.start], gaps[gaps >= frames.stop]
    return slice(before[-1] if len(before) else 0, after[0] + 1 if len(after) else None)


def _differing_frames(sound: Recording, other: Recording, floor: float) -> slice | None:
    """The frames whose window holds a sample that differs, apart from the sounds' overall gain.

    None if the sounds are too quiet to tell that gain.
    """
    gain = _gain_between(sound.samples[::_GAIN_STRIDE], other.samples[::_GAIN_STRIDE])
    if gain is None:
        return None
    differs = np.abs(sound.samples - np.float32(gain) * other.samples) > _ROUNDING
    if not differs.any():
        return slice(0, 0)
    reach = 1.5 / floor + HOP_S  # half of the tracker's window
    start = int(differs.argmax()) / sound.rate - reach
    end = (len(differs) - int(differs[::-1].argmax())) / sound.rate + reach
    return slice(max(int(start / HOP_S), 0), int(end / HOP_S) + 1)


def _gain_between(samples: Array, others: Array) -> float | None:
    """The factor from `others` to `samples`, by least squares on those near the median ratio."""
    loud = np.abs(others) > 0.01
    if not loud.any():
        return None
    ratios = np.sort(samples[loud] / others[loud])
    median = ratios[len(ratios) // 2]
    alike = np.abs(samples - median * others) < 4 * _ROUNDING
    return float(samples[alike] @ others[alike]) / max(float(others[alike] @ others[alike]), 1e-12)
