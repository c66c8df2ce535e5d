"""The learners of `boosted`: gradient-boosted trees and multilayer perceptrons.

scikit-learn trains them. They are then copied into plain arrays, so that a speaker file holds no
pickle and prediction needs only numpy.
"""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.errors import ProsodyError, import_extra
from ...core.scales import semitones
from ..base import Example, Progress
from ..config.parameters import Values
from ..training.forest import (
    FeatureRow,
    Forest,
    TreeNodes,
    feature_matrix,
    feature_names,
    pack,
    unpack,
)
from ..training.predictor import load_corpus_range
from .features import (
    ANALYSIS_PREFIX,
    LEXICAL_PREFIXES,
    TIME_FEATURES,
    phone_features,
    time_features,
)

_FOREST_WEIGHT = 0.5  # the networks have the rest
# What holds for data that was trained before these were stored.
_OLDER_SETTINGS = {"forest_weight": 0.7, "step_s": 0.02}

_TOTAL_LEARNING_RATE = 30.0  # shared among the trees of a full forest
_NETWORK_COUNT = 4
_EPOCHS = 12
_INPUT_DROPOUT = 0.4  # the share of a frame's phone features that a network is not shown
_MIN_FEATURE_SCALE = 0.35  # keeps standardisation from blowing up a rare category
_TIME_FEATURE_GAIN = 6.0  # lets a network learn fast movements early
_LEVEL_SHARE = 0.7  # of an utterance's own level, which is mostly chance and is not learnt

_MIN_FRAME_STRIDE = 3  # neighbouring frames say nearly the same
_MIN_FRAMES = 50
_MAX_FRAMES = 400_000
_MIN_CATEGORY_PHONES = 60
# Of every eight utterances, one lacks the lexical features, as a TextGrid may, and one those of
# text analysis, as it would under a tune.
_HIDDEN_PREFIXES = ((), (), (), (ANALYSIS_PREFIX,), (), (), (), LEXICAL_PREFIXES)

# Our copy of the trees must give scikit-learn's prediction. It rounds thresholds to single
# precision, which may send a rare frame down the other branch.
_CHECKED_FRAMES = 1000
_COPY_TOLERANCE_ST = 0.001
_MAX_DIFFERING_SHARE = 0.02


class Recipe(NamedTuple):
    """How the names of the phone features start that may be learnt from, and the forest's size."""

    prefixes: tuple[str, ...] = ("",)
    max_trees: int = 500
    max_leaves: int = 40
    step_s: float = 0.01  # short enough for the effects of consonants


class Network(NamedTuple):
    """A multilayer perceptron: the weights and biases of each layer. Hidden units are ReLUs."""

    layers: Sequence[tuple[Array, Array]]

    def predict(self, matrix: Array) -> Array:
        """The output for each row of features."""
        activations = matrix
        for weights, biases in self.layers[:-1]:
            activations = np.maximum(activations @ weights + biases, 0)
        weights, biases = self.layers[-1]
        return (activations @ weights + biases)[:, 0]

    def dump(self) -> list[list[str]]:
        """The network as JSON can hold it, with its weights in half precision."""
        return [[pack(weights, "<f2"), pack(biases, "<f4")] for weights, biases in self.layers]

    @classmethod
    def load(cls, data: Any, feature_count: int) -> "Network":
        """The inverse of `dump`."""
        layers, width = [], feature_count
        for packed_weights, packed_biases in data:
            biases = unpack(packed_biases, "<f4")
            weights = unpack(packed_weights, "<f2").astype(np.float32).reshape(width, len(biases))
            layers.append((weights, biases))
            width = len(biases)
        if not layers or width != 1:
            raise ValueError("a network does not end in one output")
        return cls(layers)


class Ensemble(NamedTuple):
    """A speaker's trained data: the corpus's range, the phones' feature names, and the learners."""

    corpus_range: Values
    features: list[str]
    forest: Forest
    networks: list[Network]
    forest_weight: float
    step_s: float  # between the times at which it predicts

    def predict(self, matrix: Array) -> Array:
        """Semitones from the corpus's median, for rows of `features` and then `TIME_FEATURES`."""
        by_networks = np.mean([network.predict(matrix) for network in self.networks], axis=0)
        by_forest = self.forest.predict(matrix)
        return self.forest_weight * by_forest + (1 - self.forest_weight) * by_networks

    @classmethod
    def load(cls, data: Any) -> "Ensemble":
        """From what `train_ensemble` gives, together with the corpus's range."""
        names = [str(name) for name in data["features"]]
        feature_count = len(names) + len(TIME_FEATURES)
        networks = [Network.load(network, feature_count) for network in data["networks"]]
        if not networks:
            raise ValueError("no networks")
        forest = Forest.load(data["forest"], feature_count)
        forest_weight, step_s = (float(data.get(*setting)) for setting in _OLDER_SETTINGS.items())
        if not (0 <= forest_weight <= 1 and 0.005 <= step_s <= 0.1):
            raise ValueError("forest_weight or step_s is out of its range")
        return cls(load_corpus_range(data), names, forest, networks, forest_weight, step_s)


def train_ensemble(
    examples: Sequence[Example], median_hz: float, progress: Progress, recipe: Recipe
) -> dict[str, Any]:
    """The feature names, the forest and the networks, as JSON can hold them."""
    import_extra("sklearn", "train", "training boosted")
    names, matrix, pitch_st = _training_frames(examples, median_hz, recipe.prefixes)
    progress(0.05)
    forest, networks = _train_forest(matrix, pitch_st, recipe), []
    for seed in range(_NETWORK_COUNT):
        progress(0.7 + 0.3 * seed / _NETWORK_COUNT)
        networks.append(_train_network(matrix, pitch_st, seed).dump())
    return {
        "features": names,
        "forest": forest.dump(),
        "forest_weight": _FOREST_WEIGHT,
        "step_s": recipe.step_s,
        "networks": networks,
    }


def _training_frames(
    examples: Sequence[Example], median_hz: float, prefixes: tuple[str, ...]
) -> tuple[list[str], Array, Array]:
    """The phones' feature names; and each voiced frame's features and semitones from the median."""
    voiced_count = sum(np.count_nonzero(example.track.f0) for example in examples)
    stride = max(_MIN_FRAME_STRIDE, voiced_count // _MAX_FRAMES + 1)
    all_rows: list[FeatureRow] = []
    row_indices, timing, pitch_st = [], [], []
    for (speech, _, track), hidden in zip(examples, cycle(_HIDDEN_PREFIXES)):
        rows, spans = phone_features(speech)
        if hidden:
            rows = [_without(row, hidden) for row in rows]
        times, f0 = track.times[track.f0 > 0][::stride], track.f0[track.f0 > 0][::stride]
        index, features = time_features(times, spans)
        in_phone = (times >= spans[index, 0, 0]) & (times < spans[index, 0, 1])
        row_indices.append(index[in_phone] + len(all_rows))
        timing.append(features[in_phone])
        pitch_st.append(semitones(f0[in_phone] / median_hz))
        all_rows += rows
    if sum(map(len, pitch_st)) < _MIN_FRAMES:
        raise ProsodyError("too little voiced speech to train boosted; add recordings")
    frequent = feature_names(all_rows, _MIN_CATEGORY_PHONES)
    names = [name for name in frequent if name.startswith(prefixes)]
    of_phones = feature_matrix(all_rows, names)[np.concatenate(row_indices)]
    matrix = np.hstack([of_phones, np.concatenate(timing)])
    return names, matrix, _with_even_levels(pitch_st).astype(np.float32)


def _with_even_levels(utterances: Sequence[Array]) -> Array:
    """All their frames, with each utterance's mean drawn towards the grand mean."""
    grand_mean = np.concatenate(utterances).mean()
    return np.concatenate(
        [pitch - _LEVEL_SHARE * (pitch.mean() - grand_mean) for pitch in utterances if len(pitch)]
    )


def _without(row: FeatureRow, prefixes: tuple[str, ...]) -> FeatureRow:
    return {name: value for name, value in row.items() if not name.startswith(prefixes)}


def _train_forest(matrix: Array, pitch_st: Array, recipe: Recipe) -> Forest:
    """Histogram-based gradient boosting, with fewer trees and smaller leaves for a small corpus."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    booster = HistGradientBoostingRegressor(
        learning_rate=_TOTAL_LEARNING_RATE / recipe.max_trees,
        max_iter=min(recipe.max_trees, 50 + len(pitch_st) // 100),
        max_leaf_nodes=recipe.max_leaves,
        min_samples_leaf=min(100, 10 + len(pitch_st) // 200),
        max_features=0.2,
        early_stopping=False,
        random_state=0,
    ).fit(matrix, pitch_st)
    return copy_trees(booster, matrix)


def copy_trees(booster: Any, matrix: Array) -> Forest:
    """The trees of a fitted HistGradientBoostingRegressor, as a Forest.

    scikit-learn has no public view of these trees, so any release may change the attributes that
    are read here. The copy is therefore compared with `booster.predict` on rows from all over
    the `matrix`.
    """
    sample = matrix[:: len(matrix) // _CHECKED_FRAMES + 1]
    fields = ("feature_idx", "num_threshold", "left", "right", "value")
    try:
        trees = [TreeNodes(*(tree.nodes[key] for key in fields)) for (tree,) in booster._predictors]
        trees[0] = trees[0]._replace(output=trees[0].output + booster._baseline_prediction.item())
        forest = Forest.of(trees)
        predicted = forest.predict(sample)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise _unsupported_sklearn("its trees cannot be read") from error
    agrees = np.abs(predicted - booster.predict(sample)) <= _COPY_TOLERANCE_ST
    if np.mean(~agrees) > _MAX_DIFFERING_SHARE:
        raise _unsupported_sklearn("our copy of its trees predicts another F0")
    return forest


def _unsupported_sklearn(cause: str) -> ProsodyError:
    import sklearn

    return ProsodyError(
        f"boosted cannot be trained with scikit-learn {sklearn.__version__}, since {cause}; "
        'run: pip install "scikit-learn==1.9.1"'
    )


def _train_network(matrix: Array, pitch_st: Array, seed: int) -> Network:
    """A perceptron whose weights are averaged over the later epochs, which makes them steadier."""
    from sklearn.neural_network import MLPRegressor

    first_time_feature = matrix.shape[1] - len(TIME_FEATURES)
    mean, scale = matrix.mean(0), np.maximum(matrix.std(0), _MIN_FEATURE_SCALE)
    scale[first_time_feature:] /= _TIME_FEATURE_GAIN
    standardised = (matrix - mean) / scale
    network = MLPRegressor(
        hidden_layer_sizes=(64, 96, 64),
        alpha=0.3,
        learning_rate_init=0.002,
        batch_size=min(256, len(pitch_st)),
        random_state=np.random.RandomState(seed),
    )
    late_weights, late_biases = [], []
    random = np.random.default_rng(seed)
    for epoch in range(_EPOCHS):
        shown = standardised.copy()
        of_phones = shown[:, :first_time_feature]
        of_phones *= random.random(of_phones.shape, dtype=np.float32) >= _INPUT_DROPOUT
        of_phones /= 1 - _INPUT_DROPOUT
        network.partial_fit(shown, pitch_st)
        if epoch >= _EPOCHS // 2:
            late_weights.append([layer.copy() for layer in network.coefs_])
            late_biases.append([layer.copy() for layer in network.intercepts_])
    weights = [np.mean(versions, axis=0) for versions in zip(*late_weights)]
    biases = [np.mean(versions, axis=0) for versions in zip(*late_biases)]
    # The standardisation is folded into the first layer.
    biases[0] = biases[0] - (mean / scale) @ weights[0]
    weights[0] = weights[0] / scale[:, None]
    return Network(list(zip(weights, biases)))
