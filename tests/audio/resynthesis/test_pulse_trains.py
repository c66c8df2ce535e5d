"""Creak with a new length has whole pulses, at its own rate, and no new pitch."""

from dataclasses import replace

import numpy as np
import parselmouth
import pytest
import soundfile
from helpers import buzz
from pytest import approx
from scipy.signal import find_peaks, lfilter

import prosodyio
from prosodyio import IntervalTier, Utterance
from prosodyio.audio.resynthesis.time_stretch import time_stretch
from prosodyio.core.migration import Compatibility
from prosodyio.core.timing import Timing

RATE = 16_000
MEAN_PERIOD_S = 0.017


def creak(seed):
    """0.5 s of pulses that are 10 to 24 ms apart, through two formants."""
    random = np.random.default_rng(seed)
    times = np.cumsum(random.uniform(0.010, 0.024, 50))
    sound = np.zeros(RATE // 2)
    sound[np.rint(times[times < 0.49] * RATE).astype(int)] = 1
    for hz in (600, 1400):
        sound = lfilter([1], [1, -2 * 0.96 * np.cos(2 * np.pi * hz / RATE), 0.96**2], sound)
    return 0.4 * sound / sound.max() + random.normal(0, 0.001, len(sound))


def pulse_times(sound):
    return find_peaks(sound, height=0.25, distance=0.004 * RATE)[0] / RATE


def voiced_share(sound):
    pitch = parselmouth.Sound(sound, RATE).to_pitch(pitch_floor=50)
    return np.mean(pitch.selected_array["frequency"] > 0)


@pytest.mark.parametrize("ratio", [0.6, 1.1, 1.5, 2, 4])
def test_creak_keeps_its_pulses_and_gains_no_pitch(ratio):
    """Praat finds a pitch wherever two intervals happen to be alike, so the sample must be long."""
    old = np.concatenate([creak(seed) for seed in range(8)])
    new = time_stretch(old, RATE, Timing.of([(0, 4, 4 * ratio)]), (), [(0, 4)])
    assert len(new) == round(ratio * len(old))
    own, periods = np.diff(pulse_times(old)), np.diff(pulse_times(new))
    assert periods.mean() == approx(own.mean(), rel=0.1)
    assert periods.std() == approx(own.std(), rel=0.3)
    assert new.std() == approx(old.std(), rel=0.1)
    assert voiced_share(new) <= voiced_share(old) + 0.1


@pytest.mark.parametrize("ratio", [0.01, 0.1, 0.97, 1.001, 10])
def test_any_ratio_leaves_the_sound_after_creak_in_its_place(ratio):
    old = np.r_[creak(0), creak(1)]
    timing = Timing.of([(0, 0.5, 0.5 * ratio)])
    new = time_stretch(old, RATE, timing, (), [(0, 0.2), (0.3, 1)])
    assert np.array_equal(new[-7000:], old[-7000:])


@pytest.mark.parametrize("is_old_design", [False, True])
def test_an_edit_lengthens_creak_by_pulses_unless_a_design_relies_on_the_old_way(is_old_design):
    vowel = soundfile.read(buzz("in.wav", [0, 0.5], [150, 150]))[0]
    labels = Utterance([IntervalTier("phones", [(0, 0.5, "a"), (0.5, 1, "o")])], 0, 1)
    labels = replace(labels, compatibility=Compatibility(tracked_voice_only=is_old_design))
    audio = np.r_[vowel, creak(0)], RATE
    prosodyio.edit(labels, audio=audio, parameters={"duration": 2}, output="out.wav")
    count = len(pulse_times(soundfile.read("out.wav")[0][RATE:]))
    assert (count == approx(1 / MEAN_PERIOD_S, rel=0.15)) != is_old_design
