"""The checks that say when an F0 is not to be trusted."""

import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, buzz, reported_by, utterance
from scipy.signal import lfilter

import prosodyio


def test_a_ceiling_under_the_voice_is_reported(cli):
    buzz("in.wav", [0, 1.2], [200, 200])
    done = cli("convert", "in.wav", "a.csv", "--pitch-floor", 30, "--pitch-ceiling", 150)
    assert re.findall(r"\d+ Hz", done.reported["ceiling-too-low"].text) == ["200 Hz", "150 Hz"]


def whisper():
    """Noise through two formants, as long as the sentence about the lemon."""
    samples = np.random.default_rng(0).normal(size=54_000)
    for formant in (350, 1500):
        pole = 0.98 * np.exp(2j * np.pi * formant / 16_000)
        samples = lfilter([1], np.poly([pole, pole.conj()]).real, samples)
    return 0.3 * samples / np.abs(samples).max()


@pytest.mark.parametrize("sound", [whisper, lambda: np.zeros(54_000)])
def test_too_little_pitch_is_reported_and_drawn(cli, sound):
    soundfile.write("in.wav", sound(), 16_000)
    options = ["--audio", "in.wav", "--speaker", "male", "-o", "a.wav", "-o", "a.svg"]
    reported = cli("generate", LEMON, *options).reported
    assert "voiced phones" in reported["no-pitch"].text and "creak" not in reported
    assert ">no pitch<" in Path("a.svg").read_text()


def test_too_little_pitch_gives_no_range():
    samples = np.zeros(54_000)
    samples[4000:8000] = soundfile.read(buzz("in.wav", [0, 0.25], [340, 340]))[0]
    assert "default-speaker" in reported_by(prosodyio.generate, LEMON, audio=(samples, 16_000))


def test_an_implausible_range_is_reported():
    buzz("in.wav", [0, 1.2], [600, 620])
    assert "implausible-range" in reported_by(prosodyio.generate, utterance("a b"), audio="in.wav")
    limits = {"pitch_floor": 400, "pitch_ceiling": 900}
    assert not reported_by(prosodyio.generate, utterance("a b"), audio="in.wav", **limits).warnings
