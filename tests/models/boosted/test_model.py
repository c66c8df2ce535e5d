"""The contours of `boosted`."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import LEMON, contour, utterance
from pytest import approx


def test_boosted_is_smooth_and_needs_no_training_library():
    f0 = contour(LEMON, "boosted", speaker="slt").at(np.arange(600) / 200)
    assert np.abs(np.diff(12 * np.log2(f0))).max() < 0.5
    script = f"import prosodyio, sys; prosodyio.generate({str(LEMON)!r}, model='boosted')"
    script += "; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"sklearn", "scipy"} & set(modules.split())


@pytest.mark.parametrize(
    ("tune", "time", "semitones"),
    [
        ("b=H*", 0.9, 3.5),
        ("b=!H*", 0.9, 0.6 * 3.5),
        ("b=L*", 0.9, -0.7 * 3.5),
        ("the=L*+H", 0.42, 3.5),
        ("c=L-H%", 1.8, 5),
        ("c=H-H%", 1.8, 5),
    ],
)
def test_literal_boosted_adds_a_tunes_shapes(tune, time, semitones):
    plain, tuned = (
        contour(utterance("the b c"), "boosted", text, {"literal": "yes"}) for text in ("", tune)
    )
    assert 12 * np.log2(tuned.at(time) / plain.at(time)) == approx(semitones, abs=0.3)
