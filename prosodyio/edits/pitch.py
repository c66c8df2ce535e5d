"""The edits of F0. Each takes a curve and gives a new one.

Most keep the microprosody, which is the fine detail that consonants and jitter give a natural F0.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core import scales
from ..core.contour import (
    Array,
    Contour,
    Spans,
    frame_times,
    total_seconds,
    within,
)
from ..core.diagnostics import Diagnostic, note, report
from ..core.errors import ProsodyError, UsageError, quoted
from ..core.interpolation import s_curve
from ..core.scales import from_scale, ratio_of, semitones, to_scale
from .context import EditContext
from .curve import Curve, plateau
from .parse import Amount, Edit, read_amount
from .places import Place
from .timing import moved_contour
from .treatment import Glide

_CREST_S = 0.02  # on either side of a peak, that move as much as it does
_ONSET_S = 0.025  # for which a consonant disturbs the F0 after it
_MIN_FLANK_S = 0.06  # from a peak to its foot
_MIN_CLEAR_PEAK_ST = 1.5  # above its foot
_MIN_GLIDE_S = 0.08  # of voice
_MAX_DROPOUT_S = 0.05  # a shorter gap in the voice is no consonant
_GLIDE_ONSET_S = 0.02  # after an onset of voice, at which a glide takes its first pitch
GLIDE_HOLD_S = 0.02  # for which it holds its last pitch, before the weak end of the voice
_MAX_MICROPROSODY_ST = 1.0  # in a glide; more is the tracker's error, or the old melody
_TARGET_SLACK_S = 0.03  # by which a target may lie outside its place


def shift(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`shift`: so much is added to F0."""
    pitch = _add(curve.pitch, edit.amount)
    return curve.blended(pitch, place.start, place.voice_end, context.fade_s(edit))


def shift_to_mean(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`mean`: a shift in semitones, after which the place's voice has that mean in Hz."""
    frames = frame_times(place.start, place.end)
    frames = frames[within(frames, place.require_voice())]
    own = np.interp(frames if len(frames) else [place.start], curve.times, curve.pitch)
    pitch = curve.pitch + semitones(edit.amount.number / float(ratio_of(own).mean()))
    return curve.blended(pitch, place.start, place.voice_end, context.fade_s(edit))


def scale(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`scale`: F0 is stretched about its median, in semitones."""
    median = curve.median(place)
    pitch = median + edit.amount.number * (curve.pitch - median)
    return curve.blended(pitch, place.start, place.voice_end, context.fade_s(edit))


def raise_peak(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`height` and `peak_f0`: the peak moves, its feet stay, and what lies between is scaled."""
    peak, times = _find_peak(curve, place, context.fade_s(edit)), curve.times
    top = curve.at(peak.time)
    change = _goal(top, edit) - top
    report(_check_peak_before_stress(peak, place, edit))
    if min(peak.time - place.start, place.end - peak.time) < _CREST_S:
        note(
            "peak-at-edge",
            f"{place.title} is highest at its edge, at {peak.time:.3f} s, so {edit.name} moves the "
            "neighbour's edge too; `shift` or `targets` may suit it better",
        )
    crest = max(peak.time - _CREST_S, peak.left), min(peak.time + _CREST_S, peak.right)
    share = plateau(times, peak.left, *crest, peak.right)
    smooth = curve.smoothed(0.03)
    for foot in (peak.left, peak.right):
        height = smooth.at(peak.time) - smooth.at(foot)
        if height > _MIN_CLEAR_PEAK_ST:  # a broad peak moves as a whole
            flank = (times > min(foot, peak.time)) & (times < max(foot, peak.time))
            by_pitch = ((smooth.pitch - smooth.at(foot)) / height).clip(0, 1)
            fading = s_curve((np.abs(times - foot) / (_MIN_FLANK_S - _CREST_S)).clip(0, 1))
            share = np.where(flank, np.maximum(share, by_pitch * fading), share)
    if top + change < min(smooth.at(peak.left), smooth.at(peak.right)):
        note(
            "peak-becomes-valley",
            f"{edit.key}={edit.value} puts the peak under its feet, so it becomes a valley",
        )
    return replace(curve, pitch=curve.pitch + change * share)


def move_peak(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`peak_time`: the smoothed curve is warped in time between the peak's feet.

    The microprosody stays where it is, with the consonants that cause it.
    """
    fade_s = context.fade_s(edit)
    peak, delay = _find_peak(curve, place, fade_s), read_amount(edit.value, edit.kind.units)
    time = peak.time + delay.number if delay else place.time_of(edit.value)
    if time is None:
        raise edit.refusal()
    first, last = place.start - fade_s, place.end + fade_s
    if not first + _CREST_S <= time <= last - _CREST_S:
        raise ProsodyError(
            f"{edit.key}={edit.value} moves the peak from {peak.time:.3f} to {time:.3f} s, out of "
            f"{place.title} ({place.start:.3f} to {place.end:.3f} s); name a wider place, as in "
            "WORD..WORD, or move it less"
        )
    report(_check_peak_before_stress(peak, place, edit))
    report(_check_peak_move(peak, time, place, edit))
    context.peak_times[edit.key] = time

    # A foot gives way, so that a flank keeps at least half of its length.
    left = max(min(peak.left, time - (peak.time - peak.left) / 2, time - _MIN_FLANK_S), first)
    right = min(max(peak.right, time + (peak.right - peak.time) / 2, time + _MIN_FLANK_S), last)
    times = np.union1d(curve.times, [round(time, 7)])
    smooth = curve.smoothed(0.02)
    warp = np.interp(times, [left, time, right], [0, peak.time - time, 0])
    microprosody = np.interp(times, curve.times, curve.pitch - smooth.pitch)
    pitch = np.interp(times + warp, curve.times, smooth.pitch) + microprosody

    # The microprosody differs at the new time, and must not change the peak's height.
    top = curve.at(peak.time)
    pitch += (top - float(np.interp(time, times, pitch))) * plateau(times, left, time, time, right)
    highest = np.maximum(np.interp(times, curve.times, curve.pitch), top)
    return Curve(times, np.minimum(pitch, highest))


def set_final_glide(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`final` and `final_f0`: an even glide to the end of the place's voice."""
    end = place.require_voice()[-1][1]
    if context.has_words and not context.is_older and end <= (place.last_word or place.start):
        raise ProsodyError(
            f"the last word of {place.title} has no pitch, being voiceless or creaky, so it cannot "
            "carry the glide; name a place that ends earlier"
        )
    smooth = curve.smoothed(0.05)
    if landmark := context.setting("glide_start", edit.place):
        start = _read_glide_start(landmark, place, end)
        first = smooth.at(start + _settling_s(start, place))
    else:
        start = _last_stretch_start(place.voice, 0.0 if context.is_older else _MAX_DROPOUT_S)
        first = smooth.at(min(start + _GLIDE_ONSET_S, end))
    last, microprosody = _goal(first, edit), curve.pitch - smooth.pitch
    if context.has_recording and not context.is_older:
        # A natural voice fades and wavers at its end, so the last pitch comes early and is exact.
        end -= min(GLIDE_HOLD_S, (end - start) / 4)
        fading = np.interp(curve.times, [end - 2 * GLIDE_HOLD_S, end], [1, 0])
        microprosody = microprosody.clip(-_MAX_MICROPROSODY_ST, _MAX_MICROPROSODY_ST) * fading
    context.glides[edit.key] = Glide(edit.key, start, end, ratio_of(first), ratio_of(last))
    # The glide's last pitch holds to the end of the place, in place of the speaker's own movement.
    pitch = np.interp(curve.times, [start, end], [first, last]) + microprosody
    return curve.blended(pitch, start, place.voice_end, context.fade_s(edit))


def check_glide_length(key: str, voice: Spans) -> list[Diagnostic]:
    """A warning if the `voice` of a glide is too short for one, after any edits of duration."""
    voiced_s = total_seconds(voice)
    if voiced_s >= _MIN_GLIDE_S - 1e-9:
        return []
    text = (
        f"the glide of {key} has only {1000 * voiced_s:.0f} ms of voice, so it will sound like a "
        "jump; lengthen it with `duration`, or name a wider place, as in WORD..WORD"
    )
    return [Diagnostic("glide-too-short", "warning", text)]


def set_targets(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`targets`: straight lines in semitones. An interval counts from the utterance's median."""
    whole = context.place("")
    median = Curve.of(context.contour, whole.start, whole.end).median(whole)
    at, pitch = np.array(_read_targets(edit.value, place, median)).T
    times = np.union1d(curve.times, at.round(7))
    finer = Curve(times, np.interp(times, curve.times, curve.pitch))
    # A target at the edge of the voice holds to the edge of the place.
    start = place.start if at[0] <= place.landmarks["start"] + 1e-6 else max(at[0], place.start)
    end = place.voice_end if at[-1] >= place.landmarks["end"] - 1e-6 else min(at[-1], place.end)
    return finer.blended(np.interp(times, at, pitch), start, end, context.fade_s(edit))


def borrow(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`pitch_from`: the F0 of another reading, in the register that the setting `register` asks."""
    borrowed = context.donor(edit.value).pitch()
    if context.timing:
        borrowed = moved_contour(borrowed, context.timing)
    if context.setting("register") == "own":
        borrowed = match_register(borrowed, context.contour, context.place("").voice)
    pitch = semitones(borrowed.at(curve.times))
    return curve.blended(pitch, place.start, place.voice_end, context.fade_s(edit))


def randomize(curve: Curve, place: Place, edit: Edit, context: EditContext) -> Curve:
    """`random_pitch`: a random shift at each point, and straight lines between those."""
    shifts = context.draw_for_points(edit)
    added = np.interp(curve.times, place.even_times(len(shifts)), shifts)
    return curve.blended(curve.pitch + added, place.start, place.voice_end, context.fade_s(edit))


def match_register(borrowed: Contour, own: Contour, voice: Spans) -> Contour:
    """A borrowed contour on the median of the speaker's own, with its intervals as they were."""
    times = borrowed.times[within(borrowed.times, voice)]
    if not len(times):
        return borrowed
    ratio = np.median(own.at(times)) / np.median(borrowed.at(times))
    return Contour(borrowed.times, borrowed.f0 * ratio)


def morph(start: Contour, goal: Contour, share: float, scale: str) -> Contour:
    """The contour that lies a share of the way from `start` to `goal`, on a pitch scale."""
    times = np.union1d(start.times.round(7), goal.times.round(7))
    f0 = []
    # Number by number, since numpy's last digit varies with the processor and a design's must not.
    for start_hz, goal_hz in zip(start.at(times).tolist(), goal.at(times).tolist()):
        pitch = (1 - share) * to_scale(start_hz, scale) + share * to_scale(goal_hz, scale)
        f0.append(from_scale(pitch, scale))
    return Contour(times, np.maximum(f0, 1.0))


class _Peak(NamedTuple):
    """The time of a place's highest F0, and of its feet: the lowest before and after it."""

    time: float
    left: float
    right: float


def _find_peak(curve: Curve, place: Place, fade_s: float) -> _Peak:
    """Its feet lie in the place, unless the peak is near an edge of that.

    F0 leaps as voice starts after a consonant. That is no peak to the ear, and is skipped.
    """
    settled = [
        (start + _ONSET_S if start > place.start + 1e-6 else start, end)
        for start, end in place.require_voice()
        if end - start > _ONSET_S + 0.01
    ]
    voiced = curve.in_voice(place._replace(voice=settled or place.voice))
    # The highest point within 25 ms of the peak of a well smoothed curve.
    rough = curve.times[voiced[curve.smoothed(0.07).pitch[voiced].argmax()]]
    near = voiced[np.abs(curve.times[voiced] - rough) <= 0.0251]
    time = float(curve.times[near[curve.pitch[near].argmax()]])

    def lowest_between(nearest: float, farthest: float) -> float:
        times = np.linspace(nearest, farthest, 40)
        return float(times[np.interp(times, curve.times, curve.smoothed(0.03).pitch).argmin()])

    left = lowest_between(time - _MIN_FLANK_S, min(place.start, time - fade_s))
    right = lowest_between(time + _MIN_FLANK_S, max(place.end, time + fade_s))
    return _Peak(time, max(left, place.start - fade_s), min(right, place.end + fade_s))


def _check_peak_before_stress(peak: _Peak, place: Place, edit: Edit) -> list[Diagnostic]:
    """An accent may peak after its syllable. A peak before it is mostly a consonant's doing."""
    if not place.name or not place.stressed or peak.time >= place.landmarks["syllable"]:
        return []
    text = (
        f"{place.title} is highest before its stressed syllable, at {peak.time:.3f} "
        f"s, and {edit.name} moves that; {place.stressed}:{edit.name} moves the stressed one"
    )
    return [Diagnostic("peak-before-stress", "warning", text)]


def _check_peak_move(peak: _Peak, time: float, place: Place, edit: Edit) -> list[Diagnostic]:
    """Notes on a peak that leaves its place, or that is only the edge of the voice."""
    found = []
    if not place.start <= time <= place.end:
        text = (
            f"{edit.key}={edit.value} puts the peak at {time:.3f} s, just outside {place.title} "
            f"({place.start:.3f} to {place.end:.3f} s)"
        )
        found.append(Diagnostic("peak-outside-place", "note", text))
    if min(peak.time - place.voice[0][0] - _ONSET_S, place.voice[-1][1] - peak.time) < 0.015:
        text = (
            f"{place.title} is highest at the edge of its voice, at {peak.time:.3f} s, so it may "
            "have no peak to move; `targets` can give it one"
        )
        found.append(Diagnostic("no-peak-to-move", "note", text))
    return found


def _last_stretch_start(voice: Spans, max_gap_s: float) -> float:
    """Where a glide starts by default. A stretch too short for one shares it with that before."""
    start, voiced_s = voice[-1][1], 0.0
    for earlier_start, earlier_end in reversed(voice):
        if voiced_s >= _MIN_GLIDE_S and start - earlier_end >= max_gap_s:
            break
        start, voiced_s = earlier_start, voiced_s + earlier_end - earlier_start
    return start


def _read_glide_start(landmark: str, place: Place, end: float) -> float:
    time = place.time_of(landmark)
    if time is None:
        raise Edit("", "glide_start", landmark).refusal()
    if not place.start - _TARGET_SLACK_S <= time < end:
        raise ProsodyError(
            f"glide_start={landmark} is at {time:.3f} s, but {place.title} runs from "
            f"{place.start:.3f} s until its voice ends at {end:.3f} s; choose another landmark, or "
            "name a wider place, as in WORD..WORD"
        )
    return time


def _settling_s(time: float, place: Place) -> float:
    """For how long after a time the F0 is still disturbed by an onset of voice."""
    onsets = (start for start, _ in place.voice if abs(time - start) < _GLIDE_ONSET_S)
    return next(onsets, time - _GLIDE_ONSET_S) + _GLIDE_ONSET_S - time


def _read_targets(text: str, place: Place, median: float) -> list[tuple[float, float]]:
    """The time and the pitch of each target in `start 110Hz, end -3st`."""
    points: list[tuple[float, float]] = []
    for item in (part.strip() for part in text.split(",")):
        landmark, _, height = item.rpartition(" ")
        if height.lower() in ("hz", "st", "cents"):  # a space before the unit
            landmark, _, number = landmark.rpartition(" ")
            height = number + height
        time, amount = place.time_of(landmark), read_amount(height, ("Hz", "st", "cents"))
        if time is None or amount is None or (amount.unit == "Hz" and amount.number <= 0):
            raise UsageError(
                f"cannot read the target {quoted(item)}; write a landmark and a pitch, as "
                "in vowel+60ms 180Hz or end -3st"
            )
        if not place.start - _TARGET_SLACK_S <= time <= place.end + _TARGET_SLACK_S:
            raise ProsodyError(
                f"the target {quoted(item)} at {time:.3f} s lies outside {place.title} "
                f"({place.start:.3f} to {place.end:.3f} s); name a wider place, as in WORD..WORD"
            )
        if points and time <= points[-1][0]:
            raise ProsodyError(
                f"the target {quoted(item)} at {time:.3f} s is no later than the one "
                f"before it, at {points[-1][0]:.3f} s; put them in order, or choose other landmarks"
            )
        pitch = semitones(amount.number) if amount.unit == "Hz" else median + amount.number
        points.append((time, pitch))
    return points


def _goal(pitch: float, edit: Edit) -> float:
    """Where an edit takes a pitch: to an F0, or by an amount."""
    if edit.kind.absolute:
        return semitones(edit.amount.number)
    return float(_add(np.array([pitch]), edit.amount)[0])


def _add(pitch: Array, amount: Amount) -> Array:
    """A pitch in semitones, plus an interval on any scale."""
    return semitones(np.maximum(scales.shift(ratio_of(pitch), amount.number, amount.unit), 1.0))
