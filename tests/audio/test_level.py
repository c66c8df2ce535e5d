"""RMS normalisation and peak limiting."""

import shutil

import numpy as np
import soundfile
from audio_helpers import ENGINES
from helpers import LEMON, LEMON_WAV, buzz, reported_by
from pytest import approx

import prosodyio


def clipped():
    """A vowel that is clipped from 0.2 to 0.6 s, and weak around that."""
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    gain = np.interp(np.arange(19_200) / 16_000, [0.15, 0.2, 0.6, 0.65], [0.3, 12, 12, 0.3])
    return np.clip(gain * samples, -0.99, 0.99)


@ENGINES
def test_weak_voice_does_not_make_up_for_limited_peaks(engine):
    samples = np.r_[clipped()[:16_000], np.zeros(3200), 0.8 * clipped()]
    result = prosodyio.generate("a 2400\n", audio=(samples, 16_000), pitch=([0, 2.4], [100, 100]))
    assert reported_by(result.sound, engine=engine).codes == ["resynthesis-limited"]
    after, weak = result.sound(engine=engine).samples, slice(12_000, 15_000)
    assert 20 * np.log10(after[weak].std() / samples[weak].std()) == approx(0, abs=3)
    assert np.abs(after).max() <= 0.99


def test_a_level_that_is_out_of_reach_is_reported_and_not_forced(cli):
    shutil.copy(LEMON, ".")
    shutil.copy(LEMON_WAV, ".")
    cli("stimuli", "lemon.TextGrid", "--level", -30, "-o", "soft")
    done = cli("stimuli", "lemon.TextGrid", "--level", -10, "-o", "loud")
    assert "level-not-reached" in done.reported
    soft, loud = (soundfile.read(f"{name}/lemon_01.wav")[0] for name in ("soft", "loud"))
    assert loud[:3000].std() == approx(10 * soft[:3000].std(), rel=0.05)


def test_a_sets_level_is_that_of_the_speech_and_is_limited_only_there(cli):
    samples = soundfile.read(LEMON_WAV)[0]
    for name, changed in (("loud", samples / np.abs(samples).max()), ("dc", samples / 9 + 0.05)):
        soundfile.write(f"{name}.wav", changed, 16_000)
        done = cli("stimuli", LEMON, "--audio", f"{name}.wav", "--level", -40, "-o", name)
        for code in ("peaks-limited", "level-not-reached", "resynthesis-limited", "gain-limited"):
            assert code not in done.reported
        assert soundfile.read(f"{name}/lemon_01.wav")[0].std() == approx(0.01, rel=0.01)
