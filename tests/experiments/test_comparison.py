"""The measured steps of a set, and stimuli that sound the same."""

import re
import shutil
from pathlib import Path

from helpers import CASES, LEMON, reported_by
from pytest import approx
from stimulus_helpers import MANA, column, warned

import prosodyio


def test_a_step_that_cannot_be_heard_is_warned_of_and_the_size_is_reported(cli):
    run = cli("stimuli", LEMON, "--vary", "melon:shift=0,2,2.04", "--engine", "hum", "-o", "set")
    assert warned(run, "step-too-small") == [False, False, True]
    size = run.reported["step-size"].text
    low, high = re.search(r"melon:shift .* st \((.*) to (.*)\), .*'melon'", size).groups()
    assert (float(low), float(high)) == approx((0.04, 2), abs=0.1)


def test_a_factor_that_moves_another_accent_is_warned_of(cli):
    run = cli(*MANA, "--tune", "ma=H la=H", "--vary", "ma:H.rise_amp=50,90")
    assert warned(run, "change-outside-place") == [False, True]
    warning = run.reported["change-outside-place"]
    assert re.search("'ma', in .*'la'; H.amp", warning.text)
    assert any(start < 0.95 < end for start, end in warning.spans)  # the vowel of "la"


def test_a_parameter_that_acts_beyond_its_label_is_warned_of(cli):
    run = cli(*MANA, "--tune", "ma=Bi na=H la=B", "--vary", "B.rise_amp=10,70")
    assert warned(run, "change-outside-place") == [False, True]
    assert re.search("B on 'la', in .*'na'", run.reported["change-outside-place"].text)


def test_a_local_edit_of_real_speech_stays_in_its_place(data):
    for path in sorted((data / "corpora/arctic_bdl").glob("*.TextGrid"))[20:28]:
        vary = {"@2..@4:height": [0, 4]}
        reported = reported_by(prosodyio.stimuli, path, path.stem, vary=vary, jobs=1)
        assert "change-outside-place" not in reported


def test_sound_that_only_comes_later_does_not_count_as_changed(cli, data):
    labels = data / "corpora/dutch_nathalie/nl_rhasspy_105.TextGrid"
    options = ["--vary", "bar:duration=0.6:1.8:4", "--engine", "psola"]
    assert "change-outside-place" not in cli("stimuli", labels, *options, "-o", "set").reported


def test_files_that_sound_the_same_are_warned_of(cli):
    Path("tunes").mkdir()
    source = prosodyio.read(CASES / "mana.TextGrid")
    for name, tone in (("a", "H*"), ("b", "L*"), ("c", "H*+L")):
        tier = prosodyio.PointTier("tones", [(0.55, tone), (1.2, "L-L%")])
        prosodyio.write(source.with_tiers([tier]), f"tunes/{name}.TextGrid")
        shutil.copy(CASES / "mana.wav", f"tunes/{name}.wav")
    run = cli("stimuli", "tunes", "--speaker", "male", "-o", "set")
    assert warned(run, "duplicate-stimulus") == [False, False, True]
    assert run.reported.warnings == ["duplicate-stimulus"]
    assert column("warnings")[2].endswith(" a_01")


def test_equal_steps_and_steps_in_a_voiceless_stretch_are_warned_of(cli):
    Path("in.pho").write_text("_ 50\na 200\ns 900\n_ 50\n")
    options = ["--engine", "hum", "--tune", "@1=H", "--vary", "H.peak_pos=0.1,0.1,0.6,0.7"]
    run = cli("stimuli", "in.pho", *options, "-o", "set")
    duplicate = run.reported["duplicate-stimulus"]
    assert re.fullmatch("in_02: .* in_01", duplicate.text) and duplicate.severity == "warning"
    assert column("warnings")[:2] == ["", duplicate.text.removeprefix("in_02: ")]
    assert warned(run, "peak-unvoiced")[2] and warned(run, "step-unvoiced")[3]
    peak = run.reported["peak-unvoiced"]
    assert "0.710 s" in peak.text and peak.spans == [approx((0.71, 0.71), abs=0.001)]


def test_the_note_on_a_step_spans_the_word_that_it_changes(cli):
    run = cli("stimuli", LEMON, "--vary", "melon:shift=0,3", "--engine", "hum", "-o", "set")
    melon = next(word for word in prosodyio.read(LEMON).words if word.label == "melon")
    assert run.reported["step-size"].spans == [approx((melon.start, melon.end), abs=0.1)]


def test_a_step_finer_than_mbrolas_periods_is_warned_of(cli, voices):
    # At 16 kHz, one sample in a period of 100 Hz is 11 cents.
    source, voice = voices / "es1/TEST/example1.pho", voices / "es1/es1"
    run = cli("stimuli", source, "--voice", voice, "--vary", "shift=0,0.04", "-o", "set")
    assert warned(run, "step-under-resolution") == [False, True]
    assert "step-too-small" not in run.reported
