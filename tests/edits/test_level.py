"""Gains and filters."""

import numpy as np
import pytest
import soundfile
from helpers import LEMON, buzz, reported_by, utterance
from pytest import approx

import prosodyio


def test_a_gain_that_would_clip_is_limited_and_reported(cli):
    assert (
        "gain-limited" in cli("edit", LEMON, "--set", "melon:gain=30dB", "-o", "out.wav").reported
    )
    assert np.abs(soundfile.read("out.wav")[0]).max() < 0.99


def test_a_cutoff_at_half_the_sample_rate_is_noted():
    reported = reported_by(prosodyio.edit, LEMON, parameters={"lowpass": 8000}, output="a.wav")
    assert "lowpass-no-effect" in reported


@pytest.mark.parametrize(
    ("edit", "hz", "ratio"),
    [({"b:gain": "-20dB"}, 120, 0.1), ({"b:lowpass": 400}, 240, 1), ({"b:lowpass": 400}, 480, 0)],
)
def test_the_amplitude_of_a_harmonic_in_the_place(edit, hz, ratio):
    audio = buzz("in.wav", [0, 1.8], [120, 120])
    after = prosodyio.edit(utterance("a b c"), audio=audio, parameters=edit).sound().samples
    old, new = (np.fft.rfft(x[10_400:18_400]) for x in (soundfile.read(audio)[0], after))
    assert abs(new[hz // 2] / old[hz // 2]) == approx(ratio, abs=0.001)
