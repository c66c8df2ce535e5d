"""The edits of F0. Each takes a curve and gives a new one, which keeps its fine detail."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..core.contour import FRAME_S, Array, Contour, frame_times, within
from ..core.diagnostics import note, warn
from ..core.errors import ProsodyError, UsageError, quoted
from ..core.interpolation import s_curve
from ..core.scales import from_scale, ratio_of, semitones, shift, to_scale
from .parse import Amount, Edit, read_amount
from .places import FADE_S, Place

_CREST = 0.02  # seconds on either side of a peak that move as much as it does
_ONSET = 0.025  # seconds for which a consonant disturbs the F0 after it
_LEAST_FLANK = 0.06  # seconds from a peak to its foot
_LEAST_GLIDE = 0.08  # seconds of voice
_CLEAR_PEAK = 1.5  # semitones above its foot


@dataclass(frozen=True)
class Curve:
    """F0 in semitones above 1 Hz, at every frame and at a contour's own points."""

    times: Array
    pitch: Array
    _smoothed: dict[float, "Curve"] = field(init=False, default_factory=dict)

    @staticmethod
    def of(contour: Contour, start: float, end: float) -> "Curve":
        times = np.union1d(frame_times(start, end).round(7), contour.times.round(7))
        return Curve(times, semitones(contour.at(times)))

    def contour(self) -> Contour:
        """Rounded, since numpy's last digit varies with the processor and a design's must not."""
        return Contour(self.times, ratio_of(self.pitch.clip(-100, 200)).round(6))

    def at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.pitch))

    def smoothed(self, seconds: float) -> "Curve":
        """A running median and then a mean, each over so long, which leave out consonants' dips."""
        if seconds not in self._smoothed:  # each step of a continuum asks again
            self._smoothed[seconds] = self._smooth(seconds)
        return self._smoothed[seconds]

    def _smooth(self, seconds: float) -> "Curve":
        frames, reach = frame_times(self.times[0], self.times[-1]), round(seconds / FRAME_S / 2)
        pitch = np.interp(frames, self.times, self.pitch)
        around = np.add.outer(np.arange(len(frames)), np.arange(-reach, reach + 1))
        around = around.clip(0, len(frames) - 1)
        medians = np.sort(pitch[around])[:, reach]
        pitch = medians[around].mean(1)
        return replace(self, pitch=np.interp(self.times, frames, pitch))

    def in_voice(self, place: Place) -> Array:
        """The indices of the points in a place's voice; of the nearest, if it holds none."""
        found = np.flatnonzero(within(self.times, place.voiced()))
        return found if len(found) else np.abs(self.times - place.start).argsort()[:1]

    def median(self, place: Place) -> float:
        return float(np.median(self.pitch[self.in_voice(place)]))

    def blended(self, pitch: Array, start: float, end: float) -> "Curve":
        """Another pitch from `start` to `end`, which fades into this one outside them."""
        share = _bump(self.times, start - FADE_S, start, end, end + FADE_S)
        return replace(self, pitch=self.pitch + share * (pitch - self.pitch))


@dataclass(frozen=True)
class Peak:
    """The highest point of a place's voice, and the times of the lowest before and after it."""

    time: float
    left: float
    right: float

    @staticmethod
    def of(curve: Curve, place: Place) -> "Peak":
        """Its feet lie in the place, unless the peak is near an edge of that.

        F0 leaps as voice starts after a consonant. That is no peak to the ear, and is skipped.
        """
        settled = [
            (start + _ONSET if start > place.start + 1e-6 else start, end)
            for start, end in place.voiced()
            if end - start > _ONSET + 0.01
        ]
        smooth = curve.smoothed(0.03)
        voiced = curve.in_voice(replace(place, voice=settled or place.voice))
        rough = curve.times[voiced[curve.smoothed(0.07).pitch[voiced].argmax()]]
        near = voiced[np.abs(curve.times[voiced] - rough) <= 0.0251]
        time = float(curve.times[near[curve.pitch[near].argmax()]])

        def foot(near: float, far: float) -> float:
            candidates = np.linspace(near, far, 40)
            return float(candidates[np.interp(candidates, curve.times, smooth.pitch).argmin()])

        left = foot(time - _LEAST_FLANK, min(place.start, time - FADE_S))
        return Peak(time, left, foot(time + _LEAST_FLANK, max(place.end, time + FADE_S)))


def shifted(curve: Curve, place: Place, edit: Edit) -> Curve:
    """`shift`: so much is added to F0."""
    return curve.blended(_plus(curve.pitch, edit.amount), place.start, place.end)


def scaled(curve: Curve, place: Place, edit: Edit) -> Curve:
    """`scale`: F0 is stretched about its median, in semitones."""
    median = curve.median(place)
    pitch = median + edit.amount.number * (curve.pitch - median)
    return curve.blended(pitch, place.start, place.end)


def with_height(curve: Curve, place: Place, edit: Edit) -> Curve:
    """`height` and `peak_f0`: the peak moves, its feet stay, and what lies between is scaled."""
    peak, times = Peak.of(curve, place), curve.times
    top = curve.at(peak.time)
    change = _goal(top, edit) - top
    _say_if_unstressed(peak, place, edit)
    if min(peak.time - place.start, place.end - peak.time) < _CREST:
        note(
            "peak-at-edge",
            f"{place.title} is highest at its edge, at {peak.time:.3f} s, so {edit.name} moves the "
            "neighbour's edge too; `shift` or `targets` may suit it better",
        )
    share = _bump(times, peak.left, peak.time - _CREST, peak.time + _CREST, peak.right)
    smooth = curve.smoothed(0.03)
    for foot in (peak.left, peak.right):
        height = smooth.at(peak.time) - smooth.at(foot)
        if height > _CLEAR_PEAK:  # a broad peak moves as a whole
            flank = (times > min(foot, peak.time)) & (times < max(foot, peak.time))
            by_pitch = ((smooth.pitch - smooth.at(foot)) / height).clip(0, 1)
            fading = s_curve((np.abs(times - foot) / (_LEAST_FLANK - _CREST)).clip(0, 1))
            share = np.where(flank, np.maximum(share, by_pitch * fading), share)
    if top + change < min(smooth.at(peak.left), smooth.at(peak.right)):
        note(
            "peak-becomes-valley",
            f"{edit.key}={edit.value} puts the peak under its feet, so it becomes a valley",
        )
    return replace(curve, pitch=curve.pitch + change * share)


def with_peak_time(curve: Curve, place: Place, edit: Edit) -> Curve:
    """`peak_time`: the peak slides between its feet. The dips of consonants stay where they are."""
    peak, by = Peak.of(curve, place), read_amount(edit.value, ("ms", "s"))
    time = peak.time + by.number if by else place.time_of(edit.value)
    if time is None:
        raise edit.refusal()
    first, last = place.start - FADE_S, place.end + FADE_S
    if not first + _CREST <= time <= last - _CREST:
        raise ProsodyError(
            f"{edit.key}={edit.value} moves the peak from {peak.time:.3f} to {time:.3f} s, out of "
            f"{place.title} ({place.start:.3f} to {place.end:.3f} s); name a wider place, as in "
            "WORD..WORD, or move it less"
        )
    _say_if_unstressed(peak, place, edit)
    if not place.start <= time <= place.end:
        note(
            "peak-outside-place",
            f"{edit.key}={edit.value} puts the peak at {time:.3f} s, just outside {place.title} "
            f"({place.start:.3f} to {place.end:.3f} s)",
        )
    left = max(min(peak.left, time - (peak.time - peak.left) / 2, time - _LEAST_FLANK), first)
    right = min(max(peak.right, time + (peak.right - peak.time) / 2, time + _LEAST_FLANK), last)
    if min(peak.time - place.voice[0][0] - _ONSET, place.voice[-1][1] - peak.time) < 0.015:
        note(
            "no-peak-to-move",
            f"{place.title} is highest at the edge of its voice, at {peak.time:.3f} s, so it may "
            "have no peak to move; `targets` can give it one",
        )
    times = np.union1d(curve.times, [round(time, 7)])
    smooth = curve.smoothed(0.02)
    moved = np.interp(times, [left, time, right], [0, peak.time - time, 0])
    detail = np.interp(times, curve.times, curve.pitch - smooth.pitch)
    pitch = np.interp(times + moved, curve.times, smooth.pitch) + detail
    # The detail is another at the new time, and must not change the peak's height.
    lacking = curve.at(peak.time) - float(np.interp(time, times, pitch))
    pitch += lacking * _bump(times, left, time, time, right)
    highest = np.maximum(np.interp(times, curve.times, curve.pitch), curve.at(peak.time))
    return Curve(times, np.minimum(pitch, highest))


def with_final(curve: Curve, place: Place, edit: Edit) -> Curve:
    """`final` and `final_f0`: an even glide over the last voiced stretch, from where that starts.

    A stretch too short to carry a glide shares it with the one before.
    """
    end, voice = place.voiced()[-1][1], 0.0
    for start, last in reversed(place.voice):
        voice += last - start
        if voice >= _LEAST_GLIDE:
            break
    else:
        warn(
            "glide-too-short",
            f"{place.title} has only {1000 * voice:.0f} ms of voice, so its glide will "
            "sound like a jump; name a wider place, as in WORD..WORD",
        )
    smooth = curve.smoothed(0.05)
    first = smooth.at(min(start + 0.02, end))
    glide = np.interp(curve.times, [start, end], [first, _goal(first, edit)])
    # What is left of the recording's own movement after the glide is held out too.
    return curve.blended(glide + curve.pitch - smooth.pitch, start, place.end)


def with_targets(curve: Curve, place: Place, edit: Edit, median: float) -> Curve:
    """`targets`: straight lines in semitones. An interval counts from the utterance's `median`."""
    points: list[tuple[float, float]] = []
    for item in edit.value.split(","):
        landmark, _, height = item.strip().rpartition(" ")
        if height.lower() in ("hz", "st", "cents"):
            landmark, _, number = landmark.rpartition(" ")
            height = number + height
        time, amount = place.time_of(landmark), read_amount(height, ("Hz", "st", "cents"))
        if time is None or amount is None or (amount.unit == "Hz" and amount.number <= 0):
            raise UsageError(
                f"cannot read the target {quoted(item.strip())}; write a landmark and a pitch, as "
                "in vowel+60ms 180Hz or end -3st"
            )
        if not place.start - 0.03 <= time <= place.end + 0.03:
            raise ProsodyError(
                f"the target {quoted(item.strip())} at {time:.3f} s lies outside {place.title} "
                f"({place.start:.3f} to {place.end:.3f} s); name a wider place, as in WORD..WORD"
            )
        if points and time <= points[-1][0]:
            raise ProsodyError(
                f"the target {quoted(item.strip())} at {time:.3f} s is no later than the one "
                f"before it, at {points[-1][0]:.3f} s; put them in order, or choose other landmarks"
            )
        points.append(
            (time, semitones(amount.number) if amount.unit == "Hz" else median + amount.number)
        )
    at, pitch = np.array(points).T
    times = np.union1d(curve.times, at.round(7))
    finer = Curve(times, np.interp(times, curve.times, curve.pitch))
    # A target at the edge of the voice holds to the edge of the place.
    start = place.start if at[0] <= place.landmarks["start"] + 1e-6 else max(at[0], place.start)
    end = place.end if at[-1] >= place.landmarks["end"] - 1e-6 else min(at[-1], place.end)
    return finer.blended(np.interp(times, at, pitch), start, end)


def _say_if_unstressed(peak: Peak, place: Place, edit: Edit) -> None:
    """An accent may peak after its syllable. A peak before it is mostly a consonant's doing."""
    if place.name and place.stressed and peak.time < place.landmarks["syllable"]:
        warn(
            "peak-before-stress",
            f"{place.title} is highest before its stressed syllable, at {peak.time:.3f} "
            f"s, and {edit.name} moves that; {place.stressed}:{edit.name} moves the stressed one",
        )


def _goal(pitch: float, edit: Edit) -> float:
    """Where an edit takes a pitch: to an F0, or by an amount."""
    if edit.name.endswith("_f0"):
        return semitones(edit.amount.number)
    return float(_plus(np.array([pitch]), edit.amount)[0])


def _plus(pitch: Array, amount: Amount) -> Array:
    return semitones(np.maximum(shift(ratio_of(pitch), amount.number, amount.unit), 1.0))


def _bump(times: Array, start: float, first: float, last: float, end: float) -> Array:
    """1 from `first` to `last`, and smoothly down to 0 at `start` and `end`."""
    return s_curve(np.interp(times, [start, first, last, end], [0, 1, 1, 0]))


def morph(start: Contour, goal: Contour, share: float, scale: str) -> Contour:
    """The contour that lies a share of the way from `start` to `goal`, on a pitch scale."""
    times = np.union1d(start.times.round(7), goal.times.round(7))
    f0 = []
    # Number by number, since numpy's last digit varies with the processor and a design's must not.
    for here, there in zip(start.at(times).tolist(), goal.at(times).tolist()):
        pitch = (1 - share) * to_scale(here, scale) + share * to_scale(there, scale)
        f0.append(from_scale(pitch, scale))
    return Contour(times, np.maximum(f0, 1.0))
