"""Fitting a .pho to what MBROLA and a voice can speak."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import CASES, cents_off, praat_pitch, read_pho
from pytest import approx

import prosodyio


def durations(path):
    return [(row[0], round(1000 * (row[2] - row[1]))) for row in read_pho(Path(path).read_text())]


def test_equal_neighbours_merge_only_where_the_voice_cannot_join_them(mbrola, voices, cli):
    source, outputs = CASES / "cr1_geminate.pho", ["-o", "out.wav", "-o", "out.pho"]
    run = cli("generate", source, "--voice", voices / "cr1", *outputs)
    assert "s-s" in run.reported["double-phone-merged"].text
    assert durations("out.pho")[4:7] == [("e", 80), ("s", 160), ("i", 90)]
    assert soundfile.info("out.wav").duration == approx(0.88, abs=0.02)
    mbrola(voices / "cr1/cr1", "out.pho", "own.wav")
    source = Path("in.pho")
    source.write_text("_ 100\ne 80\ns 80\ns 80\ni 90\n_ 100\n")
    run = cli("generate", source, "--voice", voices / "es1", *outputs)
    assert "double-phone-merged" not in run.reported
    assert durations("out.pho") == durations(source)


def test_a_converted_pho_is_merged_for_the_sound_alone(voices, cli):
    text = "_ 50\na 200 0 100\n; between\n;;T=2\n;;F=2\na 200 (100,80)\n#\na 25\n_ 25\n"
    Path("in.pho").write_text(text)
    cli("convert", "in.pho", "out.wav", "--voice", voices / "cr1")
    cli("convert", "in.pho", "out.pho", "--voice", voices / "cr1")
    assert Path("out.pho").read_text() == text
    assert soundfile.info("out.wav").duration == approx(0.75, abs=0.03)
    assert np.median(cents_off("out.wav", np.array([0.05, 0.65]), np.array([100, 160]))) < 15


def test_a_long_pause_is_split_unless_the_file_is_merely_converted(cli):
    source = CASES / "long_pause.pho"
    cli("convert", source, "same.pho")
    assert Path("same.pho").read_text() == source.read_text()
    assert "'_'" in cli("generate", source, "-o", "out.pho").reported["long-phone-split"].text
    pieces = [ms for _, ms in durations("out.pho")[3:-3]]
    assert sum(pieces) == 20_000 and max(pieces) <= 3000


def test_mbrola_speaks_a_long_pause_and_a_long_vowel(mbrola, voices, cli):
    Path("in.pho").write_text("_ 100\nm 80\na 200\n_ 400000\nl 70\na 200\n_ 100\n")
    for source, voice in (("in.pho", "cr1"), (CASES / "long_pause.pho", "cz1")):
        if (voices / voice).is_dir():
            run = cli("generate", source, "--voice", voices / voice, "-o", "a.wav", "-o", "a.pho")
            assert "mbrola-message" not in run.reported
            assert soundfile.info("a.wav").duration == approx(prosodyio.read(source).end, abs=0.02)
            mbrola(voices / voice / voice, "a.pho", "own.wav")
    Path("in.pho").write_text("_ 100\na 30000 0 100 100 200\n_ 100\n")
    cli("convert", "in.pho", "a.wav", "--voice", voices / "es1")
    assert np.median(cents_off("a.wav", np.array([0.1, 30.1]), np.array([100, 200]))) < 6


def test_a_long_phone_that_the_voice_cannot_repeat(voices, refused, cli):
    Path("in.pho").write_text("_ 100\na 60000 0 100 100 200\n_ 100\n")
    assert "2000 frames" in refused("convert", "in.pho", "a.wav", "--voice", voices / "cr1")
    text = cli("generate", "in.pho", "-o", "a.pho").reported["phone-too-long"].text
    assert "'a'" in text and "60 s" in text


@pytest.mark.parametrize("f0", [101, 254, 256.5, 327])
def test_the_voice_gets_the_nearest_whole_period(voices, cli, f0):
    Path("in.pho").write_text((CASES / "mbrola_254hz.pho").read_text().replace("254", str(f0)))
    cli(
        "generate",
        "in.pho",
        "--pitch",
        "in.pho",
        "--voice",
        voices / "es1",
        "-o",
        "a.wav",
        "-o",
        "a.pho",
    )
    measured = praat_pitch("a.wav")[1]
    assert np.median(measured[measured > 0]) == approx(16_000 / round(16_000 / f0), abs=0.2)
    assert {hz for row in read_pho(Path("a.pho").read_text()) for _, hz in row[3]} == {f0}


def test_a_set_warns_of_steps_finer_than_mbrolas(voices, cli):
    # At 250 Hz and 16 kHz, one sample in a period is 1200 log2(65/64) = 27 cents; 2 Hz are 14.
    command = ["stimuli", CASES / "mbrola_254hz.pho", "--model", "momel", "--set", "span=0"]
    command += ["--vary", "key=248,250,260"]
    reported = cli(*command, "--voice", voices / "es1", "-o", "set").reported
    (warning,) = reported.all("step-under-resolution")
    assert "14 cents" in warning.text and "27 cents" in warning.text
    assert "step-under-resolution" not in cli(*command, "--engine", "hum", "-o", "hum").reported
