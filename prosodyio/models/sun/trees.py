"""Sun's regression trees (section 3.2): their input features, their prediction and their growth."""

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import note
from ...core.errors import ProsodyError, import_extra
from ...core.scales import semitones
from ...structure.speech import Speech, Syllable
from ..base import Example, Labels, Progress, Tune
from ..config.parameters import Values
from ..training.forest import FeatureRow, Forest, TreeNodes, feature_matrix, feature_names
from ..training.predictor import load_corpus_range, rescale_to_voice, sentence_bounds
from . import extensions, rules
from .analysis import fit_targets
from .rules import TREES

_MIN_CATEGORY_SAMPLES = 10
# Both were chosen on a held-out part of a training corpus.
_MIN_LEAF_SAMPLES = 20
_SHRINKAGE_SAMPLES = 150

# A syllable's features, and the value that a tree is to give for them.
_Sample = tuple[FeatureRow, float]


class Tree(NamedTuple):
    """One trained tree, with the names of the features that it reads."""

    features: list[str]
    forest: Forest


class TrainedTrees(NamedTuple):
    """A speaker's trained data: the corpus's range, and each tree under its name in `TREES`."""

    corpus_range: Values
    trees: dict[str, Tree]

    @classmethod
    def load(cls, data: Any) -> "TrainedTrees":
        """From what `grow_trees` gives, together with the corpus's range."""
        trees = {}
        for name in TREES:
            stored = data["trees"][name]
            features = [str(feature) for feature in stored["features"]]
            trees[name] = Tree(features, Forest.load(stored, len(features)))
        return cls(load_corpus_range(data), trees)

    def tones(self) -> set[str]:
        """The ToBI labels that the training corpus had."""
        features = [name for tree in self.trees.values() for name in tree.features]
        return {name.removeprefix("tone=") for name in features if name.startswith("tone=")}

    def predict(self, output: str, rows: Sequence[FeatureRow]) -> list[Array]:
        """The values for each row, from each tree that predicts this output."""
        trees = [self.trees[name] for name, design in TREES.items() if design.output == output]
        return [tree.forest.predict(feature_matrix(rows, tree.features)) for tree in trees]


class Prediction(NamedTuple):
    """Each syllable's middle F0 (Hz) and slope (Hz/s), in the range of the training corpus."""

    corpus_range: Values
    middles: Array
    slopes: Array

    def in_voice(self, f0: Array, voice: Values) -> Array:
        """F0 of the corpus's range, moved to a voice's `median` and `span`."""
        pitch_st = semitones(np.maximum(f0, 1) / self.corpus_range["median"])
        return rescale_to_voice(pitch_st, self.corpus_range, voice)


# Features. Trained data names them, so one may be added but never redefined under the same name.


def syllable_features(speech: Speech, labels: Labels) -> list[FeatureRow]:
    """Every feature of every syllable; `-1` and `+1` name the neighbouring syllable or word."""
    rows = []
    for phrase, (first, last) in zip(speech.phrases, sentence_bounds(speech)):
        word_bounds = {
            "sentence": (speech.phrases[first].words[0], speech.phrases[last].words[-1]),
            "phrase": (phrase.words[0], phrase.words[-1]),
        }
        for count, syllable in enumerate(phrase.syllables):
            row: FeatureRow = {
                "syllable_in_phrase": count,
                "syllables_left_in_phrase": len(phrase.syllables) - 1 - count,
            }
            for domain, (opening, closing) in word_bounds.items():
                before, after = syllable.word - opening.index, closing.index - syllable.word
                row[f"word_in_{domain}"] = before
                row[f"words_left_in_{domain}"] = after
                row[f"share_of_{domain}"] = (before + 0.5) / (before + 1 + after)
            rows.append(row | _segment_features(syllable) | _context(speech, syllable, labels))
    return rows


def _segment_features(syllable: Syllable) -> FeatureRow:
    """The vowel, and the final voiced consonant."""
    row: FeatureRow = {f"vowel={syllable.nucleus.name}": 1} if syllable.nucleus else {}
    coda = [p.name for p in syllable.phones if p.voiced and p.start >= syllable.vowel_end]
    return row | {f"coda={coda[-1] if coda else 'none'}": 1}


def _context(speech: Speech, syllable: Syllable, labels: Labels) -> FeatureRow:
    """The features of five words and of three syllables, centred on this one."""
    row: FeatureRow = {}
    for step in (-2, -1, 0, 1, 2):
        suffix = f"{step:+d}" if step else ""
        if 0 <= syllable.word + step < len(speech.words):
            word = speech.words[syllable.word + step]
            row[f"content{suffix}"] = word.content
            row[f"word_length{suffix}"] = len(word.syllables)
            if word.pos:
                row[f"pos{suffix}={word.pos.lower()}"] = 1
        if abs(step) < 2 and 0 <= syllable.index + step < len(speech.syllables):
            other = speech.syllables[syllable.index + step]
            row[f"stress{suffix}"] = bool(other.stress)
            row[f"place{suffix}={_place_in_word(speech, other)}"] = 1
            row |= {f"tone{suffix}={tone}": 1 for tone in labels.get(other.index, ())}
    return row


def _place_in_word(speech: Speech, syllable: Syllable) -> str:
    syllables = speech.words[syllable.word].syllables
    if len(syllables) == 1:
        return "single"
    if syllable is syllables[0]:
        return "initial"
    return "final" if syllable is syllables[-1] else "medial"


def feature_fingerprint(speech: Speech, tune: Tune, *, labelled: bool) -> int:
    """A checksum under a million, which changes with anything that the trees are asked about."""
    rows = syllable_features(speech, tune.labels if labelled else {})
    features = [sorted((name, float(value)) for name, value in row.items()) for row in rows]
    return zlib.crc32(ascii((labelled, features)).encode()) % 1_000_000


# Prediction


def predict_targets(
    speech: Speech, tune: Tune, trained: TrainedTrees, *, labelled: bool
) -> Prediction:
    """The targets by tiers one to three, or by the two trees that know the labels."""
    if labelled:
        known = trained.tones()
        labels = {
            index: [extensions.nearest_trained_tone(tone, known) for tone in tones]
            for index, tones in tune.labels.items()
        }
        rows = syllable_features(speech, labels)
        (middles,) = trained.predict("labelled middle", rows)
        (slopes,) = trained.predict("labelled slope", rows)
        return Prediction(trained.corpus_range, middles, slopes)
    rows = syllable_features(speech, {})
    anchor_of = np.array([rules.anchor_syllable(speech, s).index for s in speech.syllables])
    anchors = rules.tier_one(trained.predict("anchor", rows))[anchor_of]
    (differences,) = trained.predict("difference", rows)
    (absolutes,) = trained.predict("absolute", rows)
    is_anchor = anchor_of == np.arange(len(rows))
    middles = np.where(is_anchor, anchors, rules.tier_two(anchors, differences, absolutes))
    slopes = rules.tier_three(trained.predict("slope", rows))
    return Prediction(trained.corpus_range, middles, slopes)


# Training


def grow_trees(examples: Sequence[Example], progress: Progress) -> dict[str, Any]:
    """Each tree of `TREES` with the names of its features, as JSON can hold them."""
    import_extra("sklearn", "train", "training sun")
    if not all(example.tune.chosen for example in examples):
        note(
            "accents-model-labelled",
            "where no person labelled the accents, they were model-labelled from the F0",
        )
    samples = _training_samples(examples, lambda done: progress(0.5 * done))
    trees = {}
    for count, (name, design) in enumerate(TREES.items()):
        progress(0.5 + 0.5 * count / len(TREES))
        rows, values = zip(*samples[design.output])
        allowed = extensions.with_word_class(design.features)
        frequent = feature_names(rows, _MIN_CATEGORY_SAMPLES)
        features = [feature for feature in frequent if feature.partition("=")[0] in allowed]
        forest = _grow_tree(feature_matrix(rows, features), np.array(values))
        trees[name] = {"features": features, **forest.dump()}
    return trees


def _training_samples(examples: Sequence[Example], progress: Progress) -> dict[str, list[_Sample]]:
    """The samples for each output of `TREES`."""
    samples: dict[str, list[_Sample]] = {design.output: [] for design in TREES.values()}
    for count, example in enumerate(examples):
        progress(count / len(examples))
        speech, tune, _ = example
        # In cross-validation, targets of the weighted F0 predicted no better.
        targets = fit_targets(example, weighted=False)
        labels = tune.labels if tune.chosen else extensions.label_from_targets(speech, targets)
        rows = syllable_features(speech, labels)
        for index, target in targets.items():
            anchor = rules.anchor_syllable(speech, speech.syllables[index]).index
            outputs = rules.tier_outputs(
                extensions.clip_slope(target), targets.get(anchor), is_anchor=index == anchor
            )
            for output, value in outputs.items():
                samples[output].append((rows[index], value))
    if not samples["anchor"]:
        raise ProsodyError("no stressed syllable has a measurable F0; check the recordings")
    # A corpus of monosyllables has no tier two.
    any_row, _ = samples["anchor"][0]
    samples["absolute"] = samples["absolute"] or samples["anchor"]
    samples["difference"] = samples["difference"] or [(any_row, 0.0)]
    return samples


def _grow_tree(matrix: Array, values: Array) -> Forest:
    """A CART with hierarchical shrinkage: a split counts for less the fewer samples it rests on.

    This does the work of WAGON's stop value and pruning, and leaves one readable tree.
    """
    from sklearn.tree import DecisionTreeRegressor

    regressor = DecisionTreeRegressor(min_samples_leaf=_MIN_LEAF_SAMPLES, random_state=0)
    tree = regressor.fit(matrix, values).tree_
    means, left, right = tree.value.ravel(), tree.children_left, tree.children_right
    outputs = means.copy()
    for node in np.flatnonzero(left > 0):  # parents come before their children
        children, count = [left[node], right[node]], tree.n_node_samples[node]
        weight = count / (count + _SHRINKAGE_SAMPLES)
        outputs[children] = outputs[node] + weight * (means[children] - means[node])
    return Forest.of([TreeNodes(tree.feature, tree.threshold, left, right, outputs)])
