"""Glides between phrases, and the limit on the speed of pitch change."""

import numpy as np
from helpers import reported_by
from pytest import approx

from prosodyio import Contour
from prosodyio.models.continuity import join_phrases, limit_pitch_speed

# Two level phrases that touch at 1 s, an octave apart.
PHRASES = [
    (np.linspace(0, 1, 201), np.full(201, 100.0)),
    (np.linspace(1, 2, 201), np.full(201, 200.0)),
]


def test_a_reset_takes_the_end_of_the_earlier_phrase():
    """12 semitones take 48 ms at 250 st/s."""
    assert join_phrases(PHRASES).at([0.95, 0.975, 1]) == approx([100, 150, 200])


def test_with_keep_endings_it_takes_the_start_of_the_later_one():
    """12 semitones take 100 ms at 120 st/s."""
    f0 = join_phrases(PHRASES, keep_endings=True)
    assert f0.at([1, 1.05, 1.105]) == approx([100, 150, 200], abs=2.5)


def test_a_jump_is_slowed_and_its_peak_stays():
    jump = Contour([0, 1, 1.005, 2], [100, 100, 200, 200])
    slowed = limit_pitch_speed(jump)
    assert 12 * np.log2(slowed.at([0.5, 0.995, 1.005]) / 200) == approx([-12, -500 * 0.01, 0])
    assert "movement-slowed" in reported_by(limit_pitch_speed, jump)
