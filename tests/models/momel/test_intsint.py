"""INTSINT's coding, and tunes in it."""

import numpy as np
from helpers import contour, utterance
from pytest import approx

from prosodyio.models.momel import intsint


def test_intsint_tones():
    tones = ["M", "T", "L", "U", "S", "B", "H", "D"]
    octaves = [0, 0.5, 0, 0.125, 0.125, -0.5, 0, -0.125]
    f0 = intsint.decode(tones, 150, 1)
    assert f0 == approx([150 * 2**octave for octave in octaves])
    coded, key, span = intsint.encode(np.arange(8) * 0.2, np.array(f0))
    assert (key, span) == (150, 1) and intsint.decode(coded, key, span) == approx(f0)


def test_a_tone_after_a_long_gap_is_absolute():
    f0 = np.array(intsint.decode(["M", "T", "B", "U"], 150, 1))
    assert intsint.encode(np.array([0, 0.2, 0.4, 1.0]), f0)[0][-1] in ("T", "M", "B")


def test_the_literal_tune_has_t_on_its_first_accent_and_l_h_on_later_ones():
    """From M: T is half an octave up, L half-way from there to B, and H half-way back to T."""
    settings = {"literal": "yes", "key": 100, "span": 1}
    f0 = contour(utterance("a b c d e"), "momel", "b=H* d=H* e=L-L%", settings)
    assert np.log2(f0.at([0.3, 0.9, 1.5, 2.1, 2.7]) / 100) == approx([0, 0.5, 0, 0.25, -0.5])
