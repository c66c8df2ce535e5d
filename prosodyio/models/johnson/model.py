"""The model `johnson`: its labels, its parameters and its generator."""

import random
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.contour import Array, PitchRange
from ...core.errors import note
from ...core.scales import ratio_of
from ...core.shapes import with_frames
from ...structure.accents import default_accents, without_clashes
from ...structure.audible import Audible
from ...structure.sentences import phrase_type
from ...structure.speech import Phrase, Speech
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.audibility import LEAST_RISE
from ..config.parameters import LITERAL, Parameter, Parameters, Values
from ..config.phrasing import PHRASING
from ..joining import join
from ..learning.fitting import fit_corpus
from . import analysis, tunes
from .endings import RISES, Knots, unaccented
from .lookahead import WORDS, labels_of, make_plan, prominence_vector
from .sentence import planned_together, solve_peaks, without_dips


def _ratio(name: str, about: str, scope: str, fit: tuple[float, float]) -> Parameter:
    return Parameter(
        name, 1.0, unit="", origin="ours", about=about, low=0.5, high=2, scope=scope, fit=fit
    )


class Johnson(Model):
    name = "johnson"
    title = "peaks computed from their prominence, for read or spontaneous speech"
    citation = (
        "Johnson, Synthesis of English Intonation using Explicit Models of Reading and "
        "Spontaneous Speech"
    )
    labels = {
        "NUMBER": "an accent of this prominence, such as 1 or 1.2; only the ratios count",
        "rise": "this word's phrase ends in a rise",
        "continuation": "it stays low after its last accent, and rises a little at the very end",
        "high": "it does not fall after its last accent; with rise, it goes higher still",
        "spontaneous": "it takes the short look-ahead, whatever the style",
    }
    tobi = {**dict.fromkeys(ACCENTS, "1"), **dict.fromkeys(RISING, "rise")}
    rising_labels = tuple(RISES)
    idle_hints = {
        "stretch_start": "with style=read, or with one accent",
        "stretch_end": "with style=read, or with one accent",
        "post_peak": "with style=spontaneous, or with one accent",
        "R": "on a first peak, which `peak` sets",
    }
    parameters = (
        LITERAL,
        Parameter(
            "style",
            "read",
            unit="",
            origin="paper",
            about="long look-ahead with step accents, or short",
            choices=("read", "spontaneous"),
        ),
        PHRASING,
        Parameter("R", 0.16, unit="s", origin="paper", about="rhythm constant", low=0.03, high=1),
        Parameter(
            "prehead",
            110.0,
            unit="Hz",
            origin="ours",
            about="F0 at the foot of the first accent",
            low=20,
            high=1000,
            scope="phrase",
            fit=(0.85, 1.2),
        ),
        Parameter(
            "peak",
            150.0,
            unit="Hz",
            origin="ours",
            about="F0 of the first peak",
            low=20,
            high=1500,
            scope="phrase",
            fit=(0.93, 1.2),
        ),
        Parameter(
            "tail",
            85.0,
            unit="Hz",
            origin="ours",
            about="final F0",
            low=20,
            high=1000,
            scope="phrase",
            fit=(0.8, 1.2),
        ),
        _ratio(
            "prehead_start",
            about="F0 at the start of the prehead, over `prehead`",
            scope="phrase",
            fit=(0.85, 1.2),
        ),
        _ratio(
            "tail_start",
            about="F0 at the start of the tail, over `tail`",
            scope="phrase",
            fit=(0.95, 1.3),
        ),
        _ratio(
            "stretch_start",
            about="spontaneous: start of the stretch after an accent, over the baseline",
            scope="accent",
            fit=(0.9, 1.2),
        ),
        _ratio(
            "stretch_end",
            about="spontaneous: end of that stretch, over the baseline",
            scope="accent",
            fit=(0.9, 1.2),
        ),
        _ratio(
            "post_peak",
            about="read: end of a post-peak context, over its start",
            scope="phrase",
            fit=(0.9, 1.1),
        ),
        Parameter(
            "rise",
            1.6,
            unit="",
            origin="ours",
            about="top of a final rise, over `tail`",
            low=1,
            high=4,
            scope="phrase",
            fit=(1.1, 2),
        ),
        Parameter(
            "continuation",
            1.3,
            unit="",
            origin="ours",
            about="top of a continuation rise, over `tail`",
            low=1,
            high=4,
            scope="phrase",
        ),
        Parameter(
            "peak_pos",
            0.5,
            unit="",
            origin="ours",
            about="place of the peak in the vowel",
            low=0,
            high=1,
            scope="accent",
            fit=(0.2, 0.9),
        ),
        Parameter(
            "P1",
            "auto",
            unit="s",
            origin="ours",
            about="length of the pre-peak segment; auto follows the syllable",
            low=0.03,
            high=1,
            scope="accent",
            choices=("auto",),
        ),
        Parameter(
            "P2",
            "auto",
            unit="s",
            origin="ours",
            about="length of the post-peak segment; auto follows the syllables",
            low=0.03,
            high=1,
            scope="accent",
            choices=("auto",),
        ),
        Parameter(
            "variation",
            0.0,
            unit="st",
            origin="ours",
            about="how far the seed may move each phrase's prehead and first peak",
            low=0,
            high=6,
        ),
    )

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        generator, pieces, first = random.Random(seed), [], None
        for run in planned_together(speech, tune, parameters):
            own = _conditions(run[0], parameters, generator)
            whole = Phrase([word for phrase in run for word in phrase.words])
            peaks: list[float] = []
            if vector := prominence_vector(whole, tune):
                first = first or vector[0][1]
                plan = make_plan(speech, whole, tune, parameters, own)
                peaks = solve_peaks(speech, tune, plan, vector, first)
                if "peak" not in parameters.local.get(whole.syllables[0].index, ()):
                    peaks = without_dips(speech, tune, plan, vector, peaks)
            top = peaks[0] if peaks else own["peak"]
            for phrase in run:
                count = len(prominence_vector(phrase, tune))
                mine, peaks = peaks[:count], peaks[count:]
                values = _further_on(own, top, mine[0]) if mine else own
                pieces.append(
                    sampled(phrase, _knots(speech, phrase, tune, parameters, values, mine))
                )
        _note_lone_accent(tune)
        return Rendition(join(pieces, keep_endings=parameters.adapted))

    def label(self, text: str) -> str | None:
        number = re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,6}", text)
        return text if text in WORDS or (number and float(text) > 0) else None

    def attachment(self, label: str) -> str:
        if label == "spontaneous":
            return "start"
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
                note("of two accents within 250 ms, johnson kept the later")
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

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        styles = [{"style": style} for style in self.declared["style"].choices]
        return fit_corpus(self, examples, parameters, progress, styles), None


def _conditions(phrase: Phrase, parameters: Parameters, generator: random.Random) -> Values:
    """The values of a phrase, varied by the seed, with rises that are large enough to be heard."""
    own = dict(parameters.at(phrase.syllables[0]))
    for name in ("prehead", "peak"):
        own[name] *= ratio_of(own["variation"] * generator.uniform(-1, 1))
    if parameters.adapted and "rise" not in parameters.given:
        own["rise"] = max(own["rise"], ratio_of(1.5 * LEAST_RISE))
    return own


def _further_on(own: Values, first_peak: float, peak: float) -> Values:
    """In a later phrase of a sentence, the prehead sinks towards the tail as the peaks do."""
    if peak >= first_peak or first_peak <= own["tail"]:
        return own
    share = max(peak - own["tail"], 0) / (first_peak - own["tail"])
    return own | {"prehead": own["tail"] + share * (own["prehead"] - own["tail"])}


def _knots(
    speech: Speech,
    phrase: Phrase,
    tune: Tune,
    parameters: Parameters,
    own: Values,
    peaks: list[float],
) -> Knots:
    if peaks:
        return make_plan(speech, phrase, tune, parameters, own).knots(peaks)
    labels = labels_of(phrase, tune)
    if parameters.adapted:
        return unaccented(phrase.start, Audible.of(speech, phrase).end, labels, own)
    end = own["tail"] * (own["rise"] if RISES & labels else 1)
    return [(phrase.start, own["prehead"]), (phrase.end, end)]


def _note_lone_accent(tune: Tune) -> None:
    given = [label for labels in tune.labels.values() for label in labels if label not in WORDS]
    if len(given) == 1 and float(given[0]) != 1 and not tune.tobi:
        note("a lone accent has no other to be more prominent than; --set peak= sets its height")


def sampled(phrase: Phrase, knots: Knots) -> tuple[Array, Array]:
    """Straight lines between the knots, within the phrase."""
    times, f0 = zip(*knots)
    at = with_frames(
        [phrase.start, *(t for t in times if phrase.start < t < phrase.end), phrase.end]
    )
    return at, np.interp(at, times, f0)
