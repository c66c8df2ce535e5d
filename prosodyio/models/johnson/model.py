"""The model `johnson`: its declaration, its checks of a tune, and its training."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.contour import PitchRange
from ...core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ...core.errors import ProsodyError
from ...core.fields import write_fields
from ...structure.sentences import default_accents, phrase_type, without_clashes
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameters, Values
from ..config.tune import find_tune
from ..training.fit import MAX_EXAMPLES, fit, fit_corpus, free_bounds
from . import analysis, extensions, tiers
from .contour import SHAPE_LABELS, WORD_LABELS, phrase_contours, prominence_vector, sample_contour
from .parameters import PARAMETERS

_SEGMENT_BOUNDS_S = (0.06, 0.35)  # of P1 and P2 in training
_FIXED_SEGMENTS_ERROR = 0.95  # fixed lengths must get under this share of the error with `auto`


class Johnson(Model):
    """Each peak is as high as its accent's prominence requires, given the accent before."""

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
    number_tiers = (tiers.PEAK_TIER,)
    rising_labels = tuple(sorted(extensions.RISE_LABELS))
    idle_hints = {
        "stretch_start": "unless a peak accent, as in style=spontaneous, has another after it",
        "stretch_end": "unless a peak accent, as in style=spontaneous, has another after it",
        "post_peak": "unless a step accent, as in style=read, has another after it",
        "R": "on a first peak, which `peak` sets, or on the peaks of an analysis",
    }
    parameters = PARAMETERS

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        report(check_lone_accent(speech, tune))
        report(check_shapes(speech, tune))
        stored = tiers.read_peaks(speech, tune)
        phrases = list(phrase_contours(speech, tune, parameters, seed, stored))
        contour = sample_contour(phrases, parameters)
        return Rendition(contour, tiers.ppu_tiers(speech, phrases, parameters))

    def label(self, text: str) -> str | None:
        number = re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,6}", text)
        return text if text in WORD_LABELS or (number and float(text) > 0) else None

    def attachment(self, label: str) -> str:
        if label == "spontaneous":
            return "start"
        if label in SHAPE_LABELS:
            return "with accent"
        return "end" if label in WORD_LABELS else "accent"

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        return extensions.sentence_type_labels(speech, parameters)

    def default_values(self, speech: Speech, parameters: Parameters) -> dict[int, Values]:
        return extensions.default_values(speech, parameters)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return extensions.tobi_labels(speech, tones, parameters, self.say_nearest)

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
        """Only the style and `literal`, since each phrase has F0 values of its own."""
        return write_fields("", {k: values[k] for k in ("style", "literal") if k in values})

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        """Fit the parameters in the better style.

        P1 and P2 get fixed lengths only if those fit clearly better than the syllables' do.
        """
        styles = [{"style": style} for style in self.declared["style"].choices]
        values = fit_corpus(self, examples, parameters, lambda done: progress(0.8 * done), styles)
        lengths = {name: _SEGMENT_BOUNDS_S for name in ("P1", "P2") if name not in parameters.given}
        if not lengths:
            return values, None
        fitted = parameters.updated(values)
        with collect_diagnostics():
            sample = [
                Example(*find_tune(self, speech, None, fitted), track)
                for speech, _, track in examples[:: math.ceil(len(examples) / MAX_EXAMPLES)]
            ]
        _, auto_error = fit(self, sample, fitted, {})
        start = fitted.updated(dict.fromkeys(lengths, parameters["R"]))
        fixed, fixed_error = fit(self, sample, start, free_bounds(self, parameters) | lengths)
        if fixed_error < _FIXED_SEGMENTS_ERROR * auto_error:
            return start.values | fixed, None
        return values, None


def check_lone_accent(speech: Speech, tune: Tune) -> list[Diagnostic]:
    """A note if the only accent has a prominence other than 1, which cannot show."""
    labels = (label for own in tune.labels.values() for label in own)
    prominences = [float(label) for label in labels if label not in WORD_LABELS]
    is_lone = len(prominences) == 1 and prominences[0] != 1
    if not is_lone or tune.tobi or speech.utterance.tier(tiers.PEAK_TIER):
        return []
    text = "a lone accent has no other to be more prominent than; --set peak= sets its height"
    return [Diagnostic("lone-accent", "note", text)]


def check_shapes(speech: Speech, tune: Tune) -> list[Diagnostic]:
    """A note for each `step` or `peak` that cannot show. Both on one syllable are refused."""
    diagnostics = []
    for phrase in speech.phrases:
        accented = [syllable.index for syllable, _ in prominence_vector(phrase, tune)]
        for syllable in phrase.syllables:
            labels = tune.labels.get(syllable.index, ())
            shapes = [shape for shape in SHAPE_LABELS if shape in labels]
            if len(shapes) > 1:
                raise ProsodyError(f"{speech.place(syllable)} has both step and peak; keep one")
            if shapes and syllable.index not in accented:
                text = (
                    f"{shapes[0]} on {speech.place(syllable)} has no accent to shape; "
                    f"write it after a prominence, as in 1,{shapes[0]}"
                )
                diagnostics.append(Diagnostic("shape-without-accent", "note", text))
            elif "step" in shapes and syllable.index == accented[-1]:
                text = (
                    f"step on {speech.place(syllable)} changes nothing, since the tail follows "
                    "a phrase's last accent; the label high keeps the pitch level there"
                )
                diagnostics.append(Diagnostic("step-no-effect", "note", text))
    return diagnostics
