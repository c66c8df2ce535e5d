"""The contour that each kind of factor gives, and where planning's warnings go."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import LEMON, LEMON_WAV, MARIANNA, buzz, praat_pitch, reported_by, utterance
from pytest import approx
from stimulus_helpers import MANA, column, manifest, methods, page, pitch_tier, warned

import prosodyio
from prosodyio.core.diagnostics import Diagnostic


def test_tunes_models_and_one_accent(cli):
    common = ["stimuli", LEMON, "--engine", "hum", "--force", "-o", "set"]
    cli(*common, "--set", "C.fall_amp=0", "--vary", "tune=lemon=H|lemon=He,B")
    assert [(r["tune"], r["intended_peak_hz"]) for r in manifest()] == [
        ("lemon=H", "162.5"),
        ("lemon=He,B", "182.5"),
    ]
    cli(*common, "--vary", "model=gussenhoven,johnson", "--set", "peak=170", "literal=yes")
    assert [r["intended_peak_hz"] for r in manifest()] == ["163.9", "170.0"]
    one_accent = ["--tune", "Molly=H melon=H", "--vary", "melon:H.rise_amp=10,20"]
    cli(*common, "--set", "literal=yes", *one_accent)
    assert [(r["intended_peak_hz"], round(pitch_tier(r).f0.max())) for r in manifest()] == [
        ("100.0", 140),
        ("110.0", 140),
    ]
    cli(*common, "--model", "dobnikar", "--set", "Ap=0", "Fa=100", "--vary", "melon:label=10:30:2")
    assert [float(r["intended_peak_hz"]) for r in manifest()] == approx([110, 130], abs=0.1)


@pytest.mark.parametrize("tune", ["ma=H la=H", "ma=H* la=!H*"])
@pytest.mark.parametrize("factor", ["ma:H.amp=50,90", "ma:height=0,4"])
def test_an_accent_grows_alone(cli, tune, factor):
    cli(*MANA, "--tune", tune, "--vary", factor)
    low, high = (prosodyio.read(f"set/mana_0{n}.PitchTier").pitch for n in (1, 2))
    assert high.at(0.25) - low.at(0.25) == approx(41, abs=2)
    assert high.at(0.95) == approx(low.at(0.95), abs=0.1)
    assert column("warnings") == ["", ""]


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
    assert column("control") == ["0", "1"]
    assert float(column("measured_peak_hz")[1]) == approx(99, abs=4)


def test_a_morph_is_matched_by_syllable(cli, refused):
    for name, phone, f0 in (("from", 0.1, [100, 100]), ("to", 0.2, [100, 220])):
        prosodyio.write(utterance("a b", phone), f"{name}.TextGrid")
        buzz(f"{name}.wav", [0, 6 * phone], f0)
    cli("stimuli", "from.TextGrid", "--morph", "to.wav", "--vary", "morph=0:1:3", "-o", "set")
    assert [pitch_tier(row).at(0.45) for row in manifest()] == approx(
        [100, (100 * 190) ** 0.5, 190], rel=0.005
    )
    assert "syllables" in refused(
        "stimuli", "from.TextGrid", "--morph", MARIANNA, "--vary", "morph=0,1", "-o", "other"
    )


def test_morphs_between_two_speakers(data):
    corpora = data / "corpora"
    for path in sorted((corpora / "arctic_bdl").glob("*.TextGrid"))[:12]:
        options = {"morph": corpora / f"arctic_slt/train/{path.stem}.flac", "vary": {"morph": [1]}}
        prosodyio.stimuli(path, path.stem, parameters={"register": "own"}, engine="hum", **options)
        f0 = prosodyio.read(Path(path.stem, f"{path.stem}_01.PitchTier")).pitch.f0
        assert 100 < sorted(f0)[len(f0) // 2] < 140


def test_an_edit_is_not_given_twice_in_silence(cli, refused):
    assert "twice" in refused("edit", LEMON, "--set", "shift=1", "shift=2", "-o", "a.csv", status=2)
    assert "set-and-varied" in cli(*MANA, "--set", "shift=3", "--vary", "shift=0,2").reported


def test_real_words_that_do_not_suit_an_edit_are_reported(cli, data):
    def reported(name, *options):
        path = data / f"corpora/arctic_bdl/arctic_{name}.TextGrid"
        return cli("stimuli", path, *options, "--force", "-o", "set").reported

    kept = reported("a0003", "--vary", "hands:final=-6,6", "--set", "creak=keep")
    assert "'hands'" in kept["creak-keeps-pitch"].text
    assert "glide-too-short" in reported("a0005", "--vary", "it:final=-4,8")
    assert "'men'" in reported("a0003", "--vary", "men:height=0,4")["peak-at-edge"].text
    shook = reported("a0003", "--vary", "shook:height=-3,0,4")
    assert "peak-unvoiced" not in shook and "step-unvoiced" not in shook
    assert max(map(float, column("intended_peak_s"))) < 2.76  # where the word ends
    assert "no-peak-to-move" in reported("a0003", "--vary", "time:peak_time=vowel+0ms,vowel+50ms")


def test_a_warning_about_the_place_goes_with_every_stimulus(cli, data):
    creaky = data / "corpora/arctic_bdl/arctic_a0008.TextGrid"
    run = cli(
        "stimuli", creaky, "--vary", "time:final=-4st,8st", "--set", "creak=keep", "-o", "set"
    )
    (warning,) = run.reported.all("creak-keeps-pitch")
    assert "2 with warnings" in run.err and warned(run, "creak-keeps-pitch") == [True, True]
    assert "'time'" in warning.text and warning.text in page()


def test_a_label_that_varies_with_no_tune_is_said_to_be_the_only_one():
    options = {"model": "rfc", "engine": "hum", "vary": {"melon:label": ["H*", "L*"]}}
    assert "label-without-tune" in reported_by(prosodyio.stimuli, LEMON, "set", **options)


@pytest.mark.parametrize(
    "factor",
    [
        ["--vary", "cheese:final=0st,4st"],
        ["--vary", "morph=0,1", "--morph", "1647_4_1.TextGrid"],
        ["--vary", "shift=0st,2st", "--pitch", "level.PitchTier"],
    ],
)
def test_every_step_and_the_control_have_a_pitch_in_creak(cli, data, factor):
    for path in (data / "corpora/lab_english").glob("16[47]7_4_1.*"):
        shutil.copy(path, path.name)
    source = prosodyio.read("1677_4_1.TextGrid")
    level = prosodyio.Contour([0, source.end], [200, 200])
    prosodyio.write(prosodyio.Result(source, level), "level.PitchTier")
    run = cli("stimuli", "1677_4_1.TextGrid", *factor, "--control", "-o", "set")
    start, end, _ = next(phone for phone in reversed(source.phones) if phone.label == "IY1")
    for name in column("file"):
        times, f0 = praat_pitch(Path("set", name))
        assert (f0[(times > start) & (times < end)] > 120).mean() > 0.7
    assert "In all stimuli from 1677_4_1, creaky" in methods()
    assert run.reported["creak-revoiced"].text in page()


def test_creak_may_be_varied(cli, data):
    labels = data / "corpora/lab_english/1677_4_1.TextGrid"
    run = cli("stimuli", labels, "--vary", "cheese:creak=keep,revoice", "-o", "set")
    assert "ms of re-voicing" in run.reported["step-size"].text and "In some stimuli" in methods()
    assert "step-too-small" not in run.reported and "change-outside-place" not in run.reported


@pytest.mark.parametrize(
    "options",
    [
        ["--set", "fade=400ms", "--vary", "melon:shift=0st,6st"],
        ["--set", "melon:shift=6st", "--vary", "melon:fade=0ms,400ms"],
        ["--set", "morning:final=6st", "--vary", "morning:glide_start=vowel,end-150ms"],
        ["--vary", "@last:height=0st,3st"],
    ],
)
def test_settings_and_numbered_places_bring_no_warning(cli, options):
    assert cli("stimuli", LEMON, *options, "-o", "set").reported.warnings == []


@pytest.mark.parametrize("factor", ["lemon:pause=0ms:200ms:3", "melon:duration=300ms:500ms:3"])
def test_steps_of_a_pause_or_of_a_length_keep_their_own_lengths(cli, factor):
    run = cli("stimuli", LEMON, "--vary", factor, "-o", "set")
    assert np.diff(list(map(float, column("duration_s")))) == pytest.approx([0.1, 0.1], abs=0.001)
    assert "measures 100 ms of duration" in run.reported["step-size"].text
    assert run.reported.warnings == []


def test_a_doubt_about_the_f0_is_a_warning_only_where_it_is_used(cli, monkeypatch):
    doubt = Diagnostic("octave-leap", "warning", "the F0 leaps", [(1.9, 2.0)])  # in "melon"
    monkeypatch.setattr("prosodyio.audio.pitch.measure.check_leaps", lambda *_: [doubt])
    for word, severity in (("Molly", "note"), ("melon", "warning")):
        run = cli("stimuli", LEMON, "--vary", f"{word}:shift=0,2", "-o", word)
        assert run.reported["octave-leap"].severity == severity
