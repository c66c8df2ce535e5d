"""Each model's analysis recovers what it generated, and its tiers can be edited."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    LEMON,
    LEMON_WAV,
    MODELS,
    ROOT,
    Reported,
    buzz,
    labels,
    read_csv,
    reported_by,
    utterance,
)
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier, ProsodyError
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.fields import Row, read_fields
from prosodyio.edits import EDITS
from prosodyio.models import get_model

ANALYSES = ("rfc", "sun", "momel", "dobnikar", "gussenhoven", "johnson")


def reanalysed(model, words, tune, settings, *, given=None, **options):
    """Generate, put the contour on a sawtooth, and analyse that."""
    source = utterance(words)
    made = prosodyio.generate(source, model=model, tune=tune, parameters=settings).contour
    buzz("made.wav", [*made.times, source.end], [*made.f0, made.f0[-1]])
    return prosodyio.analyze(source, audio="made.wav", model=model, tune=given, **options)


def numbers(label):
    return {key: float(value) for key, value in read_fields(label)[1].items()}


@pytest.mark.parametrize("given", [None, "b=H d=Hd"])
def test_rfc_recovers_its_events(given):
    result = reanalysed("rfc", "a b c d e", "b=H d=Hd", {"literal": "yes"}, given=given)
    events = [
        (t, numbers(label))
        for t, label in result.utterance.tier("rfc-events").items
        if label[0] == "a"
    ]
    assert [time for time, _ in events] == approx([0.9, 2.1], abs=0.005)
    assert events[0][1] == approx(
        {"f0": 140, "rise_amp": 50, "rise_dur": 120, "fall_amp": 50, "fall_dur": 160}, rel=0.05
    )
    assert [label[0] for label in labels(result, "rfc-tones")] == ["H", "H"]
    assert not given or labels(result, "rfc-tones") == ["H", "Hd"]
    assert numbers(labels(result, "rfc-tilt")[1])["tilt"] == approx(-1 / 14, abs=0.02)


def test_rfc_labels_boundary_rises_and_low_accents():
    settings = {"L.fall_amp": 20, "L.rise_amp": 20, "initial.rise_dur": "+=0", "C.fall_amp": 0}
    assert labels(reanalysed("rfc", "a b c d e f g h", "a=Bi d=L h=B", settings), "rfc-tones") == [
        "Bi",
        "L",
        "B",
    ]


def test_dobnikar_recovers_its_parameters():
    result = reanalysed(
        "dobnikar", "a b c d", "b=30 c=20", {"Fa": 100, "Ap": 1, "alpha": 2, "d": 0.05}
    )
    found = numbers(labels(result, "dobnikar-phrases")[0])
    assert (found["Fa"], found["Ap"], found["alpha"]) == approx((100, 1, 2), rel=0.03)
    accents = result.utterance.tier("dobnikar-tones").items[:2]
    assert [(t, float(x.split()[0]), numbers(x)["d"]) for t, x in accents] == [
        approx((0.9, 30, 0.05), rel=0.05),
        approx((1.5, 20, 0.05), rel=0.05),
    ]


def test_dobnikar_takes_only_peaks_over_10_percent():
    result = reanalysed("dobnikar", "a b c d", "b=12 c=8", {"Fa": 100, "Ap": 0, "d": 0.05})
    assert [time for time, _ in result.utterance.tier("dobnikar-tones").items[:-1]] == approx(
        [0.9], abs=0.01
    )


def test_gussenhoven_recovers_its_parameters():
    true, tune = {"Fr": 70, "N": 1.8, "W": 1.5, "da": 0.85, "dp": 0.8}, "a=HL b=HL c=HL d=HL e=HL"
    found = reanalysed(
        "gussenhoven", "a b c, d e", tune, true | {"downstep": "both"}, given=tune
    ).parameters
    assert found["downstep"] == "both"
    assert {name: found[name] for name in true} == approx(true, rel=0.04)


@pytest.mark.parametrize("style", ["read", "spontaneous"])
def test_johnson_recovers_its_prominence_vector(style):
    style = {"style": style}
    result = reanalysed(
        "johnson", "a b c d", "a=1 b=1.2 c=0.9", style, given="a=1 b=1 c=1", parameters=style
    )
    assert [float(label) for label in labels(result, "johnson-tones")] == approx(
        [1, 1.2, 0.9], abs=0.02
    )


def test_sun_recovers_a_targets_middle_and_slope():
    buzz("line.wav", [0, 1.8], [100, 190])
    found = numbers(
        labels(prosodyio.analyze(utterance("a b c"), audio="line.wav", model="sun"), "sun-targets")[
            1
        ]
    )
    assert (found["mid"], found["slope"]) == approx((145, 50), rel=0.02)


@pytest.mark.parametrize("model", ANALYSES)
@pytest.mark.parametrize("extension", ["TextGrid", "utt"])
def test_the_file_alone_gives_the_contour_again(cli, model, extension):
    assert (
        "RMSE"
        in cli("analyze", LEMON, "--model", model, "-o", f"a.{extension}", "-o", "first.csv").out
    )
    cli("generate", f"a.{extension}", "-o", "again.csv")
    assert read_csv("again.csv") == approx(read_csv("first.csv"), abs=0.01)


@pytest.mark.parametrize("model", ANALYSES)
def test_words_alone_need_their_recording_only_once(cli, model):
    full = prosodyio.read(LEMON)
    prosodyio.write(replace(full, tiers=[full.role("words")]), "words.TextGrid")
    cli(
        "analyze",
        "words.TextGrid",
        "--audio",
        LEMON_WAV,
        "--model",
        model,
        "-o",
        "a.TextGrid",
        "-o",
        "first.csv",
    )
    cli("generate", "a.TextGrid", "-o", "again.csv")
    assert read_csv("again.csv") == approx(read_csv("first.csv"), abs=0.01)


def test_an_edit_in_praat_is_followed(cli, praat):
    prosodyio.write(reanalysed("rfc", "a b c", "b=H", {}), "a.TextGrid")
    edit = "a f0=200 rise_amp=110 rise_dur=200 fall_amp=110 fall_dur=100"
    praat(
        f'Read from file: "a.TextGrid"\nSet point text: 4, 2, "{edit}"\nSave as text '
        'file: "b.TextGrid"'
    )
    assert "event-tiers-differ" in cli("generate", "b.TextGrid", "-o", "b.csv").reported
    assert np.interp([0.8, 0.9], *read_csv("b.csv")) == approx([145, 200], abs=2)


def test_momel_generates_from_either_tier():
    analysed = reanalysed(
        "momel", "a b c d e", "a=M b=T c=B d=H e=B", {"key": 150, "span": 1}
    ).utterance
    by_targets = prosodyio.generate(analysed).contour
    by_tones = prosodyio.generate(analysed, parameters={"use": "intsint"}).contour
    for f0 in (by_targets, by_tones):
        assert f0.at([0.9, 1.5, 2.1]) == approx([212.1, 106.1, 150], rel=0.02)
    with pytest.raises(ProsodyError, match="key would change nothing"):
        prosodyio.generate(analysed, parameters={"key": 99})


def test_a_bad_edit_and_a_later_version_are_refused():
    text = prosodyio.dumps(prosodyio.analyze(LEMON, audio=LEMON_WAV, model="sun"), "textgrid")
    with pytest.raises(ProsodyError, match=r"tier sun-targets at 0\.\d+ s: cannot read"):
        prosodyio.generate(text.replace("mid=", "middle=", 1))
    with pytest.raises(ProsodyError, match="upgrade prosodyio"):
        prosodyio.generate(text.replace("version=4", "version=5"))


def test_a_corpus_gets_table_1_and_pause_quartiles(cli):
    Path("corpus").mkdir()
    source = utterance("a b c d e f g, _ h i j k l m n")
    made = prosodyio.generate(
        source,
        model="dobnikar",
        tune="b=30 i=30 k=30",
        parameters={"Ap": 0, "d": 0.05, "final.nonterminal": 0},
    )
    prosodyio.write(source, "corpus/x.TextGrid")
    buzz("corpus/x.wav", made.contour.times, made.contour.f0)
    lines = cli("analyze", "corpus", "--model", "dobnikar", "-o", "out").out.splitlines()
    assert lines[-5:-2] == [
        "at first three syllables\t2\t100",
        "at last three syllables\t0\t0",
        "at other places\t1\t50",
    ]
    assert lines[-1] == "3\t1\t600\t600\t600"


def test_no_parameter_has_the_name_of_an_edit():
    assert not [name for model in MODELS for name in get_model(model).declared if name in EDITS]


@pytest.mark.parametrize("model", ["rfc", "gussenhoven", "johnson", "dobnikar"])
def test_analysing_again_keeps_corrected_labels(model):
    first = prosodyio.analyze(LEMON, audio=LEMON_WAV, model=model).utterance
    points = first.tier(f"{model}-tones").items
    assert any(1.84 < time < 2.2 for time, _ in points)  # an accent on "melon"
    kept = [point for point in points if not 1.8 < point.time < 2.22]
    corrected = first.with_tiers([prosodyio.PointTier(f"{model}-tones", kept)])
    with collect_diagnostics() as notes:
        again = prosodyio.analyze(corrected, audio=LEMON_WAV, model=model).utterance
    assert not any(1.8 < time < 2.22 for time, _ in again.tier(f"{model}-tones").items)
    assert "labels-kept" in Reported(notes)


@pytest.mark.parametrize("model", ["rfc", "sun"])
def test_a_new_tune_on_an_analysis_keeps_the_voices_range(model):
    audio = buzz("high.wav", [0, 0.4, 1.2, 2, 3.4], [220, 280, 200, 260, 190])
    prosodyio.analyze(LEMON, audio=audio, model=model, output="heard.TextGrid")
    f0 = prosodyio.generate("heard.TextGrid", tune="lemon=H* melon=H*").contour.f0
    assert 170 < f0.min() < f0.max() < 330


def test_rival_tiers_and_numbers_that_still_count_are_noted():
    tones = prosodyio.PointTier("tones", [prosodyio.Point(2.0, "H*L")])
    labelled = prosodyio.read(LEMON).with_tiers([tones])
    analysed = prosodyio.analyze(labelled, audio=LEMON_WAV, model="gussenhoven").utterance
    assert "'tones'" in reported_by(prosodyio.generate, analysed)["labels-from-tier"].text
    assert "accent-numbers-kept" in reported_by(prosodyio.generate, analysed, speaker="female")
    (point,) = (
        p for p in analysed.tier("gussenhoven-tones").items if "*" in p.label or "HL" in p.label
    )
    moved = prosodyio.PointTier("gussenhoven-tones", [point._replace(time=point.time - 0.03)])
    reported = reported_by(prosodyio.generate, analysed.with_tiers([moved]))
    assert "STARTIME" in reported["point-move-no-effect"].text


def test_evaluate_says_that_a_speaker_lacks_the_model():
    Path("c").mkdir()
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, "c")
    reported = reported_by(prosodyio.evaluate, "c", model="momel", speaker="slt-analysed", jobs=1)
    assert "momel" in reported["speaker-untrained"].text


def test_dobnikar_finds_accents_between_voiceless_consonants(data):
    """Praat has "faced" and "Gregson" at 127 Hz, between syllables at 95 to 110 Hz."""
    labels = data / "corpora/arctic_bdl/arctic_a0009.TextGrid"
    result = prosodyio.analyze(labels, model="dobnikar")
    times = [time for time, _ in result.utterance.tier("dobnikar-tones").items]
    assert any(1.4 < time < 2 for time in times) and result.fit.rmse_hz < 9


def test_a_long_unit_is_fitted_in_turns():
    source = utterance(" ".join(["the", "man"] * 20), 0.09)
    tune = " ".join(f"@{2 * n + 2}={25 + n}" for n in range(19))
    made = prosodyio.generate(source, model="dobnikar", tune=tune).contour
    found = prosodyio.analyze(source, model="dobnikar", audio=buzz("a.wav", made.times, made.f0))
    heights = [float(label.split()[0]) for label in labels(found, "dobnikar-tones")[:-1]]
    assert heights == approx([25 + n for n in range(19)], abs=2.5)


def test_corpus_statistics(cli):
    Path("corpus").mkdir()
    prosodyio.write(utterance("k l m n _ p q r s"), "corpus/x.TextGrid")
    times = [0, 0.7, 0.9, 1.1, 2.4, 3.0, 3.1, 3.3, 3.5, 4.3, 4.5, 4.7, 5.4]
    buzz("corpus/x.wav", times, [100, 100, 150, 100, 100, 100, 100, 120, 100, 100, 150, 100, 100])
    options = "--model", "dobnikar", "--statistics", "s.csv", "--statistics", "s.svg"
    cli("analyze", "corpus", "-o", "out", *options)
    rows = {
        (r["measure"], r["unit"]): r for r in csv.DictReader(Path("s.csv").read_text().splitlines())
    }
    medians = {key: float(row["median"]) for key, row in rows.items() if row["median"]}
    expected = {
        ("unit duration", "ms"): 2700,
        ("onset", "Hz"): 100,
        ("offset", "Hz"): 100,
        ("main accent", "Hz"): 150,
        ("main accent", "syllable"): 2.5,
        ("secondary accent", "Hz"): 120,
        ("secondary accent", "syllable"): 1,
        ("pause 1A", "ms"): 600,
    }
    assert medians == approx(expected, rel=0.03)
    assert rows["accent at first three syllables", "units"]["percent"] == "100.0"
    assert "pause (ms)" in Path("s.svg").read_text()
    assert "every file" in cli("analyze", "corpus", "-o", "out", *options, "--resume", status=2).err
    assert "no corpus statistics" in cli("analyze", LEMON, *options[2:], status=2).err
    Path("s.csv").write_text("time,f0\n0,100\n")
    assert "another table" in cli("analyze", LEMON, *options, status=1).err


def test_numbers_may_have_units_and_decimal_commas():
    label = "a f0=151,5 Hz, rise_dur=343ms fall_dur=0,2 s"
    _, values = Row("here", 0, 0, label).numbers(["f0"], ["rise_dur", "fall_dur"])
    assert values == {"f0": 151.5, "rise_dur": 343, "fall_dur": 200}
    assert read_fields('version="1" H.rise_amp=4 st')[1] == {"version": "1", "H.rise_amp": "4st"}


def test_a_label_may_have_a_decimal_comma():
    def peaks(label):
        tier = PointTier("johnson-tones", [Point(0.3, "1"), Point(1.5, label)])
        return prosodyio.generate(utterance("a b c d").with_tiers([tier])).contour.f0

    assert peaks("1,06") == approx(peaks("1.06")) and peaks("1,06,rise") == approx(
        peaks("1.06,rise")
    )


def test_a_version_may_stand_in_quotes():
    content = json.loads((ROOT / "models/speakers/female.json").read_text()) | {"version": "1"}
    Path("quoted.json").write_text(json.dumps(content))
    assert prosodyio.Speaker.load("quoted.json").range == prosodyio.Speaker.load("female").range
