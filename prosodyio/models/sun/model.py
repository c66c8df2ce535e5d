"""The model `sun`: its labels, its parameters and its generator."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array, Contour
from ...core.errors import note
from ...core.scales import ratio_of, semitones
from ...core.utterance import Utterance
from ...structure.speech import Speech
from ..base import Example, Findings, Progress, Rendition, Tune
from ..config.parameters import Parameter, Parameters, Values
from ..joining import join
from ..learning.forest import Forest, matrix
from ..learning.predictor import SHARED_PARAMETERS, Predictor, checked_range, rescaled
from ..learning.tones import has_tones, with_tones
from . import targets
from .features import TREES, syllable_rows

_LONGEST_SLOPE = 0.4  # seconds; a longer syllable spreads the same change over its length


class Trees(NamedTuple):
    """The range of the training corpus, and each tree with the names of its features."""

    range: Values
    trees: dict[str, tuple[list[str], Forest]]


class Sun(Predictor):
    name = "sun"
    title = "one pitch target a syllable, predicted by regression trees in tiers"
    citation = "Sun, F0 Generation for Speech Synthesis using a Multi-Tier Approach"
    parameters = (
        *SHARED_PARAMETERS,
        Parameter(
            "onset_raise",
            1.5,
            unit="st",
            origin="ours",
            about="raise of F0 after an unvoiced consonant",
            low=0,
            high=6,
        ),
        Parameter(
            "labels",
            "auto",
            unit="",
            origin="paper",
            about="the bare trees with or without accent labels; "
            "auto: without, and tunes and questions by rule",
            choices=("auto", "with", "without"),
        ),
    )
    analysed_tiers = (targets.TIER,)

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        data: Trees = parameters.data
        by_rule = parameters.adapted and parameters["labels"] == "auto"
        labelled = parameters["labels"] == "with" or (
            parameters["labels"] == "auto" and tune.chosen and not by_rule
        )
        middles, slopes = _predict(speech, tune, data, labelled=labelled)
        pieces = []
        for phrase in speech.phrases:
            predicted = []
            for syllable in phrase.syllables:
                start, end = syllable.voicing
                slope = slopes[syllable.index] * min(1.0, _LONGEST_SLOPE / (end - start))
                predicted.append(targets.Target(start, end, middles[syllable.index], slope))
            times, f0 = targets.tier_four(predicted, phrase.start, phrase.end)
            pitch = semitones(np.maximum(f0, 1) / data.range["median"])
            f0 = rescaled(pitch, data.range, parameters.at(phrase.syllables[0]))
            if parameters["onset_raise"]:
                f0 *= ratio_of(parameters["onset_raise"] * targets.onset_shape(phrase, times))
            if by_rule:
                f0 = with_tones(speech, phrase, tune, parameters, times, f0)
            pieces.append((times, f0))
        if tune.chosen and tune.labels and parameters["labels"] == "without":
            note("with labels=without the tune has no effect")
        return Rendition(join(pieces, keep_endings=by_rule and has_tones(speech, tune)))

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        found = targets.fit_targets(example, targets.closest_target)
        return Findings(tiers=[targets.target_tier(list(found.values()))])

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        tier = utterance.tier(targets.TIER)
        assert tier
        return targets.from_tier(tier)

    def learn(
        self, examples: Sequence[Example], median: float, progress: Progress
    ) -> dict[str, Any]:
        from .training import grow_trees

        return {"trees": grow_trees(examples, progress)}

    def load_data(self, data: Any) -> Trees:
        trees = {}
        for name in TREES:
            names = [str(feature) for feature in data["trees"][name]["features"]]
            trees[name] = names, Forest.load(data["trees"][name], len(names))
        return Trees(checked_range(data), trees)

    def show(self, parameters: Parameters) -> str:
        lines = []
        for name, (features, forest) in parameters.data.trees.items():
            output = TREES[name][0]
            unit = "Hz/s" if "slope" in output else "Hz"
            lines += ["", f"tier {name} (predicts the {output}, in {unit})"]
            lines += forest.lines(features)
        return super().show(parameters) + "\n".join(lines) + "\n"


def _predict(speech: Speech, tune: Tune, data: Trees, *, labelled: bool) -> tuple[Array, Array]:
    """The middle F0 and the slope of each syllable's target."""
    labels = tune.labels
    if labelled:
        features = [name for names, _ in data.trees.values() for name in names]
        known = {name.removeprefix("tone=") for name in features if name.startswith("tone=")}
        labels = {i: [_nearest(tone, known) for tone in tones] for i, tones in labels.items()}
    rows = syllable_rows(speech, labels)

    def average(output: str) -> Array:
        trees = (data.trees[name] for name in TREES if TREES[name][0] == output)
        return np.mean([forest.predict(matrix(rows, names)) for names, forest in trees], axis=0)

    if labelled:
        return average("labelled middle"), average("labelled slope")
    stressed = np.array([speech.words[s.word].stressed.index for s in speech.syllables])
    anchors = average("anchor")[stressed]  # tier one
    others = (anchors + average("difference") + average("absolute")) / 2  # tier two
    return np.where(stressed == np.arange(len(rows)), anchors, others), average("slope")


def _nearest(tone: str, known: set[str]) -> str:
    """A label that the corpus lacked stands for its plainest relative."""
    plain = "H*" if "*" in tone else "L-H%" if tone.endswith("H%") else "L-L%"
    if tone in known or tone == plain:
        return tone
    if tone.endswith("L*"):
        note(f"this speaker's trees never saw {tone}, so it counts as no accent")
        return tone
    note(f"this speaker's trees never saw {tone}, so it counts as {plain}")
    return plain
