"""What all analyses share: the discount next to consonants, and tiers as people edit them."""

import csv
import json
from pathlib import Path

import numpy as np
from helpers import CASES, LEMON, ROOT, buzz, labels, utterance
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier, Track
from prosodyio.core.fields import Row, read_fields
from prosodyio.models.analysis.weighted_f0 import weighted_f0
from prosodyio.structure.build import build_speech

NO_ACCENTS = CASES / "no_accents.TextGrid"


def test_weights_follow_the_expected_disturbance():
    """After a break in the voice, a disturbance of 2.5 exp(-t / 25 ms) st, against 0.5 st."""
    times = np.arange(240) * 0.005
    track = Track(times, np.where((times < 0.4) | (times > 0.4999), 100.0, 0.0))
    evidence = weighted_f0(build_speech(utterance("a b")), track)
    onset = track.voiced_spans()[1][0]
    later = evidence.between(0.5, 0.7)
    disturbance = 2.5 * np.exp(-(later.times - onset) / 0.025)
    assert later.weights == approx(0.25 / (0.25 + disturbance**2))
    assert later.trusted().times[0] == approx(0.54, abs=0.006)


def test_the_blip_after_a_consonant_is_not_fitted():
    """The recording falls in a line from 197 to 167 Hz, and is 30 Hz higher after each /t/."""
    contour = prosodyio.analyze(NO_ACCENTS, model="momel").contour
    times = np.linspace(0.25, 2.15, 100)
    assert contour.at(times) == approx(np.interp(times, [0.2, 2.19], [197.5, 167.5]), abs=5)
    found = prosodyio.analyze(NO_ACCENTS, model="dobnikar")
    assert labels(found, "dobnikar-tones") == ["statement"]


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
