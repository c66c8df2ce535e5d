"""The copy of scikit-learn's boosted trees, which rests on its private attributes."""

from pathlib import Path

import numpy as np
import pytest
from helpers import buzz, utterance
from numpy.lib.recfunctions import rename_fields
from pytest import approx

import prosodyio
from prosodyio import ProsodyError
from prosodyio.models.boosted.ensemble import copy_trees

MATRIX = np.random.default_rng(0).normal(size=(3000, 4)).astype(np.float32)


@pytest.fixture
def booster():
    from sklearn.ensemble import HistGradientBoostingRegressor

    return HistGradientBoostingRegressor(max_iter=10).fit(MATRIX, 5 + MATRIX @ [1, -2, 3, 0.5])


def test_the_copied_trees_predict_as_scikit_learn_does(booster):
    assert copy_trees(booster, MATRIX).predict(MATRIX) == approx(booster.predict(MATRIX), abs=1e-4)


def _rename_a_field(booster):
    (tree,) = booster._predictors[0]
    tree.nodes = rename_fields(tree.nodes, {"num_threshold": "limit"})


@pytest.mark.parametrize(
    "change",
    [
        lambda booster: delattr(booster, "_predictors"),
        lambda booster: delattr(booster, "_baseline_prediction"),
        lambda booster: setattr(booster, "_baseline_prediction", 5.0),
        lambda booster: setattr(booster, "_predictors", [t for (t,) in booster._predictors]),
        _rename_a_field,
    ],
)
def test_trees_in_another_layout_are_refused_with_a_remedy(booster, change):
    change(booster)
    with pytest.raises(ProsodyError, match=r"scikit-learn \d.*cannot be read; run: pip install"):
        copy_trees(booster, MATRIX)


@pytest.mark.parametrize("error_st", [0.1, np.nan])
def test_a_copy_that_is_wrong_for_a_tenth_of_the_frames_is_refused(booster, error_st):
    predict = booster.predict
    booster.predict = lambda rows: predict(rows) + np.where(rows[:, 0] > 1.28, error_st, 0)
    with pytest.raises(ProsodyError, match="predicts another F0; run: pip install"):
        copy_trees(booster, MATRIX)


def test_training_stops_in_one_line_if_the_copy_is_wrong(monkeypatch, cli):
    from sklearn.ensemble import HistGradientBoostingRegressor as Booster

    predict = Booster.predict
    monkeypatch.setattr(Booster, "predict", lambda self, rows: 2 * predict(self, rows))
    Path("corpus").mkdir()
    prosodyio.write(utterance("a b c"), "corpus/x.TextGrid")
    buzz("corpus/x.wav", [0, 1.8], [160, 100])
    run = cli("train", "corpus", "--model", "boosted", "--jobs", "1", "-o", "own.json", status=1)
    assert "predicts another F0; run: pip install" in run.err.splitlines()[-1]
    assert not Path("own.json").exists()
