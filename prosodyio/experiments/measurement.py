"""Measures each finished WAV for the manifest: its error, its peak and its final glides.

There are two clocks. A contour is in the times of the speech. The WAV's times, which the manifest
and the warnings give, are later by the padding at its start.
"""

import zlib
from typing import NamedTuple

import numpy as np

from ..core.contour import Array, frame_times, within
from ..core.diagnostics import Diagnostic
from ..core.recording import Recording
from ..core.scales import cents
from ..edits.timing import moved_spans, moved_times
from ..edits.treatment import Glide
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import sounding_spans
from ..pipeline.outputs.sound_tracking import HOP_S, TrackedSound
from .stimulus import Stimulus

_NEAR_CENTS = 50.0
_MAX_PEAK_RATIO = 1.5  # to the contour's highest F0; a frame above it is a formant that rings
_GLIDE_END_FRAMES = 5  # the last with a pitch, from which a glide's end is measured
_MIN_EDITED_FRAMES = 10  # with fewer, the whole sound is scored and not just the edited part
_VOICE_MARGIN_S = 0.015  # on both sides of a natural peak, that must be voiced
_PEAK_SLACK_S = 0.03  # a peak is audible if the pitch is nearly as high within this of it
_MAX_FLANK_S = 0.15  # beyond its place, within which a peak is still that place's
_EDITED_PEAK_REACH_S = 0.06  # on each side of where `peak_time` put a peak, that is searched
_MAX_PEAK_ERROR_S = _PEAK_SLACK_S + HOP_S
_LEVEL_TOP_CENTS = 20.0  # frames so near the highest are as high
_ONSET_FRAMES = 3  # for which a consonant disturbs the F0 after it
_LEVEL_WINDOW_S = 0.04


class MeasuredGlide(NamedTuple):
    """The manifest's columns for a final glide. Times are those of the WAV."""

    start_s: float
    end_s: float
    start_hz: float
    end_hz: float
    measured_end_hz: float | None


class Measurement(NamedTuple):
    """The manifest's measured columns. Times are those of the WAV; None means unmeasurable."""

    duration_s: float
    f0_error_cents: float | None
    intended_peak_hz: float
    measured_peak_hz: float | None
    intended_peak_s: float
    measured_peak_s: float | None
    glides: dict[str, MeasuredGlide]  # under the key of each one's edit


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
        self._revoiced = moved_spans(context.treatment.revoiced, context.timing)

    def at(self, times: Array) -> Array:
        """A flag for each of the speech's times."""
        voiced = within(times, self._spans)
        if self._recording:
            recorded_times = self._timing.backward(times) if self._timing else times
            track = self._recording.track
            voiced &= np.interp(recorded_times, track.times, track.f0 > 0) > 0.5
            voiced |= within(times, self._revoiced)
        return voiced


def measure(
    stimulus: Stimulus, tracked: TrackedSound, offset_s: float, options: SoundOptions
) -> tuple[Measurement, Frames, list[Diagnostic]]:
    """The measurement of a WAV whose speech starts at `offset_s`, its frames, and any warning
    about its peak."""
    sound, wav_times = tracked.sound, tracked.candidates.times
    f0 = tracked.f0 * (tracked.f0 < _MAX_PEAK_RATIO * stimulus.result.contour.f0.max())
    times = wav_times - offset_s
    voicing = IntendedVoicing(stimulus, options)
    intended = voicing.at(times)
    pitched = intended & (f0 > 0)

    scored = _frames_to_score(stimulus, times, intended)
    compared = pitched & scored
    errors = np.abs(cents(f0[compared] / stimulus.result.contour.at(times[compared])))
    median_error = round(float(np.median(errors)), 1) if len(errors) else None

    if (time := _edited_peak_time(stimulus)) is None:
        start, end = _peak_window(stimulus)
        peak = _intended_peak(stimulus, voicing, start, end)
        # A frame at the edge of voicing is measured across that edge, and can be far off.
        steady = pitched & np.roll(pitched, 1) & np.roll(pitched, -1)
        inside = np.flatnonzero(steady & (times >= start) & (times <= end))
        highest = int(inside[f0[inside].argmax()]) if len(inside) else None
    else:
        peak = Peak(time, float(stimulus.result.contour.at(time)), voicing.at(np.array([time]))[0])
        highest = _frame_of_edited_peak(time, times, np.where(pitched, f0, 0), stimulus.peak_window)
    warnings = [] if stimulus.control else check_peak_voiced(stimulus, peak, voicing, offset_s)

    measurement = Measurement(
        duration_s=round(sound.duration, 4),
        f0_error_cents=median_error,
        intended_peak_hz=round(peak.hz, 1),
        measured_peak_hz=None if highest is None else round(float(f0[highest]), 1),
        intended_peak_s=round(peak.time + offset_s, 3),
        measured_peak_s=None if highest is None else round(float(wav_times[highest]), 3),
        glides={
            glide.key: _measure_glide(glide, stimulus, times[pitched], f0[pitched], offset_s)
            for glide in stimulus.result.carrier.treatment.glides
        },
    )
    if time is not None and not warnings:
        warnings = check_peak_time(measurement)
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


def _measure_glide(
    glide: Glide, stimulus: Stimulus, times: Array, f0: Array, offset_s: float
) -> MeasuredGlide:
    """A glide, given the times and F0 of the frames that have a pitch.

    No frame lies at the very end of the voice, so the last frames are carried on along the contour.
    """
    result = stimulus.result
    start, end = moved_times((glide.start, glide.end), result.carrier.timing)
    last = np.flatnonzero((times >= start) & (times <= end))[-_GLIDE_END_FRAMES:]
    measured = None
    if len(last) and end - times[last[-1]] <= _GLIDE_END_FRAMES * HOP_S:
        ratio = float(np.median(f0[last] / result.contour.at(times[last])))
        measured = round(ratio * glide.end_hz, 1)
    return MeasuredGlide(
        start_s=round(start + offset_s, 3),
        end_s=round(end + offset_s, 3),
        start_hz=round(glide.start_hz, 1),
        end_hz=round(glide.end_hz, 1),
        measured_end_hz=measured,
    )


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


def _edited_peak_time(stimulus: Stimulus) -> float | None:
    """When `peak_time` put a peak: if it is a factor, or else within the factors' places."""
    context, (start, end) = stimulus.result.carrier, stimulus.peak_window
    edited = dict(context.treatment.peak_times)
    times = dict(zip(edited, moved_times(edited.values(), context.timing)))
    varied = [time for key, time in times.items() if key in stimulus.levels]
    return next(iter(varied or (time for time in times.values() if start <= time <= end)), None)


def _frame_of_edited_peak(
    time: float, times: Array, f0: Array, place: tuple[float, float]
) -> int | None:
    """The highest frame near the `time` of an edited peak; of a level top, the nearest.

    What lies before the place is passed over, and so is an earlier onset of voice, where F0 leaps.
    """
    settled = np.logical_and.reduce([np.roll(f0, shift) > 0 for shift in range(_ONSET_FRAMES + 1)])
    counts = (settled & (times >= place[0])) | ((f0 > 0) & (times >= time - HOP_S))
    near = np.flatnonzero(counts & (np.abs(times - time) <= _EDITED_PEAK_REACH_S))
    if not len(near):
        return None
    top = near[cents(f0[near].max() / f0[near]) <= _LEVEL_TOP_CENTS]
    return int(top[np.abs(times[top] - time).argmin()])


def _peak_window(stimulus: Stimulus) -> tuple[float, float]:
    """Where the peak is sought. If the window's highest point is the flank of a model's peak that
    lies just outside, the window is widened to hold that peak."""
    if not stimulus.result.model:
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
        # A natural F0 leaps at consonants, so only points well within the voice count.
        sides = [voicing.at(times + side * _VOICE_MARGIN_S) for side in (-1, 0, 1)]
        inner = np.logical_and.reduce(sides)
        if inner.any():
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
    text = f"its peak at {time:.3f} s falls in an unvoiced stretch; put it where there is voice"
    return [Diagnostic("peak-unvoiced", "warning", text, [(time, time)])]


def check_peak_time(measurement: Measurement) -> list[Diagnostic]:
    """A warning if the peak is not where `peak_time` put it, as when other pitch outdoes it."""
    intended, measured = measurement.intended_peak_s, measurement.measured_peak_s
    if measured is not None and round(abs(measured - intended), 3) <= _MAX_PEAK_ERROR_S:
        return []
    found = "cannot be measured" if measured is None else f"lies at {measured:.3f} s"
    text = (
        f"its peak should lie at {intended:.3f} s, but {found}; the place may have no clear peak, "
        "which `height` or `targets` can give it"
    )
    return [Diagnostic("peak-shift-missed", "warning", text, [(intended, intended)])]
