"""The model `johnson`: its labels, and what it does."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.contour import PitchRange
from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.fields import write_fields
from ...structure.accents import default_accents, without_clashes
from ...structure.sentences import phrase_type
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameters, Values
from . import analysis, stored, training, tunes
from .contour import render
from .endings import RISES
from .lookahead import SHAPES, WORDS, prominence_vector
from .parameters import PARAMETERS


class Johnson(Model):
    name = "johnson"
    title = "peaks computed from their prominence, for read or spontaneous speech"
    citation = (
        "Johnson, Synthesis of English Intonation using Explicit Models of Reading and "
        "Spontaneous Speech"
    )
    labels = {
        "NUMBER": "an accent of this prominence, such as 1 or 1.2; only the ratios count",
        "step": "after a number: the pitch stays level after this accent, whatever the style",
        "peak": "after a number: it falls to the baseline after this accent, whatever the style",
        "rise": "this word's phrase ends in a rise",
        "continuation": "it stays low after its last accent, and rises a little at the very end",
        "high": "it does not fall after its last accent; with rise, it goes higher still",
        "spontaneous": "it takes the short look-ahead, whatever the style",
    }
    tobi = {**dict.fromkeys(ACCENTS, "1"), **dict.fromkeys(RISING, "rise")}
    number_tiers = (stored.TIER,)
    rising_labels = tuple(RISES)
    idle_hints = {
        "stretch_start": "unless a peak accent, as in style=spontaneous, has another after it",
        "stretch_end": "unless a peak accent, as in style=spontaneous, has another after it",
        "post_peak": "unless a step accent, as in style=read, has another after it",
        "R": "on a first peak, which `peak` sets, or on the peaks of an analysis",
    }
    parameters = PARAMETERS

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        _note_lone_accent(speech, tune)
        _check_shapes(speech, tune)
        return render(speech, tune, parameters, seed, stored.read(speech, tune))

    def label(self, text: str) -> str | None:
        number = re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,6}", text)
        return text if text in WORDS or (number and float(text) > 0) else None

    def attachment(self, label: str) -> str:
        if label == "spontaneous":
            return "start"
        if label in SHAPES:
            return "with accent"
        return "end" if label in WORDS else "accent"

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        return tunes.by_sentence_type(speech)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return tunes.prominences_for(speech, tones, parameters, self.say_nearest)

    def default_labels(self, speech: Speech) -> Labels:
        """Equal prominence on the default accents, and a rise on a yes/no question."""
        labels: Labels = {}
        for phrase in speech.phrases:
            labels |= {syllable.index: ["1"] for syllable in default_accents(phrase)}
            if phrase_type(speech, phrase) == "yesno":
                labels.setdefault(phrase.syllables[-1].index, []).append("rise")
        return labels

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        """Clashing accents are thinned, since very short segments cannot be prominent."""
        labels = super().from_tobi(speech, tones)
        for phrase in speech.phrases:
            accents = [s for s in phrase.syllables if "1" in labels.get(s.index, ())]
            for index in {s.index for s in accents} - {s.index for s in without_clashes(accents)}:
                note("accent-clash", "of two accents within 250 ms, johnson kept the later")
                labels[index] = [label for label in labels[index] if label != "1"]
        return {index: given for index, given in labels.items() if given}

    def in_range(self, pitch_range: PitchRange) -> Values:
        rise = min(1.1 * pitch_range.high / pitch_range.low, 4)
        return {
            "prehead": pitch_range.middle,
            "peak": pitch_range.high,
            "tail": pitch_range.low,
            "rise": rise,
        }

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        return analysis.analyze(self, example, parameters)

    def describe_findings(self, values: Mapping[str, Any]) -> str:
        """The choices. Each phrase has heights of its own, so the utterance's say nothing."""
        return write_fields("", {k: values[k] for k in ("style", "literal") if k in values})

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        return training.train(self, examples, parameters, progress), None


def _note_lone_accent(speech: Speech, tune: Tune) -> None:
    given = [label for labels in tune.labels.values() for label in labels if label not in WORDS]
    is_lone = len(given) == 1 and float(given[0]) != 1
    if is_lone and not tune.tobi and not speech.utterance.tier(stored.TIER):
        note(
            "lone-accent",
            "a lone accent has no other to be more prominent than; --set peak= sets its height",
        )


def _check_shapes(speech: Speech, tune: Tune) -> None:
    for phrase in speech.phrases:
        accents = [syllable.index for syllable, _ in prominence_vector(phrase, tune)]
        for syllable in phrase.syllables:
            given = tune.labels.get(syllable.index, ())
            shapes = [shape for shape in SHAPES if shape in given]
            if len(shapes) > 1:
                raise ProsodyError(f"{speech.place(syllable)} has both step and peak; keep one")
            if shapes and syllable.index not in accents:
                note(
                    "shape-without-accent",
                    f"{shapes[0]} on {speech.place(syllable)} has no accent to shape; "
                    f"write it after a prominence, as in 1,{shapes[0]}",
                )
            elif "step" in shapes and syllable.index == accents[-1]:
                note(
                    "step-no-effect",
                    f"step on {speech.place(syllable)} changes nothing, since the tail follows "
                    "a phrase's last accent; the label high keeps the pitch level there",
                )
