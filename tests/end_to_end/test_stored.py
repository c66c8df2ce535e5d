"""What a release stored opens whole in every later one."""

from pathlib import Path

import pytest
from helpers import ROOT, contour, notes_of, utterance
from pytest import approx

import prosodyio

V1 = ROOT / "tests/stored/v1"


@pytest.mark.parametrize("model", ["rfc", "sun", "momel", "dobnikar", "gussenhoven", "johnson"])
def test_analysed_tiers(model):
    result = prosodyio.generate(V1 / f"{model}.TextGrid")
    assert (result.model, result.contour.at(0.3)) == (model, approx(150))


@pytest.mark.parametrize(
    ("model", "tune", "f0"),
    [("rfc", "a=He", [210, 160]), ("sun", None, [220, 180]), ("boosted", None, [400, 400])],
)
def test_speaker(model, tune, f0):
    made = contour(utterance("a b"), model, tune, speaker=V1 / "speaker.json")
    assert made.at([0.3, 0.9]) == approx(f0, abs=0.01)


def test_design():
    assert [row["intended_peak_hz"] for row in prosodyio.stimuli(V1 / "design.toml", "set")] == [
        180,
        216,
    ]


def test_a_design_of_version_1_keeps_its_contour_and_its_version():
    prosodyio.write(utterance("a b"), "ab.TextGrid")
    design = 'engine = "hum"\ntune = "a=H"\n[vary]\n"H.rise_amp" = [20]\n'
    design += '[[recording]]\nlabels = "ab.TextGrid"\n'
    for version, peak in ((1, 90 + 20), (2, 112.5 - 15 * 0.18 / 1.2 + 20)):
        Path("design.toml").write_text(f"version = {version}\n{design}")
        (row,) = prosodyio.stimuli("design.toml", f"set{version}")
        (again,) = prosodyio.stimuli(f"set{version}/design.toml", f"again{version}")
        assert [row["intended_peak_hz"], again["intended_peak_hz"]] == approx([peak] * 2, abs=0.06)


def test_analysed_tiers_of_version_1_keep_their_contour_until_told_otherwise():
    path = V1 / "johnson.TextGrid"
    assert contour(path, None).at([0.14, 0.46, 0.9]) == approx([100, 100, 180])  # segments of R
    assert "--set literal=no" in notes_of(contour, path, None)
    assert contour(path, None, None, {"literal": "no"}).at(0.46) > 110


def test_the_speaker_slt_keeps_its_released_values_for_old_designs():
    made = prosodyio.generate(utterance("a b"), speaker="slt", parameters={"literal": "yes"})
    assert made.contour.f0[0] == 166.546  # two.min, as commit 4c502b3 has it
