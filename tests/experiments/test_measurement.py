"""Each finished sound against its intended contour."""

import re

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, buzz, utterance
from pytest import approx
from stimulus_helpers import BASE, MANA, column, manifest, warned

import prosodyio
from prosodyio.audio.pitch.tracker import best_path
from prosodyio.pipeline.outputs.sound_tracking import track_sound


def test_a_sound_that_misses_its_contour_is_noticed(cli, monkeypatch):
    wrong = prosodyio.Recording(*soundfile.read(buzz("wrong.wav", [0, 3.3], [110, 110])))
    monkeypatch.setattr("prosodyio.experiments.rendering.make_sound", lambda *_, **__: wrong)
    assert cli(*BASE, "-o", "set").reported["contour-missed"].text.startswith("lemon_01: ")


def test_early_peaks_are_found_and_levels_are_numbers(cli):
    cli(*MANA, "--tune", "na=H", "--vary", "H.peak_pos=-120ms,-90ms,-60ms,0ms")
    assert list(map(float, column("intended_peak_s"))) == approx([0.34, 0.37, 0.40, 0.46])
    assert list(map(float, column("measured_peak_s"))) == approx(
        [0.34, 0.37, 0.40, 0.46], abs=0.015
    )
    assert column("H_peak_pos") == ["-120", "-90", "-60", "0"]
    assert set(column("H_peak_pos_unit")) == {"ms"}


def test_a_tone_that_rises_to_the_vowels_end_is_no_fault(cli):
    cli(*MANA, "--set", "la:targets=start 100, end TOP", "--vary", "TOP=130,160")
    assert column("warnings") == ["", ""]


def test_the_peak_is_sought_in_the_edited_place_when_only_the_seed_varies(cli):
    cli("stimuli", LEMON, "--set", "melon:random_pitch=1st", "--vary", "seed=1,2", "-o", "set")
    assert all(1.84 < float(time) < 2.22 for time in column("intended_peak_s"))


def test_a_sound_with_no_pitch_is_noticed(cli, monkeypatch):
    noise = prosodyio.Recording(np.random.default_rng(0).normal(0, 0.1, 52_800), 16_000)
    monkeypatch.setattr("prosodyio.experiments.rendering.make_sound", lambda *_, **__: noise)
    assert "pitch-unmeasurable" in cli(*BASE, "-o", "set").reported


def test_only_frames_whose_samples_differ_are_tracked_again():
    samples, rate = soundfile.read(LEMON_WAV, dtype="float32")
    changed = 0.8 * samples
    changed[30000:36000] = soundfile.read(buzz("b.wav", [0, 1], [150, 150]))[0][:6000]
    first = track_sound(prosodyio.Recording(samples, rate), (70, 200), None)
    first.candidates.f0[40, 1] = 123  # a mark, which survives only if this frame is not redone
    sound = prosodyio.Recording(changed, rate)
    again, whole = (track_sound(sound, (70, 200), known).candidates.f0 for known in (first, None))
    assert again[40, 1] == 123 and again[205, 1] == pytest.approx(150, abs=1)
    assert again[180:235, 1] == pytest.approx(whole[180:235, 1], abs=0.01)


@pytest.mark.parametrize("start", [0, 9000, 30000, 41000])
def test_a_path_mended_in_part_is_the_path_found_whole(start):
    samples, rate = soundfile.read(LEMON_WAV, dtype="float32")
    changed = samples.copy()
    changed[start : start + 3000] = soundfile.read(buzz("b.wav", [0, 1], [150, 150]))[0][:3000]
    first = track_sound(prosodyio.Recording(samples, rate), (70, 200), None)
    again = track_sound(prosodyio.Recording(changed, rate), (70, 200), first)
    assert again.f0[(start + 1500) * 100 // rate] == pytest.approx(150, abs=1)
    assert np.array_equal(again.f0, best_path(again.candidates))


def test_a_wrong_track_is_noticed_in_every_stimulus(cli):
    limits = ["--pitch-floor", 30, "--pitch-ceiling", 70]
    run = cli("stimuli", LEMON, "--vary", "shift=1,3", *limits, "-o", "set")
    assert warned(run, "contour-missed") == [True, True]


def test_the_edited_peak_is_measured_and_not_a_higher_one_before_it(cli, data):
    labels = data / "corpora/lab_english/1677_5_1.TextGrid"  # its vowel starts at 0.52 s
    steps = "shopping:peak_time=vowel+0ms:vowel+120ms:5"
    run = cli("stimuli", labels, "--set", "shopping:height=4st", "--vary", steps, "-o", "set")
    asked = [0.52, 0.55, 0.58, 0.61, 0.64]
    assert list(map(float, column("intended_peak_s"))) == approx(asked)
    assert list(map(float, column("measured_peak_s"))) == approx(asked, abs=0.021)
    assert run.reported.warnings == []


def test_a_peak_that_is_not_where_it_was_put_is_warned_of(cli, monkeypatch):
    rising = prosodyio.Recording(
        *soundfile.read(buzz("b.wav", [0, 1.8, 2.2, 3.3], [90, 90, 150, 90]))
    )
    monkeypatch.setattr("prosodyio.experiments.rendering.make_sound", lambda *_, **__: rising)
    run = cli("stimuli", LEMON, "--vary", "melon:peak_time=vowel+0ms,vowel+30ms", "-o", "set")
    assert warned(run, "peak-shift-missed") == [True, True]


def test_a_glide_is_given_at_its_ends_in_the_times_of_the_wav(cli):
    prosodyio.write(utterance("a b _"), "in.TextGrid")
    buzz("in.wav", [0, 1.8], [150, 150])
    options = ["--set", "glide_start=vowel", "a:duration=1.5", "--pad", 100]
    run = cli("stimuli", "in.TextGrid", "--vary", "b:final=0st:4st:3", *options, "-o", "set")
    for row, size in zip(manifest(), (0, 2, 4)):
        assert (float(row["glide_start_s"]), float(row["glide_end_s"])) == approx(
            (1.2, 1.58), abs=0.01
        )
        assert float(row["glide_start_hz"]) == approx(150, abs=0.5)
        for name in ("glide_end_hz", "glide_measured_end_hz"):
            assert float(row[name]) == approx(150 * 2 ** (size / 12), abs=0.7)
    assert float(re.search(r"measures (\S+) st", run.reported["step-size"].text)[1]) == approx(
        2, abs=0.05
    )


def test_steps_of_a_final_glide_in_creak_have_their_size_and_no_warning(cli, data):
    labels = data / "corpora/lab_english/1677_4_1.TextGrid"
    run = cli("stimuli", labels, "--vary", "final=-3st:9st:7", "-o", "set")
    ends = np.array(column("glide_measured_end_hz"), dtype=float)
    assert np.diff(12 * np.log2(ends)) == approx([2] * 6, abs=0.15)
    assert run.reported.warnings == []
