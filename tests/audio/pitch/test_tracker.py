"""The tracker, on signals of known pitch and against a laryngograph."""

import numpy as np
import pytest
import soundfile
from helpers import LEMON_WAV, ROOT, buzz
from pytest import approx

import prosodyio


@pytest.mark.parametrize("rate", [8000, 22_050, 48_000])
@pytest.mark.parametrize(("start", "end"), [(60, 90), (120, 240), (330, 280)])
def test_the_tracker_follows_a_known_glide(rate, start, end):
    track = prosodyio.track_pitch(buzz("glide.wav", [0, 1], [start, end], rate))
    assert track.f0[10:-10] == approx(np.linspace(start, end, 201)[10:-10], rel=0.004)


def test_a_steep_final_rise_is_followed_to_its_top():
    times, f0 = [0, 1.2, 1.45], [130, 120, 290]
    track = prosodyio.track_pitch(buzz("rise.wav", times, f0))
    assert track.f0[10:-6] == approx(np.interp(track.times, times, f0)[10:-6], rel=0.02)


def test_noise_is_unvoiced():
    noise = np.random.default_rng(0).normal(0, 0.1, 16_000)
    assert not prosodyio.track_pitch((noise, 16_000)).f0.any()


def test_a_click_does_not_silence_quiet_speech():
    quiet = 0.02 * soundfile.read(LEMON_WAV)[0]
    clicked = quiet.copy()
    clicked[1000:1003] = 1
    voiced = [prosodyio.track_pitch((samples, 16_000)).f0 > 0 for samples in (quiet, clicked)]
    assert np.array_equal(*voiced) and voiced[0].sum() > 400


def test_no_more_errors_than_praat_against_a_laryngograph(data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import trackers

    ours, praat = (trackers.evaluate(tracker) for tracker in (trackers.ours, trackers.praat))
    assert ours[0] <= praat[0] and ours[1] <= praat[1]
