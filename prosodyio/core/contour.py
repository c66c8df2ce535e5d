"""F0 over time: the continuous Contour, the framed Track, and masking from one to the other."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .display import SvgFigure
from .errors import ProsodyError
from .limits import MAX_F0_HZ, MIN_F0_HZ, check_span
from .scales import ratio_of

Array = NDArray[Any]
Spans = Sequence[tuple[float, float]]
FRAME_S = 0.005
_LONG_SEGMENT_POINTS = 2000  # 10 s of frames
_MIN_POINT_GAP_S = 1e-6


class _Series:
    """Read-only arrays of rising times and their F0, which Contour and Track have in common."""

    def __init__(self, times: Sequence[float] | Array, f0: Sequence[float] | Array) -> None:
        try:
            self.times: Array = np.array(times, dtype=float)
            self.f0: Array = np.array(f0, dtype=float)
        except (ValueError, TypeError):
            raise ProsodyError("times and f0 are not both numbers; give two arrays") from None
        self.times.flags.writeable = self.f0.flags.writeable = False
        if self.times.ndim != 1 or self.times.shape != self.f0.shape:
            shapes = f"{self.times.shape} and {self.f0.shape}"
            raise ProsodyError(f"times and f0 have the shapes {shapes}; give one F0 for each time")
        if not self.times.size:
            raise ProsodyError("no pitch points; give at least one time, and one F0 for each")
        self._require(np.isfinite(self.times) & np.isfinite(self.f0), "is not a finite number")
        self._require(self.times[1:] > self.times[:-1], "is followed by time running backwards")
        check_span(self.times[0], self.times[-1])

    def _require(self, good: Array, fault: str) -> None:
        if not good.all():
            at = int(np.argmin(good))
            raise ProsodyError(
                f"the pitch point at {self.times[at]:g} s ({self.f0[at]:g} Hz) {fault}; "
                "correct or remove it"
            )

    def __len__(self) -> int:
        return len(self.times)

    def _repr_svg_(self) -> str:
        figure = SvgFigure(self.times[0], self.times[-1])
        figure.add_pitch(self.times, self.f0)
        return figure.svg()

    def __repr__(self) -> str:
        span = f"{self.times[0]:g} to {self.times[-1]:g} s"
        return f"<{type(self).__name__}: {len(self.times)} points, {span}>"


class Contour(_Series):
    """Continuous F0: straight between its points, and level before and after them.

    Args:
        times: The times of the points in seconds, in rising order.
        f0: The F0 at each point in Hz, above 0.

    Example:
        >>> import prosodyio
        >>> float(prosodyio.Contour([0, 1], [100, 200]).at(0.25))
        125.0
    """

    def __init__(self, times: Sequence[float] | Array, f0: Sequence[float] | Array) -> None:
        super().__init__(times, f0)
        self._require(self.f0 > 0, "is not above 0 Hz")

    def at(self, times: float | Sequence[float] | Array) -> Array:
        """F0 in Hz at any times in seconds."""
        return np.asarray(np.interp(times, self.times, self.f0))

    def continuous(self) -> "Contour":
        """The contour itself; a Track answers with its gaps bridged."""
        return self


class Track(_Series):
    """F0 frame by frame, as a pitch tracker gives it.

    Args:
        times: The times of the frames in seconds, in rising order.
        f0: The F0 of each frame in Hz, 0 where it is unvoiced.

    Example:
        >>> import prosodyio
        >>> prosodyio.Track([0, 0.01, 0.02], [100, 0, 120]).continuous()
        <Contour: 2 points, 0 to 0.02 s>
    """

    def __init__(self, times: Sequence[float] | Array, f0: Sequence[float] | Array) -> None:
        super().__init__(times, f0)
        self._require(self.f0 >= 0, "is negative")

    def continuous(self) -> Contour:
        """The voiced frames, joined across the gaps."""
        voiced = self.f0 > 0
        if not voiced.any():
            raise ProsodyError("no frame is voiced; give a recording or track of voiced speech")
        return Contour(self.times[voiced], self.f0[voiced])

    def voiced_spans(self) -> list[tuple[float, float]]:
        """Start and end of each run of voiced frames."""
        half = float(np.median(np.diff(self.times))) / 2 if len(self.times) > 1 else FRAME_S / 2
        return [(self.times[a] - half, self.times[b - 1] + half) for a, b in runs(self.f0 > 0)]


def check_f0(times: Sequence[float] | Array, f0: Sequence[float] | Array) -> None:
    """Refuse F0 outside the range of any voice."""
    values = np.asarray(f0)
    if not (values.min() >= MIN_F0_HZ and values.max() <= MAX_F0_HZ):
        at = int(np.argmin((values >= MIN_F0_HZ) & (values <= MAX_F0_HZ)))
        raise ProsodyError(
            f"the contour reaches {values[at]:.0f} Hz at {times[at]:.3f} s, outside "
            f"{MIN_F0_HZ:g} to {MAX_F0_HZ:g} Hz; choose milder parameters or labels"
        )


def runs(flags: Array) -> list[tuple[int, int]]:
    """The first index, and the one past the last, of each run of true flags."""
    padded = np.concatenate([[False], flags, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2]))


def frame_times(start: float, end: float) -> Array:
    """The multiples of 5 ms from `start` to `end`."""
    first = math.ceil(start / FRAME_S - 1e-6)
    return np.arange(first, max(first, math.floor(end / FRAME_S + 1e-6)) + 1) / (1 / FRAME_S)


def within(times: Array, spans: Spans) -> Array:
    """Which times lie in one of the ordered spans, each taken with its start but not its end."""
    return np.searchsorted(np.ravel(spans), times + 1e-9, side="right") % 2 == 1


def overlap(spans: Spans, others: Spans) -> list[tuple[float, float]]:
    """The stretches that lie in both of two ordered lists of spans."""
    edges = np.unique(np.r_[np.ravel(spans), np.ravel(others)])
    middles = (edges[:-1] + edges[1:]) / 2
    shared = within(middles, spans) & within(middles, others)
    return [(float(edges[first]), float(edges[last])) for first, last in runs(shared)]


def merge_spans(spans: Spans) -> Spans:
    """Spans in order, with those that overlap made one."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + 1e-9:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)


def without_spans(spans: Spans, others: Spans) -> Spans:
    """The parts of ordered spans that lie in none of the `others`."""
    if not spans or not others:
        return spans
    edges = [-1e9, *np.ravel(merge_spans(others)).tolist(), 1e9]
    return tuple(overlap(spans, list(zip(edges[::2], edges[1::2]))))


def total_seconds(spans: Spans) -> float:
    """How long some spans last together."""
    return sum(end - start for start, end in spans)


def mask(contour: Contour, times: Array, voiced: Spans) -> Track:
    """The contour at `times`, set to zero outside the voiced spans (Taylor, section 3.2)."""
    return Track(times, np.where(within(times, voiced), contour.at(times), 0.0))


def contour_through(times: Sequence[float] | Array, f0: Sequence[float] | Array) -> Contour:
    """The contour through points in any order; those that coincide are set a microsecond apart."""
    times = np.asarray(times, dtype=float)
    if (times[1:] - times[:-1] >= _MIN_POINT_GAP_S).all():
        return Contour(times, f0)
    order = times.argsort(kind="stable")
    sorted_times = times[order]
    steps = np.arange(len(order)) * _MIN_POINT_GAP_S
    spread = np.maximum.accumulate(sorted_times - steps) + steps
    moved = spread > sorted_times + 1e-9
    return Contour(np.where(moved, spread, sorted_times), np.asarray(f0, dtype=float)[order])


def stylise(contour: Contour, spans: Spans, cents: float) -> tuple[Array, Array]:
    """The times and F0 of a piecewise-linear stylisation, within `cents` of the contour.

    Only the spans are fitted, and both ends of each are kept. This is the Douglas-Peucker algorithm
    ("Algorithms for the reduction of the number of points required to represent a digitized line
    or its caricature", The Canadian Cartographer, 1973), with all segments split in the same pass.
    A long segment is also cut in half: a periodic contour would otherwise gain one breakpoint a
    pass, which takes quadratic time.
    """
    edges = np.ravel(spans)
    times = np.concatenate([edges, contour.times[within(contour.times, spans)]])
    order = np.argsort(times, kind="stable")
    times, kept = times[order], order < len(edges)
    f0 = contour.at(times)
    allowed = np.maximum(f0, 1e-3) * (1 - ratio_of(-cents / 100))
    while len(times):
        breakpoints = kept.nonzero()[0]
        error = np.abs(np.interp(times, times[breakpoints], f0[breakpoints]) - f0) / allowed
        worst = np.maximum.reduceat(error, breakpoints)
        if worst.max() <= 1:
            break
        # Keep the worst point of each segment that is not yet close enough.
        kept |= error == np.where(worst > 1, worst, -1.0)[kept.cumsum() - 1]
        if len(times) > _LONG_SEGMENT_POINTS:
            halved = (worst[:-1] > 1) & (np.diff(breakpoints) > _LONG_SEGMENT_POINTS)
            kept[(breakpoints[:-1][halved] + breakpoints[1:][halved]) // 2] = True
    times, f0 = times[kept], f0[kept]
    distinct = np.ones(len(times), dtype=bool)
    distinct[1:] = times[1:] - times[:-1] > 1e-9
    return times[distinct], f0[distinct]


class PitchRange(NamedTuple):
    """A voice's pitch range: the 5th, 50th and 95th percentile of its F0, in Hz."""

    low: float
    middle: float
    high: float

    @classmethod
    def of(cls, f0: Array) -> "PitchRange":
        """The range of the F0 of some voiced frames.

        Each half is held between 2 and 8 semitones, so that neither a monotone nor a stretch
        of creak passes for the range of a voice.
        """
        ordered = np.sort(f0)
        low, middle, high = (float(ordered[int(q * len(ordered))]) for q in (0.05, 0.5, 0.95))
        narrow, wide = ratio_of(2), ratio_of(8)
        return cls(
            min(max(low, middle / wide), middle / narrow),
            middle,
            min(max(high, middle * narrow), middle * wide),
        )


def voice_range(level_hz: float) -> PitchRange:
    """The one range in which a synthesizer's voice speaks, given its median or mean F0.

    It has the proportions of our speaker `male`, 8.8 semitones. A synthesizer's own contour is
    narrower than a person's, and differs from one sentence to the next.
    """
    return PitchRange(level_hz * 90 / 112, level_hz, level_hz * 150 / 112)
