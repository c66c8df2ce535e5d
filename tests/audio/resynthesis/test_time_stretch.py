"""Unvoiced sound keeps its own samples when the timing changes."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from audio_helpers import ENGINES, with_fricative
from helpers import praat_pitch
from pytest import approx

import prosodyio
from prosodyio import IntervalTier
from prosodyio.audio.resynthesis.time_stretch import time_stretch
from prosodyio.core.timing import Timing


def retimed_sound(place, ratio, engine):
    Path("in.pho").write_text("a 400\n_ 0\ns 400\n_ 0\na 400\n")
    words = [(0, 0.4, "one"), (0.4, 0.8, "hiss"), (0.8, 1.2, "two")]
    labels = prosodyio.read("in.pho").with_tiers([IntervalTier("words", words)])
    prosodyio.write(labels, "in.TextGrid")
    prosodyio.stimuli("in.TextGrid", "set", vary={f"{place}:duration": [ratio]}, engine=engine)
    return soundfile.read("set/in_01.wav")[0]


@ENGINES
@pytest.mark.parametrize("ratio", [0.5, 1.5, 4])
def test_a_fricative_keeps_its_samples_when_the_vowel_before_it_changes_length(engine, ratio):
    before, after = with_fricative()[7000:12_200], retimed_sound("one", ratio, engine)
    moved = after[round(7000 + 6400 * (ratio - 1)) :][: len(before)]
    assert moved == approx(before * moved.std() / before.std(), abs=1e-4)
    times, f0 = praat_pitch("set/in_01.wav")
    assert f0[(times > 0.03) & (times < 0.4 * ratio - 0.05)] == approx(120, rel=0.03)


@pytest.mark.parametrize("ratio", [0.4, 1.3, 3])
def test_a_fricative_of_another_length_is_cut_from_its_own_samples(ratio):
    with_fricative()
    after = retimed_sound("hiss", ratio, "world")
    start, end = 0.4 + 0.05 * ratio, 0.4 + 0.35 * ratio
    noise = after[round(start * 16_000) : round(end * 16_000)]
    times, f0 = praat_pitch("set/in_01.wav")
    assert len(after) == round(16_000 * (0.8 + 0.4 * ratio))
    assert not f0[(times > start) & (times < end)].any()
    assert np.count_nonzero(noise > 0.9 * noise.max()) == 20  # the burst, once and whole


def decibels(samples, size):
    """The level of each window of so many samples."""
    return 10 * np.log10(np.convolve(samples**2, np.ones(size) / size, "valid") + 1e-12)


@pytest.mark.parametrize("ratio", [1.1, 1.25, 1.5, 2, 3])
@pytest.mark.parametrize("closure", [400, 800, 1300])
def test_a_longer_cluster_has_one_smooth_fricative_and_one_burst(closure, ratio):
    fricative = 0.05 * np.minimum(1, 8 * np.hanning(6000 - closure))
    burst = 0.1 * np.exp(-np.arange(400) / 150)
    envelope = np.r_[fricative, np.zeros(closure), burst] + 0.0003
    samples = with_fricative()
    samples[6400:12_800] = envelope * np.random.default_rng(closure).normal(size=6400)
    soundfile.write("in.wav", samples, 16_000)
    after = retimed_sound("hiss", ratio, "world")[6400 : round(6400 * (1 + ratio))]
    levels = decibels(np.diff(after), 80)
    hiss = np.median(levels)
    loud = np.flatnonzero(levels > hiss - 5)
    (gap,) = np.flatnonzero(np.diff(loud) > 200)
    assert levels[loud[0] : loud[gap]].min() > hiss - 8 and loud[0] < 500 * ratio
    assert loud[-1] - loud[gap + 1] < 320  # the burst lasts as long as it did
    silent = np.count_nonzero(levels < hiss - 30)
    assert silent + len(burst) == approx((closure + len(burst)) * ratio, abs=160 * ratio)
    times, f0 = praat_pitch("set/in_01.wav")
    assert not f0[(times > 0.45) & (times < 0.35 + 0.4 * ratio)].any()


@pytest.mark.parametrize("ratio", [1.25, 1.5, 2])
def test_the_s_and_t_of_steels_come_once(data, ratio):
    labels = data / "corpora/arctic_bdl/arctic_a0001.TextGrid"
    prosodyio.stimuli(labels, "set", vary={"steels:duration": [ratio]})
    samples = soundfile.read("set/arctic_a0001_01.wav")[0]
    cluster = samples[round(1.97 * 16_000) : round((1.99 + 0.2 * ratio) * 16_000)]
    levels = decibels(np.diff(cluster), 80)
    loud = levels > levels.max() - 25
    assert np.count_nonzero(loud[1:] & ~loud[:-1]) == 2


@pytest.mark.parametrize("shape", [(1,), (7,), (319,), (321,), (700, 2), (5000,)])
@pytest.mark.parametrize("ratio", [1.01, 2, 10])
def test_a_stretch_of_any_size_is_filled_when_it_grows(shape, ratio):
    samples = np.random.default_rng(0).uniform(0.4, 0.6, shape)
    seconds = len(samples) / 16_000
    longer = time_stretch(samples, 16_000, Timing((0, seconds), (0, ratio * seconds)), ())
    assert len(longer) == round(ratio * len(samples)) and longer.min() >= 0.4
