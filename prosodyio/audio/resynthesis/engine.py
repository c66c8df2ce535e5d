"""Gives a recording a new F0. Only its voiced stretches are synthesised; the rest is its own.

Each new stretch gets the level of the old one, and is crossfaded into the recording. Where it
starts or ends in the middle of voice, the two are first brought into phase.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ...core.contour import FRAME_S, Array, Contour, Spans, runs, within
from ...core.diagnostics import note
from ...core.jobs import in_processes, with_progress
from ...core.recording import Recording
from ...core.timing import Timing
from ..level import fix_length, limiter_gains, match_envelope
from .modal_voice import Creak, Revoicing
from .time_stretch import insert_pauses, time_stretch

# The period in samples at the start and the end of a stretch; None unless that lies in voice.
EdgePeriods = tuple[float | None, float | None]
Prosody = tuple[Contour, Timing | None]  # on which a recording is spoken

_MARGIN_FRAMES = 10  # that an engine gets beyond each end of a stretch
_MIN_STRETCH_FRAMES = 3
_MAX_STRETCH_FRAMES = 4000  # a longer one is divided, to fit in memory
_MAX_CACHED_FRAMES = 4000  # whose analysis is kept for the next contour; more go to several cores
_CROSSFADE_S = 0.004  # outside each end of a stretch
_VOICED_CROSSFADE_S = 0.02  # at an end that lies in voice
_PHASE_EASING_S = 0.13  # from such an end, over which the new voice may be a little early or late
_SAME_TIMES = Timing((0.0,), (0.0,))


class Analysis(Protocol):
    """What an engine has found in one voiced stretch."""

    def synthesize(self, old_times: Array, f0: Array) -> Array:
        """The samples of new frames, each with the sound of an old time and a new F0 in Hz."""


# An engine analyses samples, given their rate and the F0 of each frame.
Engine = Callable[[Array, int, Array], Analysis]


def load_engine(name: str) -> Engine:
    """The engine "psola" or "world". Both are slow to import."""
    if name == "psola":
        from .psola import Psola

        return Psola
    from .world import World

    return World


class _Stretch(NamedTuple):
    """A run of frames to synthesise: the first, and the one past the last."""

    first: int
    last: int

    @property
    def span(self) -> tuple[float, float]:
        """Its start and end in seconds."""
        return max((self.first - 0.5) * FRAME_S, 0.0), (self.last - 0.5) * FRAME_S


class _Excerpt(NamedTuple):
    """A stretch with its margins, as an engine needs it. It can travel to another process."""

    engine: Engine
    samples: Array
    rate: int
    f0: Array
    creak: Creak | None

    def analyze(self) -> Analysis:
        if self.creak:  # overlap-add needs regular periods to copy
            from .world import World

            return World(self.samples, self.rate, self.f0, self.creak)
        return self.engine(self.samples, self.rate, self.f0)


class _NewFrames(NamedTuple):
    """For each new frame of an excerpt, the time in it whose sound the frame has, and its F0."""

    old_times: Array
    f0: Array


def _analyze_and_synthesize(task: tuple[_Excerpt, list[_NewFrames]]) -> list[Array]:
    excerpt, versions = task
    analysis = excerpt.analyze()
    return [analysis.synthesize(*frames) for frames in versions]


def _voiced_stretches(f0: Array) -> Iterator[_Stretch]:
    for first, last in runs(f0 > 0):
        if last - first >= _MIN_STRETCH_FRAMES:
            count = math.ceil((last - first) / _MAX_STRETCH_FRAMES)
            cuts = np.linspace(first, last, count + 1).round().astype(int)
            yield from (_Stretch(a, b) for a, b in pairwise(cuts.tolist()))


class Resynthesis:
    """A mono recording, ready to be spoken on any contour. A short one is analysed only once."""

    def __init__(
        self,
        recording: Recording,
        f0: Array,
        engine: Engine,
        zones: Spans | None = None,
        revoicing: Revoicing | None = None,
    ) -> None:
        """`f0` is the recording's own in each frame that may be synthesised, and 0 in the rest.

        With `zones`, only the voice inside them is. In the frames of `revoicing`, it is a guess.
        """
        self._recording = recording
        self._f0 = f0
        self._engine = engine
        self._has_zones = zones is not None
        self._dc_offset = float(recording.samples.mean(dtype=float))
        chosen = f0 if zones is None else f0 * within(np.arange(len(f0)) * FRAME_S, zones)
        self._stretches = list(_voiced_stretches(chosen))
        self._creak = {each: self._find_creak(each, revoicing) for each in self._stretches}
        self._is_long = np.count_nonzero(chosen) > _MAX_CACHED_FRAMES
        cached = [] if self._is_long else self._stretches
        self._analyses = {stretch: self._excerpt(stretch).analyze() for stretch in cached}
        self._last_synthesis: dict[_Stretch, tuple[_NewFrames, Array]] = {}
        self._prepared: dict[Prosody, tuple[Array, ...]] = {}

    def prepare(self, prosodies: Sequence[Prosody]) -> None:
        """Get ready to `speak` on each of these, so that a long recording is analysed once."""
        self._prepared = {}
        if self._is_long:
            self._prepared = dict(zip(prosodies, zip(*self._synthesize_long(prosodies))))

    def speak(
        self, contour: Contour, timing: Timing | None, ceiling: float, creak: Spans = ()
    ) -> Array:
        """The samples on a contour, which is in the new times. No new peak passes the `ceiling`.

        A new timing keeps the glottal pulses of `creak` whole.
        """
        rate = self._recording.rate
        # Pauses go in last, so until then the result has the times of `stretching`.
        stretching, pauses = timing.split_pauses() if timing else (None, [])
        anchors = [time for stretch in self._stretches for time in stretch.span]
        result = time_stretch(self._recording.samples, rate, stretching, anchors, creak)
        stretching = stretching or _SAME_TIMES
        least_gain = 1.0
        for new, stretch in zip(self._synthesize(contour, timing, stretching), self._stretches):
            gain = self._crossfade_in(result, stretch, new, stretching, ceiling)
            least_gain = min(least_gain, gain)
        if least_gain < 1:
            note(
                "resynthesis-limited",
                f"new peaks were turned down by up to {math.ceil(-20 * math.log10(least_gain))} "
                "dB, so as not to clip; a recording that much quieter would keep its balance",
            )
        return insert_pauses(result, rate, pauses, self._dc_offset)

    def _synthesize(
        self, contour: Contour, timing: Timing | None, stretching: Timing
    ) -> Iterator[Array]:
        """The new samples of each stretch with its margins."""
        if (contour, timing) in self._prepared:
            return iter(self._prepared[contour, timing])
        if self._is_long:
            return (new for (new,) in self._synthesize_long([(contour, timing)]))
        frames = (self._new_frames(each, contour, timing, stretching) for each in self._stretches)
        return map(self._synthesize_cached, self._stretches, frames)

    def _synthesize_long(self, prosodies: Sequence[Prosody]) -> Iterator[list[Array]]:
        """For each stretch, its new samples on each prosody. No analysis is kept."""
        versions = [(c, t, t.split_pauses()[0] if t else _SAME_TIMES) for c, t in prosodies]
        tasks = (
            (self._excerpt(stretch), [self._new_frames(stretch, *each) for each in versions])
            for stretch in self._stretches
        )
        made = in_processes(_analyze_and_synthesize, tasks)
        return with_progress(made, "resynthesising", len(self._stretches))

    def _synthesize_cached(self, stretch: _Stretch, frames: _NewFrames) -> Array:
        """A stretch that has the same frames as under the last contour is not made again."""
        last = self._last_synthesis.get(stretch)
        if last is None or not all(map(np.array_equal, last[0], frames)):
            last = frames, self._analyses[stretch].synthesize(*frames)
            self._last_synthesis[stretch] = last
        return last[1]

    def _new_frames(
        self, stretch: _Stretch, contour: Contour, timing: Timing | None, stretching: Timing
    ) -> _NewFrames:
        old_start, old_end = (frame * FRAME_S for frame in self._with_margins(stretch))
        origin = stretching.forward(old_start)
        count = max(round((stretching.forward(old_end) - origin) / FRAME_S), 1) + 1
        old_times = stretching.backward(origin + np.arange(count) * FRAME_S)
        new_times = [timing.forward(time) for time in old_times.tolist()] if timing else old_times
        return _NewFrames(old_times - old_start, contour.at(new_times))

    def _excerpt(self, stretch: _Stretch) -> _Excerpt:
        first, last = self._with_margins(stretch)
        own = self._f0[stretch.first : stretch.last]
        f0 = np.pad(own, (stretch.first - first, last - stretch.last), mode="edge")
        if any(self._edge_periods(stretch)):  # the voice goes on into the margin
            f0 = np.where(self._f0[first:last] > 0, self._f0[first:last], f0)
        samples = self._samples(first * FRAME_S, last * FRAME_S)
        return _Excerpt(self._engine, samples, self._recording.rate, f0, self._creak[stretch])

    def _find_creak(self, stretch: _Stretch, revoicing: Revoicing | None) -> Creak | None:
        if revoicing is None or not revoicing.creaky[stretch.first : stretch.last].any():
            return None
        first, last = self._with_margins(stretch)
        frames = np.arange(first, last)
        is_voice = (frames >= stretch.first) & (frames < stretch.last)
        samples = self._samples(first * FRAME_S, last * FRAME_S)
        return revoicing.of_excerpt(slice(first, last), is_voice, samples, self._recording.rate)

    def _level_reference(self, stretch: _Stretch, start: float, end: float) -> Array:
        """The samples between two times, whose level the new ones are to have."""
        creak, rate = self._creak[stretch], self._recording.rate
        if creak is None:
            return self._samples(start, end)
        origin, limit = (frame * FRAME_S for frame in self._with_margins(stretch))
        reference = creak.level_reference(self._samples(origin, limit), rate)
        return reference[max(round((start - origin) * rate), 0) : round((end - origin) * rate)]

    def _with_margins(self, stretch: _Stretch) -> tuple[int, int]:
        first, last = stretch
        return max(first - _MARGIN_FRAMES, 0), min(last + _MARGIN_FRAMES, len(self._f0))

    def _samples(self, start: float, end: float) -> Array:
        """The recording's samples between two times, without its DC offset."""
        rate = self._recording.rate
        samples = self._recording.samples[round(start * rate) : round(end * rate)]
        return samples.astype(float) - self._dc_offset

    def _edge_periods(self, stretch: _Stretch) -> EdgePeriods:
        """A stretch starts or ends in voice only at the edge of a zone."""
        before, after = (
            self._f0[frame] if self._has_zones and 0 <= frame < len(self._f0) else 0.0
            for frame in (stretch.first - 1, stretch.last)
        )
        rate = self._recording.rate
        return rate / before if before else None, rate / after if after else None

    def _crossfade_in(
        self, result: Array, stretch: _Stretch, new: Array, stretching: Timing, ceiling: float
    ) -> float:
        """Put the `new` samples of a stretch with its margins into the result.

        Returns the gain that its highest peak got, to stay under the `ceiling`.
        """
        rate = self._recording.rate
        origin = round(stretching.forward(self._with_margins(stretch)[0] * FRAME_S) * rate)
        start, end = (stretching.forward(time) for time in stretch.span)
        first = max(round((start - _CROSSFADE_S) * rate), origin, 0)
        last = min(round((end + _CROSSFADE_S) * rate), len(result))
        if last <= first:
            return 1.0
        old, times = result[first:last], np.arange(first, last) / rate

        periods = self._edge_periods(stretch)
        if any(periods):
            new = _align_phase(new, first - origin, old - self._dc_offset, periods, rate)
        else:
            new = fix_length(new[first - origin :], last - first)

        # A new F0 moves the harmonics on and off the formants, which must not change the level.
        old_start, old_end = stretching.backward(np.array([first, last]) / rate)
        positions = None
        if stretching is not _SAME_TIMES:
            positions = (stretching.backward(times) - old_start) * rate
        reference = self._level_reference(stretch, old_start, old_end)
        new = match_envelope(new, reference, rate, positions)
        gains = limiter_gains(new, rate, max(ceiling - abs(self._dc_offset), 1e-3))
        new = self._dc_offset + gains * new

        inside = min(_VOICED_CROSSFADE_S - _CROSSFADE_S, (end - start) / 2)
        rise, fall = (inside if period else 0.0 for period in periods)
        corners = [start - _CROSSFADE_S, start + rise, end - fall, end + _CROSSFADE_S]
        share = np.interp(times, corners, [0, 1, 1, 0])
        result[first:last] = share * new + (1 - share) * old
        return float(gains.min())


def _align_phase(new: Array, first: int, old: Array, periods: EdgePeriods, rate: int) -> Array:
    """The samples of `new` from `first` on that are to replace `old`, in phase with it at the ends.

    At each end that lies in voice, the new voice is shifted by up to half a period, to the peak of
    its cross-correlation with the old. What the two shifts differ by is made up for near the ends.
    """
    count = len(old)
    width = min(round(_VOICED_CROSSFADE_S * rate), count // 2)
    slack = 2 * round(max(period or 0 for period in periods)) + 2
    padded = np.pad(new, (slack, slack + max(first + count - len(new), 0)))
    first += slack

    def best_lags(polarity: int) -> tuple[float, int, list[int]]:
        total = 0.0
        lags: list[int] = []
        for at, period in zip((0, count - width), periods):
            if period:
                reach = round(period / 2) + 1
                earliest = (lags[0] if lags else 0) - reach  # the second lag is near the first
                nearby = padded[first + at + earliest :][: 2 * reach + width]
                correlation = polarity * _normalized_cross_correlation(nearby, old[at : at + width])
                total += float(correlation.max())
                lags.append(earliest + int(correlation.argmax()))
        return total, polarity, lags

    _, polarity, lags = max(best_lags(1), best_lags(-1))  # a vocoder does not keep the polarity
    middle = round((lags[0] + lags[-1]) / 2)
    easing = max(min(_PHASE_EASING_S * rate, count / 2), width)
    shifts = np.interp(
        np.arange(count),
        [width, easing, count - easing, count - width],
        [lags[0], middle, middle, lags[-1]],
    )
    return polarity * np.interp(first + np.arange(count) + shifts, np.arange(len(padded)), padded)


def _normalized_cross_correlation(samples: Array, template: Array) -> Array:
    """From -1 to 1, for each position of the template within the samples."""
    width, energy = len(template), np.r_[0, np.cumsum(samples**2)]
    norms = np.sqrt((energy[width:] - energy[:-width]) * (template @ template)) + 1e-12
    return np.correlate(samples, template) / norms
