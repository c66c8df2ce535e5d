"""What the trees of tiers one to three predict for each syllable, and its place in a voice."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import note
from ...core.scales import semitones
from ...structure.speech import Speech
from ..base import Tune
from ..config.parameters import Values
from ..training.forest import Forest, Row, matrix
from ..training.predictor import rescaled
from .features import TREES, syllable_rows


class Trees(NamedTuple):
    """The range of the training corpus, and each tree with the names of its features."""

    range: Values
    trees: dict[str, tuple[list[str], Forest]]

    def tones(self) -> set[str]:
        """The labels that the training corpus had."""
        features = [name for names, _ in self.trees.values() for name in names]
        return {name.removeprefix("tone=") for name in features if name.startswith("tone=")}


class Prediction(NamedTuple):
    """Each syllable's middle F0 and slope, in the `range` of the corpus that taught the trees.

    `raised` (Hz) and `tilted` (Hz/s) are what a user has added to them, in the voice that is heard.
    """

    range: Values
    middles: Array
    slopes: Array
    raised: Array
    tilted: Array

    def in_voice(self, f0: Array, voice: Values) -> Array:
        """F0 of the corpus's range, moved to a voice's median and span."""
        return rescaled(semitones(np.maximum(f0, 1) / self.range["median"]), self.range, voice)


def predict(speech: Speech, tune: Tune, data: Trees, *, labelled: bool) -> Prediction:
    """The targets by tiers one to three, or by the two trees that know the labels."""
    labels = tune.labels
    if labelled:
        known = data.tones()
        labels = {i: [_nearest(tone, known) for tone in tones] for i, tones in labels.items()}
    rows = syllable_rows(speech, labels)

    def average(output: str) -> Array:
        trees = (data.trees[name] for name in TREES if TREES[name][0] == output)
        return np.mean([forest.predict(matrix(rows, names)) for names, forest in trees], axis=0)

    if labelled:
        middles, slopes = average("labelled middle"), average("labelled slope")
    else:
        stressed = np.array([speech.words[s.word].stressed.index for s in speech.syllables])
        anchors = average("anchor")[stressed]  # tier one
        others = (anchors + average("difference") + average("absolute")) / 2  # tier two
        middles = np.where(stressed == np.arange(len(rows)), anchors, others)
        slopes = average("slope")  # tier three
    return Prediction(data.range, middles, slopes, np.zeros(len(rows)), np.zeros(len(rows)))


def fingerprint(speech: Speech, tune: Tune, *, labelled: bool) -> int:
    """A number under a million that changes with anything that the trees are asked about."""
    rows: Sequence[Row] = syllable_rows(speech, tune.labels if labelled else {})
    features = [sorted((name, float(value)) for name, value in row.items()) for row in rows]
    return zlib.crc32(ascii((labelled, features)).encode()) % 1_000_000


def _nearest(tone: str, known: set[str]) -> str:
    """A label that the corpus lacked stands for its plainest relative."""
    plain = "H*" if "*" in tone else "L-H%" if tone.endswith("H%") else "L-L%"
    if tone in known or tone == plain:
        return tone
    if tone.endswith("L*"):
        note(
            "tone-not-trained", f"this speaker's trees never saw {tone}, so it counts as no accent"
        )
        return tone
    note("tone-not-trained", f"this speaker's trees never saw {tone}, so it counts as {plain}")
    return plain
