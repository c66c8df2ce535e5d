"""`generate` and `say`."""

import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from helpers import (
    LEMON,
    LEMON_WAV,
    MODELS,
    SAMPLES,
    cents_off,
    labels,
    read_csv,
    read_pho,
    utterance,
)
from pytest import approx

import prosodyio


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("extension", ["utt", "TextGrid", "pho"])
def test_every_model_from_every_input_to_every_output(cli, model, extension):
    outputs = ["a.PHO", "a.wav", "a.csv", "a.utt", "a.TextGrid", "a.PitchTier", "a.f0", "a.svg"]
    options = [part for output in outputs for part in ("-o", output)]
    cli(
        "generate",
        SAMPLES / f"marianna.{extension}",
        "--model",
        model,
        "--speaker",
        "female",
        *options,
    )
    assert sorted(os.listdir()) == sorted(outputs)
    times, f0 = read_csv("a.csv")
    assert times[:3].tolist() == [0, 0.005, 0.01] and 120 < f0[f0 > 0].mean() < 280
    assert not f0[times < 0.22].any() and f0[(times > 0.23) & (times < 1.8)].all()


def test_an_input_is_never_replaced(refused):
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, ".")
    os.symlink("lemon.TextGrid", "link.TextGrid")
    for output in ("lemon.TextGrid", "link.TextGrid", "lemon.wav"):
        assert "is an input" in refused("generate", "lemon.TextGrid", "-o", output)
    assert Path("lemon.wav").read_bytes() == LEMON_WAV.read_bytes()


def test_a_failure_leaves_the_old_output(cli):
    Path("a.csv").write_text("old")
    cli("generate", LEMON, "-o", "a.csv", "-o", "a.tilt", status=1)
    assert Path("a.csv").read_text() == "old"


def test_one_picture_for_several_models_with_labels_as_text(cli):
    prosodyio.write(utterance("$x^2$ <b>&y"), "in.TextGrid")
    cli(
        "generate",
        "in.TextGrid",
        "--model",
        "rfc,johnson",
        "--set",
        "peak=170",
        "-o",
        "a.svg",
        "-o",
        "a.png",
    )
    texts = {element.text for element in ElementTree.parse("a.svg").iter()}
    assert {"rfc", "johnson", "$x^2$", "<b>&y", "F0 (Hz)"} <= texts
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


# ---- say

SLOVENE = "Jutri bo jasno, popoldne bodo plohe."


@pytest.mark.parametrize(
    ("text", "language", "model"),
    [
        (SLOVENE, "sl", "dobnikar"),
        ("De kat zit op de mat.", "nl", "gussenhoven"),
        ("Out of the 3 ways, none works!", "en", "rfc"),
    ],
)
def test_text_to_sound(cli, text, language, model):
    run = cli(
        "say",
        text,
        "--language",
        language,
        "--model",
        model,
        "-o",
        "a.wav",
        "-o",
        "a.pho",
        "-o",
        "a.csv",
        "-o",
        "a.TextGrid",
    )
    assert "unknown-phones" not in run.reported and "language-without-lists" not in run.reported
    assert labels(prosodyio.read("a.TextGrid"), "words") == text.split()
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 20
    assert read_pho(Path("a.pho").read_text(encoding="utf-8"))[-1][2] == approx(
        soundfile.info("a.wav").duration, abs=0.002
    )


@pytest.mark.parametrize("engine", ["world", "psola"])
def test_punctuation_sets_types_and_pauses(engine):
    text = "Kdo pride? Danes je jasno ter zelo toplo, kajne?"
    long = {f"pause2.{quartile}": 900 for quartile in ("q1", "median", "q3")}
    result = prosodyio.say(text, language="sl", model="dobnikar", parameters=long)
    assert labels(result, "dobnikar-units") == [
        "wh |2",
        "nonterminal |1B",
        "nonterminal |3",
        "yesno",
    ]
    prosodyio.write(result, "a.wav", engine=engine)
    samples, rate = soundfile.read("a.wav")
    words = result.utterance.words
    assert words[2].start - words[1].end == approx(0.9)
    pause, after = (
        samples[round(a * rate) : round(b * rate)]
        for a, b in ((words[1].end + 0.1, words[2].start - 0.1), words[2][:2])
    )
    assert pause.std() < after.std() / 30


def test_the_same_text_gives_the_same_bytes():
    for name in ("a.wav", "b.wav"):
        prosodyio.write(prosodyio.say(SLOVENE, model="dobnikar", seed=3), name)
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


def test_festival_speaks_english_and_text_stays_text(cli, festival):
    text = 'Say ") (system "touch made") \\ now.'
    cli(
        "say",
        text,
        "--synthesizer",
        "festival",
        "--language",
        "en",
        "--tune",
        "touch=He",
        "-o",
        "a.wav",
        "-o",
        "a.csv",
        "-o",
        "a.utt",
    )
    assert "system" in labels(prosodyio.read("a.utt"), "words")
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 20


def test_slovene_through_the_croatian_voice(cli, voices):
    cli(
        "say",
        SLOVENE,
        "--language",
        "sl",
        "--model",
        "dobnikar",
        "--voice",
        voices / "cr1",
        "-o",
        "a.wav",
        "-o",
        "a.csv",
    )
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 25


@pytest.mark.parametrize(
    ("language", "maps", "text"),
    [
        (
            "en",
            "us1 us3 en1",
            "The beige hue on the waters of the loch impressed all, including the French "
            "queen, before she heard that symphony again, just as young Arthur wanted. Our "
            "fire, your button, a little cure near here.",
        ),
        (
            "nl",
            "nl2 nl3",
            "Pa's wijze lynx bezag vroom het fikse aquaduct. Nieuwe sneeuw, mooie haaien, "
            "een oranje deur, koud huis, zo'n meisje met een katje.",
        ),
        (
            "sl",
            "cr1",
            "Šerif bo za vajo spet kuhal domače žgance. Ljubljana, konj, džez, banka, "
            "volk, prst, vzeti, 25.",
        ),
    ],
)
def test_the_maps_cover_espeaks_phones(language, maps, text):
    result = prosodyio.say(text, language=language)
    for name in maps.split():
        prosodyio.write(result, "a.pho", phone_map=name)
        assert Path("a.pho").read_text().isascii()


def test_say_refuses_an_unknown_language_and_a_text_without_words(refused):
    assert "no language 'zz'" in refused(
        "say", "hello", "--language", "zz", "-o", "a.wav", status=2
    )
    assert "give words" in refused("say", "...", "-o", "a.wav")


def test_a_track_that_a_wav_would_not_have_is_noted(cli):
    assert "recording-not-used" in cli("generate", LEMON, "-o", "a.csv").reported
    for more in (["--audio", LEMON_WAV], ["-o", "a.wav"]):
        assert "recording-not-used" not in cli("generate", LEMON, "-o", "a.csv", *more).reported


@pytest.mark.parametrize("code", ["en", "ru"])
def test_a_file_does_not_hide_a_language_or_a_speaker_of_its_name(cli, code):
    options = ["--language", code, "--speaker", "male", "--vary", "shift=0,1"]
    cli("stimuli", LEMON, *options, "-o", "plain")
    for name in (code, "male"):
        Path(name).write_text("a note to myself")
    cli("stimuli", LEMON, *options, "-o", "beside")
    for name in ("design.toml", "lemon_02.wav"):
        assert Path("beside", name).read_bytes() == Path("plain", name).read_bytes()
