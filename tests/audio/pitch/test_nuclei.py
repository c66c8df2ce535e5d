"""Syllables that are found in the sound alone."""

import shutil

from audio_helpers import FESTIVAL_WORDS
from helpers import LEMON_WAV, praat_pitch, reported_by

import prosodyio


def test_with_no_text_the_syllables_are_detected(cli):
    shutil.copy(LEMON_WAV, "bare.wav")
    assert "no-text" in reported_by(prosodyio.generate, "bare.wav")
    assert prosodyio.info("bare.wav").count("@") in (13, 14, 15)  # the sentence has 14
    cli("generate", "bare.wav", "--tune", "@9=H", "--speaker", "male", "-o", "out.wav")
    times, f0 = praat_pitch("out.wav")
    assert FESTIVAL_WORDS[6].start < times[f0.argmax()] < FESTIVAL_WORDS[6].end
