"""The heights that bring a hypothesis nearest to a recording: the F0 of prehead, tail and peaks.

The contour is linear in its heights, except for limits on a final rise. So they are found by
iteratively reweighted least squares, which approaches the least absolute error. A search tries
hundreds of hypotheses, and they are fitted in stacks, since numpy's overhead outweighs its work
on any one of them.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.contour import Array
from ....core.interpolation import spline_weights
from ....core.scales import ratio_of, semitones
from ....structure.speech import Phrase, Speech
from ...analysis.least_squares import NormalEquations
from ...analysis.weighted_f0 import WeightedF0
from ...config.parameters import Parameters, Values
from ..contour import Planner
from ..extensions import RISE_LABELS
from ..rules import Knots, Plan
from .hypotheses import TUNING, Ending, Fit, Hypothesis

FRAME_S = 0.01  # between the frames that are fitted
_ROUNDS = 2
_LIMITS = (0.8, 1.12)  # of a height, over the phrase's lowest and highest F0
_NUDGE = 1.001
_MAX_STACK = 64  # hypotheses
_MAX_DENSE_ACCENTS = 58  # with more, sparse matrices keep time and memory linear
_PREHEAD, _TAIL, _FIRST_PEAK = range(3)  # the order of a hypothesis's heights


class _Outline(NamedTuple):
    """A phrase's contour as a function of its heights."""

    planner: Planner
    plan: Plan
    labels: frozenset[str]

    def knots(self, prehead: float, tail: float, peaks: Sequence[float]) -> Knots:
        """The knots for these heights. The plan keeps the prehead and the tail."""
        self.plan.values["prehead"], self.plan.values["tail"] = prehead, tail
        return self.planner.knots(self.plan, self.labels, peaks)


class HeightFitter:
    """Fits hypotheses to the weighted F0 of one phrase, which has at least one frame."""

    def __init__(
        self, speech: Speech, phrase: Phrase, observed: WeightedF0, parameters: Parameters
    ) -> None:
        self.speech, self.phrase, self.parameters = speech, phrase, parameters
        self.observed = observed
        self.weighted_seconds = FRAME_S * float(observed.weights.sum())
        self._planner = Planner(speech, phrase, parameters)
        self._frames = _bridge_gaps(observed, phrase.start)
        self._trusted = observed.trusted()
        lowest, low, median, highest = np.percentile(self._trusted.f0, [0, 5, 50, 100]).tolist()
        self._limits = _LIMITS[0] * lowest, _LIMITS[1] * highest
        self._values = parameters.at(phrase.syllables[0]) | {"prehead": median, "tail": low}

    def rise_parameter(self, ending: Ending) -> str | None:
        """The parameter that sizes an ending's rise, if it has one and the user has not set it."""
        if RISE_LABELS.isdisjoint(ending.labels):
            return None
        name = "continuation" if self.parameters.adapted and "rise" not in ending.labels else "rise"
        return None if name in self.parameters.given else name

    def ratios(self, hypothesis: Hypothesis) -> Values:
        """The values that a hypothesis gives its phrase, beside the heights."""
        ratios = dict(hypothesis.slopes)
        if name := self.rise_parameter(hypothesis.ending):
            ratios[name] = round(ratio_of(hypothesis.ending.rise_st), 3)
        return ratios

    def plan(self, hypothesis: Hypothesis) -> Plan:
        """The plan of a hypothesis, with first guesses for the prehead and the tail."""
        values = self._values | self.ratios(hypothesis)
        return self._planner.plan(hypothesis.accents, hypothesis.ending.labels, values)

    def fit(self, hypothesis: Hypothesis, rounds: int = _ROUNDS) -> Fit:
        """The best heights for a hypothesis. Each round gives outlying frames less weight."""
        return self.fit_all([hypothesis], rounds)[0]

    def fit_all(self, hypotheses: Sequence[Hypothesis], rounds: int = _ROUNDS) -> list[Fit]:
        """The `fit` of each hypothesis."""
        outlines = [_Outline(self._planner, self.plan(h), h.ending.labels) for h in hypotheses]
        is_sparse = any(len(h.accents) > _MAX_DENSE_ACCENTS for h in hypotheses)
        size = 1 if is_sparse else _MAX_STACK
        fits = []
        for first in range(0, len(outlines), size):
            fits += self._fit_stack(outlines[first : first + size], rounds, is_sparse=is_sparse)
        return fits

    def _fit_stack(
        self, outlines: Sequence[_Outline], rounds: int, *, is_sparse: bool
    ) -> list[Fit]:
        """Arrays have a row for each outline. Their knots are numbered through, as one list."""
        guesses = self._guess_heights(outlines)
        knot_times, slopes = _linearise(outlines, guesses, is_sparse=is_sparse)
        before, share = self._place_frames(knot_times)
        basis = _interpolate_knots(slopes, before, share)
        heights = self._solve(basis if is_sparse else basis.swapaxes(0, 1), guesses, rounds)

        peaks, knot_f0 = [], []
        for outline, (prehead, tail, *padded) in zip(outlines, heights.tolist()):
            peaks.append(padded[: len(outline.plan.accents)])
            knot_f0 += [f0 for _, f0 in outline.knots(prehead, tail, peaks[-1])]
        _, errors = self._errors(_interpolate_knots(np.array(knot_f0), before, share))
        return list(map(Fit, (outline.plan for outline in outlines), peaks, errors.tolist()))

    def _guess_heights(self, outlines: Sequence[_Outline]) -> Array:
        """A peak starts from the F0 at its time. Short rows are padded with unused heights."""
        most_accents = max(len(outline.plan.accents) for outline in outlines)
        times = np.zeros((len(outlines), _FIRST_PEAK + most_accents))
        for row, outline in zip(times, outlines):
            accents = outline.plan.accents
            row[_FIRST_PEAK : _FIRST_PEAK + len(accents)] = [accent.time for accent in accents]
        guesses = self._trusted.at(times)
        guesses[:, _PREHEAD], guesses[:, _TAIL] = self._values["prehead"], self._values["tail"]
        return guesses

    def _place_frames(
        self, knot_times: Sequence[Sequence[float]]
    ) -> tuple[NDArray[np.intp], Array]:
        """For each outline and frame: the knot before it, and its share of the way to the next."""
        is_straight = self._values["interpolation"] == "linear"
        shape = len(knot_times), len(self._frames.times)
        before, share, first_knot = np.empty(shape, np.intp), np.empty(shape), 0
        for row, times in enumerate(knot_times):
            own, share[row] = spline_weights(self._frames.times, np.array(times), is_straight)
            before[row] = first_knot + own
            first_knot += len(times)
        return before, share

    def _solve(self, basis: Any, guesses: Array, rounds: int) -> Array:
        """Least squares of the relative error, with a slight pull towards the guesses."""
        _, f0, weights = self._frames
        precision = TUNING.guess_weight / guesses**2
        if isinstance(basis, np.ndarray):
            diagonal, pull = precision[:, None] * np.eye(guesses.shape[1]), precision * guesses
        else:  # one problem, and no stack
            from scipy import sparse

            diagonal, pull = sparse.diags(precision[0]), precision[0] * guesses[0]
        robust_weights = weights
        for remaining in reversed(range(rounds)):
            equations = NormalEquations.of(basis, f0, robust_weights / f0**2)
            heights = equations.solve(diagonal, pull).clip(*self._limits)
            if remaining:
                errors, mean_error = self._errors((heights[..., None, :] @ basis)[..., 0, :])
                robust_weights = weights * np.minimum(mean_error[..., None] / errors, 1)
        return heights.reshape(guesses.shape)

    def _errors(self, contours: Array) -> tuple[Array, Array]:
        """The absolute error of each frame in semitones, and each contour's weighted mean."""
        _, f0, weights = self._frames
        errors = np.sqrt(semitones(contours / f0) ** 2 + TUNING.noise_st**2)
        return errors, errors @ weights / weights.sum()


def _linearise(
    outlines: Sequence[_Outline], heights: Array, *, is_sparse: bool
) -> tuple[list[Sequence[float]], Any]:
    """The times of each outline's knots, and their derivatives near these heights.

    The derivatives have a row for each height and a column for each knot. A knot depends on the
    prehead, the tail and its own accent's peak, and grows in proportion to the three together.
    So nudging the first two tells all, by Euler's theorem on homogeneous functions.
    """
    times: list[Sequence[float]] = []
    usual, by_prehead, by_tail = list[float](), list[float](), list[float]()
    rows, owners = list[int](), list[int]()
    for row, (outline, (prehead, tail, *padded)) in enumerate(zip(outlines, heights.tolist())):
        peaks = padded[: len(outline.plan.accents)]
        own_times, f0 = zip(*outline.knots(prehead, tail, peaks))
        times.append(own_times)
        usual += f0
        by_prehead += [f0 for _, f0 in outline.knots(prehead * _NUDGE, tail, peaks)]
        by_tail += [f0 for _, f0 in outline.knots(prehead, tail * _NUDGE, peaks)]
        rows += [row] * len(f0)
        owners += _owners(len(f0), len(peaks))

    # Each knot's F0 in three parts, and the height that each part is due to.
    parts = np.array([by_prehead, by_tail, usual])
    parts[:2] = (parts[:2] - parts[2]) / (_NUDGE - 1)
    parts[2] -= parts[0] + parts[1]
    sources = np.empty(parts.shape, np.intp)
    sources[0], sources[1], sources[2] = _PREHEAD, _TAIL, owners
    derivatives = parts / heights[np.array(rows), sources]

    shape, knots = (heights.shape[1], len(usual)), np.arange(len(usual))
    if is_sparse:
        from scipy import sparse

        places = sources.ravel(), np.tile(knots, 3)
        return times, sparse.csc_array((derivatives.ravel(), places), shape)
    matrix = np.zeros(shape)
    matrix[:_FIRST_PEAK] = derivatives[:2]
    matrix[sources[2], knots] += derivatives[2]
    return times, matrix


@cache
def _owners(knot_count: int, peak_count: int) -> tuple[int, ...]:
    """The height of each knot's own peak: after the prehead's two, each accent has three knots."""
    if not peak_count:
        return (_PREHEAD,) * knot_count
    accents = (min(max(knot - 2, 0) // 3, peak_count - 1) for knot in range(knot_count))
    return tuple(_FIRST_PEAK + accent for accent in accents)


def _interpolate_knots(values: Any, before: NDArray[np.intp], share: Array) -> Any:
    """Values whose last axis runs over the knots, at the frames. Sparse ones are of one outline."""
    if isinstance(values, np.ndarray):
        return values.take(before, axis=-1) + np.diff(values).take(before, axis=-1) * share
    return values[:, before[0]] * (1 - share) + values[:, before[0] + 1] * share


def _bridge_gaps(observed: WeightedF0, start: float) -> WeightedF0:
    """The frames, with light ones on a line through each gap, so that no movement hides there."""
    times = np.arange(start, observed.times[-1], FRAME_S)
    following = observed.times[np.searchsorted(observed.times, times - FRAME_S / 2)]
    gaps = times[following - times > FRAME_S]
    bridges = gaps, observed.trusted().at(gaps), np.full(len(gaps), TUNING.gap_weight)
    order = np.argsort(np.r_[observed.times, gaps])
    return WeightedF0(*(np.r_[own, added][order] for own, added in zip(observed, bridges)))
