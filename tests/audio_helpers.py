"""Signals and shortcuts that the tests of audio and of edits share."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, Reported, buzz, utterance
from scipy.signal import lfilter

import prosodyio
from prosodyio import Contour
from prosodyio.audio.synthesizers import speak_espeak
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.structure.speech import spoken

ENGINES = pytest.mark.parametrize("engine", ["world", "psola"])


def with_fricative():
    """A vowel of 120 Hz, noise from 0.4 to 0.8 s with a burst in it, and the vowel again."""
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    samples[6400:12_800] = np.random.default_rng(0).normal(0, 0.03, 6400)
    samples[9000:9020] = 0.6
    soundfile.write("in.wav", samples, 16_000)
    return soundfile.read("in.wav")[0]


def spoken_at(f0, pho, **options):
    Path("in.pho").write_text(pho)
    prosodyio.convert("in.pho", "out.wav", audio="in.wav", pitch=([0, 1.2], [f0, f0]), **options)
    return soundfile.read("out.wav")[0]


TEXT = "Molly ordered a lemon, and a melon in the morning."
DUTCH = "Morgen komen er 25 vrienden, maar niemand weet hoe laat."
FESTIVAL_WORDS = spoken(prosodyio.read(LEMON).words)


def start_errors(found, expected):
    assert [word.label for word in found] == [word.label for word in expected]
    return np.abs([ours.start - theirs.start for ours, theirs in zip(found, expected)])


def aligned(source, **options):
    """The labels, and the warnings that came with them."""
    with collect_diagnostics() as diagnostics:
        labels = prosodyio.align(source, **options)
    return labels, Reported(each for each in diagnostics if each.severity == "warning")


def other_voice(text, language):
    """eSpeak's words and sound, 15 % slower and deeper, with a second's pause in the middle."""
    labels, sound = speak_espeak(text, language)
    middle = labels.words[len(labels.words) // 2].start
    cut, rate = round(middle * sound.rate), round(sound.rate / 1.15)
    samples = np.concatenate([sound.samples[:cut], np.zeros(rate), sound.samples[cut:]])
    samples += np.random.default_rng(0).normal(0, 0.002, len(samples))
    words = [w._replace(start=w.start * 1.15 + (w.start >= middle)) for w in labels.words]
    return words, (samples, rate)


HILL = Contour([0, 0.65, 0.9, 1.15, 1.8], [100, 100, 150, 100, 100])  # on b, from 0.6 to 1.2 s


def edited(edits, pitch=HILL, **options):
    return prosodyio.generate(utterance("a b c"), pitch=pitch, parameters=edits, **options)


def hertz(edits, times, pitch=HILL):
    return edited(edits, pitch).contour.at(times)


def talker(ending, rate=16_000):
    """A sound for `utterance("a b c")` by the source-filter model: 200 Hz, up to "c" at 1.2 s.

    From there to 1.8 s it is "modal", or has the irregular pulses of "creak", or is "whisper".
    """
    random, source = np.random.default_rng(1), np.zeros(round(1.8 * rate))
    cut = round(1.2 * rate)
    source[: len(source) if ending == "modal" else cut : rate // 200] = 1
    if ending == "creak":
        pulses = cut + np.cumsum(random.uniform(0.012, 0.04, 50) * rate).astype(int)
        pulses = pulses[pulses < len(source)]
        source[pulses] = random.uniform(0.5, 1, len(pulses))
    elif ending == "whisper":
        source[cut:] = random.normal(0, 0.05, len(source) - cut)
    samples = lfilter([1], [1, -0.9], source)
    for hz, bandwidth in ((700, 110), (1200, 120), (2600, 160), (3500, 200)):
        radius = np.exp(-np.pi * bandwidth / rate)
        samples = lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * hz / rate), radius**2], samples)
    samples = 0.4 * (samples - samples.mean()) / np.abs(samples).max()
    return samples + random.normal(0, 1e-4, len(samples)), rate
