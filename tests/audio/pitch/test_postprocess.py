"""Octave jumps, outliers and smoothing."""

import numpy as np
import pytest
import soundfile
from helpers import buzz, praat_pitch, read_csv
from pytest import approx
from scipy.signal import butter, sosfilt

import prosodyio
from prosodyio import Track
from prosodyio.audio.pitch.postprocess import smooth


def test_smoothing_removes_a_spike():
    f0 = np.r_[0, [100] * 5, 130, [100] * 5, 0]
    assert smooth(Track(np.arange(len(f0)), f0)).f0 == approx(100 * (f0 > 0))


@pytest.mark.parametrize("weak", ["odd harmonics", "every other period"])
def test_the_track_does_not_jump_an_octave(weak):
    times = np.arange(16_000) / 16_000
    during = (times > 0.45) & (times < 0.6)
    harmonics = [np.sin(2 * np.pi * 120 * k * times) / k for k in range(1, 9)]
    if weak == "odd harmonics":
        samples = sum(harmonics[1::2]) + np.where(during, 0.02, 1) * sum(harmonics[::2])
    else:
        samples = sum(harmonics) * np.where(during & (times * 120 % 2 < 1), 0.3, 1)
    track = prosodyio.track_pitch((0.2 * samples, 16_000), pitch_floor=50, pitch_ceiling=400)
    assert track.f0[10:-10] == approx(120, rel=0.03)


def with_island(island):
    """A voice of 120 Hz, and in a gap of it 100 ms of another sound, from 0.55 s."""
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    samples[8000:11_200] = 0
    samples[8800:10_400] = island
    return samples, 16_000


def harmonics(f0, amplitudes):
    phase = 2 * np.pi * f0 * np.arange(1600) / 16_000
    return sum(amplitude * np.sin(k * phase) for k, amplitude in enumerate(amplitudes, 1))


@pytest.mark.parametrize("strong", [2, 3])
def test_an_island_on_a_strong_harmonic_is_brought_down(strong):
    amplitudes = np.full(20, 0.003)
    amplitudes[strong - 1] = 0.2
    audio = with_island(harmonics(120, amplitudes))
    track = prosodyio.track_pitch(audio, pitch_floor=75, pitch_ceiling=450)
    assert track.f0[114:127] == approx(120, rel=0.02)


def test_a_true_leap_is_kept_and_reported(cli):
    soundfile.write("in.wav", *with_island(harmonics(300, 0.2 / np.arange(1, 9))))
    reported = cli("convert", "in.wav", "a.csv", "--pitch-ceiling", 450).reported
    assert reported["octave-leap"].severity == "note"
    assert read_csv("a.csv")[1][114:127] == approx(300, rel=0.02)


def test_the_telephone_band_gives_the_pitch_that_praat_finds_in_the_whole(data):
    path = data / "corpora/arctic_bdl/arctic_a0001.flac"
    samples, rate = soundfile.read(path)
    narrow = sosfilt(butter(6, [300, 3400], "band", fs=rate, output="sos"), samples)
    result = prosodyio.analyze(path.with_suffix(".TextGrid"), audio=(narrow, rate), model="momel")
    track, (times, f0) = result.carrier.recording.track, praat_pitch(path)
    vowel = (times > 1.02) & (times < 1.07)
    assert np.interp(times[vowel], track.times, track.f0) == approx(f0[vowel], rel=0.05)


def test_a_ringing_fricative_has_no_pitch_and_keeps_its_samples(data):
    path = data / "corpora/dutch_nathalie/nl_rhasspy_10.flac"
    samples, rate = soundfile.read(path)
    result = prosodyio.generate(path.with_suffix(".TextGrid"), audio=path)
    for track in (result.carrier.recording.track, prosodyio.track_pitch(path)):
        assert not track.f0[(track.times > 1.45) & (track.times < 1.53)].any()
    fricative = slice(round(1.45 * rate), round(1.52 * rate))
    assert result.sound().samples[fricative] == approx(samples[fricative], abs=1e-6)
