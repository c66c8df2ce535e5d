"""The form in which a contour is edited: semitones at every frame."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..core.contour import FRAME_S, Array, Contour, frame_times, within
from ..core.interpolation import s_curve
from ..core.scales import ratio_of, semitones
from .places import Place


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
        """Without microprosody: after a running median and then a mean, each over so long."""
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
        found = np.flatnonzero(within(self.times, place.require_voice()))
        return found if len(found) else np.abs(self.times - place.start).argsort()[:1]

    def median(self, place: Place) -> float:
        return float(np.median(self.pitch[self.in_voice(place)]))

    def blended(self, pitch: Array, start: float, end: float, fade_s: float) -> "Curve":
        """Another pitch from `start` to `end`, which fades into this one outside them."""
        share = plateau(self.times, start - fade_s, start, end, end + fade_s)
        return replace(self, pitch=self.pitch + share * (pitch - self.pitch))


def plateau(times: Array, start: float, first: float, last: float, end: float) -> Array:
    """1 from `first` to `last`, and smoothly down to 0 at `start` and `end`."""
    return s_curve(np.interp(times, [start, first, last, end], [0, 1, 1, 0]))
