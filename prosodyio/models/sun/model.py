"""The model `sun`: its declaration, and the wiring of its trees, rules and extensions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.contour import Array, Contour, mask
from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.tiers import Tier
from ...core.utterance import Utterance
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Comparison, Example, Findings, Predict, Progress, Rendition, Tune
from ..config.parameters import Parameters, Values
from ..config.tune import compatibility_of
from ..continuity import join_phrases
from ..tobi_overlay import has_boundary_tones, overlay_tones
from ..training.predictor import Predictor
from . import extensions, rules, tiers
from .analysis import fit_targets, surface_contour
from .parameters import PARAMETERS, overlays_tones, uses_labelled_trees
from .rules import Target
from .tiers import Edits
from .trees import Prediction, TrainedTrees, feature_fingerprint, grow_trees, predict_targets


class Sun(Predictor):
    name = "sun"
    title = "one pitch target a syllable, predicted by regression trees in tiers"
    citation = "Sun, F0 Generation for Speech Synthesis using a Multi-Tier Approach"
    parameters = PARAMETERS
    analysed_tiers = (tiers.ANALYSED_TARGETS,)
    predicted_tiers = tiers.PREDICTION_TIERS
    comparisons = (
        "original F0 - model F0",
        "original F0 - predicted F0 (no labels)",
        "model F0 - predicted F0 (no labels)",
        "original F0 - predicted F0 (with labels)",
        "model F0 - predicted F0 (with labels)",
    )

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        prediction, edits = _find_prediction(speech, tune, parameters)
        overlays, phrases = overlays_tones(parameters), []
        for phrase in speech.phrases:
            targets = [_predicted_target(prediction, syllable) for syllable in phrase.syllables]
            times, f0 = rules.tier_four(targets, phrase.start, phrase.end)
            f0 = prediction.in_voice(f0, parameters.at(phrase.syllables[0]))
            f0 = extensions.raise_onsets(phrase, times, f0, parameters["onset_raise"])
            phrases.append((times, f0))
        if overlays:
            phrases = overlay_tones(speech, tune, parameters, phrases)
        # Edits come last, so that no tone undoes them and they move no other syllable's tone.
        phrases = [
            (times, f0 + _edits_in_hz(edits, phrase))
            for phrase, (times, f0) in zip(speech.phrases, phrases)
        ]
        if tune.chosen and tune.labels and parameters["labels"] == "without":
            note("tune-no-effect", "with labels=without the tune has no effect")
        keep_endings = overlays and has_boundary_tones(speech, tune)
        return Rendition(join_phrases(phrases, keep_endings=keep_endings))

    def prediction_tiers(self, speech: Speech, tune: Tune, parameters: Parameters) -> list[Tier]:
        prediction, edits = _find_prediction(speech, tune, parameters)
        shown = [
            _shown_target(prediction, edits, syllable, parameters.at(phrase.syllables[0]))
            for phrase in speech.phrases
            for syllable in phrase.syllables
        ]
        labelled = uses_labelled_trees(tune, parameters)
        fingerprint = feature_fingerprint(speech, tune, labelled=labelled)
        return tiers.write_prediction(speech, prediction, edits, shown, fingerprint)

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        targets = list(fit_targets(example).values())
        if not targets:
            raise ProsodyError("no syllable has a measurable F0; check the recording and labels")
        return Findings(tiers=[tiers.write_analysed_targets(targets)])

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        smooth = not compatibility_of(utterance, self).stepped_targets
        return surface_contour(tiers.read_analysed_targets(utterance), smooth=smooth)

    def compare(
        self, example: Example, parameters: Parameters, predict: Predict
    ) -> dict[str, Comparison]:
        """Tables 1 and 2 (section 3.3). The model F0 is equation 2 with the analysed targets."""
        targets = list(fit_targets(example).values())
        if not targets:
            return {}
        original = example.track
        surface = surface_contour(targets, smooth=False)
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
        return {"trees": grow_trees(examples, progress)}

    def load_data(self, data: Any) -> TrainedTrees:
        return TrainedTrees.load(data)

    def show(self, parameters: Parameters) -> str:
        lines = []
        for name, tree in parameters.data.trees.items():
            output = rules.TREES[name].output
            unit = "Hz/s" if "slope" in output else "Hz"
            lines += ["", f"tier {name} (predicts the {output}, in {unit})"]
            lines += tree.forest.format_lines(tree.features)
        return super().show(parameters) + "\n".join(lines) + "\n"


def _find_prediction(
    speech: Speech, tune: Tune, parameters: Parameters
) -> tuple[Prediction, Edits]:
    """The prediction in the file's tiers while it suits the file, else a new one; and any edits."""
    labelled = uses_labelled_trees(tune, parameters)
    stored = tiers.read_stored_syllables(speech.utterance)
    if not stored:
        return predict_targets(speech, tune, parameters.data, labelled=labelled), Edits.none(speech)
    fingerprint = feature_fingerprint(speech, tune, labelled=labelled)
    prediction, tier = tiers.stored_prediction(speech, stored, fingerprint), tiers.PREDICTED_TARGETS
    if prediction is None:
        note(
            "prediction-outdated",
            f"the tier {tier} was made for other words, phrases or labels, so the trees "
            "of slt predicted anew and any edits were added; --speaker gives other trees",
        )
        prediction = predict_targets(speech, tune, parameters.data, labelled=labelled)
    else:
        note("targets-from-tier", f"the targets come from the tier {tier} and its shares")
    return prediction, tiers.find_edits(speech, stored)


def _predicted_target(prediction: Prediction, syllable: Syllable) -> Target:
    """A syllable's target in the range of the training corpus."""
    mid, slope = prediction.middles[syllable.index], prediction.slopes[syllable.index]
    return extensions.limit_excursion(Target(*rules.target_domain(syllable), mid, slope))


def _shown_target(
    prediction: Prediction, edits: Edits, syllable: Syllable, voice: Values
) -> Target:
    """A syllable's target as the tiers show it: in the generated voice, and with any edits."""
    target = _predicted_target(prediction, syllable)
    mid = float(prediction.in_voice(np.array(target.mid), voice))
    # The rescaling is a power law, and this is its derivative.
    stretch = voice["span"] / prediction.corpus_range["span"] * mid / max(target.mid, 1)
    return target._replace(
        mid=mid + float(edits.mid_hz[syllable.index]),
        slope=float(stretch * target.slope + edits.slope_hz_per_s[syllable.index]),
    )


def _edits_in_hz(edits: Edits, phrase: Phrase) -> Array | float:
    """What the user has added to a phrase's F0, joined as tier four joins the targets."""
    in_phrase = slice(phrase.syllables[0].index, phrase.syllables[-1].index + 1)
    mids, slopes = edits.mid_hz[in_phrase], edits.slope_hz_per_s[in_phrase]
    if not (mids.any() or slopes.any()):
        return 0.0
    added = [
        Target(*rules.target_domain(syllable), mid, slope)
        for syllable, mid, slope in zip(phrase.syllables, mids, slopes)
    ]
    _, f0 = rules.tier_four(added, phrase.start, phrase.end)
    return f0
