"""The score of a stretch, against least squares that is worked out frame by frame."""

import numpy as np
import pytest
from pytest import approx

from prosodyio.core.contour import PitchRange
from prosodyio.models.analysis.weighted_f0 import WeightedF0
from prosodyio.models.gussenhoven.analysis.hypotheses import TUNING, LevelPrior
from prosodyio.models.gussenhoven.analysis.likelihood import Likelihood, Stretches

PRIORS = [LevelPrior(0.8, 0.1), LevelPrior(0.2, 0.3), LevelPrior(0.4, 0.2, relative=True)]


def frame_by_frame(frames, start, end, movements, straight):
    """The cost, misfit and levels under PRIORS, in a range from 100 to 200 Hz."""
    times, f0, weights = frames.between(start, end)
    shares = []
    for first, last in movements:
        x = np.clip((times - first) / max(last - first, 1e-9), 0, 1)
        shares.append(x if straight else np.where(x < 0.5, 2 * x**2, 1 - 2 * (1 - x) ** 2))
    basis = np.stack([1 - shares[0], shares[0] - shares[1], shares[1]], axis=1)
    noise_st = TUNING.noise_st + TUNING.noise_share * 12
    scale = np.sqrt(weights * 0.01 / TUNING.observation_s) * 12 / np.log(2) * 100 / f0 / noise_st
    matrix = np.r_[
        basis * scale[:, None], [[1 / 0.1, 0, 0], [0, 1 / 0.3, 0], [0, -1 / 0.2, 1 / 0.2]]
    ]
    wanted = np.r_[(f0 - 100) / 100 * scale, [prior.mean / prior.spread for prior in PRIORS]]
    levels = np.linalg.lstsq(matrix, wanted)[0]
    squares = (matrix @ levels - wanted) ** 2 / 2
    return squares.sum(), squares[:-3].sum(), *levels


@pytest.mark.parametrize("straight", [False, True])
def test_scores_from_sums_equal_those_from_frames(straight):
    times = np.arange(0.003, 2, 0.01)
    times = times[(times < 0.8) | (times > 1.1)]
    frames = WeightedF0(times, 150 + 40 * np.sin(7 * times), 0.6 + 0.4 * np.cos(20 * times))
    cases = [
        (0.1, 0.7, [(0.1, 0.4), (0.6, 0.7)]),  # with a plateau
        (0.5, 1.5, [(0.85, 1.0), (1.0, 1.5)]),  # a movement with no voice
        (0.2, 0.6, [(0.2, 0.2), (0.3, 0.62)]),  # one that takes no time, and one past the end
        (0.85, 1.05, [(0.85, 0.9), (0.9, 1.05)]),  # no voice at all
    ]
    stretches = Stretches(*map(np.array, zip(*cases)))
    likelihood = Likelihood(frames, PitchRange(100, 150, 200), frame_step=0.01)
    scores = likelihood.score(stretches, PRIORS, straight=straight)
    expected = [frame_by_frame(frames, *case, straight) for case in cases]
    assert np.column_stack(scores) == approx(np.array(expected), abs=1e-9)
