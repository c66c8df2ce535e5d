"""Fits a chain of rises, falls and straight connections to weighted F0.

For given times, the F0s of the knots are a linear problem. The times are searched a few knots at a
time, so the work is linear in the length of the chain.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.interpolation import s_curve
from ...core.scales import ratio_of
from ..analysis.weighted_f0 import WeightedF0

GAP = 0.004  # the least seconds between two knots
_SHORTEST = 0.05  # seconds, below which no rise or fall is shortened
_SEARCH_STEPS = (0.09, 0.06, 0.06, 0.04, 0.04, 0.02, 0.02, 0.01, 0.005, 0.002)  # seconds
_PULL = 0.02  # of a knot towards the measured F0, as frames; it settles a knot in a gap
# What a movement costs, as frames of an error of its own size, if it takes 10 ms. That keeps a
# short connection from becoming a step, and an element that nobody heard small.
_STIFF_CONNECTION, _STIFF_ELEMENT = 1.0, 0.02
_RIGID = 1e4
# The weight of what is expected of times, as frames of the error that the fit leaves.
_OF_LENGTH, _OF_PLACE, _OF_DISCOUNT = 3.0, 1.0, 30.0
_PLACE_SPREAD = 0.06  # seconds


class Knot(NamedTuple):
    """The end of an element, at about `time` and from `earliest` to `latest`.

    The element goes up if `direction` is 1 and down if it is -1. It is a straight connection
    unless it has a `usual` length. A knot that `turns` is a peak or trough.
    """

    time: float
    earliest: float = -np.inf
    latest: float = np.inf
    direction: int = 0
    usual: float = 0.0
    turns: bool = False


class KnotFit:
    """The `times` and `f0` of the knots, which `improve` moves towards the evidence."""

    def __init__(self, knots: Sequence[Knot], evidence: WeightedF0) -> None:
        self.evidence, self.trusted = evidence, evidence.trusted()
        self.expected, self.earliest, self.latest, self.direction, self.usual, self.turns = (
            np.array(column) for column in zip(*knots)
        )
        apart = np.arange(len(knots)) * GAP * 1.01
        self.times = np.maximum.accumulate(self.expected - apart) + apart
        self.f0 = self.trusted.at(self.times)
        self.limits = 0.8 * evidence.f0.min(), 1.2 * evidence.f0.max()
        self.variance = 0.0

    def improve(self) -> None:
        """Search in ever finer steps."""
        count = len(self.times)
        for step in _SEARCH_STEPS:
            self._measure_error()
            for at in range(count):
                if self.turns[at]:
                    self._try(at - 1, step * np.array(list(product((0, -1, 1), repeat=3))))
                self._try(at, step * np.array([[0], [-1], [1], [-2], [2]]))
                if at + 1 < count and not self.usual[at + 1]:  # a valley moves as a whole
                    self._try(at, step * np.array([[0, 0], [-1, -1], [1, 1]]))

    def _measure_error(self) -> None:
        times, f0, weights = self.evidence
        position = np.interp(times, self.times, np.arange(len(self.times)))
        left = np.minimum(position.astype(int), len(self.times) - 2)
        share = np.where(self.usual[left + 1] > 0, s_curve(position - left), position - left)
        errors = self.f0[left] * (1 - share) + self.f0[left + 1] * share - f0
        least = (np.median(f0) * (ratio_of(0.03) - 1)) ** 2
        self.variance = float(np.mean(weights * errors**2) + least)

    def _try(self, first: int, shifts: Array) -> None:
        """Take the best row of shifts for the knots from `first` on; the first row moves none."""
        moved = shifts.shape[1]
        near = slice(max(first - 2, 0), min(first + moved + 2, len(self.times)))
        own = slice(first - near.start, first - near.start + moved)
        times = np.tile(self.times[near], (len(shifts), 1))
        times[:, own] += shifts
        inside = (times >= self.earliest[near]) & (times <= self.latest[near])
        least = np.minimum(np.where(self.usual[near][1:], _SHORTEST, GAP), np.diff(times[0]))
        allowed = (inside[:, own] | (shifts == 0)).all(1) & (np.diff(times) >= least - 1e-9).all(1)
        allowed[0] = True
        times = times[allowed]
        f0, errors = self._solve(near, times)
        best = int((errors + self.variance * self._surprise(near, times)).argmin())
        self.times[near], self.f0[near] = times[best], f0[best]

    def _surprise(self, near: slice, times: Array) -> Array:
        """How unusual the lengths of elements are, and the places of peaks."""
        usual, turns = self.usual[near][1:], self.turns[near]
        lengths = np.log(np.diff(times)[:, usual > 0] / usual[usual > 0]) ** 2
        places = ((times - self.expected[near])[:, turns] / _PLACE_SPREAD) ** 2
        discount = 1 - np.interp(times[:, turns], self.evidence.times, self.evidence.weights)
        of_peaks = _OF_PLACE * places + _OF_DISCOUNT * discount
        return np.asarray(_OF_LENGTH * lengths.sum(1) + of_peaks.sum(1))

    def _solve(self, near: slice, times: Array) -> tuple[Array, Array]:
        """For each row of times, the best F0s and their error. Knots at a cut keep their F0."""
        at, measured, weights = self.evidence.between(times[:, 0].min(), times[:, -1].max())
        curved, lengths = self.usual[near][1:] > 0, np.diff(times)
        done = np.clip((at - times[:, :-1, None]) / lengths[:, :, None], 0, 1)
        done[:, curved] = s_curve(done[:, curved])
        count = times.shape[1]
        change = np.diff(np.eye(count), axis=0)  # from F0s to the size of each element
        design = change.T @ done
        design[:, 0] += 1
        pull, target = np.full(count, _PULL), self.trusted.at(times)
        for end, is_cut in ((0, near.start > 0), (-1, near.stop < len(self.times))):
            if is_cut:
                pull[end], target[:, end] = _RIGID**2, self.f0[near][end]
        normal = (design * weights) @ design.transpose(0, 2, 1) + np.diag(pull)
        sums = design @ (weights * measured) + pull * target
        stiffness = np.where(curved, _STIFF_ELEMENT, _STIFF_CONNECTION) * (0.01 / lengths)
        for _ in range(count):
            system = normal + change.T @ (stiffness[:, :, None] * change)
            f0 = np.linalg.solve(system, sums[:, :, None])[:, :, 0]
            backwards = (np.diff(f0) * self.direction[near][1:] < 0) & (stiffness < _RIGID)
            if not backwards.any():
                break
            stiffness = np.where(backwards, _RIGID, stiffness)
        f0 = np.clip(f0, *self.limits)
        errors = (np.einsum("ck,ckn->cn", f0, design) - measured) ** 2 @ weights
        errors += (stiffness * np.diff(f0) ** 2).sum(1) + _PULL * ((f0 - target) ** 2).sum(1)
        return f0, errors
