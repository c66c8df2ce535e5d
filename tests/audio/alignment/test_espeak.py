"""Alignment by dynamic time warping of eSpeak's speech."""

import numpy as np
import pytest
import soundfile
from audio_helpers import DUTCH, FESTIVAL_WORDS, TEXT, aligned, other_voice, start_errors
from helpers import LEMON_WAV

import prosodyio
from prosodyio.audio.alignment.espeak import align_by_espeak
from prosodyio.audio.alignment.features import RecordingFeatures


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("nl", DUTCH),
        ("fr-fr", "Est-ce que l'ami de Marie vient demain ?"),
        ("fi", "Huomenna sataa lunta koko päivän."),
        ("ru", "Завтра будет хорошая погода."),
    ],
)
def test_other_languages_are_warped(language, text):
    words, sound = other_voice(text, language)
    labels, warnings = aligned(sound, text=text, language=language)
    assert start_errors(labels.words, words).max() < 0.1 and not warnings
    assert np.median(start_errors(labels.words, words)) < 0.02
    assert any("ˈ" in phone.label for phone in labels.phones)


def test_a_voice_that_is_not_espeaks_is_warped():
    """Festival's English, as if it were a language for which there is no recogniser."""
    sound = prosodyio.Recording(*soundfile.read(LEMON_WAV))
    span = 0, sound.duration
    found = align_by_espeak(RecordingFeatures(sound), span, TEXT.split(), "en", lambda _: None)
    assert np.mean(start_errors(found, FESTIVAL_WORDS) < 0.05) >= 0.8


def test_words_that_are_not_said_do_not_move_the_rest():
    words, sound = other_voice(DUTCH, "nl")
    text = DUTCH.replace("vrienden,", "vrienden, op de fiets uit Scheveningen,")
    labels, warnings = aligned(sound, text=text, language="nl")
    assert "'op de fiets uit Scheveningen,' at" in warnings["words-not-heard"].text
    assert start_errors(labels.words, words).max() < 0.1
