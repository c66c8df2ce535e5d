"""Tracks the pitch of each finished WAV, and compares it with the intended contour.

There are two clocks. A contour is in the times of the speech. The WAV's times, which the manifest
and the warnings give, are later by the padding at its start.
"""

import zlib
from typing import NamedTuple

import numpy as np

from ..audio.pitch.tracker import Candidates, Limits, best_path, find_candidates, update_candidates
from ..core.contour import Array, frame_times, within
from ..core.diagnostics import Diagnostic
from ..core.recording import Recording
from ..core.scales import cents
from ..edits.timing import moved_spans
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import sounding_spans
from .stimulus import Stimulus

HOP_S = 0.01  # between the frames of a measurement

# A sound misses its contour if it passes any of these limits.
_MAX_MEDIAN_CENTS = 25.0
_NEAR_CENTS = 50.0
_MIN_NEAR_SHARE = 0.85  # of the frames with a pitch, that lie within _NEAR_CENTS
_MIN_PITCHED_SHARE = 0.6  # of the frames that should have a pitch

_MIN_EDITED_FRAMES = 10  # with fewer, the whole sound is scored and not just the edited part
_VOICE_MARGIN_S = 0.015  # on both sides of a natural peak, that must be voiced
_PEAK_SLACK_S = 0.02  # a peak is audible if the pitch is nearly as high within this of it
_MAX_FLANK_S = 0.15  # beyond its place, within which a peak is still that place's
_LEVEL_WINDOW_S = 0.04


class TrackedSound(NamedTuple):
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


class Frames(NamedTuple):
    """What was measured in a WAV every HOP_S, in the times of its speech.

    Attributes:
        f0: In Hz; 0 where there is no pitch, or should be none.
        level: In dB.
        treble: The level of the differentiated sound in dB, which a low-pass filter lowers.
    """

    times: Array
    f0: Array
    level: Array
    treble: Array


class MeasuredStimulus(NamedTuple):
    """A stimulus with what was measured in its WAV. `checksum` is the CRC-32 of its samples."""

    stimulus: Stimulus
    measurement: Measurement
    frames: Frames
    checksum: int


class IntendedVoicing:
    """Where a stimulus should have a pitch: its labels, and any recording, have voice there."""

    def __init__(self, stimulus: Stimulus, options: SoundOptions) -> None:
        context = stimulus.result.carrier
        self._spans = sounding_spans(context, options)
        self._recording = context.recording if options.needs_recording else None
        self._timing = context.timing

    def at(self, times: Array) -> Array:
        """A flag for each of the speech's times."""
        voiced = within(times, self._spans)
        if self._recording:
            recorded_times = self._timing.backward(times) if self._timing else times
            track = self._recording.track
            voiced &= np.interp(recorded_times, track.times, track.f0 > 0) > 0.5
        return voiced


def measure(
    stimulus: Stimulus, tracked: TrackedSound, offset_s: float, options: SoundOptions
) -> tuple[Measurement, Frames, list[Diagnostic]]:
    """The measurement of a WAV whose speech starts at `offset_s`, its frames, and its warnings."""
    sound, wav_times = tracked.sound, tracked.candidates.times
    f0 = tracked.f0  # as the tracker found it, with any jumps
    times = wav_times - offset_s
    voicing = IntendedVoicing(stimulus, options)
    intended = voicing.at(times)
    pitched = intended & (f0 > 0)

    scored = _frames_to_score(stimulus, times, intended)
    compared = pitched & scored
    errors = np.abs(cents(f0[compared] / stimulus.result.contour.at(times[compared])))
    median_error = round(float(np.median(errors)), 1) if len(errors) else None
    warnings = check_contour(errors, median_error, int(scored.sum()))

    start, end = _peak_window(stimulus)
    peak = _intended_peak(stimulus, voicing, start, end)
    if not stimulus.control:
        warnings += check_peak_voiced(stimulus, peak, voicing, offset_s)

    # A frame at the edge of voicing is measured across that edge, and can be far off.
    steady = pitched & np.roll(pitched, 1) & np.roll(pitched, -1)
    inside = np.flatnonzero(steady & (times >= start) & (times <= end))
    highest = inside[f0[inside].argmax()] if len(inside) else None
    measurement = Measurement(
        duration_s=round(sound.duration, 4),
        f0_error_cents=median_error,
        intended_peak_hz=round(peak.hz, 1),
        measured_peak_hz=None if highest is None else round(float(f0[highest]), 1),
        intended_peak_s=round(peak.time + offset_s, 3),
        measured_peak_s=None if highest is None else round(float(wav_times[highest]), 3),
    )
    level = _level_db(sound.samples, sound.rate, wav_times)
    treble = _level_db(np.diff(sound.samples), sound.rate, wav_times)
    return measurement, Frames(times, np.where(pitched, f0, 0), level, treble), warnings


def checksum(sound: Recording) -> int:
    """A number that is the same for sounds of the same samples."""
    return zlib.crc32(sound.samples.tobytes())


def _frames_to_score(stimulus: Stimulus, times: Array, voiced: Array) -> Array:
    """The voiced frames that were resynthesised. Those that an edit left alone would flatter it."""
    context = stimulus.result.carrier
    edited = voiced & within(times, moved_spans(context.treatment.zones or (), context.timing))
    return edited if edited.sum() >= _MIN_EDITED_FRAMES else voiced


def check_contour(errors: Array, median_error: float | None, frame_count: int) -> list[Diagnostic]:
    """A warning if a sound misses its contour.

    Of the `frame_count` frames that should have a pitch, `errors` has the distance in cents for
    those that have one.
    """
    if median_error is None or len(errors) < _MIN_PITCHED_SHARE * frame_count:
        text = "misses its contour: much of it has no measurable pitch"
        return [Diagnostic("pitch-unmeasurable", "warning", text)]
    if median_error > _MAX_MEDIAN_CENTS or np.mean(errors <= _NEAR_CENTS) < _MIN_NEAR_SHARE:
        share = np.mean(errors > _NEAR_CENTS)
        text = f"misses its contour: {share:.0%} of the frames are over {_NEAR_CENTS:g} cents off"
        return [Diagnostic("contour-missed", "warning", text)]
    return []


def _level_db(samples: Array, rate: int, times: Array) -> Array:
    """The RMS level in a window around each time, in dB re full scale."""
    first, last = (
        np.rint((times + side * _LEVEL_WINDOW_S) * rate).astype(int).clip(0, len(samples))
        for side in (-0.5, 0.5)
    )
    squares = np.append(np.square(samples), np.float32(0))
    energy = np.add.reduceat(squares, np.column_stack([first, last]).ravel())[::2]
    power = energy / np.maximum(last - first, 1)
    return (10 * np.log10(power + 1e-12)).astype(np.float32)


# The intended peak


class Peak(NamedTuple):
    """The highest point of an intended contour, in the times of the speech."""

    time: float
    hz: float
    is_voiced: bool


def _has_placed_peak(stimulus: Stimulus) -> bool:
    """Whether a model or an edit decides when the peak comes. A natural F0 has no such aim."""
    return bool(stimulus.result.model) or any(key.endswith("peak_time") for key in stimulus.levels)


def _peak_window(stimulus: Stimulus) -> tuple[float, float]:
    """Where the peak is sought. If the window's highest point is the flank of a placed peak that
    lies just outside, the window is widened to hold that peak."""
    if not _has_placed_peak(stimulus):
        return stimulus.peak_window
    contour, (start, end) = stimulus.result.contour, stimulus.peak_window
    top = contour.at(np.r_[start, frame_times(start, end), end]).max()
    edges = []
    for edge, direction in ((start, -1), (end, 1)):
        outwards = edge + direction * frame_times(0, _MAX_FLANK_S)
        f0 = contour.at(outwards)
        falls = np.flatnonzero(np.diff(f0) <= 0)
        is_flank = f0[0] >= top - 1e-6 and len(falls) and falls[0] > 0
        edges.append(float(outwards[falls[0]]) + direction * 2 * HOP_S if is_flank else edge)
    return edges[0], edges[1]


def _intended_peak(stimulus: Stimulus, voicing: IntendedVoicing, start: float, end: float) -> Peak:
    """The contour's highest point between two times; of several, the first that is voiced."""
    contour = stimulus.result.contour
    times = np.r_[start, contour.times[(contour.times > start) & (contour.times < end)], end]
    f0 = contour.at(times)
    if not stimulus.result.model:
        # A natural F0 leaps at consonants, so only points well within the voice count. But a peak
        # that an edit put outside the voice stays, to be warned of.
        sides = [voicing.at(times + side * _VOICE_MARGIN_S) for side in (-1, 0, 1)]
        inner = np.logical_and.reduce(sides)
        if inner.any():
            is_far_higher = cents(f0.max() / f0[inner].max()) >= 2 * _NEAR_CENTS
            if not (is_far_higher and _has_placed_peak(stimulus)):
                times, f0 = times[inner], f0[inner]
    highest = np.flatnonzero(f0 >= f0.max() - 1e-6)
    voiced = voicing.at(times[highest])
    index = highest[voiced.argmax()]
    return Peak(float(times[index]), float(f0[index]), bool(voiced.any()))


def check_peak_voiced(
    stimulus: Stimulus, peak: Peak, voicing: IntendedVoicing, offset_s: float
) -> list[Diagnostic]:
    """A warning if the peak is unvoiced, and no voice close by is nearly as high."""
    if peak.is_voiced:
        return []
    nearby = peak.time + np.linspace(-_PEAK_SLACK_S, _PEAK_SLACK_S, 9)
    nearby = nearby[voicing.at(nearby)]
    if len(nearby) and cents(peak.hz / stimulus.result.contour.at(nearby).max()) < _NEAR_CENTS:
        return []
    time = peak.time + offset_s
    text = f"its peak at {time:.3f} s falls in an unvoiced stretch"
    return [Diagnostic("peak-unvoiced", "warning", text, [(time, time)])]


# Tracking. The sounds of one recording mostly share their samples, so only what differs is tracked.

_ROUNDING = 2 / 32768  # of full scale, by which equal samples may differ
_MAX_RETRACKED_FRAMES = 2000  # in one piece; with more, the whole sound is tracked
_GAIN_STRIDE = 37  # samples between those from which two sounds' ratio of levels is estimated


def tracking_limits(stimulus: Stimulus) -> Limits:
    """The floor and ceiling in Hz within which a stimulus is tracked."""
    f0 = stimulus.result.contour.f0
    return max(0.75 * f0.min(), 25), 1.5 * f0.max()


def track_sound(sound: Recording, limits: Limits, first: TrackedSound | None) -> TrackedSound:
    """Track a sound. The candidates of its recording's `first` serve where the two are the same."""
    floor = limits[0]
    frames = None
    if first and len(first.sound) == len(sound) and first.limits[0] == floor:
        frames = _differing_frames(sound, first.sound, floor)
    if first is None or frames is None or frames.stop - frames.start > _MAX_RETRACKED_FRAMES:
        candidates = find_candidates(sound, limits, HOP_S)
        return TrackedSound(sound, limits, candidates, best_path(candidates))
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
