"""The F0 of prehead, tail and peaks that brings a phrase's outline nearest to a recording."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.scales import semitones
from ...structure.speech import Phrase, Speech
from ..analysis.weighted_f0 import WeightedF0
from ..config.parameters import Parameters, Values
from .endings import Knots, unaccented
from .lookahead import Outline, Plan, audible_part, between_knots

FRAME = 0.01  # seconds between the frames that are fitted
_NOISE = 0.06  # semitones: smaller errors count as this large, since no tracker is more exact
_PULL = 0.05  # frames' worth of weight on a first guess, to hold what no frame speaks for
_IN_GAPS = 0.02  # the weight of a frame that has no F0
_NUDGE = 1.001
_MOST_DENSE = 60  # unknowns; with more, sparse matrices keep time and memory linear


class Fit(NamedTuple):
    """A phrase's values and peaks in Hz, and its mean absolute error in semitones."""

    own: Values
    peaks: list[float]
    plan: Plan | None
    error: float


class Heights:
    """Fits outlines to the weighted F0 of one phrase, which has at least one frame.

    The contour is linear in its heights but for limits on the ending, so a fit takes no search.
    """

    def __init__(
        self, speech: Speech, phrase: Phrase, evidence: WeightedF0, parameters: Parameters
    ) -> None:
        self.speech, self.phrase, self.parameters = speech, phrase, parameters
        self.audible = audible_part(speech, phrase, parameters)
        self.evidence, self._trusted = evidence, evidence.trusted()
        self.seconds = FRAME * float(evidence.weights.sum())
        self._frames = _bridged(evidence, phrase.start)
        lowest, low, middle, highest = np.percentile(self._trusted.f0, [0, 5, 50, 100]).tolist()
        self._limits = 0.8 * lowest, 1.12 * highest
        self._own = parameters.at(phrase.syllables[0]) | {"prehead": middle, "tail": low}

    def fit(self, outline: Outline, values: Values, rounds: int = 2) -> Fit:
        """The best heights under these other `values`. Each round gives stray frames less say."""
        own, plan, guesses = self._own | values, None, []
        if outline.marks:
            plan = Plan(self.speech, self.phrase, self.audible, outline, self.parameters, own)
            guesses = self._trusted.at(plan.peaks).tolist()

        def knots(heights: Sequence[float]) -> Knots:
            own["prehead"], own["tail"], *peaks = heights
            if plan:
                return plan.knots(peaks)
            return unaccented(self.phrase, self.audible, outline.labels, own)

        guess = np.array([own["prehead"], own["tail"], *guesses])
        times, f0, weights = self._frames
        heights, trust = guess, weights
        design = self._design(knots, heights)
        for _ in range(rounds):
            heights = _solved(design, f0, trust, guess).clip(*self._limits)
            errors = np.hypot(semitones(design @ heights / f0), _NOISE)
            usual = errors @ weights / weights.sum()
            trust = weights * np.minimum(usual / errors, 1)
        at, made = np.array(knots(heights.tolist())).T
        before, share = between_knots(times, at, own["interpolation"])
        contour = made[before] + share * (made[before + 1] - made[before])
        error = np.hypot(semitones(contour / f0), _NOISE) @ weights / weights.sum()
        return Fit(own, heights[2:].tolist(), plan, float(error))

    def _design(self, knots: Callable[[Sequence[float]], Knots], heights: Array) -> Array:
        """How each frame's F0 depends on each height, near these heights.

        A knot depends on prehead, tail and its own accent's peak, and grows in proportion to the
        three together. So nudging the first two tells all.
        """
        prehead, tail, *peaks = heights.tolist()
        at, usual = np.array(knots([prehead, tail, *peaks])).T
        moved = knots([prehead * _NUDGE, tail, *peaks]), knots([prehead, tail * _NUDGE, *peaks])
        shares = (np.array([[f0 for _, f0 in each] for each in moved]) - usual) / (_NUDGE - 1)
        rows = np.arange(len(at))
        if len(heights) > _MOST_DENSE:
            from scipy import sparse

            slopes = sparse.lil_array((len(at), len(heights)))
        else:
            slopes = np.zeros((len(at), len(heights)))
        slopes[:, :2] = shares.T / heights[:2]
        if peaks:
            owners = 2 + np.minimum(np.maximum(rows - 2, 0) // 3, len(peaks) - 1)
            slopes[rows, owners] = (usual - shares.sum(axis=0)) / heights[owners]
        if len(heights) > _MOST_DENSE:
            slopes = slopes.tocsr()
        before, share = between_knots(self._frames.times, at, self._own["interpolation"])
        return slopes[before] * (1 - share[:, None]) + slopes[before + 1] * share[:, None]


def _bridged(evidence: WeightedF0, start: float) -> WeightedF0:
    """The frames, with light ones on a line through each gap, so that no movement hides there."""
    times = np.arange(start, evidence.times[-1], FRAME)
    following = evidence.times[np.searchsorted(evidence.times, times - FRAME / 2)]
    gaps = times[following - times > FRAME]
    bridges = gaps, evidence.trusted().at(gaps), np.full(len(gaps), _IN_GAPS)
    order = np.argsort(np.r_[evidence.times, gaps])
    return WeightedF0(*(np.r_[heard, added][order] for heard, added in zip(evidence, bridges)))


def _solved(design: Array, f0: Array, weights: Array, guess: Array) -> Array:
    """Weighted least squares of the relative error, with a slight pull towards the guess."""
    weighted, pull = design.T * (weights / f0**2), _PULL / guess**2
    wanted = weighted @ f0 + pull * guess
    if isinstance(design, np.ndarray):
        return np.linalg.solve(weighted @ design + np.diag(pull), wanted)
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    return spsolve((weighted @ design + sparse.diags(pull)).tocsc(), wanted)
