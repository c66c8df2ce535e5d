"""The user's limits, channel and corrected F0, wherever a recording is read; and the cache."""

import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from audio_helpers import (
    FESTIVAL_WORDS,
)
from helpers import (
    CASES,
    LEMON,
    LEMON_WAV,
    MARIANNA,
    buzz,
    cents_off,
    praat_pitch,
    read_csv,
    reported_by,
    utterance,
)
from parselmouth.praat import call
from pytest import approx

import prosodyio
from prosodyio import IntervalTier, Utterance


@pytest.fixture
def two_voices():
    """A corpus of one file, with 110 Hz in the first channel and 200 Hz in the second."""
    Path("c").mkdir()
    voices = [soundfile.read(buzz("one.wav", [0, 1.2], [f0, f0]))[0] for f0 in (110, 200)]
    soundfile.write("c/a.wav", np.transpose(voices), 16_000)
    prosodyio.write(utterance("a b"), "c/a.TextGrid")


def median_of(track):
    return np.median(track.f0[track.f0 > 0])


MEASURES = {
    "track_pitch": lambda o: median_of(prosodyio.track_pitch("c/a.wav", **o)),
    "generate": lambda o: median_of(prosodyio.generate("c/a.TextGrid", model="sun", **o).track()),
    "pitch": lambda o: median_of(prosodyio.generate("c/a.TextGrid", pitch="c/a.wav", **o).track()),
    "analyze": lambda o: median_of(prosodyio.analyze("c/a.TextGrid", **o).track()),
    "train": lambda o: prosodyio.train("c", model="momel", **o).range.middle,
    "stimuli": lambda o: prosodyio.stimuli("c", "set", control=True, **o)[-1]["intended_peak_hz"],
}


@pytest.mark.parametrize("function", MEASURES)
@pytest.mark.parametrize(
    ("options", "f0"),
    [
        ({"channel": 1}, 110),
        ({"channel": 2}, 200),
        ({"channel": 2, "pitch_floor": 70, "pitch_ceiling": 150}, 100),
    ],
)
def test_limits_and_channel_count_wherever_a_recording_is_read(two_voices, function, options, f0):
    assert MEASURES[function](options) == approx(f0, rel=0.1)


def test_a_design_holds_limits_and_channel(cli, two_voices):
    Path("d.toml").write_text(
        "version = 1\ncontrol = true\nchannel = 1\npitch_floor = 70\n"
        '[[recording]]\nlabels = "c/a.TextGrid"\nchannel = 2\n'
    )
    assert "channels-dropped" in cli("stimuli", "d.toml", "-o", "set").reported
    cli("stimuli", "set/design.toml", "-o", "again")
    assert np.median(praat_pitch("again/a_control.wav")[1]) == approx(200, abs=1)


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--channel 2", 1, "no channel 2"),
        ("--channel 0", 2, "counts from 1"),
        ("--pitch-floor 300 --pitch-ceiling 100", 2, "or above it"),
        ("--pitch-floor nan", 2, "20 to 2000"),
    ],
)
def test_wrong_limits_and_channels(refused, options, status, cause):
    assert cause in refused("generate", LEMON, *options.split(), "-o", "a.csv", status=status)


@pytest.fixture
def corrected():
    """A Pitch of the sentence, in which the user has unvoiced the word `lemon`."""
    pitch = parselmouth.Sound(str(LEMON_WAV)).to_pitch()
    pitch.unvoice(1.0, 1.45)
    Path("fixed").mkdir()
    pitch.save("fixed/lemon.Pitch")
    return pitch


@pytest.mark.parametrize("engine", ["world", "psola"])
def test_a_corrected_pitch_decides_what_is_resynthesised(cli, corrected, engine):
    options = ["--f0", "fixed/lemon.Pitch", "--engine", engine, "--speaker", "female"]
    cli("generate", LEMON, *options, "-o", "a.wav", "-o", "a.csv")
    before, after = soundfile.read(LEMON_WAV)[0], soundfile.read("a.wav")[0]
    assert np.array_equal(after[16_400:23_000], before[16_400:23_000])
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 15


def test_a_corrected_pitch_is_what_is_analysed_and_learnt(corrected):
    call(corrected, "Formula", "self * 1.5")
    corrected.save("fixed/lemon.Pitch")
    f0 = corrected.selected_array["frequency"]
    Path("c").mkdir()
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, "c")
    result = prosodyio.analyze(LEMON, f0=corrected)
    assert np.median(result.contour.at(corrected.xs()[f0 > 0]) / f0[f0 > 0]) == approx(1, abs=0.01)
    speaker = prosodyio.train("c", model="momel", f0="fixed")
    assert speaker.range.middle == approx(np.median(f0[f0 > 0]), rel=0.01)


def test_a_corrected_pitch_must_be_this_recordings(corrected, refused):
    assert "lasts 2.29 s" in refused("analyze", MARIANNA, "--f0", "fixed/lemon.Pitch")
    assert "frame by frame" in refused(
        "analyze", MARIANNA, "--f0", MARIANNA.with_suffix(".PitchTier")
    )


def test_a_second_run_measures_nothing_again(monkeypatch, two_voices):
    first = prosodyio.train("c", model="momel", channel=1, jobs=1)
    monkeypatch.delattr("prosodyio.audio.pitch.measure.measure_pitch")
    assert prosodyio.train("c", model="momel", channel=1, jobs=1) == first


@pytest.mark.parametrize("name", ["out.csv", "out.f0", "out.PitchTier"])
def test_a_recording_converts_to_its_f0(cli, name):
    cli("convert", LEMON_WAV, name)
    times, f0 = praat_pitch(LEMON_WAV)
    pitch = prosodyio.read(name).pitch
    assert np.median(np.abs(pitch.continuous().at(times[f0 > 0]) / f0[f0 > 0] - 1)) < 0.005
    assert name == "out.PitchTier" or not pitch.f0[pitch.times < 0.2].any()


def test_a_folder_of_recordings_converts(cli, refused):
    Path("in").mkdir()
    shutil.copy(LEMON_WAV, "in")
    cli("convert", "in", "alone", "--to", "csv")
    shutil.copy(LEMON, "in")
    cli("convert", "in", "among", "--to", "csv", "--from", "wav")
    assert np.array_equal(read_csv("alone/lemon.csv"), read_csv("among/lemon.csv"))
    assert "is an input" in refused("convert", "in/lemon.wav", "in/lemon.wav")


def test_wrong_recordings_are_refused(refused):
    assert "lasts 3.38 s" in refused("generate", MARIANNA, "--audio", LEMON_WAV, "-o", "out.wav")
    assert "lasts 2.29 s" in refused(
        "generate", LEMON, "--audio", MARIANNA.with_suffix(".wav"), "-o", "out.wav"
    )
    assert "not a readable recording" in refused(
        "generate", LEMON, "--audio", LEMON, "-o", "out.wav"
    )
    soundfile.write("silent.wav", np.zeros(54_000), 16_000)
    assert "no voiced speech" in refused(
        "generate", LEMON, "--audio", "silent.wav", "-o", "out.wav"
    )


def test_labels_may_end_before_the_recording(cli):
    done = cli("generate", CASES / "words_start_end.csv", "--audio", LEMON_WAV, "-o", "out.wav")
    assert "speech-after-labels" not in done.reported
    assert soundfile.info("out.wav").frames == soundfile.info(LEMON_WAV).frames
    half = Utterance([IntervalTier("words", FESTIVAL_WORDS[:4])], 0, FESTIVAL_WORDS[3].end)
    assert "speech-after-labels" in reported_by(prosodyio.generate, half, audio=LEMON_WAV)
