"""A finished sound against a fresh track of its recording, on signals of known pitch."""

import numpy as np
import pytest
import soundfile
from audio_helpers import ENGINES
from helpers import LEMON, LEMON_WAV, buzz, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio.audio.resynthesis.engine import Resynthesis

TIMES = np.arange(0, 1.8, 0.005)


def heard(edits, engine="world", **options):
    """What is reported while the sound of "a b c" is made, whose words last 0.6 s each."""
    result = prosodyio.edit(utterance("a b c"), audio="in.wav", parameters=edits, **options)
    return reported_by(result.sound, engine=engine)


def track_with(hz, start, end):
    """A corrected F0 of a 160 Hz voice, which has another value between two times."""
    return TIMES, np.where((start <= TIMES) & (end > TIMES), hz, 160.0)


@pytest.fixture(autouse=True)
def voice():
    buzz("in.wav", [0, 1.8], [160, 160])


@ENGINES
@pytest.mark.parametrize(
    "edits",
    [
        {"shift": "3st"},
        {"shift": "-18st"},
        {"b:height": "6st"},
        {"c:final": "12st"},
        {"c:final": "-6st", "b:duration": "2", "a:pause": "200ms"},
        {"b:shift": "5st", "fade": "0ms"},
        {"shift": "2st", "lowpass": "60Hz", "b:gain": "-60dB"},
    ],
)
def test_a_good_sound_has_no_warning(edits, engine):
    assert heard(edits, engine).warnings == []


@ENGINES
def test_voice_that_a_track_lacks_is_found_to_have_stayed(engine):
    reported = heard({"shift": "3st"}, engine, f0=track_with(0, 1.5, 1.65))
    warning = reported["voice-not-moved"]
    assert warning.spans == [approx((1.5, 1.65), abs=0.03)]
    assert "160 Hz" in warning.text and "--f0" in warning.text


def test_the_times_are_those_of_the_sound():
    reported = heard({"c:shift": "3st", "a:duration": "2"}, f0=track_with(0, 1.5, 1.65))
    assert reported["voice-not-moved"].spans == [approx((2.1, 2.25), abs=0.03)]


def test_a_fault_outside_the_edited_place_does_not_count():
    assert heard({"a:shift": "3st"}, f0=track_with(0, 1.5, 1.65)).warnings == []


@pytest.mark.parametrize("hz", [80, 320])
def test_a_track_in_the_wrong_octave_does_not_approve_itself(hz):
    warning = heard({"shift": "3st"}, f0=track_with(hz, 0.6, 0.9))["contour-missed"]
    assert warning.spans == [approx((0.6, 0.9), abs=0.04)]
    assert "measures 160 Hz" in warning.text and f"tracked at {hz} Hz" in warning.text


@ENGINES
def test_wrong_limits_do_not_approve_themselves(engine):
    reported = heard({"shift": "3st"}, engine, pitch_floor=50, pitch_ceiling=100)
    assert {"contour-missed", "voice-not-moved"} & set(reported.warnings)


def test_a_stated_pitch_is_right_whatever_the_recording_had():
    edits = {"b:targets": "start 200Hz, end 200Hz"}
    assert heard(edits, f0=track_with(140, 0.7, 1.1)).warnings == []


def test_a_glide_whose_end_is_not_there_is_warned_of(monkeypatch):
    speak = Resynthesis.speak

    def fading(*arguments):
        samples = speak(*arguments)
        samples[round(1.55 * 16_000) :] = 0
        return samples

    monkeypatch.setattr(Resynthesis, "speak", fading)
    edits = {"c:final": "12st", "glide_start": "start"}
    assert "should end at 320 Hz" in heard(edits)["glide-end-missed"].text


def test_a_little_creak_that_a_shift_leaves_alone_is_no_fault():
    samples = soundfile.read("in.wav")[0]
    samples[-3200:] = 0
    starts = len(samples) - 3200 + np.cumsum(np.random.default_rng(0).integers(220, 380, 7))
    for start in starts:
        samples[start : start + 80] = 0.3 * np.sin(np.arange(80) / 4) * np.exp(-np.arange(80) / 20)
    soundfile.write("in.wav", samples, 16_000)
    assert heard({"shift": "3st"}).warnings == []


def test_the_command_checks_a_wav_and_nothing_else(cli):
    command = ["edit", LEMON, "--set", "shift=3st", "--pitch-floor", 30, "--pitch-ceiling", 70]
    assert "contour-missed" in cli(*command, "-o", "out.wav").reported
    assert "contour-missed" not in cli(*command, "-o", "out.PitchTier").reported


@ENGINES
def test_strong_hum_does_not_mislead_the_check(engine):
    samples, rate = soundfile.read(LEMON_WAV)
    hum = samples.std() * np.sin(2 * np.pi * 60 * np.arange(len(samples)) / rate)
    result = prosodyio.edit(LEMON, audio=(samples + hum / 2, rate), parameters={"shift": "3st"})
    assert reported_by(result.sound, engine=engine).warnings == []
