"""How well a hypothesis explains the F0 from one * to the next, or to the edge of its phrase.

The rules give the times of the targets and their usual levels. The level of a * is measured in the
recording, so that stretches can be scored one by one. The other levels are fitted by ridge
regression, with the usual ones as their prior. The score is the negative log posterior, in nats.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ....core.contour import Array, PitchRange
from ....core.interpolation import s_curve
from ....core.scales import semitones
from ...analysis.least_squares import NormalEquations
from ...analysis.weighted_f0 import WeightedF0
from ..rules import Register
from ..targets import Target
from .hypotheses import TUNING, LevelPrior

MEASURED = LevelPrior(0, TUNING.measured_spread)  # of a *, whose mean `score` is given
_STAR_WINDOW_S = 0.015  # a frame this far from a * counts half for its level
_STAR_WINDOW_FRAMES = 5  # on each side
_MIN_MOVEMENT_S = 1e-6


def level_priors(targets: Sequence[Target], trange: Register) -> list[LevelPrior]:
    """The prior on each tone of an accent, from the targets that the rules make for them."""
    tones = [next(own) for _, own in groupby(targets, key=lambda target: target.name)]
    usual = [(tone.f0 - trange.low) / max(trange.high - trange.low, 1e-6) for tone in tones]
    priors = [MEASURED]
    for tone, (before, level) in zip(tones[1:], pairwise(usual)):
        if tone.name == "L%":
            priors.append(LevelPrior(level - before, TUNING.low_boundary_spread, relative=True))
        elif tone.name == "H%":
            priors.append(TUNING.high_boundary)
        else:
            is_low = level <= TUNING.low_tone_level
            spread = TUNING.low_tone_spread if is_low else TUNING.other_tone_spread
            priors.append(LevelPrior(level, spread, int(np.sign(round(level - before, 3)))))
    return priors


class Stretches(NamedTuple):
    """Several stretches with the same tones. Each has a row in every array.

    Attributes:
        starts: Where each starts, in seconds.
        ends: Where each ends.
        movements: The start and end of each of its movements from one tone to the next, in order.
        first_levels: The measured level of its first tone, if that is a *.
        last_levels: The same for its last tone.
    """

    starts: Array
    ends: Array
    movements: Array
    first_levels: Array | None = None
    last_levels: Array | None = None


class Scores(NamedTuple):
    """For each of several stretches: its cost, the part of that which is misfit, and its levels."""

    costs: Array
    misfits: Array
    levels: Array


class Likelihood:
    """Scores stretches of one phrase against its F0.

    Args:
        frames: The phrase's voiced frames.
        pitch_range: The range that levels are a share of.
        frame_step: The seconds between two frames.
        noise_scale: Under 1, the F0 is expected to keep that much closer to its tune than usual.
    """

    def __init__(
        self,
        frames: WeightedF0,
        pitch_range: PitchRange,
        frame_step: float,
        noise_scale: float = 1.0,
    ) -> None:
        self._low_hz, self._width_hz = pitch_range.low, pitch_range.high - pitch_range.low
        range_st = float(semitones(pitch_range.high / pitch_range.low))
        self.min_movement_st = max(TUNING.min_movement_st, TUNING.min_movement_share * range_st)
        self.noise_scale = noise_scale
        self.times = frames.times
        self._levels = (frames.f0 - self._low_hz) / self._width_hz
        self._frame_weights = frames.weights
        # The spline is drawn in Hz, but its errors count in semitones.
        st_per_level = semitones(np.e) * self._width_hz / frames.f0
        noise_st = noise_scale * (TUNING.noise_st + TUNING.noise_share * range_st)
        observations = frames.weights * frame_step / TUNING.observation_s
        self._weights = observations * (st_per_level / noise_st) ** 2
        self.expected_misfit = float(observations.sum()) / 2
        # Cumulative sums, from which any run of frames has its sum in one subtraction.
        self._sum_w, self._sum_wy, self._sum_wyy = (
            np.r_[0.0, np.cumsum(self._weights * self._levels**power)] for power in range(3)
        )

    def level_at(self, time: float) -> float:
        """The recording's level around a time."""
        middle = int(self.times.searchsorted(time))
        near = slice(max(middle - _STAR_WINDOW_FRAMES, 0), middle + _STAR_WINDOW_FRAMES)
        weights = self._frame_weights[near] / (
            1 + ((self.times[near] - time) / _STAR_WINDOW_S) ** 4
        )
        return float(weights @ self._levels[near] / weights.sum())

    def in_semitones(self, levels: Array) -> Array:
        """Levels as semitones above 1 Hz."""
        return semitones(np.maximum(self._low_hz + levels * self._width_hz, self._low_hz / 4))

    def small_movement_cost(self, size_st: Array) -> Array:
        """The cost of movements that have only so many semitones in the direction of their tone."""
        return TUNING.missing_movement_cost * np.maximum(1 - size_st / self.min_movement_st, 0) ** 2

    def score(
        self, stretches: Stretches, priors: Sequence[LevelPrior], *, straight: bool = False
    ) -> Scores:
        """Fit the level of each tone, and score the fit.

        The coefficients of the fit are the first level and the size of each movement. Movements
        follow the spline, unless they are `straight`.
        """
        means = np.empty((len(stretches.starts), len(priors)))
        means[:] = [prior.mean for prior in priors]
        if stretches.first_levels is not None:
            means[:, 0] = stretches.first_levels
        if stretches.last_levels is not None:
            means[:, -1] = stretches.last_levels
        # A prior is on one coefficient if it is relative, and else on the sum of all up to it.
        to_levels = np.tri(len(priors))
        relative = np.array([[prior.relative] for prior in priors])
        spreads = np.array([prior.spread for prior in priors])
        to_z_scores = np.where(relative, np.eye(len(priors)), to_levels) / spreads[:, None]
        means /= spreads

        equations, sum_of_squares = self._normal_equations(stretches, straight)
        coefficients = equations.solve(to_z_scores.T @ to_z_scores, means @ to_z_scores)
        misfits = equations.squared_error(coefficients, sum_of_squares) / 2
        deviations = coefficients @ to_z_scores.T - means
        costs = misfits + np.einsum("ij,ij->i", deviations, deviations) / 2

        levels = coefficients @ to_levels.T
        pitch = self.in_semitones(levels)
        for place, prior in enumerate(priors):
            if prior.direction:
                size_st = prior.direction * (pitch[:, place] - pitch[:, place - 1])
                costs += self.small_movement_cost(size_st)
        return Scores(costs, misfits, levels)

    def _normal_equations(
        self, stretches: Stretches, straight: bool
    ) -> tuple[NormalEquations, Array]:
        """The least-squares problem of each stretch, and its weighted sum of squared levels.

        The basis has a constant, and for each movement a step s from 0 to 1. A step is complete
        before the next begins, so the product of two is the later one. That leaves three sums for
        each: of w s, w s s and w y s, with the frames' weights w and levels y.
        """
        first, last = (self.times.searchsorted(edge) for edge in (stretches.starts, stretches.ends))
        # The constant is a step that is complete at the first frame.
        steps = stretches.movements.shape[1] + 1
        sums = np.empty((3, len(first), steps))
        sums[:, :, 0] = self._completed_step_sums(first, last)
        for step in range(1, steps):
            starts, ends = stretches.movements[:, step - 1].T
            sums[:, :, step] = self._step_sums(starts, ends, last, straight)
        ws, wss, wys = sums
        each = np.arange(steps)
        gram = ws[:, np.maximum.outer(each, each)]
        gram[:, each, each] = wss
        return NormalEquations(gram, wys), self._sum_wyy[last] - self._sum_wyy[first]

    def _completed_step_sums(self, first: Array, last: Array) -> Array:
        """The three sums over runs of frames in which s is 1."""
        w = self._sum_w[last] - self._sum_w[first]
        return np.array([w, w, self._sum_wy[last] - self._sum_wy[first]])

    def _step_sums(self, starts: Array, ends: Array, last: Array, straight: bool) -> Array:
        """The three sums for each step, from its start up to the frame `last`."""
        durations = np.maximum(ends - starts, _MIN_MOVEMENT_S)
        begun = np.minimum(self.times.searchsorted(starts), last)
        complete = np.minimum(self.times.searchsorted(starts + durations), last)
        # The frames inside all the steps are laid end to end.
        counts = complete - begun
        offsets = counts.cumsum() - counts
        frames = np.arange(counts.sum()) + (begun - offsets).repeat(counts)
        s = (self.times[frames] - starts.repeat(counts)) / durations.repeat(counts)
        if not straight:
            s = s_curve(s)
        ws = self._weights[frames] * s
        (filled,) = counts.nonzero()
        sums = self._completed_step_sums(complete, last)
        for row, terms in zip(sums, (ws, ws * s, ws * self._levels[frames])):
            row[filled] += np.add.reduceat(terms, offsets[filled])
        return sums
