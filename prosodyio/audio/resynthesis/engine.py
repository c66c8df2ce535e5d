"""Gives a recording a new F0. Only its voiced stretches are made anew; the rest is its own."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ...core.contour import FRAME_S, Array, Contour, Spans, runs, within
from ...core.diagnostics import note
from ...core.parallel import in_processes
from ...core.progress import with_progress
from ...core.recording import Recording
from ...core.timing import Timing
from ..level import fitted, following, limiting
from ..pitch.measure import SPILL, widened
from ..voicing_mask import VoicingMask
from .crossfade import SEAM, align_phase
from .time_stretch import spliced, with_pauses

_MARGIN = 10  # frames that an engine gets beyond each end of a stretch
_SHORTEST, _LONGEST = 3, 4000  # frames of a stretch
_MOST_KEPT = 4000  # frames whose analysis is kept for the next contour; more are shared among cores
_FADE = 0.004  # seconds, outside each end of a stretch
_SLIP = 0.05  # seconds by which any boundary of the labels may be off
_SAME_TIMES = Timing((0.0,), (0.0,))


class Voice(Protocol):
    """What an engine has found in one stretch."""

    def speak(self, old_times: Array, f0: Array) -> Array: ...


Engine = Callable[[Array, int, Array], Voice]


class _Piece(NamedTuple):
    """All that an engine needs to analyse a stretch with its margins."""

    engine: Engine
    samples: Array
    rate: int
    f0: Array

    def analyse(self) -> Voice:
        return self.engine(self.samples, self.rate, self.f0)


class _Frames(NamedTuple):
    """The new frames of a stretch: the time in it whose sound each has, and each one's F0."""

    old_times: Array
    f0: Array


def _speak_piece(task: tuple[_Piece, _Frames]) -> Array:
    piece, frames = task
    return piece.analyse().speak(*frames)


class Stretch(NamedTuple):
    """A run of frames to make anew: the first, and the one past the last."""

    first: int
    last: int

    @property
    def span(self) -> tuple[float, float]:
        """Its start and end in seconds."""
        return max((self.first - 0.5) * FRAME_S, 0.0), (self.last - 0.5) * FRAME_S


def frames_to_revoice(periodic: Array, voicing_mask: VoicingMask | None) -> tuple[Array, Spans]:
    """The voiced frames that get the new F0, and the spans of voice that keep the old.

    Voicing that outlasts a voiced label by a little is the aligner's error, and goes with it. What
    reaches farther is another voice, or labels that are wrong.
    """
    voiced = periodic > 0
    if voicing_mask is None:
        return voiced, ()
    times = np.arange(len(periodic)) * FRAME_S
    labelled = within(times, voicing_mask.voiced)
    near, touching = widened(labelled, SPILL), widened(labelled, _SLIP)
    chosen = voiced.copy()
    for start, end in runs(voiced & ~labelled):
        if not near[start:end].all():
            chosen[start:end] = touching[start:end]
    left = [
        (a * FRAME_S, b * FRAME_S) for a, b in runs(voiced & ~chosen) if (b - a) * FRAME_S >= _SLIP
    ]
    return chosen, left


class Resynthesis:
    """A mono recording, ready to be spoken on any contour. A short one is analysed only once."""

    def __init__(
        self, recording: Recording, f0: Array, engine: Engine, zones: Spans | None = None
    ) -> None:
        """`f0` is the recording's own in each frame that may be made anew, and 0 in the rest.

        With `zones`, only the voice inside them is.
        """
        self._recording, self._f0, self._engine = recording, f0, engine
        self._offset = float(recording.samples.mean(dtype=float))
        chosen = f0 if zones is None else f0 * within(np.arange(len(f0)) * FRAME_S, zones)
        self._stretches, self._zoned = list(_stretches(chosen)), zones is not None
        self._is_long = np.count_nonzero(chosen) > _MOST_KEPT
        kept = [] if self._is_long else self._stretches
        self._voices = {stretch: self._piece(stretch).analyse() for stretch in kept}
        self._last_spoken: dict[Stretch, tuple[_Frames, Array]] = {}

    def speak(self, contour: Contour, timing: Timing | None, ceiling: float) -> Array:
        """The samples on a contour, which is in the new times. No new peak passes the `ceiling`."""
        rate = self._recording.rate
        stretching, pauses = timing.apart() if timing else (None, [])
        anchors = [time for stretch in self._stretches for time in stretch.span]
        result = spliced(self._recording.samples, rate, stretching, anchors)
        timing, stretching, least_gain = timing or _SAME_TIMES, stretching or _SAME_TIMES, 1.0
        frames = (self._frames(each, contour, timing, stretching) for each in self._stretches)
        if self._is_long:
            made = in_processes(_speak_piece, zip(map(self._piece, self._stretches), frames))
            made = with_progress(made, "resynthesising", len(self._stretches))
        else:
            made = map(self._speak_kept, self._stretches, frames)
        for spoken, stretch in zip(made, self._stretches):
            least_gain = min(
                least_gain, self._replace(result, stretch, spoken, stretching, ceiling)
            )
        if least_gain < 1:
            note(
                "resynthesis-limited",
                f"new peaks were turned down by up to {math.ceil(-20 * math.log10(least_gain))} "
                "dB, so as not to clip; a recording that much quieter would keep its balance",
            )
        return with_pauses(result, rate, pauses, self._offset)

    def _samples(self, start: float, end: float) -> Array:
        """The recording's samples in a stretch of time, without its DC offset."""
        rate = self._recording.rate
        samples = self._recording.samples[round(start * rate) : round(end * rate)]
        return samples.astype(float) - self._offset

    def _speak_kept(self, stretch: Stretch, frames: _Frames) -> Array:
        """A stretch that the last contour left as this one does is not made again."""
        last = self._last_spoken.get(stretch)
        if last is None or not all(map(np.array_equal, last[0], frames)):
            last = self._last_spoken[stretch] = frames, self._voices[stretch].speak(*frames)
        return last[1]

    def _frames(
        self, stretch: Stretch, contour: Contour, timing: Timing, stretching: Timing
    ) -> _Frames:
        old_start, old_end = (frame * FRAME_S for frame in self._with_margins(stretch))
        origin = stretching.forward(old_start)
        count = max(round((stretching.forward(old_end) - origin) / FRAME_S), 1) + 1
        old_times = stretching.backward(origin + np.arange(count) * FRAME_S)
        times = (
            old_times if timing is _SAME_TIMES else list(map(timing.forward, old_times.tolist()))
        )
        return _Frames(old_times - old_start, contour.at(times))

    def _piece(self, stretch: Stretch) -> _Piece:
        first, last = self._with_margins(stretch)
        own = self._f0[stretch.first : stretch.last]
        f0 = np.pad(own, (stretch.first - first, last - stretch.last), mode="edge")
        if any(self._cut_periods(stretch)):  # the voice goes on into the margin
            f0 = np.where(self._f0[first:last] > 0, self._f0[first:last], f0)
        samples = self._samples(first * FRAME_S, last * FRAME_S)
        return _Piece(self._engine, samples, self._recording.rate, f0)

    def _cut_periods(self, stretch: Stretch) -> tuple[float | None, float | None]:
        """The period in samples at each edge where a zone ends in the middle of voice."""
        before, after = (
            self._f0[frame] if self._zoned and 0 <= frame < len(self._f0) else 0.0
            for frame in (stretch.first - 1, stretch.last)
        )
        rate = self._recording.rate
        return rate / before if before else None, rate / after if after else None

    def _with_margins(self, stretch: Stretch) -> tuple[int, int]:
        return max(stretch.first - _MARGIN, 0), min(stretch.last + _MARGIN, len(self._f0))

    def _replace(
        self,
        result: Array,
        stretch: Stretch,
        spoken: Array,
        stretching: Timing,
        ceiling: float,
    ) -> float:
        """Fade one new stretch into the result, which has the times of `stretching`.

        Returns the gain that its highest peak got, to stay under the `ceiling`.
        """
        rate = self._recording.rate
        origin = stretching.forward(self._with_margins(stretch)[0] * FRAME_S)
        start, end = (stretching.forward(time) for time in stretch.span)
        first = max(round((start - _FADE) * rate), round(origin * rate), 0)
        last = min(round((end + _FADE) * rate), len(result))
        if last <= first:
            return 1.0
        periods, at = self._cut_periods(stretch), first - round(origin * rate)
        if any(periods):
            new = align_phase(spoken, at, result[first:last] - self._offset, periods, rate)
        else:
            new = fitted(spoken[at:], last - first)
        # A new F0 moves the harmonics on and off the formants, which must not change the level.
        times = np.arange(first, last) / rate
        old_start, old_end = stretching.backward(np.array([first, last]) / rate)
        places = None
        if stretching is not _SAME_TIMES:
            places = (stretching.backward(times) - old_start) * rate
        new = following(new, self._samples(old_start, old_end), rate, places)
        gains = limiting(new, rate, max(ceiling - abs(self._offset), 1e-3))
        new = self._offset + gains * new
        rise, fall = (min(SEAM - _FADE, (end - start) / 2) if cut else 0.0 for cut in periods)
        share = np.interp(
            times, [start - _FADE, start + rise, end - fall, end + _FADE], [0, 1, 1, 0]
        )
        result[first:last] = share * new + (1 - share) * result[first:last]
        return float(gains.min())


def _stretches(f0: Array) -> Iterator[Stretch]:
    """Each run of voiced frames. A very long one is divided, to fit in memory."""
    for first, last in runs(f0 > 0):
        if last - first >= _SHORTEST:
            cuts = np.linspace(first, last, (last - first - 1) // _LONGEST + 2).round().astype(int)
            yield from (Stretch(a, b) for a, b in pairwise(cuts.tolist()))
