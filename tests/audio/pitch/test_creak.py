"""Creak is found, reported, and left as it is."""

import re
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from audio_helpers import (
    ENGINES,
)
from helpers import CASES, read_csv
from pytest import approx
from scipy.signal import lfilter


def test_creak_is_tracked_within_limits_and_reported_without(cli):
    options = ["--audio", CASES / "creak.wav", "-o", "a.csv"]
    creak = cli("generate", CASES / "creak.TextGrid", *options).reported["creak"]
    assert creak.severity == "note" and 0.2 <= creak.spans[0][0] < 0.3
    assert read_csv("a.csv")[1].max() < 200
    limits = ["--pitch-floor", 30, "--pitch-ceiling", 150]
    assert not cli("convert", CASES / "creak.wav", "a.csv", *limits).reported.warnings
    praat = parselmouth.Sound(str(CASES / "creak.wav")).to_pitch(None, 30, 150)
    ours, theirs = read_csv("a.csv")[1], praat.selected_array["frequency"]
    assert np.median(ours[ours > 0]) == approx(np.median(theirs[theirs > 0]), rel=0.1)
    assert np.count_nonzero(ours) > 140


LIMITS = re.compile(r"(\d+) and (\d+)$")


def with_creak():
    """A voice of 200 Hz, with slow and irregular pulses from 0.8 to 1.1 s."""
    pulses = np.zeros(19_200)
    pulses[:12_800:80] = pulses[17_600::80] = 1
    pulses[12_800 + np.random.default_rng(0).integers(230, 520, 12).cumsum()] = 1
    pole = 0.95 * np.exp(2j * np.pi * 600 / 16_000)
    samples = lfilter([1], np.poly([pole, pole.conj()]).real, pulses)
    soundfile.write("in.wav", 0.5 * samples / np.abs(samples).max(), 16_000)


def test_the_limits_that_are_suggested_for_creak_keep_the_rest_of_the_voice(cli):
    with_creak()
    advice = cli("convert", "in.wav", "a.csv").reported["creak"].text
    floor, ceiling = LIMITS.search(advice).groups()
    done = cli("convert", "in.wav", "a.csv", "--pitch-floor", floor, "--pitch-ceiling", ceiling)
    assert int(floor) < 50
    assert not any(LIMITS.search(each.text) for each in done.reported.all("creak"))
    assert read_csv("a.csv")[1][20:140] == approx(200, rel=0.01)


@ENGINES
def test_creak_that_is_kept_keeps_its_pulses(cli, engine):
    audio = CASES / "mana_creak.wav"
    options = ["--audio", audio, "--engine", engine, "-o", "o.wav", "-o", "o.svg"]
    options += ["--set", "creak=keep"]
    creak = cli("generate", CASES / "mana.TextGrid", *options).reported["creak"]
    assert creak.severity == "note" and 0.8 <= creak.spans[0][0] < 0.9
    assert np.array_equal(soundfile.read("o.wav")[0][14_100:], soundfile.read(audio)[0][14_100:])
    assert ">creak<" in Path("o.svg").read_text()
