"""Tracks each finished WAV again, and compares it with its intended contour."""

import zlib
from typing import NamedTuple

import numpy as np

from ..audio.pitch.tracker import Candidates, Limits, best_path, find_candidates, with_frames_anew
from ..core.contour import Array, Spans, Track, frame_times, within
from ..core.recording import Recording
from ..core.scales import cents
from ..edits.timing import moved_spans
from .stimulus import Stimulus

_FEWEST_FRAMES = 10
_MEDIAN_CENTS, _NEAR_CENTS, _NEAR_SHARE, _HEARD_SHARE = 25.0, 50.0, 0.85, 0.6
_SIDES = (-0.015, 0.0, 0.015)  # seconds around a frame that must all have voice
_OUTSIDE = 0.15  # seconds beyond its place in which a peak is still that place's


class Tracked(NamedTuple):
    """A finished sound, the limits within which it was tracked, its candidates and their path."""

    sound: Recording
    limits: Limits
    candidates: Candidates
    f0: Array


class Measurement(NamedTuple):
    """The manifest's measured columns. Times are those of the WAV; None means unmeasurable."""

    duration_s: float
    f0_error_cents: float | None
    intended_peak_hz: float
    measured_peak_hz: float | None
    intended_peak_s: float
    measured_peak_s: float | None


class Trace(NamedTuple):
    """What was measured in a WAV every 10 ms, in the times of its speech.

    `f0` is 0 where there is no pitch. `level` is in dB, and `treble` that of the differentiated
    sound, which a low-pass filter lowers.
    """

    times: Array
    f0: Array
    level: Array
    treble: Array
    digest: int


def audible(stimulus: Stimulus, voiced: Spans, times: Array, *, from_recording: bool) -> Array:
    """At which times the stimulus can carry pitch."""
    result, sounding = stimulus.result, within(times, voiced)
    if from_recording and result.carrier.recording:
        old = result.carrier.timing.backward(times) if result.carrier.timing else times
        track = result.carrier.recording.track
        sounding &= np.interp(old, track.times, track.f0 > 0) > 0.5
    return sounding


def limits_for(stimulus: Stimulus) -> Limits:
    """The floor and ceiling within which a stimulus is tracked."""
    f0 = stimulus.result.contour.f0
    return max(0.75 * f0.min(), 25), 1.5 * f0.max()


def measure(
    stimulus: Stimulus, found: Tracked, offset: float, voiced: Spans, *, from_recording: bool
) -> tuple[Measurement, Trace, list[str]]:
    """The measurement, its frames and its warnings; the speech starts at `offset` seconds."""
    contour, warnings = stimulus.result.contour, []
    sound = found.sound
    track = Track(found.candidates.times, found.f0)  # as it is, with any jumps
    times = track.times - offset
    meant = audible(stimulus, voiced, times, from_recording=from_recording)
    heard = meant & (track.f0 > 0)
    judged = _made_anew(stimulus, times, meant)
    misses = np.abs(cents(track.f0[heard & judged] / contour.at(times[heard & judged])))
    error = round(float(np.median(misses)), 1) if len(misses) else None
    if error is None or len(misses) < _HEARD_SHARE * judged.sum():
        warnings.append("misses its contour: much of it has no measurable pitch")
    elif error > _MEDIAN_CENTS or np.mean(misses <= _NEAR_CENTS) < _NEAR_SHARE:
        share = np.mean(misses > _NEAR_CENTS)
        warnings.append(f"misses its contour: {share:.0%} of the frames are over 50 cents off")

    # A natural F0 leaps at consonants, and has no intended peak unless an edit moves one in time.
    is_placed = stimulus.result.model or any(key.endswith("peak_time") for key in stimulus.levels)
    start, end = _peak_window(stimulus) if is_placed else stimulus.window
    at = np.r_[start, contour.times[(contour.times > start) & (contour.times < end)], end]
    f0 = contour.at(at)
    if not stimulus.result.model:
        sides = (audible(stimulus, voiced, at + t, from_recording=from_recording) for t in _SIDES)
        solid = np.logical_and.reduce(list(sides))
        if solid.any() and (not is_placed or cents(f0.max() / f0[solid].max()) < 2 * _NEAR_CENTS):
            at, f0 = at[solid], f0[solid]
    top = np.flatnonzero(f0 >= f0.max() - 1e-6)
    sounds = audible(stimulus, voiced, at[top], from_recording=from_recording)
    peak = top[sounds.argmax()]
    nearby = at[peak] + np.linspace(-0.02, 0.02, 9)
    nearby = nearby[audible(stimulus, voiced, nearby, from_recording=from_recording)]
    nearly = len(nearby) and cents(f0[peak] / contour.at(nearby).max()) < _NEAR_CENTS
    if not sounds.any() and not nearly and not stimulus.control:
        warnings.append(f"its peak at {at[peak] + offset:.3f} s falls in an unvoiced stretch")
    # A frame at the edge of voicing is measured across that edge, and can be far off.
    steady = heard & np.roll(heard, 1) & np.roll(heard, -1)
    inside = np.flatnonzero(steady & (times >= start) & (times <= end))
    highest = inside[track.f0[inside].argmax()] if len(inside) else None
    measurement = Measurement(
        round(sound.duration, 4),
        error,
        round(float(f0[peak]), 1),
        None if highest is None else round(float(track.f0[highest]), 1),
        round(float(at[peak]) + offset, 3),
        None if highest is None else round(float(track.times[highest]), 3),
    )
    level = _decibels(sound.samples, sound.rate, track.times)
    treble = _decibels(np.diff(sound.samples), sound.rate, track.times)
    digest = zlib.crc32(sound.samples.tobytes())
    return measurement, Trace(times, np.where(heard, track.f0, 0), level, treble, digest), warnings


def _made_anew(stimulus: Stimulus, times: Array, meant: Array) -> Array:
    """The frames by which a sound is judged. Those that an edit left alone would flatter it."""
    context = stimulus.result.carrier
    inside = meant & within(times, moved_spans(context.treatment.zones or (), context.timing))
    return inside if inside.sum() >= _FEWEST_FRAMES else meant


def _peak_window(stimulus: Stimulus) -> tuple[float, float]:
    """The stimulus's window, widened where its highest point is the flank of a peak outside."""
    contour, (start, end) = stimulus.result.contour, stimulus.window
    top = contour.at(np.r_[start, frame_times(start, end), end]).max()
    edges = []
    for edge, direction in ((start, -1), (end, 1)):
        times = edge + direction * frame_times(0, _OUTSIDE)
        f0 = contour.at(times)
        falls = np.flatnonzero(np.diff(f0) <= 0)
        is_flank = f0[0] >= top - 1e-6 and len(falls) and falls[0] > 0
        edges.append(float(times[falls[0]]) + direction * 2 * STEP if is_flank else edge)
    return edges[0], edges[1]


def _decibels(samples: Array, rate: int, times: Array) -> Array:
    """The level over 40 ms around each time."""
    first, last = (
        np.rint((times + side) * rate).astype(int).clip(0, len(samples)) for side in (-0.02, 0.02)
    )
    squares = np.append(np.square(samples), np.float32(0))
    energy = np.add.reduceat(squares, np.column_stack([first, last]).ravel())[::2]
    power = energy / np.maximum(last - first, 1)
    return (10 * np.log10(power + 1e-12)).astype(np.float32)


STEP = 0.01  # seconds between frames
_SAME = 2 / 32768  # by which samples may differ through rounding
_MOST_FRAMES = 2000  # that are tracked anew in one piece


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
