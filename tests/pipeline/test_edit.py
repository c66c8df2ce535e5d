"""Edits work on any contour, and change nothing but what they name."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from audio_helpers import ENGINES, edited
from helpers import (
    CASES,
    LEMON,
    LEMON_WAV,
    MODELS,
    contour,
    praat_pitch,
    read_pho,
    reported_by,
    utterance,
)
from pytest import approx

import prosodyio


@ENGINES
@pytest.mark.parametrize(
    "edit", ["height=4st", "peak_time=40ms", "gain=4dB", "lowpass=400", "duration=1.3"]
)
def test_far_samples_are_the_recordings_own(cli, engine, edit):
    cli("edit", LEMON, "--set", f"melon:{edit}", "--engine", engine, "-o", "out.wav")
    word = next(word for word in prosodyio.read(LEMON).words if word.label == "melon")
    (old, rate), (new, _) = (soundfile.read(path, dtype="int16") for path in (LEMON_WAV, "out.wav"))
    before, after = round((word.start - 0.15) * rate), len(old) - round((word.end + 0.15) * rate)
    assert np.array_equal(new[:before], old[:before]) and np.array_equal(new[-after:], old[-after:])
    assert not np.array_equal(new[before : before + 8000], old[before : before + 8000])


@pytest.mark.parametrize("model", MODELS)
def test_edits_follow_any_model(model):
    plain, higher = (contour(LEMON, model, None, edits) for edits in ({}, {"melon:shift": "12st"}))
    assert higher.at([0.5, 2.0]) / plain.at([0.5, 2.0]) == approx([1, 2])


def test_a_textgrid_holds_the_edited_pitch_and_not_the_models_labels():
    result = prosodyio.generate(utterance("a b"), tune="a=H", parameters={"a:height": "3st"})
    again = prosodyio.read(prosodyio.dumps(result, "textgrid"))
    assert again.tier("rfc-tones") is None and again.pitch.f0.max() == approx(
        result.contour.f0.max(), abs=0.1
    )


def test_a_phos_own_points_are_edited_in_a_file_and_in_a_stream(cli):
    Path("in.pho").write_text("_ 50\nm 100 0 100\na 200 50 140 100 100\n_ 50\n")
    cli("edit", "in.pho", "--set", "@1:peak_f0=200", "@1:duration=2", "-o", "out.pho")
    _, start, end, points = read_pho(Path("out.pho").read_text())[2]
    assert end - start == approx(0.4) and max(f0 for _, f0 in points) == approx(200, abs=1.5)
    command = (
        "prosodyio generate - --speaker male --tune '' --set scale=0 shift=200Hz --to pho -o -"
    )
    piped = subprocess.check_output(f"{command} < in.pho", shell=True, text=True)
    assert all(290 < f0 < 315 for row in read_pho(piped) for _, f0 in row[3])


def test_a_folder_is_edited(cli):
    Path("in").mkdir()
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, "in")
    cli("edit", "in", "--set", "scale=0", "--to", "wav", "-o", "out")
    f0 = praat_pitch("out/lemon.wav")[1]
    assert np.ptp(np.percentile(f0[f0 > 0], [5, 95])) < 2


def test_a_recording_with_an_octave_leap_is_drawn(cli):
    outputs = ["-o", "o.wav", "-o", "o.png", "-o", "o.svg"]
    done = cli("edit", CASES / "leap.TextGrid", "--set", "shift=1st", *outputs)
    assert "octave-leap" in done.reported
    assert Path("o.png").read_bytes().startswith(b"\x89PNG")
    assert ">octave leap<" in Path("o.svg").read_text()


def test_a_setting_without_its_edit_is_noted():
    assert "register" in reported_by(edited, {"register": "own"})["edit-no-effect"].text
    assert "edit-no-effect" not in reported_by(edited, {"random_points": 3, "random_pitch": 1})
