"""eSpeak NG's phones and voices, and the hum."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import cents_off, read_csv

import prosodyio
from prosodyio import ProsodyError
from prosodyio.audio.synthesizers import speak_espeak


def test_a_phone_that_espeak_gives_no_length_is_kept():
    labels, _ = speak_espeak("Wel een beetje.", "nl")
    assert [phone.label for phone in labels.phones[:3]] == ["ʋ", "ˈɛ", "l"]
    assert labels.phones[2].end == labels.words[0].end > labels.phones[2].start + 0.02


@pytest.mark.parametrize(
    ("language", "text"), [("en-gb", "Water."), ("fr-fr", "Oui."), ("zh", "你好")]
)
def test_espeak_voices_are_found_by_language(language, text):
    assert prosodyio.say(text, language=language).utterance.words[0].label == text


def test_espeak_finds_its_data_at_a_long_path_and_names_what_fails(monkeypatch):
    import espeakng_loader

    deep = Path("d" * 150, "e" * 150).absolute()
    deep.parent.mkdir()
    deep.symlink_to(espeakng_loader.get_data_path())
    monkeypatch.setattr(espeakng_loader, "get_data_path", lambda: str(deep))
    assert speak_espeak("Hallo", "nl")[0].phones[0].label == "h"
    deep.unlink()
    with pytest.raises(ProsodyError, match="cannot read its data"):
        speak_espeak("Hallo", "nl")
    monkeypatch.setattr(espeakng_loader, "get_library_path", lambda: "missing.so")
    with pytest.raises(ProsodyError, match="library does not load"):
        speak_espeak("Hallo", "nl")


def test_with_no_recording_a_hum(cli):
    Path("in.pho").write_text("_ 100\nm 100\na 300\ns 200\na 300\n")
    done = cli("generate", "in.pho", "-o", "out.wav", "-o", "out.csv")
    assert "hum-without-recording" in done.reported
    assert np.median(cents_off("out.wav", *read_csv("out.csv"))) < 5
    samples = soundfile.read("out.wav")[0]
    assert len(samples) == 16_000 and not samples[8100:11_100].any()
