"""The model `dobnikar`: its declaration, and the wiring of its rules, extensions and analysis."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.contour import PitchRange
from ...core.tiers import Interval, IntervalTier
from ...structure.sentences import opens_sentence
from ...structure.speech import Speech
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameters, Values
from ..continuity import join_phrases
from . import analysis, extensions, rules, statistics
from .parameters import LABELS, PARAMETERS, USUAL_ALPHA_PER_S, pause_names, values_in_range
from .synthesis import Unit, draw_pauses, plan_unit, render_unit

_MIN_PAUSES_OF_CLASS = 5  # from which training takes its quartiles


class Dobnikar(Model):
    name = "dobnikar"
    title = "a phrase curve plus cosine accents, by rule from the text"
    citation = "Dobnikar, Modeling Segment Intonation for Slovene TTS System"
    labels = LABELS
    rising_labels = ("yesno", "nonterminal")
    parameters = PARAMETERS
    settings_for_text = {"pauses": "draw"}

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        timing = draw_pauses(speech, parameters, seed) if parameters["pauses"] == "draw" else None
        adapted = parameters.adapted
        contours, intervals, place_in_sentence = [], [], 0
        for phrase in speech.phrases:
            place_in_sentence = 0 if opens_sentence(speech, phrase) else place_in_sentence + 1
            unit = plan_unit(speech, phrase, tune, parameters)
            if adapted:
                unit = extensions.adapt_unit(unit, speech, tune, parameters, place_in_sentence)
            times, f0 = render_unit(unit, parameters)
            if timing:
                times = times + (timing.forward(phrase.start, after_pause=True) - phrase.start)
            contours.append((times, f0))
            intervals.append(Interval(phrase.start, phrase.end, _describe_unit(speech, unit)))
        contour = join_phrases(contours, keep_endings=adapted)
        return Rendition(contour, [IntervalTier("dobnikar-units", intervals)], timing)

    # Labels and parameters

    def label(self, text: str) -> str | None:
        height = re.fullmatch(r"([-+]?[0-9]{1,3}(\.[0-9]+)?)(Hz)?", text, re.I)
        return height[1] if height else super().label(text.lower())

    def attachment(self, label: str) -> str:
        return "end" if label in rules.UNIT_TYPES else "accent"

    def phrasing(self, speech: Speech, parameters: Parameters) -> Speech:
        """A rhythmical division needs a pause, so it is made only where pauses are drawn.

        In punctuated text, text analysis knows better than a short pause where a unit ends.
        """
        if not (speech.has_text_analysis and speech.has_punctuation):
            speech = rules.divide_into_units(speech)
        return rules.divide_rhythmically(speech) if parameters["pauses"] == "draw" else speech

    def default_labels(self, speech: Speech) -> Labels:
        return {
            index: [accent]
            for unit in speech.phrases
            for index, accent in rules.place_accents(speech, unit).items()
        }

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        labels = self.default_labels(speech)
        return extensions.labels_for_text(speech, labels) if speech.has_text_analysis else labels

    def default_values(self, speech: Speech, parameters: Parameters) -> dict[int, Values]:
        return extensions.default_values(speech, parameters)

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        return extensions.plain_tobi_labels(speech, tones)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return extensions.adapted_tobi_labels(speech, tones, self.say_nearest)

    def in_range(self, pitch_range: PitchRange) -> Values:
        return values_in_range(pitch_range)

    # Analysis

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        return analysis.analyze(example, parameters)

    def describe_findings(self, values: Mapping[str, Any]) -> str:
        """Nothing, since each unit has values of its own."""
        return ""

    def corpus_counts(self, example: Example) -> statistics.Measures:
        return statistics.measure_utterance(example)

    def corpus_report(self, counts: Sequence[statistics.Measures]) -> str:
        return statistics.corpus_report(counts)

    def corpus_table(self, counts: Sequence[statistics.Measures]) -> list[Sequence[object]]:
        return statistics.corpus_table(counts)

    def draw_corpus(self, counts: Sequence[statistics.Measures], figure: Any) -> None:
        statistics.draw_corpus(counts, figure)

    # Training

    def training_labels(self, speech: Speech, findings: Findings) -> Tune | None:
        """A unit's highest accent is its main one, and the others are secondary.

        They keep their times: fitted in the middle of their vowels, they would come out too small.
        """
        assert findings.tune
        peak_times = findings.tune.times
        labels = {index: list(found) for index, found in findings.tune.labels.items()}
        for unit in speech.phrases:
            accented = (s.index for s in unit.syllables if s.index in peak_times)
            heights_hz = {index: float(labels[index][0]) for index in accented}
            main = max(heights_hz, key=lambda index: heights_hz[index], default=None)
            for index in heights_hz:
                labels[index][0] = "main" if index == main else "secondary"
        return Tune(labels, "tier", peak_times)

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        """Fit the components to the F0, and measure the quartiles of the pauses."""
        start = parameters
        if "alpha" not in parameters.given:
            start = parameters.updated({"alpha": USUAL_ALPHA_PER_S})
        values, _ = super().train(examples, start, progress)
        pauses = [pause for speech, _, _ in examples for pause in statistics.measure_pauses(speech)]
        for boundary, durations_ms in statistics.pauses_by_class(pauses).items():
            names = pause_names(boundary)
            if len(durations_ms) >= _MIN_PAUSES_OF_CLASS and parameters.given.isdisjoint(names):
                values |= dict(zip(names, statistics.quartiles(durations_ms)))
        return values, None


def _describe_unit(speech: Speech, unit: Unit) -> str:
    """A unit's type, and the class of the boundary after it: `statement |2`."""
    last = unit.phrase.words[-1]
    if last is speech.words[-1]:
        return unit.kind
    return f"{unit.kind} |{rules.boundary_class(speech, last, speech.words[last.index + 1])}"
