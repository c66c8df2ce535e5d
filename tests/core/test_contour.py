import math

import numpy as np
import pytest

from prosodyio import (
    Contour,
    ProsodyError,
)
from prosodyio.core.contour import frame_times, mask, stylise


def test_mask_zeroes_frames_outside_the_spans():
    track = mask(Contour([0, 0.02], [100, 200]), frame_times(0, 0.02), [(0.005, 0.015)])
    assert track.f0.tolist() == [0, 125, 150, 0, 0]


def test_stylise_keeps_only_corners_and_ends():
    times = frame_times(0, 1)
    roof = Contour(times, 200 - 200 * np.abs(times - 0.5))
    at, f0 = stylise(roof, [(0.1, 0.7), (0.8, 0.9)], 1)
    assert at.tolist() == [0.1, 0.5, 0.7, 0.8, 0.9]
    assert f0 == pytest.approx([120, 200, 160, 140, 120])


@pytest.mark.parametrize(
    ("times", "f0", "cause"),
    [([0, 1], [100, 0], "above 0"), ([1, 0], [9, 9], "backwards"), ([0], [math.nan], "finite")],
)
def test_a_contour_checks_itself(times, f0, cause):
    with pytest.raises(ProsodyError, match=cause):
        Contour(times, f0)


def test_a_long_regular_contour_is_stylised_within_its_tolerance():
    times = np.arange(0, 100, 0.005)
    wavy = Contour(times, 150 + 40 * np.sin(10 * times))
    at, f0 = stylise(wavy, [(0, times[-1])], 10)
    assert np.abs(1200 * np.log2(np.interp(times, at, f0) / wavy.f0)).max() < 10.1
    assert len(at) < len(times) / 5
    line = Contour(times, 100 + times)
    assert len(stylise(line, [(0, times[-1])], 1)[0]) == 2
