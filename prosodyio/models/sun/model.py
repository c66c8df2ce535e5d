"""The model `sun`: its labels, its parameters and its generator."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.contour import Array, Contour, mask
from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.scales import ratio_of
from ...core.tiers import Tier
from ...core.utterance import Utterance
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Comparison, Example, Findings, Predict, Progress, Rendition, Tune
from ..config.parameters import Parameter, Parameters
from ..config.settings import compatibility_of
from ..joining import join
from ..tobi_overlay import has_tones, with_tones
from ..training.forest import Forest
from ..training.predictor import SHARED_PARAMETERS, Predictor, checked_range
from . import shares, targets
from .features import TREES
from .prediction import Prediction, Trees, fingerprint, predict
from .targets import Target

_LONGEST_SLOPE = 0.4  # seconds; a longer syllable spreads the same change over its length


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
    predicted_tiers = shares.TIERS
    comparisons = (
        "original F0 - model F0",
        "original F0 - predicted F0 (no labels)",
        "model F0 - predicted F0 (no labels)",
        "original F0 - predicted F0 (with labels)",
        "model F0 - predicted F0 (with labels)",
    )

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        by_rule = parameters.adapted and parameters["labels"] == "auto"
        prediction = _prediction(speech, tune, parameters)
        pieces = []
        for phrase in speech.phrases:
            predicted = [_target(prediction, syllable) for syllable in phrase.syllables]
            times, f0 = targets.tier_four(predicted, phrase.start, phrase.end)
            f0 = prediction.in_voice(f0, parameters.at(phrase.syllables[0]))
            if parameters["onset_raise"]:
                f0 *= ratio_of(parameters["onset_raise"] * targets.onset_shape(phrase, times))
            if by_rule:
                f0 = with_tones(speech, phrase, tune, parameters, times, f0)
            # Edits come last, so that no tone undoes them and they move no other syllable's tone.
            pieces.append((times, f0 + _edits(prediction, phrase)))
        if tune.chosen and tune.labels and parameters["labels"] == "without":
            note("tune-no-effect", "with labels=without the tune has no effect")
        return Rendition(join(pieces, keep_endings=by_rule and has_tones(speech, tune)))

    def prediction_tiers(self, speech: Speech, tune: Tune, parameters: Parameters) -> list[Tier]:
        prediction = _prediction(speech, tune, parameters)
        heard = []
        for phrase in speech.phrases:
            voice = parameters.at(phrase.syllables[0])
            for syllable in phrase.syllables:
                target = _target(prediction, syllable)
                mid = float(prediction.in_voice(np.array(target.mid), voice))
                # The rescaling is a power law, and this is its derivative.
                stretch = voice["span"] / prediction.range["span"] * mid / max(target.mid, 1)
                mid += float(prediction.raised[syllable.index])
                slope = float(stretch * target.slope + prediction.tilted[syllable.index])
                heard.append(target._replace(mid=mid, slope=slope))
        asked = fingerprint(speech, tune, labelled=_is_labelled(tune, parameters))
        return shares.write_shares(speech, prediction, heard, asked)

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        from .analysis import fit_targets

        found = list(fit_targets(example).values())
        if not found:
            raise ProsodyError("no syllable has a measurable F0; check the recording and labels")
        return Findings(tiers=[targets.target_tier(found)])

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        tier = utterance.tier(targets.TIER)
        assert tier
        smooth = not compatibility_of(utterance, self).stepped_targets
        return targets.surface_contour(targets.read_targets(tier), smooth=smooth)

    def compare(
        self, example: Example, parameters: Parameters, predict: Predict
    ) -> dict[str, Comparison]:
        """Tables 1 and 2. The model F0 is equation 2 with the parameters that analysis finds."""
        from .analysis import fit_targets

        found = list(fit_targets(example).values())
        if not found:
            return {}
        original = example.track
        surface = targets.surface_contour(found, smooth=False)
        modelled = mask(surface, original.times, original.voiced_spans())
        rows = {"original F0 - model F0": Comparison(surface, original)}
        kinds = {"without": "no labels"}
        if example.tune.labels and parameters.data.tones():
            kinds["with"] = "with labels"
        for setting, kind in kinds.items():
            predicted = predict({"labels": setting})
            rows[f"original F0 - predicted F0 ({kind})"] = Comparison(predicted, original)
            rows[f"model F0 - predicted F0 ({kind})"] = Comparison(predicted, modelled)
        return rows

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


def _is_labelled(tune: Tune, parameters: Parameters) -> bool:
    """Whether the trees that know the labels are the ones to predict."""
    if parameters["labels"] == "auto":
        return tune.chosen and not parameters.adapted
    return bool(parameters["labels"] == "with")


def _prediction(speech: Speech, tune: Tune, parameters: Parameters) -> Prediction:
    """The targets in the file's tiers while they suit it, else the trees'; with any edits."""
    labelled = _is_labelled(tune, parameters)
    entries = shares.read_shares(speech.utterance)
    if not entries:
        return predict(speech, tune, parameters.data, labelled=labelled)
    prediction = shares.recorded(speech, entries, fingerprint(speech, tune, labelled=labelled))
    if prediction is None:
        note(
            "prediction-outdated",
            f"the tier {shares.TARGETS} was made for other words, phrases or labels, so the trees "
            "of slt predicted anew and any edits were added; --speaker gives other trees",
        )
        prediction = predict(speech, tune, parameters.data, labelled=labelled)
    else:
        note("targets-from-tier", f"the targets come from the tier {shares.TARGETS} and its shares")
    return shares.with_edits(prediction, speech, entries)


def _target(prediction: Prediction, syllable: Syllable) -> Target:
    """A syllable's target as the trees give it."""
    start, end = syllable.voicing
    slope = prediction.slopes[syllable.index] * min(1.0, _LONGEST_SLOPE / (end - start))
    return Target(start, end, prediction.middles[syllable.index], slope)


def _edits(prediction: Prediction, phrase: Phrase) -> Array | float:
    """The Hz that the user has added to a phrase, joined as tier four joins the targets."""
    own = slice(phrase.syllables[0].index, phrase.syllables[-1].index + 1)
    raised, tilted = prediction.raised[own], prediction.tilted[own]
    if not (raised.any() or tilted.any()):
        return 0.0
    added = [Target(*s.voicing, hz, rate) for s, hz, rate in zip(phrase.syllables, raised, tilted)]
    return targets.tier_four(added, phrase.start, phrase.end)[1]
