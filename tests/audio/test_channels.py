"""Choosing the speaker's channel, and keeping the others."""

import numpy as np
import pytest
import soundfile
from helpers import CASES, LEMON, LEMON_WAV, cents_off, level, read_csv
from pytest import approx

import prosodyio


def test_channels_in_opposite_phase_do_not_cancel(cli):
    samples = soundfile.read(LEMON_WAV)[0]
    soundfile.write("in.wav", np.c_[samples, -samples], 16_000)
    done = cli("generate", LEMON, "--audio", "in.wav", "-o", "out.wav")
    assert "channels-cancel" in done.reported
    assert level("out.wav") == approx(level(LEMON_WAV), abs=0.1)


@pytest.mark.parametrize(("tier", "channel", "median"), [(2, 0, 103), (4, 1, 195)])
def test_in_a_dialogue_the_other_channel_is_kept(cli, tier, channel, median):
    audio = CASES / "dialogue.wav"
    options = ["--tier", f"phones={tier}", "--audio", audio, "-o", "out.wav", "-o", "out.csv"]
    reported = cli("generate", CASES / "dialogue.TextGrid", *options).reported
    assert f"channel {channel + 1}" in reported["channel-by-labels"].text
    before, after = soundfile.read(audio)[0], soundfile.read("out.wav")[0]
    assert np.array_equal(after[:, 1 - channel], before[:, 1 - channel])
    soundfile.write("own.wav", after[:, channel], 16_000)
    times, f0 = read_csv("out.csv")
    assert np.median(f0[f0 > 0]) == approx(median, rel=0.1)
    assert np.median(cents_off("own.wav", times, f0)) < 15


def test_the_other_channel_follows_a_change_of_timing():
    samples = soundfile.read(LEMON_WAV)[0]
    clicks = np.zeros(len(samples))
    clicks[[8000, 40_000]] = 0.9
    clicks[::2] += 0.01
    options = {"model": "dobnikar", "parameters": {"pauses": "draw"}, "channel": 1}
    result = prosodyio.generate(LEMON, audio=(np.c_[samples, clicks], 16_000), **options)
    gained = result.utterance.end - prosodyio.read(LEMON).end
    found = np.flatnonzero(result.sound().samples[:, 1] > 0.5)
    assert found == approx([8000, 40_000 + 16_000 * gained], abs=1) and abs(gained) > 0.01
