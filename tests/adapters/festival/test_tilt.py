import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

import prosodyio


@pytest.mark.skipif(not shutil.which("ch_track"), reason="needs speech-tools")
def test_tilt_agrees_with_tilt_synthesis(data):
    original = data / "corpora/ked_tilt/kdt_001.tilt"
    prosodyio.convert(original, "grid.TextGrid")
    prosodyio.convert("grid.TextGrid", "copy.tilt")
    ours = prosodyio.generate(original).contour
    for path in (original, "copy.tilt"):
        subprocess.run(
            [
                "tilt_synthesis",
                path,
                "-o",
                "theirs.f0",
                "-otype",
                "est",
                "-s",
                "0.005",
                "-event_names",
                "a afb",
            ],
            check=True,
        )
        times, voiced, f0 = np.loadtxt("theirs.f0", skiprows=9).T
        near = ours.at(
            times[voiced > 0, None] + np.linspace(-0.0075, 0.0075, 31)
        )  # to within a frame
        assert np.abs(near - f0[voiced > 0, None]).min(1).max() < 0.5


def test_the_older_tilt_names_in_a_utt(data):
    prosodyio.convert(data / "wild/utt/festvox__kdt_001.utt", "out.tilt")
    # The first event starts at 0.85 s and 108.776 Hz, and is all rise: 25.218 Hz in 0.2 s.
    assert prosodyio.generate("out.tilt").contour.at([0.85, 1.05]) == approx(
        [108.776, 133.994], abs=0.01
    )
