import math

import numpy as np
import pytest

import prosodyio
from prosodyio import Contour, Interval, IntervalTier, ProsodyError
from prosodyio.core import sexpr
from prosodyio.core.contour import frame_times, mask, stylise
from prosodyio.core.scales import cents, from_scale, ratio_of, semitones, shift, to_scale
from prosodyio.core.timing import Timing


def test_every_public_name_resolves():
    assert all(getattr(prosodyio, name).__name__ == name for name in prosodyio.__all__)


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


def test_a_tier_checks_itself():
    with pytest.raises(ProsodyError, match="'b' at 2 s: time runs backwards"):
        IntervalTier("t", [Interval(0, 2, "a"), Interval(2, 1, "b")])


def test_scales_take_arrays():
    hz = np.array([110.0, 220, 440])
    assert shift(hz, 12, "st") == pytest.approx(2 * hz)
    assert semitones(hz / 110) == pytest.approx([0, 12, 24])
    assert cents(ratio_of(np.array([0.5, -1]))) == pytest.approx([50, -100])
    assert from_scale(to_scale(hz, "erb"), "erb") == pytest.approx(hz)


def test_scales():
    assert shift(110, 12, "st") == pytest.approx(220)
    assert shift(0, 21.4, "erb") == pytest.approx(9 / 0.00437)


def test_timing_stretches_and_inserts():
    timing = Timing.of([(1, 2, 2), (3, 3, 0.5)])
    assert [timing.forward(time) for time in (0.5, 1.5, 3, 4)] == [0.5, 2, 4, 5.5]
    assert timing.forward(3, after_pause=True) == 4.5
    assert timing.backward(np.array([2, 4.2, 5.5])).tolist() == pytest.approx([1.5, 3, 4])


def test_scheme_text_stays_text():
    text = 'a "quoted" \\ (system "x") ; $HOME'
    assert sexpr.parse(f"({sexpr.quote(text)} b) ; comment") == [[text, "b"]]
    with pytest.raises(ProsodyError, match="deeper than the limit"):
        sexpr.parse("(" * 5000)
