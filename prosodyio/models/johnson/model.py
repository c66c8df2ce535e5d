"""The model `johnson`: its labels, its parameters and its generator."""

import random
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.contour import Array, PitchRange
from ...core.errors import ProsodyError, note
from ...core.scales import ratio_of
from ...core.shapes import with_frames
from ...structure.accents import default_accents, phrase_type, without_clashes
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameter, Parameters, Values
from ..config.phrasing import PHRASING
from ..joining import join
from ..learning.fitting import fit_corpus
from . import analysis
from .lookahead import Knots, Plan, ends_in_rise, make_plan, peak_limits, prominence_vector
from .prominence import required, solve_peak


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
    }
    tobi = {**dict.fromkeys(ACCENTS, "1"), **dict.fromkeys(RISING, "rise")}
    parameters = (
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
            about="length of the pre-peak segment; auto is R",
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
            about="length of the post-peak segment; auto is R",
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
        for phrase in speech.phrases:
            own = dict(parameters.at(phrase.syllables[0]))
            for name in ("prehead", "peak"):
                own[name] *= ratio_of(own["variation"] * generator.uniform(-1, 1))
            vector = prominence_vector(phrase, tune)
            if vector:
                first = first or vector[0][1]
                plan = make_plan(phrase, tune, parameters, own)
                knots = plan.knots(_peaks(speech, plan, vector, first))
            else:
                end = own["tail"] * (own["rise"] if ends_in_rise(phrase, tune) else 1)
                knots = [(phrase.start, own["prehead"]), (phrase.end, end)]
            pieces.append(sampled(phrase, knots))
        _note_idle(tune, parameters)
        return Rendition(join(pieces))

    def label(self, text: str) -> str | None:
        number = re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,6}", text)
        return text if text == "rise" or (number and float(text) > 0) else None

    def attachment(self, label: str) -> str:
        return "end" if label == "rise" else "accent"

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


def _note_idle(tune: Tune, parameters: Parameters) -> None:
    """Say what was asked for but cannot show in the contour."""
    given = [label for labels in tune.labels.values() for label in labels if label != "rise"]
    if len(given) == 1 and float(given[0]) != 1:
        note("a lone accent has no other to be more prominent than; --set peak= sets its height")
    style = parameters["style"]
    others = ("stretch_start", "stretch_end") if style == "read" else ("post_peak",)
    for name in sorted(parameters.given.intersection(others)):
        note(f"{name} has no effect with style={style}")


def _peaks(
    speech: Speech, plan: Plan, vector: list[tuple[Syllable, float]], first: float
) -> list[float]:
    """The utterance's first accent has the F0 `peak`; each later one follows from the last."""
    limits, peaks = peak_limits(plan.own), [plan.own["peak"]]
    previous, previous_prominence = plan.accent(0, peaks), first
    for i, (syllable, wanted) in enumerate(vector):
        if i or wanted != first:
            accent = plan.accent(i, peaks)
            needed = required(previous, peaks[-1], accent, wanted / previous_prominence, plan.r)
            peak = solve_peak(accent, needed, limits, plan.r)
            if peak is None:
                raise ProsodyError(
                    f"the prominence {wanted:g} on {speech.place(syllable)} cannot be reached by a "
                    f"peak from {limits[0]:.0f} to {limits[1]:.0f} Hz; bring it nearer the one "
                    "before, or leave more time between the accents"
                )
            peaks[i:] = [peak]
            previous, previous_prominence = plan.accent(i, peaks), wanted
    return peaks


def sampled(phrase: Phrase, knots: Knots) -> tuple[Array, Array]:
    """Straight lines between the knots, within the phrase."""
    times, f0 = zip(*knots)
    at = with_frames(
        [phrase.start, *(t for t in times if phrase.start < t < phrase.end), phrase.end]
    )
    return at, np.interp(at, times, f0)
