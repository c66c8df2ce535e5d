"""The contour that each kind of factor gives, and where planning's warnings go."""

from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV, MARIANNA, buzz, reported_by, utterance
from pytest import approx
from stimulus_helpers import MANA, column, manifest, page, pitch_tier, warned

import prosodyio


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
