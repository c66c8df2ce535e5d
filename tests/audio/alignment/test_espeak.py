"""Alignment by dynamic time warping of eSpeak's speech."""

import sys

import numpy as np
import pytest
import scipy.signal
import soundfile
from audio_helpers import DUTCH, FESTIVAL_WORDS, TEXT, aligned, other_voice, start_errors
from helpers import LEMON_WAV, MARIANNA, MARIANNA_WAV
from pytest import approx

import prosodyio
from prosodyio.audio.alignment.espeak import align_by_espeak
from prosodyio.audio.alignment.features import RecordingFeatures
from prosodyio.audio.synthesizers import speak_espeak
from prosodyio.structure.speech import spoken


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


def test_a_breath_lies_in_no_word():
    words, (samples, rate) = other_voice(DUTCH, "nl")
    after = len(words) // 2  # a second's pause comes before this word
    first, count = round((words[after].start - 0.9) * rate), round(0.8 * rate)
    band = scipy.signal.butter(2, [800, 5000], "bandpass", fs=rate)
    noise = scipy.signal.lfilter(*band, np.random.default_rng(1).normal(0, 0.02, count))
    samples[first : first + count] += noise * np.hanning(count) ** 0.5
    labels, warnings = aligned((samples, rate), text=DUTCH, language="nl")
    assert labels.words[after - 1].end == pytest.approx(words[after - 1].end * 1.15, abs=0.06)
    assert start_errors(labels.words, words).max() < 0.1 and not warnings


def test_quick_speech_loses_no_word():
    labels, sound = speak_espeak(DUTCH, "nl")
    hop = round(0.02 * sound.rate)  # every other 20 ms is cut out
    quick = sound.samples[np.arange(len(sound.samples)) // hop % 2 == 0]
    found, _ = aligned((quick, sound.rate), text=DUTCH, language="nl")
    halved = [word._replace(start=word.start / 2) for word in labels.words]
    assert start_errors(found.words, halved).max() < 0.06


def test_a_long_vowel_is_no_extra_speech_without_pocketsphinx(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    labels, _ = aligned(MARIANNA_WAV, text="Marianna made the marmalade?")
    festivals = spoken(prosodyio.read(MARIANNA).words)
    assert labels.words[0].end == approx(festivals[0].end, abs=0.05)


def test_english_is_aligned_without_pocketsphinx(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    reported = cli("align", LEMON_WAV, "--text", TEXT, "-o", "out.TextGrid").reported
    labels = prosodyio.read("out.TextGrid")
    assert "aligned-without-sphinx" in reported
    assert np.mean(start_errors(spoken(labels.words), FESTIVAL_WORDS) < 0.05) >= 0.8
    assert [phone.label for phone in spoken(labels.phones)[:4]] == ["M", "AA1", "L", "IY0"]
