"""Fits the breakpoints between rises, falls and straight connections to weighted F0.

For given times, the F0s of the breakpoints are a linear least-squares problem. The times are found
by a pattern search that moves up to three neighbours at once, in ever finer steps. So the work is
linear in the number of breakpoints. Times are in seconds, and errors in Hz.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ....core.contour import Array
from ....core.interpolation import s_curve, spline_at
from ....core.scales import ratio_of
from ...analysis.least_squares import NormalEquations
from ...analysis.weighted_f0 import WeightedF0
from .tuning import FRAME_S, TUNING

MIN_GAP_S = 0.004  # between any two breakpoints
_MIN_ELEMENT_S = 0.05  # the search shortens no rise or fall below this
_SEARCH_STEPS_S = (0.09, 0.06, 0.06, 0.04, 0.04, 0.02, 0.02, 0.01, 0.005, 0.002)
_MIN_ERROR_ST = 0.03  # keeps the priors in force on a contour that fits exactly
_CONTEXT = 2  # breakpoints on each side of a move, whose F0s are solved with it
_RIGID_FRAMES = 1e4  # a weight that no data can move

# The shifts that a move tries, in search steps: a column for each breakpoint. The first is none.
_ONE_BREAKPOINT = np.array([[0], [-1], [1], [-2], [2]])
_CONNECTION = np.array([[0, 0], [-1, -1], [1, 1]])
_ACCENT = np.array(list(product((0, -1, 1), repeat=3)))


class FreeBreakpoint(NamedTuple):
    """The end of an element, which is expected at `time` and lies from `earliest` to `latest`.

    Attributes:
        direction: 1 if the element must rise, and -1 if it must fall.
        usual_s: The usual duration of a rise or fall; 0 for a straight connection.
        is_turn: Whether it is a peak or a trough.
    """

    time: float
    earliest: float = -np.inf
    latest: float = np.inf
    direction: int = 0
    usual_s: float = 0.0
    is_turn: bool = False


def fit_breakpoints(points: Sequence[FreeBreakpoint], frames: WeightedF0) -> tuple[Array, Array]:
    """The time and the F0 of each breakpoint."""
    fit = _Fit(points, frames)
    moves = list(_moves(points))
    for step_s in _SEARCH_STEPS_S:
        variance = fit.error_variance()
        for move in moves:
            fit.make_best(move, step_s, variance)
    return fit.times, fit.f0


class _Move:
    """Some shifts of the breakpoints from `first` on, and all that is fixed in their neighbourhood.

    Attributes:
        near: The breakpoints that move, and their context. The other attributes have an entry for
            each of these, or for each element between them.
        is_held: Whether a breakpoint is where the neighbourhood was cut out, and so keeps its F0.
    """

    def __init__(self, points: Sequence[FreeBreakpoint], first: int, shifts: Array) -> None:
        stop = first + shifts.shape[1]
        self.near = near = slice(max(first - _CONTEXT, 0), min(stop + _CONTEXT, len(points)))
        self.shifts = np.zeros((len(shifts), near.stop - near.start))
        self.shifts[:, first - near.start : stop - near.start] = shifts
        self.stays = self.shifts == 0

        expected, self.earliest, self.latest, direction, usual_s, is_turn = np.array(points[near]).T
        self.turns = np.flatnonzero(is_turn)
        self.turn_times = expected[self.turns]
        self.is_held = np.zeros(len(expected), dtype=bool)
        self.is_held[[0, -1]] = near.start > 0, near.stop < len(points)
        self.f0_weights = np.where(self.is_held, _RIGID_FRAMES**2, TUNING.f0_prior_frames)
        self.f0_precision = np.diag(self.f0_weights)

        is_curve = usual_s[1:] > 0
        self.direction = direction[1:]
        self.curves = np.flatnonzero(is_curve)
        self.usual_s = usual_s[1:][is_curve]
        self.min_durations = np.where(is_curve, _MIN_ELEMENT_S, MIN_GAP_S)
        self.stiffness = np.where(
            is_curve, TUNING.element_stiffness_frames, TUNING.connection_stiffness_frames
        )

    def candidates(self, times: Array, step_s: float) -> tuple[Array, Array]:
        """A row of times for each shift that is allowed, and the durations between them."""
        shifted = times[self.near] + step_s * self.shifts
        durations = shifted[:, 1:] - shifted[:, :-1]
        in_bounds = ((shifted >= self.earliest) & (shifted <= self.latest)) | self.stays
        long_enough = durations >= np.minimum(self.min_durations, durations[0]) - 1e-9
        allowed = in_bounds.all(axis=1) & long_enough.all(axis=1)
        return shifted[allowed], durations[allowed]


def _moves(points: Sequence[FreeBreakpoint]) -> Iterator[_Move]:
    """A sweep from left to right: each accent, each breakpoint, and each whole connection."""
    for at, point in enumerate(points):
        if point.is_turn:
            yield _Move(points, at - 1, _ACCENT)
        yield _Move(points, at, _ONE_BREAKPOINT)
        if at + 1 < len(points) and not points[at + 1].usual_s:
            yield _Move(points, at, _CONNECTION)


class _Fit:
    """The `times` and `f0` of the breakpoints, as the search has them so far."""

    def __init__(self, points: Sequence[FreeBreakpoint], frames: WeightedF0) -> None:
        self.frames, self.reliable_f0 = frames, frames.trusted()
        self.is_straight = [not point.usual_s for point in points]
        gaps = np.arange(len(points)) * MIN_GAP_S * 1.01
        expected = np.array([point.time for point in points])
        self.times = np.maximum.accumulate(expected - gaps) + gaps
        self.f0 = self.reliable_f0.at(self.times)
        self.min_hz, self.max_hz = 0.8 * frames.f0.min(), 1.2 * frames.f0.max()

    def error_variance(self) -> float:
        """The mean squared error that the fit leaves, by which the priors on times are scaled."""
        times, f0, weights = self.frames
        errors = spline_at(times, self.times, self.f0, self.is_straight) - f0
        least = (np.median(f0) * (ratio_of(_MIN_ERROR_ST) - 1)) ** 2
        return float(np.mean(weights * errors**2) + least)

    def make_best(self, move: _Move, step_s: float, variance: float) -> None:
        """Take the best of a move's shifts, which may be none."""
        times, durations = move.candidates(self.times, step_s)
        f0, errors = self._solve_f0(move, times, durations)
        best = (errors + variance * self._timing_priors(move, times, durations)).argmin()
        self.times[move.near], self.f0[move.near] = times[best], f0[best]

    def _timing_priors(self, move: _Move, times: Array, durations: Array) -> Array:
        """For each row of times, how unusual the durations are, and the places of the peaks."""
        log_ratios = np.log(durations.take(move.curves, axis=1) / move.usual_s)
        turns = times.take(move.turns, axis=1)
        offsets = (turns - move.turn_times) / TUNING.peak_time_spread_s
        discounts = 1 - np.interp(turns, self.frames.times, self.frames.weights)
        of_turns = (
            TUNING.peak_time_prior_frames * offsets**2 + TUNING.discounted_peak_frames * discounts
        )
        of_durations = TUNING.duration_prior_frames * log_ratios**2
        return np.asarray(of_durations.sum(axis=1) + of_turns.sum(axis=1))

    def _solve_f0(self, move: _Move, times: Array, durations: Array) -> tuple[Array, Array]:
        """For each row of times, the best F0s and their error.

        An element that would go the wrong way is held level, and the F0s are solved again.
        """
        frames = self.frames.between(times[:, 0].min(), times[:, -1].max())
        count = times.shape[1]
        amplitudes = _difference_matrix(count)
        # How far each element has got at each frame, from 0 to 1.
        progress = ((frames.times - times[:, :-1, None]) / durations[:, :, None]).clip(0, 1)
        progress[:, move.curves] = s_curve(progress.take(move.curves, axis=1))
        basis = amplitudes.T @ progress
        basis[:, 0] += 1
        equations = NormalEquations.of(basis, frames.f0, frames.weights)

        prior_f0 = np.where(move.is_held, self.f0[move.near], self.reliable_f0.at(times))
        pull = move.f0_weights * prior_f0
        stiffness = move.stiffness * (FRAME_S / durations)
        for _ in range(count):
            precision = move.f0_precision + amplitudes.T @ (stiffness[:, :, None] * amplitudes)
            f0 = equations.solve(precision, pull)
            wrong_way = (f0[:, 1:] - f0[:, :-1]) * move.direction < 0
            wrong_way &= stiffness < _RIGID_FRAMES
            if not wrong_way.any():
                break
            stiffness[wrong_way] = _RIGID_FRAMES

        f0 = f0.clip(self.min_hz, self.max_hz)
        errors = ((f0[:, None] @ basis)[:, 0] - frames.f0) ** 2 @ frames.weights
        errors += (stiffness * (f0[:, 1:] - f0[:, :-1]) ** 2).sum(axis=1)
        errors += TUNING.f0_prior_frames * ((f0 - prior_f0) ** 2).sum(axis=1)
        return f0, errors


@cache
def _difference_matrix(count: int) -> Array:
    """The matrix that takes the F0s of so many breakpoints to the amplitudes between them."""
    return np.diff(np.eye(count), axis=0)
