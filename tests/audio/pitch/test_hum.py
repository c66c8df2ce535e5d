"""Mains hum and rumble are taken out, and voices are not."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, buzz, praat_pitch, reported_by
from pytest import approx

import prosodyio
from prosodyio import Recording
from prosodyio.audio.pitch.hum import remove_hum

RATE = 16_000


def sinusoids(count, hz, amplitudes):
    phase = 2 * np.pi * hz * np.arange(count) / RATE + 1
    return sum(amplitude * np.sin(k * phase) for k, amplitude in enumerate(amplitudes, 1))


def between_pauses(times, f0):
    return np.pad(soundfile.read(buzz("in.wav", times, f0))[0], 6400)


@pytest.mark.parametrize("repeats", [1, 4])
@pytest.mark.parametrize("amplitudes", [[0.04], [0.02, 0.02, 0.03], [0, 0.03, 0, 0.01]])
@pytest.mark.parametrize("hz", [50, 49.87, 60.1])
def test_hum_is_named_and_subtracted(hz, amplitudes, repeats):
    speech = np.tile(soundfile.read(LEMON_WAV)[0], repeats)
    hum = sinusoids(len(speech), hz, amplitudes)
    cleaned = remove_hum(Recording(speech + hum, RATE))
    assert cleaned.mains_hz == round(hz)
    assert np.std(cleaned.sound.samples - speech) < 0.25 * np.std(hum)


@pytest.mark.parametrize("gains", [[0, 1], [1, 0]])
def test_hum_that_comes_or_goes_is_subtracted_only_where_it_is(gains):
    speech = soundfile.read(LEMON_WAV)[0]
    hum = sinusoids(len(speech), 60, [0.04]) * np.interp(
        np.arange(len(speech)), [24e3, 26e3], gains
    )
    cleaned = remove_hum(Recording(speech + hum, RATE))
    assert np.std(cleaned.sound.samples - speech) < 0.25 * np.std(hum)


def test_the_voice_moves_under_hum_and_the_pauses_keep_their_samples(cli):
    speech = soundfile.read(LEMON_WAV)[0]
    soundfile.write("in.wav", speech + sinusoids(len(speech), 60, [0.04]), RATE)
    done = cli("edit", LEMON, "--audio", "in.wav", "--set", "shift=4st", "-o", "o.wav")
    assert "60 Hz" in done.reported["mains-hum"].text
    before, after = (praat_pitch(path)[1] for path in (LEMON_WAV, "o.wav"))
    both = (before > 0) & (after > 0)
    assert np.median(after[both] / before[both]) == approx(2 ** (4 / 12), rel=0.01)
    assert np.array_equal(soundfile.read("o.wav")[0][:2000], soundfile.read("in.wav")[0][:2000])


@pytest.mark.parametrize("hz", [50, 60, 100, 120, 180])
@pytest.mark.parametrize("shape", ["level", "with pauses", "with a loud part"])
def test_a_monotone_voice_is_no_hum(hz, shape):
    samples = sinusoids(2 * RATE, hz, 0.05 / np.arange(1, 12))
    if shape == "with pauses":
        samples = np.pad(samples, 6400) + np.random.default_rng(0).normal(0, 0.001, 44_800)
    if shape == "with a loud part":
        samples *= np.interp(np.arange(2 * RATE), [8000, 10_000, 20_000, 22_000], [1, 4, 4, 1])
    assert remove_hum(Recording(samples, RATE)).mains_hz is None


def test_a_deep_voice_is_tracked_through_the_frequency_of_the_hum():
    voice = between_pauses([0, 1], [70, 52])
    track = prosodyio.track_pitch((voice + sinusoids(len(voice), 60, [0.04]), RATE))
    assert track.f0[90:270] == approx(np.linspace(70, 52, 201)[10:190], rel=0.01)
    assert not track.f0[:70].any()


def test_a_low_floor_keeps_a_voice_that_is_as_low_as_rumble():
    samples = sinusoids(RATE, 30, [0.3])
    track = prosodyio.track_pitch((samples, RATE), pitch_floor=25, pitch_ceiling=100)
    assert track.f0[30:-30] == approx(30, rel=0.02)


def test_rumble_neither_hides_a_voice_nor_counts_as_one():
    voice = between_pauses([0, 1], [130, 110])
    rumble = sinusoids(len(voice), 23, [0.4]) * np.hanning(len(voice))
    track = prosodyio.track_pitch((0.2 * voice + rumble, RATE))
    assert track.f0[90:270] == approx(np.linspace(130, 110, 201)[10:190], rel=0.01)
    assert not track.f0[:70].any()


def test_a_design_of_version_3_is_tracked_with_its_hum(cli):
    speech = soundfile.read(LEMON_WAV)[0]
    soundfile.write("in.wav", speech + sinusoids(len(speech), 60, [0.04]), RATE)
    for version in (3, 4):
        Path("d.toml").write_text(
            f"version = {version}\n[vary]\nshift = ['1st', '2st']\n"
            f"[[recording]]\nlabels = '{LEMON}'\naudio = 'in.wav'\n"
        )
        reported = cli("stimuli", "d.toml", "-o", f"set{version}").reported
        assert ("mains-hum" in reported) == (version == 4)


def test_rumbling_noise_has_no_pitch():
    noise = np.cumsum(np.random.default_rng(0).normal(0, 0.001, 4 * RATE))
    assert not prosodyio.track_pitch((noise, RATE)).f0.any()


def test_clean_speech_gets_no_note():
    assert "mains-hum" not in reported_by(prosodyio.track_pitch, LEMON_WAV)
