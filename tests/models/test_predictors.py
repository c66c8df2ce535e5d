"""sun, boosted and momel."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import LEMON, buzz, contour, utterance
from pytest import approx

import prosodyio
from prosodyio import Contour
from prosodyio.models.momel import intsint
from prosodyio.models.momel.stylise import find_targets
from prosodyio.models.sun.features import TREES, syllable_rows
from prosodyio.models.sun.targets import Target, tier_four
from prosodyio.models.training.forest import Forest
from prosodyio.structure.build import build_speech


def test_tier_four_is_a_cubic_from_an_end_to_the_next_middle():
    from scipy.interpolate import CubicSpline

    times, f0 = tier_four([Target(0, 0.2, 100, 100), Target(0.2, 0.4, 150, -50)], 0, 0.4)
    cubic = CubicSpline([0.2, 0.3], [110, 150], bc_type=((1, 100), (1, -50)))
    at = [0.225, 0.25, 0.28]
    assert np.interp([0.15, *at, 0.4], times, f0) == approx([105, *cubic(at), 145])


def test_sun_has_the_papers_trees_and_no_durations():
    assert [sum(name.startswith(tier) for name in TREES) for tier in ("one", "two", "three")] == [
        3,
        2,
        2,
    ]
    quick, slow = (
        syllable_rows(build_speech(utterance("a b, c", phone)), {}) for phone in (0.05, 0.2)
    )
    assert quick == slow


def test_a_forest_predicts_as_scikit_learn_does():
    from sklearn.tree import DecisionTreeRegressor

    table = np.random.default_rng(0).integers(0, 9, (300, 4)).astype(np.float32)
    fitted = DecisionTreeRegressor(min_samples_leaf=5).fit(table, table @ [1, -2, 3, 0.5])
    tree = fitted.tree_
    forest = Forest.of(
        [
            (
                tree.feature,
                tree.threshold,
                tree.children_left,
                tree.children_right,
                tree.value.ravel(),
            )
        ]
    )
    assert Forest.load(forest.dump(), 4).predict(table) == approx(fitted.predict(table), abs=1e-5)


def test_suns_trees_can_be_read(cli):
    text = cli("models", "sun", "--speaker", "slt", "--show").out
    assert "tier one: position" in text and "word_in_sentence > " in text and "  yes: " in text


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_male_and_female_rescale_slt(model):
    slt, male, female = (
        np.log(contour(LEMON, model, speaker=name).f0) for name in ("slt", "male", "female")
    )
    assert np.corrcoef(slt, male)[0, 1] == approx(1, abs=1e-3)
    assert np.exp([np.median(male), np.median(female)]) == approx([112, 205], rel=0.1)


@pytest.mark.parametrize(("model", "margin"), [("sun", 2), ("boosted", 20)])
def test_a_tune_moves_the_accent(model, margin):
    source = utterance("one two three four five", 0.08)
    second, fourth = (
        contour(source, model, f"{word}=H*", speaker="slt") for word in ("two", "four")
    )
    assert second.at(0.36) > fourth.at(0.36) + margin and fourth.at(0.84) > second.at(0.84) + margin


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_a_prediction_ignores_the_recordings_f0(model):
    source = utterance("one two three")
    contours = [
        contour(source, model, speaker="slt", audio=buzz("in.wav", [0, 1.8], f0)).f0
        for f0 in ([100, 140], [260, 180])
    ]
    assert np.array_equal(*contours)


def test_boosted_is_smooth_and_needs_no_training_library():
    f0 = contour(LEMON, "boosted", speaker="slt").at(np.arange(600) / 200)
    assert np.abs(np.diff(12 * np.log2(f0))).max() < 0.5
    script = f"import prosodyio, sys; prosodyio.generate({str(LEMON)!r}, model='boosted')"
    script += "; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"sklearn", "scipy"} & set(modules.split())


@pytest.mark.parametrize(
    ("tune", "time", "semitones"),
    [
        ("b=H*", 0.9, 3.5),
        ("b=!H*", 0.9, 0.6 * 3.5),
        ("b=L*", 0.9, -0.7 * 3.5),
        ("the=L*+H", 0.42, 3.5),
        ("c=L-H%", 1.8, 5),
        ("c=H-H%", 1.8, 5),
    ],
)
def test_literal_boosted_adds_a_tunes_shapes(tune, time, semitones):
    plain, tuned = (
        contour(utterance("the b c"), "boosted", text, {"literal": "yes"}) for text in ("", tune)
    )
    assert 12 * np.log2(tuned.at(time) / plain.at(time)) == approx(semitones, abs=0.3)


def test_intsint_tones():
    tones = ["M", "T", "L", "U", "S", "B", "H", "D"]
    octaves = [0, 0.5, 0, 0.125, 0.125, -0.5, 0, -0.125]
    f0 = intsint.decode(tones, 150, 1)
    assert f0 == approx([150 * 2**octave for octave in octaves])
    coded, key, span = intsint.encode(np.arange(8) * 0.2, np.array(f0))
    assert (key, span) == (150, 1) and intsint.decode(coded, key, span) == approx(f0)


def test_momel_finds_the_targets_of_a_spline_through_microprosody():
    clean = contour(utterance("a b c d e"), "momel", "a=M b=T c=B d=T e=M", {"key": 150, "span": 1})
    dipped = clean.f0 * np.where(np.abs(clean.times - 0.95) < 0.02, 0.85, 1)
    times, f0 = find_targets(Contour(clean.times, dipped))
    for time, hz in ((0.9, 212.1), (1.5, 106.1), (2.1, 212.1)):
        nearest = np.abs(times - time).argmin()
        assert (times[nearest], f0[nearest]) == (approx(time, abs=0.03), approx(hz, abs=2))


def test_another_package_adds_a_model(tmp_path, monkeypatch, cli):
    (tmp_path / "drone.py").write_text(
        "from prosodyio import Contour\n"
        "from prosodyio.models import Model, Parameter, Rendition\n"
        "class Drone(Model):\n"
        "    name, needs = 'drone', ('words',)\n"
        "    parameters = [Parameter('f0', 100.0, 'Hz', 'ours', 'the pitch', 20, 500)]\n"
        "    def generate(self, speech, tune, parameters, seed):\n"
        "        return Rendition(Contour([0], [parameters['f0']]))\n"
    )
    (tmp_path / "drone-1.dist-info").mkdir()
    (tmp_path / "drone-1.dist-info/METADATA").write_text("Name: drone\nVersion: 1\n")
    (tmp_path / "drone-1.dist-info/entry_points.txt").write_text(
        "[prosodyio.models]\ndrone = drone:Drone\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert contour(LEMON, "drone", None, {"f0": 123}).at(1) == 123
    assert "the pitch" in cli("models", "drone").out
    with pytest.raises(prosodyio.ProsodyError, match=r"needs a tier of words.*1 'phones'"):
        contour("a 100\n", "drone")
