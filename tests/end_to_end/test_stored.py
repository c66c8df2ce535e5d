"""What a release stored opens whole in every later one."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import ROOT, contour, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio.core.migration import STRUCTURE_3

STORED = ROOT / "tests/stored"
V1, V3 = STORED / "v1", STORED / "v3"
ANALYSING = ["rfc", "sun", "momel", "dobnikar", "gussenhoven", "johnson"]


def released_f0(folder):
    return json.loads((folder / "f0.json").read_text())


@pytest.mark.parametrize("model", ANALYSING)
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
    assert "stored-literal" in reported_by(contour, path, None)
    assert contour(path, None, None, {"literal": "no"}).at(0.46) > 110


def test_the_speaker_slt_keeps_its_released_values_for_old_designs():
    made = prosodyio.generate(utterance("a b"), speaker="slt", parameters={"literal": "yes"})
    assert made.contour.f0[0] == 166.546  # two.min, as commit 4c502b3 has it


@pytest.mark.parametrize("model", ANALYSING)
@pytest.mark.parametrize("version", ["v2", "v3"])
def test_analysed_tiers_keep_the_contour_of_their_release(version, model):
    f0, name = released_f0(STORED / version), f"{model}.TextGrid"
    assert contour(STORED / version / name, None).at(f0["times"]) == approx(f0[name], abs=0.01)


@pytest.mark.parametrize("version", ["v2", "v3"])
def test_a_design_keeps_the_peaks_of_its_release(version):
    rows = prosodyio.stimuli(STORED / version / "design.toml", "set", jobs=1)
    assert [row["intended_peak_hz"] for row in rows] == released_f0(STORED / version)["design.toml"]


@pytest.mark.parametrize("model", ANALYSING)
def test_a_speaker_of_version_2_keeps_its_contours_on_the_same_accents(model):
    f0 = released_f0(V3)
    labels = replace(prosodyio.read(V3 / "labels.TextGrid"), compatibility=STRUCTURE_3)
    made = contour(labels, model, speaker=V3 / "speaker.json")
    assert made.at(f0["times"]) == approx(f0[f"speaker.json {model}"], abs=0.01)


def test_a_folder_with_a_recipe_of_version_1_resumes():
    shutil.copytree(V3 / "folder", ".", dirs_exist_ok=True)
    os.utime("in/labels.TextGrid", (10**9, 10**9))  # its date when the folder was made
    options = {"model": "dobnikar", "speaker": "female", "parameters": {"Ta": 120}}
    run = prosodyio.generate("in", output="made", format="pho", resume=True, **options)
    assert (len(run.skipped), len(run.done), len(run.failed)) == (1, 0, 0)


@pytest.mark.parametrize(("model", "name"), [("dobnikar", "Fa"), ("johnson", "peak")])
def test_the_speaker_slt_keeps_its_values_for_designs_of_version_3(model, name):
    older = replace(utterance("a b"), compatibility=STRUCTURE_3)
    released = {"dobnikar": 163.167, "johnson": 196.156}[model]  # as commit 10b97f7 has them
    assert prosodyio.generate(older, model=model, speaker="slt").parameters[name] == released
