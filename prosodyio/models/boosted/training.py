"""Trains the boosted trees and the networks on frames of F0."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.contour import Array
from ...core.errors import ProsodyError, import_extra
from ...core.scales import semitones
from ..base import Example, Progress
from ..training.forest import Forest, Row, matrix, vocabulary
from .features import LEXICAL, locate, phone_rows
from .network import Network

_NETWORKS, _EPOCHS = 4, 10
_EVERY = 3  # frames: neighbours say nearly the same
_MOST_FRAMES = 400_000
_WITHOUT_LEXICON = 8  # every eighth utterance lacks LEXICAL, as an aligner's TextGrid does


def train(examples: Sequence[Example], median: float, progress: Progress) -> dict[str, Any]:
    """The feature names, the forest and the networks."""
    import_extra("sklearn", "train", "training boosted")
    names, table, pitch = frames(examples, median)
    progress(0.05)
    forest, networks = _forest(table, pitch), []
    for seed in range(_NETWORKS):
        progress(0.7 + 0.3 * seed / _NETWORKS)
        networks.append(_network(table, pitch, seed).dump())
    return {"features": names, "forest": forest.dump(), "networks": networks}


def frames(examples: Sequence[Example], median: float) -> tuple[list[str], Array, Array]:
    """The names of the phones' features; and the features and semitones of the voiced frames."""
    rows: list[Row] = []
    indices, timed, pitch = [], [], []
    every = max(_EVERY, sum(np.count_nonzero(e.track.f0) for e in examples) // _MOST_FRAMES + 1)
    for count, (speech, _, track) in enumerate(examples, 1):
        own, spans = phone_rows(speech)
        if count % _WITHOUT_LEXICON == 0:
            own = [{k: v for k, v in row.items() if not k.startswith(LEXICAL)} for row in own]
        times, f0 = track.times[track.f0 > 0][::every], track.f0[track.f0 > 0][::every]
        index, features = locate(times, spans)
        inside = (times >= spans[index, 0, 0]) & (times < spans[index, 0, 1])
        indices.append(index[inside] + len(rows))
        timed.append(features[inside])
        pitch.append(semitones(f0[inside] / median))
        rows += own
    if sum(map(len, pitch)) < 50:
        raise ProsodyError("too little voiced speech to train boosted; add recordings")
    names = vocabulary(rows, 60)
    table = np.hstack([matrix(rows, names)[np.concatenate(indices)], np.concatenate(timed)])
    return names, table, np.concatenate(pitch).astype(np.float32)


def _forest(table: Array, pitch: Array) -> Forest:
    from sklearn.ensemble import HistGradientBoostingRegressor

    booster = HistGradientBoostingRegressor(
        learning_rate=0.05,
        max_iter=min(500, 50 + len(pitch) // 100),
        max_leaf_nodes=40,
        min_samples_leaf=min(100, 10 + len(pitch) // 200),
        max_features=0.2,
        early_stopping=False,
        random_state=0,
    ).fit(table, pitch)
    # scikit-learn has no public view of these trees, so the copy is checked against the original.
    nodes = [predictor.nodes for (predictor,) in booster._predictors]
    keys = ("feature_idx", "num_threshold", "left", "right", "value")
    trees: list[Any] = [[tree[key] for key in keys] for tree in nodes]
    trees[0][4] = trees[0][4] + booster._baseline_prediction.item()
    forest = Forest.of(trees)
    if np.median(np.abs(forest.predict(table[:200]) - booster.predict(table[:200]))) > 0.01:
        raise ProsodyError("this scikit-learn stores its trees in a new way; install version 1.9")
    return forest


def _network(table: Array, pitch: Array, seed: int) -> Network:
    from sklearn.neural_network import MLPRegressor

    # Categories stay 0 or 1, so that a rare one does not loom large.
    mean, scale = table.mean(0), np.maximum(table.std(0), 0.7)
    scaled = (table - mean) / scale
    network = MLPRegressor(
        hidden_layer_sizes=(128, 64, 64),
        alpha=1.0,
        batch_size=min(256, len(pitch)),
        random_state=np.random.RandomState(seed),
    )
    late = []  # the mean of the late weights is steadier than the last
    for epoch in range(_EPOCHS):
        network.partial_fit(scaled, pitch)
        if epoch >= _EPOCHS // 2:
            late.append([part.copy() for part in network.coefs_ + network.intercepts_])
    parts = [np.mean(versions, axis=0) for versions in zip(*late)]
    weights, biases = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    biases[0] = biases[0] - (mean / scale) @ weights[0]
    weights[0] = weights[0] / scale[:, None]
    return Network(list(zip(weights, biases)))
