"""How well the model explains the F0 of a stretch: from one * to the next, or to a phrase's edge.

The rules give the times of the targets and their usual levels. The level of a * is read from the
recording, so that stretches can be judged one by one; the others are fitted, at a cost for
straying from the usual. A level is a share of the range: 0 at its bottom and 1 at its top.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, PitchRange
from ...core.interpolation import s_curve
from ...core.scales import semitones
from ..analysis.weighted_f0 import WeightedF0
from .targets import Register, Target

_INDEPENDENT = 0.06  # seconds of F0 that count as one observation
# Semitones by which speech strays from its tune: so many, and this share of its range.
_STRAY, _STRAY_SHARE = 0.15, 0.08
# A rise or fall is at least so many semitones, and this share of the range.
_LEAST_MOVE, _LEAST_MOVE_SHARE = 1.2, 0.2
_MISSING_MOVE = 5.0  # the cost of a level stretch where a tone should move
_PINNED = 0.03  # the spread of a level that was read from the recording
_AROUND_STAR = 0.015  # seconds


class Level(NamedTuple):
    """What is expected of a target: `mean`, plus the level before it if it `follows` that one.

    `direction` is 1 if it must be reached by a rise, -1 by a fall, and 0 if either will do.
    """

    mean: float
    spread: float
    direction: int = 0
    follows: bool = False


STAR = Level(0, _PINNED)


def moves_of(targets: Sequence[Target]) -> list[tuple[float, float]]:
    """Start and end of each movement. Two targets of one tone make a plateau."""
    tones = [list(own) for _, own in groupby(targets, key=lambda target: target.name)]
    return [(left[-1].time, right[0].time) for left, right in pairwise(tones)]


def levels_of(targets: Sequence[Target], trange: Register) -> list[Level]:
    """What is expected of an accent's tones, given the targets that the rules make for them."""
    tones = [next(own) for _, own in groupby(targets, key=lambda target: target.name)]
    usual = [(tone.f0 - trange.low) / max(trange.high - trange.low, 1e-6) for tone in tones]
    levels = [STAR]
    for tone, (before, level) in zip(tones[1:], pairwise(usual)):
        if tone.name == "L%":
            levels.append(Level(level - before, 0.15, follows=True))
        elif tone.name == "H%":
            levels.append(Level(0.4, 0.3, direction=1, follows=True))
        else:
            direction = int(np.sign(round(level - before, 3)))
            levels.append(Level(level, 0.3 if level > 0.1 else 0.2, direction))
    return levels


class Scores(NamedTuple):
    """For each of several stretches: its cost, the part of that which is misfit, and its levels."""

    costs: Array
    misfits: Array
    levels: Array


class Judge:
    """Scores stretches of one phrase. `step` is the time between its frames.

    A `looseness` under 1 expects the F0 to keep that much closer to its tune than speech does.
    """

    def __init__(
        self, evidence: WeightedF0, pitch_range: PitchRange, step: float, looseness: float = 1.0
    ) -> None:
        self.range = Register(pitch_range.low, pitch_range.high)
        width = self.range.high - self.range.low
        span = float(semitones(self.range.high / self.range.low))
        self.least_move = max(_LEAST_MOVE, _LEAST_MOVE_SHARE * span)
        self.looseness = looseness
        self.times = evidence.times
        self.levels = (evidence.f0 - self.range.low) / width
        self.trust = evidence.weights
        # The spline is drawn in Hz, and heard in semitones.
        slope = semitones(np.e) * width / evidence.f0
        stray = looseness * (_STRAY + _STRAY_SHARE * span)
        self.weights = evidence.weights * (slope / stray) ** 2 * step / _INDEPENDENT
        self.usual_misfit = float(evidence.weights.sum()) * step / _INDEPENDENT / 2

    def level_at(self, time: float) -> float:
        """The recording's level around a time."""
        middle = int(np.searchsorted(self.times, time))
        near = slice(max(middle - 5, 0), middle + 5)
        closeness = 1 / (1 + ((self.times[near] - time) / _AROUND_STAR) ** 4)
        return float(np.average(self.levels[near], weights=closeness * self.trust[near]))

    def pitch(self, levels: Array) -> Array:
        """Levels in semitones."""
        f0 = self.range.low + levels * (self.range.high - self.range.low)
        return np.asarray(semitones(np.maximum(f0, self.range.low / 4)))

    def shortfall(self, move: Array) -> Array:
        """The cost of movements that have only so many semitones in the direction of their tone."""
        return _MISSING_MOVE * np.maximum(1 - move / self.least_move, 0) ** 2

    def score(
        self,
        spans: Array,
        moves: Array,
        levels: Sequence[Level],
        known: dict[int, Array | float],
        *,
        straight: bool = False,
    ) -> Scores:
        """Fit and score several stretches of one shape.

        Each has a row in `spans` (start, end) and in `moves` (start and end of each movement).
        `known` gives the levels of stars, under their place in `levels`. Movements are the
        spline's, unless they are `straight`.
        """
        frames = slice(*np.searchsorted(self.times, [spans.min(), spans.max()]))
        times, heard = self.times[frames], self.levels[frames]
        weights = self.weights[frames] * ((times >= spans[:, :1]) & (times < spans[:, 1:]))
        starts, ends = moves[:, :, :1], moves[:, :, 1:]
        done = np.clip((times - starts) / np.maximum(ends - starts, 1e-6), 0, 1)
        if not straight:
            done = s_curve(done)
        shares = np.zeros((len(spans), len(levels), len(times)))  # of each level in each frame
        shares[:, 0] = 1
        shares[:, 1:] += done
        shares[:, :-1] -= done

        spreads = np.array([level.spread for level in levels])
        follows = np.diag([float(level.follows) for level in levels[1:]], k=-1)
        expected = (np.eye(len(levels)) - follows) / spreads[:, None]
        means = np.tile([float(level.mean) for level in levels], (len(spans), 1))
        for place, value in known.items():
            means[:, place] = value
        means /= spreads

        weighted = shares * weights[:, None]
        normal = weighted @ shares.transpose(0, 2, 1) + expected.T @ expected
        fitted = np.linalg.solve(normal, (weighted @ heard + means @ expected)[..., None])[..., 0]
        errors = (fitted[:, None] @ shares)[:, 0] - heard
        misfits = (weights * errors**2).sum(1) / 2
        unusual = ((fitted @ expected.T - means) ** 2).sum(1) / 2
        directions = np.array([level.direction for level in levels[1:]])
        missing = self.shortfall(np.diff(self.pitch(fitted)) * directions)
        return Scores(misfits + unusual + missing @ np.abs(directions), misfits, fitted)
