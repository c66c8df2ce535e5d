"""Checks that a finished sound has the pitch that was asked for.

The sound and its recording are both tracked afresh. Where the pitch is stated, the sound should
have the contour. Elsewhere it should have the recording's pitch, moved as far as the contour lies
from the speaker's own. The track that made the sound is consulted only for that distance, and to
explain a fault.

Times are those of the contour. Those in a warning are the WAV's, which may start with padding.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour, Spans, runs, within
from ...core.diagnostics import Diagnostic, format_spans
from ...core.recording import Recording
from ...core.scales import ratio_of, semitones
from ...edits.timing import moved_spans, moved_times
from ...edits.treatment import Glide
from ..context import RenderContext
from ..options import SoundOptions
from .sound_tracking import (
    HOP_S,
    TrackedSound,
    track_recording,
    track_zones,
    tracking_limits,
    without_hum,
)

_MAX_ERROR_ST = 1.0  # a frame further from its goal is wrong
_MAX_MEDIAN_ERROR_ST = 0.25
_MIN_CHANGE_ST = 0.5  # a frame that moves less has stayed
_MAX_WRONG_SHARE = 0.2  # of a place's frames that have a pitch
_MAX_LOST_SHARE = 0.4  # of those that should have one, and have none
_MIN_PLACE_FRAMES = 10  # with fewer, a share says nothing
_MIN_WRONG_FRAMES = 5  # fewer are the edges of the voice, where any tracker is unsure
_MIN_CLEAR_RUN_FRAMES = 8  # of wrong frames in clear voice, that are heard in a place of any length
_CLEAR_STRENGTH = 0.85  # creak and the ringing of noise mostly stay under this
_CREAK_ST = 8.0  # under the median of the voice, from where even regular pulses are creak
_MAX_GAP_S = 0.05  # between two stretches that a warning names as one

_GLIDE_END_FRAMES = 3  # whose median is the pitch at a glide's end
_GLIDE_LIMIT_RATIO = 1.15  # beyond its ends, of the limits within which it is sought again
_MAX_GLIDE_HOLD_S = 0.15  # after its end, in which voice should stay on its last pitch
_MAX_GLIDE_ERROR_SHARE = 0.25  # of its size, by which the last pitch may fall short

_RETRACK = "give --pitch-floor and --pitch-ceiling that hold it, or a corrected F0 with --f0"


class SoundFrames(NamedTuple):
    """A sound beside what was asked of it. Pitches are in semitones, and NaN where there is none.

    Attributes:
        recorded: The recording's pitch, tracked afresh.
        own: The recording's pitch by the track that made the sound, with its gaps bridged.
        goal: The pitch that the sound should have.
        should_move: Flags the frames whose pitch is stated, or is to move.
        is_due: Flags the frames that must have a pitch.
        is_clear: Flags those in which the recording has a clear voice, and no creak.
    """

    times: Array
    measured: Array
    recorded: Array
    own: Array
    goal: Array
    should_move: Array
    is_due: Array
    is_clear: Array

    @property
    def error(self) -> Array:
        """The distance from the goal. A fast movement may come half a frame early or late."""
        padded = np.pad(self.goal, 1, mode="edge")
        before, after = (self.goal + padded[:-2]) / 2, (self.goal + padded[2:]) / 2
        low, high = (f.reduce([before, self.goal, after]) for f in (np.fmin, np.fmax))
        return np.abs(self.measured - self.measured.clip(low, high))

    @property
    def stayed(self) -> Array:
        return np.abs(self.measured - self.recorded) < _MIN_CHANGE_ST

    def part(self, flags: Array) -> "SoundFrames":
        return SoundFrames(*(column[flags] for column in self))


def check_resynthesis(
    sound: Recording, contour: Contour, context: RenderContext, options: SoundOptions
) -> list[Diagnostic]:
    """Track the zones that were resynthesised, and `check_sound`."""
    zones = context.treatment.zones
    if context.recording is None or zones == ():
        return []
    limits = tracking_limits([contour])
    recorded = track_recording(context.recording, limits, zones)
    moved = zones and moved_spans(zones, context.timing)
    tracked = track_zones(without_hum(sound, context.recording, moved), limits, moved)
    return check_sound(tracked, recorded, contour, context, options)


def check_sound(
    tracked: TrackedSound,
    recorded: TrackedSound | None,
    contour: Contour,
    context: RenderContext,
    options: SoundOptions,
    offset_s: float = 0.0,
) -> list[Diagnostic]:
    """Warnings for a sound whose speech starts at `offset_s`.

    Without a `recorded` sound it is a synthesizer's, which should have the contour everywhere.
    """
    frames = _compare(tracked, recorded, contour, context, options, offset_s)
    of_glides = []
    for glide in context.treatment.glides:
        of_glides += _check_glide(glide, frames, contour, context, offset_s)
        frames = _with_glide_retracked(glide, frames, tracked.sound, context, offset_s)
    zones = context.treatment.zones if recorded else None
    places = [frames]
    if zones is not None:
        moved = (moved_spans([zone], context.timing) for zone in zones)
        places = [frames.part(within(frames.times, zone)) for zone in moved]
    return [each for place in places for each in _check_place(place, context, offset_s)] + of_glides


def _compare(
    tracked: TrackedSound,
    recorded: TrackedSound | None,
    contour: Contour,
    context: RenderContext,
    options: SoundOptions,
    offset_s: float,
) -> SoundFrames:
    times = tracked.candidates.times - offset_s
    measured, intended = _pitch(tracked.f0), semitones(contour.at(times))
    voiced = within(times, context.voiced)
    if recorded is None or context.recording is None:
        nothing = np.full(len(times), np.nan)
        goal = np.where(voiced, intended, np.nan)
        return SoundFrames(times, measured, nothing, nothing, goal, voiced, voiced, voiced)

    recording, treatment = context.recording, context.treatment
    old_times = context.timing.backward(times) if context.timing else times
    nearest = recorded.frames_at(old_times)
    pitch = _pitch(recorded.f0)[nearest]
    if recording.voicing_mask and options.voicing == "both":
        labelled = within(old_times, recording.voicing_mask.speech)
        for first, last in runs(~np.isnan(pitch)):
            if not labelled[first:last].any():  # it may be another speaker's
                pitch[first:last] = np.nan
    has_pitch = ~np.isnan(pitch)

    own = np.full(len(times), np.nan)
    if recording.track.f0.any():
        own = semitones(recording.detailed_pitch.continuous().at(old_times))
    revoiced = within(times, moved_spans(treatment.revoiced, context.timing))
    goal = np.where(has_pitch | revoiced, intended, np.nan)
    stated = np.full(len(times), treatment.stated is None)
    stated |= within(old_times, treatment.stated or ()) | revoiced
    goal[~stated] += (pitch - own)[~stated]
    should_move = stated | (np.abs(intended - own) >= _MIN_CHANGE_ST)

    is_clear = has_pitch & (recorded.strength[nearest] > _CLEAR_STRENGTH)
    if is_clear.any():
        is_clear &= pitch > np.median(pitch[is_clear]) - _CREAK_ST
    is_due = (is_clear & voiced) | revoiced
    return SoundFrames(times, measured, pitch, own, goal, should_move, is_due, is_clear)


def _pitch(f0: Array) -> Array:
    return semitones(np.where(f0 > 0, f0, np.nan).astype(float))


def _check_place(frames: SoundFrames, context: RenderContext, offset_s: float) -> list[Diagnostic]:
    """Warnings if much of what was to move is wrong, or any longer stretch of clear voice."""
    if not len(frames.times):
        return []
    error = frames.error
    compared, wrong = ~np.isnan(error), error > _MAX_ERROR_ST
    place = frames.should_move & ~np.isnan(frames.goal)
    if place.sum() < _MIN_PLACE_FRAMES:  # what an edit left alone would otherwise flatter it
        place = ~np.isnan(frames.goal)

    scored, lost = place & compared, place & frames.is_due & ~compared
    if lost.sum() >= max(_MIN_WRONG_FRAMES, _MAX_LOST_SHARE * (lost.sum() + scored.sum())):
        spans = _spans_of(frames.times[lost] + offset_s)
        text = (
            f"the sound has no measurable pitch at {format_spans(spans)}, where it should have "
            "one; listen to it, and try a milder change or another --engine"
        )
        return [Diagnostic("pitch-unmeasurable", "warning", text, spans)]

    count = np.count_nonzero(scored & wrong)
    if count < _MIN_WRONG_FRAMES or count <= _MAX_WRONG_SHARE * scored.sum():
        wrong = _long_runs(wrong & frames.is_clear)
    slightly_wrong = scored & (error > _MAX_MEDIAN_ERROR_ST)
    if not wrong.any() and slightly_wrong.sum() > max(scored.sum() / 2, _MIN_PLACE_FRAMES):
        wrong = slightly_wrong
    stayed, missed = wrong & frames.stayed, wrong & ~frames.stayed
    enough = max(min(_MIN_CLEAR_RUN_FRAMES, wrong.sum() / 2), 1)
    found = [_not_moved(frames.part(stayed), context, offset_s)] if stayed.sum() >= enough else []
    return found + ([_missed(frames.part(missed), offset_s)] if missed.sum() >= enough else [])


def _long_runs(flags: Array) -> Array:
    kept = np.zeros_like(flags)
    for first, last in runs(flags):
        kept[first:last] = last - first >= _MIN_CLEAR_RUN_FRAMES
    return kept


def _spans_of(times: Iterable[float]) -> Spans:
    """The stretches that frames at these times cover."""
    spans: list[tuple[float, float]] = []
    for time in map(float, times):
        start = max(time - HOP_S / 2, 0.0)
        if spans and start - spans[-1][1] < _MAX_GAP_S:
            start = spans.pop()[0]
        spans.append((start, time + HOP_S / 2))
    return spans


def _median_hz(pitch: Array) -> str:
    return f"{ratio_of(float(np.median(pitch))):.0f} Hz"


def _not_moved(frames: SoundFrames, context: RenderContext, offset_s: float) -> Diagnostic:
    """The warning for these frames, which kept the recording's pitch."""
    assert context.recording
    analysis = context.recording.pitch_analysis
    old_times = context.timing.backward(frames.times) if context.timing else frames.times
    is_tracked = np.interp(old_times, analysis.track.times, analysis.periodic > 0) > 0.5
    if frames.is_clear.mean() < 0.5:
        cause = "it is creaky or weak; --set creak=revoice gives it a pitch"
    elif is_tracked.mean() > 0.5 and within(frames.times, context.voiced).mean() < 0.5:
        cause = "the labels have no voice there; correct them, or give --voicing recording"
    else:
        cause = f"it was not tracked at its {_median_hz(frames.recorded)}; {_RETRACK}"
    spans = _spans_of(frames.times + offset_s)
    text = f"the voice at {format_spans(spans)} keeps its old pitch, since {cause}"
    return Diagnostic("voice-not-moved", "warning", text, spans)


def _missed(frames: SoundFrames, offset_s: float) -> Diagnostic:
    """The warning for these frames, which have a new pitch but a wrong one."""
    mistracked = np.abs(frames.recorded - frames.own) > _MAX_ERROR_ST
    if mistracked.mean() >= 0.5:
        cause = (
            f"the recording measures {_median_hz(frames.recorded[mistracked])} there, but was "
            f"tracked at {_median_hz(frames.own[mistracked])}; {_RETRACK}"
        )
    else:
        cause = "the voice did not follow it; try a milder change, or another --engine"
    spans = _spans_of(frames.times + offset_s)
    size = np.median(np.abs(frames.measured - frames.goal))
    text = f"the sound misses its contour by {size:.1f} st at {format_spans(spans)}: {cause}"
    return Diagnostic("contour-missed", "warning", text, spans)


def _check_glide(
    glide: Glide, frames: SoundFrames, contour: Contour, context: RenderContext, offset_s: float
) -> list[Diagnostic]:
    """A warning if the last pitch that can be heard of a final glide is not that of its end."""
    start, end = moved_times((glide.start, glide.end), context.timing)
    first, last = semitones(glide.start_hz), semitones(glide.end_hz)
    ending = frames.measured[_glide_frames(start, end, last, frames, contour, context)]
    ending = ending[-_GLIDE_END_FRAMES:]
    allowed = max(_MAX_ERROR_ST, _MAX_GLIDE_ERROR_SHARE * abs(last - first))
    if len(ending) == _GLIDE_END_FRAMES and abs(np.median(ending) - last) <= allowed:
        return []
    heard = f"ends at {_median_hz(ending)}" if len(ending) else "has no pitch"
    spans = [(start + offset_s, end + offset_s)]
    text = (
        f"the glide of {glide.key} at {format_spans(spans)} should end at {glide.end_hz:.0f} Hz, "
        f"but the sound {heard}; the voice is too short or weak there, so lengthen it with "
        "`duration`, or choose a place that ends earlier"
    )
    return [Diagnostic("glide-end-missed", "warning", text, spans)]


def _glide_frames(
    start: float,
    end: float,
    last: float,
    frames: SoundFrames,
    contour: Contour,
    context: RenderContext,
) -> Array:
    """Flags the frames with a pitch in a glide, and those after it that should keep its `last`.

    Those are in voiced phones where the contour holds, or where its voice spills out of the phones.
    """
    times, has_pitch = frames.times, ~np.isnan(frames.measured)
    after = (times > end) & (times <= end + _MAX_GLIDE_HOLD_S)
    holds = np.abs(semitones(contour.at(times)) - last) < _MIN_CHANGE_ST
    spills = np.zeros_like(after)
    from_ending = times > end - _GLIDE_END_FRAMES * HOP_S
    spills[from_ending] = np.logical_and.accumulate(has_pitch[from_ending])
    spills &= within(times, moved_spans(context.treatment.stated or (), context.timing))
    continues = after & np.where(within(times, context.voiced), holds, spills)
    return has_pitch & (((times >= start) & (times <= end)) | continues)


def _with_glide_retracked(
    glide: Glide, frames: SoundFrames, sound: Recording, context: RenderContext, offset_s: float
) -> SoundFrames:
    """A steep glide is lost in the long window of a low floor, so it is sought in a short one."""
    start, end = moved_times((glide.start, glide.end), context.timing)
    inside = (frames.times >= start) & (frames.times <= end)
    if (frames.error[inside] <= _MAX_ERROR_ST).all():
        return frames
    low, high = sorted((glide.start_hz, glide.end_hz))
    limits = low / _GLIDE_LIMIT_RATIO, high * _GLIDE_LIMIT_RATIO
    again = track_zones(sound, limits, [(start + offset_s, end + offset_s)])
    pitch = _pitch(again.f0)[again.frames_at(frames.times + offset_s)]
    is_right = inside & (frames._replace(measured=pitch).error <= _MAX_ERROR_ST)
    return frames._replace(measured=np.where(is_right, pitch, frames.measured))
