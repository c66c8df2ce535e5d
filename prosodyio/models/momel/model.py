"""The model `momel`: its labels, its parameters and its generator."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.contour import Contour, PitchRange, check_f0
from ...core.errors import ProsodyError, listed, quoted
from ...core.interpolation import spline
from ...core.scales import octaves
from ...core.tiers import Point, PointTier, labelled_points
from ...core.utterance import Utterance
from ...structure.accents import default_accents
from ...structure.sentences import phrase_type
from ...structure.speech import Speech
from ...structure.tobi import RISING
from ..analysis.weighted_f0 import weighted_f0
from ..base import Example, Findings, Labels, Model, Rendition, Tune
from ..config.parameters import LITERAL, PHRASING, Parameter, Parameters, Values
from . import intsint, tunes
from .measuring import breath_groups
from .stylise import find_targets

TARGETS, INTSINT = "momel-targets", "momel-intsint"


class Momel(Model):
    name = "momel"
    title = "target points on a quadratic spline, coded as INTSINT tones"
    citation = "Hirst and Espesser, Automatic Modelling of Fundamental Frequency"
    labels = {
        "T": "top of the range",
        "M": "middle: the key",
        "B": "bottom",
        "H": "higher: half-way from the last target to the top",
        "S": "same",
        "L": "lower: half-way to the bottom",
        "U": "upstepped: a quarter of the way to the top",
        "D": "downstepped: a quarter of the way to the bottom",
    }
    parameters = (
        LITERAL,
        PHRASING,
        Parameter(
            "key",
            115.0,
            unit="Hz",
            origin="ours",
            about="middle of the range",
            low=20,
            high=1000,
            fit=(0.8, 1.25),
        ),
        Parameter(
            "span",
            0.8,
            unit="oct",
            origin="ours",
            about="from bottom to top",
            low=0,
            high=4,
            fit=(0.4, 2.5),
        ),
        Parameter(
            "use",
            "targets",
            unit="",
            origin="ours",
            about="which tier of an analysed file gives the contour",
            choices=("targets", "intsint"),
        ),
    )
    analysed_tiers = (TARGETS, INTSINT)
    one_accent_a_syllable = False

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        if parameters.adapted:
            points = [p for phrase in speech.phrases for p in tunes.placed(speech, phrase, tune)]
        else:
            points = [
                point
                for index, tones in tune.labels.items()
                for point in tunes.spread(
                    tones, speech.syllables[index], speech.syllables[index].voicing
                )
            ]
        return Rendition(
            _from_tones(points or [Point(speech.syllables[0].middle, "M")], parameters)
        )

    def default_labels(self, speech: Speech) -> Labels:
        accents = {s.index: "H*" for phrase in speech.phrases for s in default_accents(phrase)}
        rising = [phrase_type(speech, p) in ("yesno", "nonterminal") for p in speech.phrases]
        return _coded(speech, accents, rising)

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        accents = {index: tone for index, given in tones.items() for tone in given if "*" in tone}
        ends = (tones.get(phrase.syllables[-1].index, ()) for phrase in speech.phrases)
        return _coded(speech, accents, [any(tone in RISING for tone in end) for end in ends])

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return tunes.intsint_for(speech, tones, parameters["span"], self.say_nearest)

    def in_range(self, pitch_range: PitchRange) -> Values:
        return {
            "key": math.sqrt(pitch_range.low * pitch_range.high),
            "span": octaves(pitch_range.high / pitch_range.low),
        }

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        evidence = weighted_f0(example.speech, example.track)
        groups = (
            evidence.between(m.times[0], m.times[-1] + 0.001) for _, m in breath_groups(example)
        )
        found = [find_targets(group.trusted()) for group in groups]
        if not found:
            raise ProsodyError("the words have no voiced frames; check the recording")
        times, f0 = (np.concatenate(part) for part in zip(*found))
        tones, key, span = intsint.encode(times, f0)
        at = times.round(4).tolist()
        tiers = [
            PointTier(TARGETS, [Point(time, f"{value:.1f}") for time, value in zip(at, f0)]),
            PointTier(INTSINT, [Point(time, tone) for time, tone in zip(at, tones)]),
        ]
        return Findings(values={"key": key, "span": span}, tiers=tiers)

    def source_tier(
        self, utterance: Utterance, parameters: Parameters
    ) -> tuple[str, Sequence[str]]:
        if utterance.tier(INTSINT) and (
            parameters["use"] == "intsint" or not utterance.tier(TARGETS)
        ):
            return INTSINT, ("use", "key", "span")
        return TARGETS, ("use",)

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        tier = utterance.tier(self.source_tier(utterance, parameters)[0])
        assert tier
        points = [Point(time, label.strip()) for time, label in labelled_points(tier)]
        if not points:
            raise ProsodyError(f"the tier {tier.name} is empty; add points, or remove it")
        for time, label in points:
            number = label.replace(",", ".").replace(".", "", 1).isdecimal()
            if not (label in intsint.TONES if tier.name == INTSINT else number):
                wanted = (
                    f"one of {listed(intsint.TONES)}" if tier.name == INTSINT else "an F0 in Hz"
                )
                raise ProsodyError(
                    f"tier {tier.name} at {time:.3f} s: {quoted(label)}; write {wanted}"
                )
        if tier.name == INTSINT:
            return _from_tones(points, parameters)
        times, f0 = (
            [time for time, _ in points],
            [float(label.replace(",", ".")) for _, label in points],
        )
        check_f0(times, f0)
        return spline(times, f0)


def _from_tones(points: list[Point], parameters: Parameters) -> Contour:
    f0 = intsint.decode([tone for _, tone in points], parameters["key"], parameters["span"])
    return spline([time for time, _ in points], f0)


def _coded(speech: Speech, accents: dict[int, str], rising: list[bool]) -> Labels:
    """M opens a phrase and B or H ends it. Its first accent is T, the others H after an L."""
    labels: Labels = {}
    for phrase, rises in zip(speech.phrases, rising):
        labels[phrase.syllables[0].index] = ["M"]
        for count, index in enumerate(s.index for s in phrase.syllables if s.index in accents):
            if accents[index].endswith("L*"):
                labels.setdefault(index, []).append("L")
                continue
            if count:
                labels.setdefault(index - 1 if index - 1 not in accents else index, []).append("L")
            labels.setdefault(index, []).append("H" if count else "T")
        labels.setdefault(phrase.syllables[-1].index, []).extend(["L", "H"] if rises else ["B"])
    return dict(sorted(labels.items()))
