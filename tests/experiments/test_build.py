"""Whole sets: their sounds against Praat's measurements, and resuming them."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, buzz, cents_off, level, praat_pitch, utterance
from pytest import approx
from stimulus_helpers import BASE, contents, manifest, pitch_tier, warned

import prosodyio
from prosodyio.experiments.design import design_text


@pytest.mark.parametrize("engine", ["world", "psola", "hum"])
def test_a_crossed_set_checks_out(cli, engine):
    factors = ["--vary", "H.peak_pos=0.4:0.8:3", "--vary", "H.rise_amp=20,60"]
    cli(*BASE, *factors, "--control", "--pad", 50, "--ramp", 10, "--engine", engine, "-o", "set")
    *rows, control = manifest()
    assert [(r["H_peak_pos"], r["H_rise_amp"]) for r in rows] == [
        (p, a) for p in ("0.4", "0.6", "0.8") for a in ("20", "60")
    ]
    assert len({soundfile.info(f"set/{row['file']}").frames for row in (*rows, control)}) == 1
    for row in (*rows, control):
        path, pitch = Path("set", row["file"]), pitch_tier(row)
        assert level(path) == approx(-26, abs=0.05) and not soundfile.read(path)[0][:800].any()
        assert np.median(cents_off(path, pitch.times, pitch.f0)) == approx(
            float(row["f0_error_cents"]), abs=4
        )
        assert not row["warnings"]
    for row in rows:
        times, f0 = praat_pitch(f"set/{row['file']}")
        word = prosodyio.read(Path("set", row["file"]).with_suffix(".TextGrid")).words[5]
        assert word.label == "lemon," and word.start < float(row["intended_peak_s"]) < word.end
        foot = float(row["intended_peak_hz"]) - float(row["H_rise_amp"])
        start, peak = prosodyio.read(LEMON).words[1].start + 0.05, float(row["intended_peak_s"])
        declined = 15 * (peak - 0.12 - start) / (word.end - start)
        assert foot == approx(112.5 - declined, abs=0.3)
        assert float(row["measured_peak_hz"]) == approx(
            f0[(times > word.start) & (times < word.end)].max(), rel=0.02
        )
    times, f0 = praat_pitch(LEMON_WAV)
    assert np.median(cents_off(f"set/{control['file']}", times + 0.05, f0)) < 15


def test_a_wrong_step_writes_nothing(refused):
    assert "cannot be '-5'" in refused(*BASE, "--vary", "H.rise_amp=20,-5", "-o", "set", status=2)


def test_a_design_of_recordings_with_two_rates(cli):
    prosodyio.write(utterance("a b"), "short.TextGrid")
    buzz("short.wav", [0, 1.2], [120, 120], 44_100)
    Path("design.toml").write_text(
        "version = 1\n[vary]\nH.rise_amp = [20, 40]\n[[recording]]\nlabels = "
        f'"{LEMON}"\ntune = "lemon=H"\n'
        '[[recording]]\nlabels = "short.TextGrid"\ntune = "b=H"\n',
        encoding="utf-16",
    )
    assert "padded" in cli("stimuli", "design.toml", "-o", "set").reported
    paths = [f"set/{row['file']}" for row in manifest()]
    formats = {(soundfile.info(path).samplerate, soundfile.info(path).frames) for path in paths}
    assert len(paths) == 4 and len(formats) == 1
    assert np.ptp([level(path) for path in paths]) < 0.1


def test_resuming_gives_the_same_set(cli):
    command = [*BASE, "--vary", "H.rise_amp=20,40,60", "-o", "set"]
    cli(*command)
    whole, kept = contents("set"), os.stat("set/lemon_03.wav").st_mtime_ns
    Path("set/lemon_02.wav").unlink()
    buzz("set/lemon_01.wav", [0, 3.3], [110, 110])
    cli(*command, "--resume")
    Path("set/lemon_01.wav.bak").unlink()
    assert contents("set") == whole and os.stat("set/lemon_03.wav").st_mtime_ns == kept
    assert "another design" in cli(*command, "--resume", "--seed", 2, status=1).err


def test_a_sound_under_its_level_keeps_its_warning_when_resumed(cli):
    command = "stimuli", LEMON, "--vary", "shift=0,2", "--level", "-10", "-o", "set"
    for more in ((), ("--resume",)):
        assert warned(cli(*command, *more), "level-not-reached") == [True, True]


def test_a_set_resumes_however_its_design_is_laid_out(monkeypatch):
    """The release 0.2.0 wrote a list on one line, and quoted every key under [vary]."""

    def on_one_line(design, folder):
        vary = re.compile(r"^shift = \[.*?\]", re.M | re.S)
        return vary.sub('"shift" = [0, 2]', design_text(design, folder))

    def make(**options):
        prosodyio.stimuli(LEMON, "set", vary={"shift": [0, 2]}, jobs=1, **options)

    with monkeypatch.context() as patch:
        patch.setattr("prosodyio.experiments.build.design_text", on_one_line)
        make()
    whole, written = contents("set"), os.stat("set/lemon_01.wav").st_mtime_ns
    assert b'"shift" = [0, 2]' in whole["design.toml"]
    Path("set/lemon_02.wav").unlink()
    make(resume=True)
    assert contents("set") == whole and os.stat("set/lemon_01.wav").st_mtime_ns == written


def test_factors_in_another_order_are_another_design(cli):
    common = ["stimuli", LEMON, "--engine", "hum", "-o", "set", "--vary"]
    cli(*common, "shift=0,2", "gain=0,-3")
    assert "another design" in cli(*common, "gain=0,-3", "shift=0,2", "--resume", status=1).err
