import shutil
import subprocess

import pytest
from helpers import MARIANNA
from pytest import approx

import prosodyio


@pytest.mark.skipif(not shutil.which("ch_track"), reason="needs speech-tools")
def test_the_speech_tools_agree_on_tracks():
    result = prosodyio.generate(MARIANNA)
    prosodyio.write(result, "ours.f0")
    for kind in ("est", "est_binary"):
        subprocess.run(["ch_track", "ours.f0", "-otype", kind, "-o", "theirs.f0"], check=True)
        assert prosodyio.read("theirs.f0").pitch.f0 == approx(result.track().f0, abs=0.01)
