"""Steep glides, quiet ends, and voice beyond the automatic floor and ceiling."""

import numpy as np
import parselmouth
import pytest
import soundfile
from helpers import CASES, buzz, reported_by
from pytest import approx
from scipy.signal import lfilter

import prosodyio
from prosodyio.audio.analyzed_recording import AnalyzedRecording, TrackerOptions
from prosodyio.audio.files import SoundInFile


def praat_f0(sound, floor=60, ceiling=1000):
    samples = np.asarray(sound.samples, dtype=float)
    pitch = parselmouth.Sound(samples, sound.rate).to_pitch(0.01, floor, ceiling)
    return pitch.xs(), pitch.selected_array["frequency"]


@pytest.mark.parametrize(
    ("times", "f0"),
    [
        ([0, 1, 1.15, 1.25, 1.4, 2], [230, 220, 750, 750, 220, 200]),
        ([0, 1.5, 1.8], [110, 100, 380]),
        ([0, 1.5, 1.8], [260, 240, 90]),
    ],
    ids=["high peak", "wide rise", "wide fall"],
)
def test_a_glide_is_followed_beyond_the_automatic_limits(times, f0):
    path = buzz("in.wav", times, f0)
    track = prosodyio.track_pitch(path)
    assert track.f0[10:-10] == approx(np.interp(track.times, times, f0)[10:-10], rel=0.05)
    assert not reported_by(prosodyio.track_pitch, path).warnings


@pytest.mark.parametrize("end", [240, 110])
def test_a_glide_is_followed_into_its_quiet_end(end):
    times, f0 = [0, 1, 1.3], [160, 150, end]
    samples = soundfile.read(buzz("in.wav", times, f0))[0]
    samples *= np.interp(np.arange(len(samples)), [16_000, 17_600], [1, 0.03])
    track = prosodyio.track_pitch((samples, 16_000))
    assert track.f0[10:-6] == approx(np.interp(track.times, times, f0)[10:-6], rel=0.02)


@pytest.mark.parametrize(
    ("f0", "limits", "code"),
    [
        ([400, 400, 1400, 1400], {}, "ceiling-too-low"),
        ([200, 200, 500, 500], {"pitch_ceiling": 400}, "ceiling-too-low"),
        ([130, 130, 45, 45], {}, "floor-too-high"),
        ([200, 200, 110, 110], {"pitch_floor": 140}, "floor-too-high"),
    ],
)
def test_a_glide_that_is_cut_off_is_reported(f0, limits, code):
    path = buzz("in.wav", [0, 2, 2.3, 2.4], f0, 48_000)
    assert reported_by(prosodyio.track_pitch, path, **limits)[code].severity == "warning"


def test_regular_creak_is_there_to_be_edited_but_is_not_measured():
    buzz("in.wav", [0, 1, 1.001, 1.15, 1.151, 2], [220, 220, 80, 80, 220, 220])
    recording = AnalyzedRecording(SoundInFile("in.wav"))
    assert recording.detailed_pitch.f0[207:223] == approx(80, rel=0.02)
    assert not recording.pitch.f0[207:223].any()
    assert not [each for each in recording.diagnostics if each.severity == "warning"]


def test_a_voice_under_the_floor_is_not_tracked_on_a_formant():
    times, f0 = [0, 1.2, 1.4, 1.6], [400, 400, 130, 130]
    pole = 0.93 * np.exp(2j * np.pi * 280 / 16_000)
    samples = soundfile.read(buzz("in.wav", times, f0))[0]
    samples = lfilter([1], np.poly([pole, pole.conj()]).real, samples)
    track = prosodyio.track_pitch((0.5 * samples / np.abs(samples).max(), 16_000))
    assert track.f0[286:312] == approx(130, rel=0.02)


def test_plain_tracking_keeps_to_the_limits():
    buzz("in.wav", [0, 1, 1.15, 1.25, 1.4, 2], [230, 220, 750, 750, 220, 200])
    recording = AnalyzedRecording(SoundInFile("in.wav"), None, TrackerOptions(plain=True))
    assert recording.track.f0[240] == approx(750 / 2, rel=0.01)


def test_a_high_peak_is_lowered_from_where_it_is():
    sound = prosodyio.edit(CASES / "high_peak.TextGrid", parameters={"wow:height": "-3st"}).sound()
    assert praat_f0(sound)[1].max() == approx(752 * 2 ** (-3 / 12), rel=0.02)


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [("1684_4_2", 0.82, 0.89), ("1684_7_2", 0.84, 0.92), ("1645_8_1", 0.7, 0.77)],
)
def test_the_end_of_a_real_glide_moves_with_the_rest(data, name, start, end):
    labels = data / f"corpora/lab_english/{name}.TextGrid"
    times, before = praat_f0(prosodyio.Recording(*soundfile.read(labels.with_suffix(".flac"))), 90)
    _, after = praat_f0(prosodyio.edit(labels, parameters={"shift": "3st"}).sound(), 90)
    both = (times > start) & (times < end) & (before > 0) & (after > 0)
    assert np.median(12 * np.log2(after[both] / before[both])) == approx(3, abs=0.5)
