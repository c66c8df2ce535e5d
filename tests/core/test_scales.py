import numpy as np
import pytest

from prosodyio.core.scales import cents, from_scale, ratio_of, semitones, shift, to_scale


def test_scales():
    assert shift(110, 12, "st") == pytest.approx(220)
    assert shift(0, 21.4, "erb") == pytest.approx(9 / 0.00437)


def test_scales_take_arrays():
    hz = np.array([110.0, 220, 440])
    assert shift(hz, 12, "st") == pytest.approx(2 * hz)
    assert semitones(hz / 110) == pytest.approx([0, 12, 24])
    assert cents(ratio_of(np.array([0.5, -1]))) == pytest.approx([50, -100])
    assert from_scale(to_scale(hz, "erb"), "erb") == pytest.approx(hz)
