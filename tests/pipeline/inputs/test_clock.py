"""Extracts that Praat made with "preserve times" give what those without it give."""

import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
import textgrid
from helpers import LEMON, LEMON_WAV, praat_pitch, read_csv, reported_by
from language_helpers import needs_espeak
from parselmouth.praat import call
from pytest import approx

import prosodyio
from prosodyio import ProsodyError

OFFSETS = pytest.mark.parametrize("start", [0.03, 0.2, 100.1])
EDIT = {"melon:shift": "4st"}


def extract(start, name="kept", preserve=True):
    """Saves the sample from a time on, with its Pitch and PitchTier. Over 100 s, it starts late."""
    sound, grid = parselmouth.Sound(str(LEMON_WAV)), parselmouth.read(str(LEMON))
    for each in (sound, grid):
        call(each, "Shift times by", 100.0 * (start > 100))
    grid = call(grid, "Extract part", start, sound.xmax, preserve)
    sound = sound.extract_part(start, sound.xmax, preserve_times=preserve)
    sound.save(f"{name}.wav", "WAV")
    grid.save(f"{name}.TextGrid")
    pitch = sound.to_pitch(0.005)
    pitch.save(f"{name}_f0.Pitch")
    call(pitch, "Down to PitchTier").save(f"{name}_f0.PitchTier")
    rows = np.c_[pitch.xs(), pitch.selected_array["frequency"]]
    np.savetxt(f"{name}_f0.csv", rows[rows[:, 1] > 0], "%.6f", ",", header="time,f0", comments="")
    return sound, grid, pitch


def word_times(path):
    words = textgrid.TextGrid.fromFile(path).getFirst("words")
    return np.array([(word.minTime, word.maxTime) for word in words])


@OFFSETS
@pytest.mark.parametrize("source", ["kept.TextGrid", "kept.wav"])
def test_an_edit_finds_its_word_and_the_outputs_fit_each_other(start, source):
    extract(start)
    extract(start, "plain", preserve=False)
    outputs = ["out.wav", "out.TextGrid"]
    reported = reported_by(prosodyio.edit, source, parameters=EDIT, output=outputs)
    assert "labels-times-moved" in reported and not reported.warnings
    assert word_times("out.TextGrid") == approx(word_times("plain.TextGrid"), abs=2e-5)
    melon = next(word for word in prosodyio.read("plain.TextGrid").words if word.label == "melon")
    (times, old), (_, new) = praat_pitch("kept.wav"), praat_pitch("out.wav")
    moved = times[(old > 0) & (new > 1.2 * old)]
    assert (moved[0], moved[-1]) == approx(melon[:2], abs=0.06)


@OFFSETS
@pytest.mark.parametrize(
    "command",
    [
        "generate {}.TextGrid",
        "edit {}.TextGrid --set 0.5s..0.9s:shift=3st",
        "analyze {}.TextGrid --model momel",
        "edit {0}.TextGrid --set shift=1st --f0 {0}_f0.Pitch",
        "edit {0}.TextGrid --set shift=1st --f0 {0}_f0.csv",
        "edit {}.TextGrid --set shift=1st --f0 plain_f0.Pitch",
        "edit {}.TextGrid --set shift=1st --f0 plain_f0.csv",
        "generate {0}.TextGrid --pitch {0}_f0.PitchTier",
        "generate {}.TextGrid --pitch plain_f0.PitchTier",
        "convert {0}.TextGrid --pitch {0}.wav",
        "edit plain.TextGrid --set pitch_from={}.wav",
    ],
)
def test_commands_give_the_same_contour_on_either_clock(cli, start, command):
    extract(start)
    extract(start, "plain", preserve=False)
    for name in ("kept", "plain"):
        cli(*command.format(name).split(), "-o", f"out_{name}.csv")
    kept, plain = read_csv("out_kept.csv"), read_csv("out_plain.csv")
    assert kept[0] == approx(plain[0])
    assert np.mean(np.isclose(kept[1], plain[1], rtol=0.005)) > 0.99


@OFFSETS
def test_praat_objects_may_have_their_own_start(start):
    sound, grid, pitch = extract(start)
    _, plain_grid, plain_pitch = extract(start, "plain", preserve=False)
    times = np.arange(0.3, 2.5, 0.05)
    expected = prosodyio.edit("plain.TextGrid", parameters=EDIT, f0=plain_pitch).contour.at(times)
    for labels in (grid, plain_grid):
        result = prosodyio.edit(labels, audio=sound, parameters=EDIT, f0=pitch)
        assert result.contour.at(times) == approx(expected, rel=0.01)
    assert "sound-times-moved" in reported_by(prosodyio.track_pitch, sound)


def test_a_set_is_on_the_recordings_clock_and_can_be_made_again(cli):
    extract(100.1)
    cli("stimuli", "kept.wav", "--vary", "melon:shift=0st:4st:2", "-o", "set")
    cli("stimuli", "set/design.toml", "-o", "again")
    assert Path("set/kept_02.wav").read_bytes() == Path("again/kept_02.wav").read_bytes()
    assert word_times("set/kept_02.TextGrid")[0, 0] == 0


@needs_espeak
def test_phones_are_aligned_within_the_moved_words():
    extract(100.1)
    extract(100.1, "plain", preserve=False)
    kept, plain = (
        prosodyio.align(f"{name}.TextGrid", tiers={"phones": "none"}, language="en")
        for name in ("kept", "plain")
    )
    assert [p.start for p in kept.tiers[-1]] == approx(
        [p.start for p in plain.tiers[-1]], abs=0.011
    )


def test_labels_that_start_late_in_the_whole_recording_stay():
    extract(0.2)
    shutil.copy(LEMON_WAV, "kept.wav")
    result = prosodyio.edit("kept.TextGrid", parameters=EDIT)
    assert result.utterance.start == 0.2
    assert not reported_by(prosodyio.edit, "kept.TextGrid", parameters=EDIT).warnings


def test_the_sound_decides_where_both_clocks_fit():
    """These labels are as long as the recording, but were shifted on purpose."""
    extract(0.2)
    samples, rate = soundfile.read(LEMON_WAV)
    soundfile.write("kept.wav", samples[: -round(0.2 * rate)], rate)
    assert prosodyio.edit("kept.TextGrid", parameters=EDIT).utterance.start == 0.2
    assert "clock-unsure" in reported_by(prosodyio.edit, "kept.TextGrid", parameters=EDIT)


def test_another_recording_is_still_refused():
    extract(100.1)
    with pytest.raises(ProsodyError, match="the labels run from 100"):
        prosodyio.edit("kept.TextGrid", audio=(np.zeros(16000), 16000), parameters=EDIT)


def test_a_conversion_without_the_sound_keeps_the_times():
    extract(100.1)
    prosodyio.convert("kept.TextGrid", "out.TextGrid")
    assert word_times("out.TextGrid") == approx(word_times("kept.TextGrid"))
