"""The sounds of a set: their duration, level and synthesizer."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, cents_off, level, praat_pitch
from pytest import approx
from stimulus_helpers import BASE, manifest, methods, pitch_tier, warned

import prosodyio
from prosodyio.audio.resynthesis import engine


def test_each_recording_is_analysed_once(monkeypatch):
    import pyworld

    calls, original = [], pyworld.d4c
    monkeypatch.setattr(pyworld, "d4c", lambda *a, **k: calls.append(1) or original(*a, **k))
    prosodyio.generate(LEMON, output="one.wav")
    for_one = len(calls)
    assert len(prosodyio.stimuli(LEMON, "set", vary={"H.rise_amp": "10:40:4"}, jobs=1)) == 4
    assert len(calls) == 2 * for_one > 0


@pytest.mark.parametrize("engine", ["world", "psola"])
def test_duration_of_a_word(cli, engine):
    cli(*BASE, "--vary", "lemon:duration=0.7,1.5", "--engine", engine, "-o", "set")
    word = prosodyio.read(LEMON).words[4]
    for row, ratio in zip(manifest(), (0.7, 1.5), strict=True):
        path, pitch = Path("set", row["file"]), pitch_tier(row)
        gained = (ratio - 1) * (word.end - word.start)
        assert soundfile.info(path).duration == approx(
            soundfile.info(LEMON_WAV).duration + gained, abs=0.001
        )
        assert prosodyio.read(path.with_suffix(".TextGrid")).words[4].end == approx(
            word.end + gained
        )
        assert np.mean(cents_off(path, pitch.times, pitch.f0) < 50) > 0.95
        times, f0 = praat_pitch(path)
        assert times[(times < word.end + gained + 0.1) & (f0 > 0)][-1] == approx(
            word.end + gained, abs=0.05
        )


def test_a_gain_is_not_undone_by_the_level(cli):
    run = cli("stimuli", LEMON, "--vary", "gain=0,-6", "-o", "set")
    assert " 6.0 dB" in run.reported["step-size"].text
    assert [level(f"set/lemon_0{n}.wav") for n in (1, 2)] == approx([-26, -32], abs=0.05)
    assert "WORLD" not in methods()


def test_a_gain_that_would_clip_is_in_the_manifest(cli):
    run = cli("stimuli", LEMON, "--vary", "melon:gain=0,24", "-o", "set")
    assert warned(run, "gain-limited") == [False, True]


def test_the_mbrola_route(cli, voices):
    source, voice = voices / "es1/TEST/example1.pho", voices / "es1/es1"
    cli("stimuli", source, "--voice", voice, "--vary", "H.rise_amp=20,60", "-o", "set")
    for row in manifest():
        assert float(row["f0_error_cents"]) < 25
        assert Path("set", row["file"]).with_suffix(".pho").exists()


@pytest.mark.parametrize(("batch_samples", "passes"), [(10**9, 1), (110_000, 2)])
def test_a_long_recording_is_analysed_once_for_a_batch(cli, monkeypatch, batch_samples, passes):
    command = ["stimuli", LEMON, "--vary", "shift=1,2", "--vary", "melon:duration=1,1.2"]
    calls, analyze = [], engine._Excerpt.analyze
    monkeypatch.setattr(engine._Excerpt, "analyze", lambda self: calls.append(1) or analyze(self))
    cli(*command, "--jobs", 1, "-o", "short")
    stretches = len(calls)
    monkeypatch.setattr(engine, "_MAX_CACHED_FRAMES", 10)
    monkeypatch.setattr("prosodyio.experiments.rendering._MAX_BATCH_SAMPLES", batch_samples)
    cli(*command, "--jobs", 1, "-o", "long")
    assert len(calls) == (1 + passes) * stretches
    assert Path("long/lemon_04.wav").read_bytes() == Path("short/lemon_04.wav").read_bytes()
