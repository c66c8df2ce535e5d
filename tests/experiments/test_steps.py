"""The checks on the steps of a stimulus set, its factors, and its page and experiment."""

import csv
import html
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import CASES, LEMON, LEMON_WAV, level
from pytest import approx

import prosodyio

MANA = ["stimuli", CASES / "mana.TextGrid", "--speaker", "male", "-o", "set"]


def column(name):
    with open("set/manifest.csv", encoding="utf-8", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def methods():
    return re.search(r"<h2>Methods</h2>\s*<p>(.*?)</p>", Path("set/index.html").read_text())[1]


def test_a_factor_that_moves_another_accent_is_warned_of(cli):
    cli(*MANA, "--tune", "ma=H la=H", "--vary", "ma:H.rise_amp=50,90")
    assert re.search("outside 'ma', in .*'la'; H.amp", column("warnings")[1])


@pytest.mark.parametrize("tune", ["ma=H la=H", "ma=H* la=!H*"])
@pytest.mark.parametrize("factor", ["ma:H.amp=50,90", "ma:height=0,4"])
def test_an_accent_grows_alone(cli, tune, factor):
    cli(*MANA, "--tune", tune, "--vary", factor)
    low, high = (prosodyio.read(f"set/mana_0{n}.PitchTier").pitch for n in (1, 2))
    assert high.at(0.25) - low.at(0.25) == approx(41, abs=2) and high.at(0.95) == approx(
        low.at(0.95), abs=0.1
    )
    assert column("warnings") == ["", ""]


def test_rise_and_fall_move_together(cli):
    factors = ["--vary", "ma:H.rise_amp=50,90", "ma:H.fall_amp=50,90"]
    cli(*MANA, "--tune", "ma=H la=H", *factors, "--together", "ma:H.rise_amp,ma:H.fall_amp")
    assert column("ma_H_fall_amp") == ["50", "90"] and column("warnings") == ["", ""]
    assert len(prosodyio.stimuli("set/design.toml", "again")) == 2


def test_a_parameter_that_acts_beyond_its_label_is_warned_of(cli):
    cli(*MANA, "--tune", "ma=Bi na=H la=B", "--vary", "B.rise_amp=10,70")
    assert re.search("outside B on 'la', in .*'na'", column("warnings")[1])


def test_early_peaks_are_found_and_levels_are_numbers(cli):
    cli(*MANA, "--tune", "na=H", "--vary", "H.peak_pos=-120ms,-90ms,-60ms,0ms")
    assert list(map(float, column("intended_peak_s"))) == approx([0.34, 0.37, 0.40, 0.46])
    assert list(map(float, column("measured_peak_s"))) == approx(
        [0.34, 0.37, 0.40, 0.46], abs=0.015
    )
    assert column("H_peak_pos") == ["-120", "-90", "-60", "0"] and set(
        column("H_peak_pos_unit")
    ) == {"ms"}


def test_one_unit_holds_for_all_levels(cli):
    cli(*MANA, "--tune", "na=H", "--set", "C.fall_amp=0", "--vary", "H.rise_amp=2,4,6st")
    peaks = list(map(float, column("intended_peak_hz")))
    assert peaks == approx([112.5 * 2 ** (st / 12) for st in (2, 4, 6)], abs=0.06)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", "H.rise_amp=1,5st, 2,8st"], "decimal comma"),
        (["--vary", "H.rise_amp=1,5st,2,8st"], "decimal comma"),
        (["--vary", "shift=1,2", "gain=1,2,3", "--together", "shift,gain"], "as many levels"),
        (["--vary", "shift=1,2", "--together", "shift,gain"], "'gain', which is not varied"),
    ],
)
def test_muddled_factors_are_refused(refused, options, message):
    assert message in refused(*MANA, *options, status=2)


def test_files_that_sound_the_same_are_warned_of(cli):
    Path("tunes").mkdir()
    source = prosodyio.read(CASES / "mana.TextGrid")
    for name, tone in (("a", "H*"), ("b", "L*"), ("c", "H*+L")):
        tier = prosodyio.PointTier("tones", [(0.55, tone), (1.2, "L-L%")])
        prosodyio.write(source.with_tiers([tier]), f"tunes/{name}.TextGrid")
        shutil.copy(CASES / "mana.wav", f"tunes/{name}.wav")
    cli("stimuli", "tunes", "--speaker", "male", "-o", "set")
    assert column("warnings") == ["", "", "comes out the same as a_01"]


def test_a_tone_that_rises_to_the_vowels_end_is_no_fault(cli):
    cli(*MANA, "--set", "la:targets=start 100, end TOP", "--vary", "TOP=130,160")
    assert column("warnings") == ["", ""]


def test_a_step_that_cannot_be_heard_is_warned_of_and_the_size_is_said(cli):
    said = cli(
        "stimuli", LEMON, "--vary", "melon:shift=0,2,2.04", "--engine", "hum", "-o", "set"
    ).err
    assert [bool("too small to be heard" in text) for text in column("warnings")] == [
        False,
        False,
        True,
    ]
    low, high = re.search(r"melon:shift measures .* st \((.*) to (.*)\), .*'melon'", said).groups()
    assert (float(low), float(high)) == approx((0.04, 2), abs=0.1)


def test_a_gain_is_not_undone_by_the_level(cli):
    assert "measures 6.0 dB" in cli("stimuli", LEMON, "--vary", "gain=0,-6", "-o", "set").err
    assert [level(f"set/lemon_0{n}.wav") for n in (1, 2)] == approx([-26, -32], abs=0.05)
    assert "WORLD" not in methods()


def test_a_label_factor_keeps_the_edge_tone(cli):
    cli(*MANA, "--tune", "la=H*,H-H%", "--vary", "la:label=H*,L*")
    assert all(prosodyio.read(f"set/mana_0{n}.PitchTier").pitch.at(1.2) > 160 for n in (1, 2))


def test_an_analysed_files_accent_is_varied(cli):
    cli("analyze", LEMON, "--model", "rfc", "-o", "a.TextGrid")
    cli("stimuli", "a.TextGrid", "--audio", LEMON_WAV, "--vary", "melon:height=0,3", "-o", "set")
    low, high = map(float, column("measured_peak_hz"))
    assert high / low == approx(2 ** (3 / 12), rel=0.02) and column("warnings") == ["", ""]


def test_a_hums_control_takes_the_recording_beside_the_labels(cli):
    cli("stimuli", LEMON, "--engine", "hum", "--control", "--tune", "lemon=H", "-o", "set")
    assert column("control") == ["0", "1"] and float(column("measured_peak_hz")[1]) == approx(
        99, abs=4
    )


def test_morphs_between_two_speakers(data):
    corpora = data / "corpora"
    for path in sorted((corpora / "arctic_bdl").glob("*.TextGrid"))[:12]:
        options = {"morph": corpora / f"arctic_slt/train/{path.stem}.flac", "vary": {"morph": [1]}}
        prosodyio.stimuli(path, path.stem, parameters={"register": "own"}, engine="hum", **options)
        f0 = prosodyio.read(Path(path.stem, f"{path.stem}_01.PitchTier")).pitch.f0
        assert 100 < sorted(f0)[len(f0) // 2] < 140


def test_the_methods_name_only_what_shaped_the_sounds(cli):
    cli(*MANA, "--tune", "na=H", "--vary", "H.rise_amp=20,40")
    assert "H.fall_dur = 160 ms" in methods() and "two.min = 90 Hz" in methods()
    assert not re.search(r"L\.|B\.|late\.|three\.|seed|phrasing", methods())


def test_the_page_shows_what_was_measured_and_plays_the_original(cli):
    cli("stimuli", LEMON, "--vary", "melon:height=0,4", "-o", "set")
    page = Path("set/index.html").read_text()
    assert page.count('class="measured"') == 2 and page.count('class="differs"') == 1
    assert page.count("<audio") == 3 and "$" not in page


def test_praat_opens_the_experiment(cli, praat):
    cli("stimuli", LEMON, "--vary", "melon:height=0,4", "--responses", 'a "b",50%', "-o", "set")
    Path("open.praat").write_text(
        'Read from file: "set/identification.ExperimentMFC"\nSave as text file: "saved.txt"\n'
    )
    subprocess.run(["praat", "--run", "open.praat"], check=True)
    saved = Path("saved.txt").read_text()
    assert re.findall(r'name = "(lemon.*)"', saved) == ["lemon_01", "lemon_02"]
    assert 'name = "a ""b"""' in saved and 'name = "50%"' in saved


def test_a_gain_that_would_clip_is_in_the_manifest(cli):
    cli("stimuli", LEMON, "--vary", "melon:gain=0,24", "-o", "set")
    assert ["would clip" in text for text in column("warnings")] == [False, True]


def test_real_words_that_do_not_suit_an_edit_are_said(cli, data):
    def said(name, *options):
        path = data / f"corpora/arctic_bdl/arctic_{name}.TextGrid"
        return cli("stimuli", path, *options, "--force", "-o", "set").err

    assert "'hands' is creaky or rough at" in said("a0003", "--vary", "hands:final=-6,6")
    assert "will sound like a jump" in said("a0005", "--vary", "it:final=-4,8")
    assert "'men' is highest at its edge" in said("a0003", "--vary", "men:height=0,4")
    assert "unvoiced" not in said("a0003", "--vary", "shook:height=-3,0,4")
    assert max(map(float, column("intended_peak_s"))) < 2.76  # where the word ends
    assert "no clear peak" in said("a0003", "--vary", "time:peak_time=vowel+0ms,vowel+50ms")


def test_an_edit_is_not_given_twice_in_silence(cli, refused):
    assert "twice" in refused("edit", LEMON, "--set", "shift=1", "shift=2", "-o", "a.csv", status=2)
    assert "both set and varied" in cli(*MANA, "--set", "shift=3", "--vary", "shift=0,2").err


def test_a_local_edit_of_real_speech_is_not_said_to_stray(data):
    for path in sorted((data / "corpora/arctic_bdl").glob("*.TextGrid"))[20:28]:
        rows = prosodyio.stimuli(path, path.stem, vary={"@2..@4:height": [0, 4]}, jobs=1)
        assert not any("outside" in row["warnings"] for row in rows)


def page():
    return html.unescape(Path("set/index.html").read_text(encoding="utf-8"))


def test_a_warning_about_the_place_goes_with_every_stimulus(cli, data):
    creaky = data / "corpora/arctic_bdl/arctic_a0008.TextGrid"
    run = cli("stimuli", creaky, "--vary", "time:final=-4st,8st", "-o", "set")
    assert "2 with warnings" in run.err and run.err.count("is creaky") == 1
    assert all("'time' is creaky" in text for text in column("warnings"))
    assert "'time' is creaky" in page()


@pytest.mark.parametrize(("delay", "warned"), [(0.002, False), (0.8, True)])
def test_channels_that_are_mixed_are_on_the_page(cli, delay, warned):
    samples, rate = soundfile.read(LEMON_WAV)
    other = np.roll(samples, round(delay * rate))
    soundfile.write("two.wav", np.column_stack([samples, other]), rate)
    cli("stimuli", "two.wav", "--vary", "shift=0,2", "-o", "set")
    assert "channels were mixed" in page()
    assert ["different sounds" in text for text in column("warnings")] == [warned, warned]


def test_a_sound_under_its_level_keeps_its_warning_when_resumed(cli):
    command = "stimuli", LEMON, "--vary", "shift=0,2", "--level", "-10", "-o", "set"
    for more in ((), ("--resume",)):
        cli(*command, *more)
        assert all("stays under its level" in text for text in column("warnings"))


def test_the_methods_name_the_goal_of_a_morph(cli):
    cli("edit", LEMON, "--set", "shift=4st", "-o", "high.wav", "-o", "high.TextGrid")
    cli("stimuli", LEMON, "--morph", "high.wav", "--vary", "morph=0,1", "-o", "set")
    assert re.search(r"the goal of the morph was the F0 of \S+/high.wav", methods())


def test_the_peak_is_sought_in_the_edited_place_when_only_the_seed_varies(cli):
    cli("stimuli", LEMON, "--set", "melon:random_pitch=1st", "--vary", "seed=1,2", "-o", "set")
    assert all(1.84 < float(time) < 2.22 for time in column("intended_peak_s"))


def test_sound_that_only_comes_later_does_not_count_as_changed(cli, data):
    labels = data / "corpora/dutch_nathalie/nl_rhasspy_105.TextGrid"
    cli("stimuli", labels, "--vary", "bar:duration=0.6:1.8:4", "--engine", "psola", "-o", "set")
    assert not any("outside" in text for text in column("warnings"))
