"""Regression trees as plain arrays."""

import numpy as np
from pytest import approx

from prosodyio.models.training.forest import Forest, TreeNodes


def test_a_forest_predicts_as_scikit_learn_does():
    from sklearn.tree import DecisionTreeRegressor

    table = np.random.default_rng(0).integers(0, 9, (300, 4)).astype(np.float32)
    fitted = DecisionTreeRegressor(min_samples_leaf=5).fit(table, table @ [1, -2, 3, 0.5])
    tree = fitted.tree_
    nodes = TreeNodes(
        tree.feature, tree.threshold, tree.children_left, tree.children_right, tree.value.ravel()
    )
    forest = Forest.of([nodes])
    assert Forest.load(forest.dump(), 4).predict(table) == approx(fitted.predict(table), abs=1e-5)
