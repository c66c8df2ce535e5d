"""Grows the regression trees of section 3.2."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import note
from ...core.errors import ProsodyError, import_extra
from ...structure.speech import Speech
from ..base import Example, Labels, Progress
from ..training.forest import Forest, Row, matrix, vocabulary
from .analysis import fit_targets
from .features import TREES, syllable_rows
from .targets import Target

_SMALLEST_LEAF, _SHRINKAGE = 20, 150  # examples; chosen on a held-out part of a training corpus
_STANDS_OUT = 1.04


def grow_trees(examples: Sequence[Example], progress: Progress) -> dict[str, Any]:
    """Each tree of TREES with the names of its features."""
    import_extra("sklearn", "train", "training sun")
    samples: dict[str, list[tuple[Row, float]]] = {output: [] for output, _ in TREES.values()}
    if not all(example.tune.chosen for example in examples):
        note(
            "accents-model-labelled",
            "where no person labelled the accents, they were model-labelled from the F0",
        )
    for count, example in enumerate(examples):
        progress(0.5 * count / len(examples))
        # In cross-validation, targets of the discounted F0 predicted no better.
        speech, targets = example.speech, fit_targets(example, discount=False)
        rows = syllable_rows(
            speech, example.tune.labels if example.tune.chosen else _heard(speech, targets)
        )
        for index, target in targets.items():
            anchor = speech.words[speech.syllables[index].word].stressed.index
            # The slope of a target that is never approached says little about the movement.
            slope = min(max(target.slope, -1.5 * target.mid), 1.5 * target.mid)
            outputs = {"slope": slope, "labelled slope": slope, "labelled middle": target.mid}
            outputs["anchor" if index == anchor else "absolute"] = target.mid
            if index != anchor and anchor in targets:
                outputs["difference"] = target.mid - targets[anchor].mid
            for output, value in outputs.items():
                samples[output].append((rows[index], value))
    if not samples["anchor"]:
        raise ProsodyError("no stressed syllable has a measurable F0; check the recordings")
    # A corpus of monosyllables has no tier two.
    samples["absolute"] = samples["absolute"] or samples["anchor"]
    samples["difference"] = samples["difference"] or [(samples["anchor"][0][0], 0.0)]
    trees = {}
    for count, (name, (output, features)) in enumerate(TREES.items()):
        progress(0.5 + 0.5 * count / len(TREES))
        rows = [row for row, _ in samples[output]]
        names = [n for n in vocabulary(rows, 10) if n.partition("=")[0] in features]
        forest = _grow(matrix(rows, names), np.array([value for _, value in samples[output]]))
        trees[name] = {"features": names, **forest.dump()}
    return trees


def _heard(speech: Speech, targets: dict[int, Target]) -> Labels:
    """H* or L* on a stressed syllable whose target stands out from its neighbours', and L-H% or
    L-L% by the slope of each phrase's last."""
    labels: Labels = {}
    for phrase in speech.phrases:
        own = {s.index: targets[s.index] for s in phrase.syllables if s.index in targets}
        for index, target in own.items():
            around = [own[near].mid for near in (index - 1, index + 1) if near in own]
            ratio = target.mid / np.mean(around) if around else 1.0
            if speech.syllables[index].stress and not 1 / _STANDS_OUT**2 <= ratio <= _STANDS_OUT:
                labels[index] = ["H*" if ratio > 1 else "L*"]
        if last := own.get(phrase.syllables[-1].index):
            rises = last.slope * (last.end - last.start) > (_STANDS_OUT - 1) * last.mid
            labels.setdefault(phrase.syllables[-1].index, []).append("L-H%" if rises else "L-L%")
    return labels


def _grow(table: Array, values: Array) -> Forest:
    """A CART in which each split counts for less the fewer examples it rests on.

    This does the work of WAGON's stop value and pruning, and leaves one readable tree.
    """
    from sklearn.tree import DecisionTreeRegressor

    tree = (
        DecisionTreeRegressor(min_samples_leaf=_SMALLEST_LEAF, random_state=0)
        .fit(table, values)
        .tree_
    )
    means, left, right = tree.value.ravel(), tree.children_left, tree.children_right
    outputs = means.copy()
    for node in np.flatnonzero(left > 0):  # parents come before their children
        children = [left[node], right[node]]
        trust = tree.n_node_samples[node] / (tree.n_node_samples[node] + _SHRINKAGE)
        outputs[children] = outputs[node] + trust * (means[children] - means[node])
    return Forest.of([(tree.feature, tree.threshold, left, right, outputs)])
