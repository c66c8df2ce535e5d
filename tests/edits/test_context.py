"""Random values."""

import numpy as np
from audio_helpers import edited
from helpers import labels
from pytest import approx


def test_random_values_follow_the_seed_and_have_their_spread():
    def drawn(seed):
        result = edited({"random_pitch": "100cents", "random_points": 100}, seed=seed)
        return np.array(labels(result, "random_pitch"), dtype=float)

    assert np.array_equal(drawn(1), drawn(1)) and not np.array_equal(drawn(1), drawn(2))
    values = np.concatenate([drawn(seed) for seed in range(20)])
    # A normal distribution that is cut at 2.2 keeps a standard deviation of 0.916.
    assert values.std() == approx(0.916, abs=0.04) and np.abs(values).max() <= 2.2
