import numpy as np
import pytest

from prosodyio.core.timing import Timing


def test_timing_stretches_and_inserts():
    timing = Timing.of([(1, 2, 2), (3, 3, 0.5)])
    assert [timing.forward(time) for time in (0.5, 1.5, 3, 4)] == [0.5, 2, 4, 5.5]
    assert timing.forward(3, after_pause=True) == 4.5
    assert timing.backward(np.array([2, 4.2, 5.5])).tolist() == pytest.approx([1.5, 3, 4])
