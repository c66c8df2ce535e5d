"""What is particular to TD-PSOLA."""

import numpy as np
import pytest
import soundfile
from audio_helpers import spoken_at
from helpers import buzz, praat_pitch
from pytest import approx


@pytest.mark.parametrize("f0", [120, 250, 320])
def test_overlap_add_brings_no_dc(f0):
    phase = 2 * np.pi * 180 * np.arange(19_200) / 16_000
    soundfile.write("in.wav", 0.2 * sum(np.cos(k * phase) / k for k in range(1, 12)), 16_000)
    after = spoken_at(f0, "a 1200\n", engine="psola")
    assert np.average(after, weights=np.hanning(len(after))) == approx(0, abs=2e-4)


@pytest.mark.parametrize("lowest", [42, 47.5])
def test_overlap_add_raises_a_voice_from_under_50_hz(lowest):
    buzz("in.wav", [0, 0.5, 0.8, 1.2], [70, lowest, lowest, 70])
    spoken_at(90, "a 1200\n", engine="psola", pitch_floor=35, pitch_ceiling=200)
    times, f0 = praat_pitch("out.wav")
    assert f0[(times > 0.1) & (times < 1.1)] == approx(90, rel=0.02)
