"""The model `momel`: its declaration, and its contours from a tune or from analysed tiers."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.contour import Contour, PitchRange, check_f0
from ...core.errors import ProsodyError, listed, quoted
from ...core.fields import Row, point_rows
from ...core.interpolation import spline
from ...core.scales import octaves
from ...core.tiers import Point, PointTier
from ...core.utterance import Utterance
from ...structure.sentences import default_accents, phrase_type
from ...structure.speech import Speech
from ...structure.tobi import RISING
from ..base import Example, Findings, Labels, Model, Rendition, Tune
from ..config.parameters import LITERAL, PHRASING, Parameter, Parameters, Values
from ..default_scaling import GRADED, MAX_SPEED, with_voice_speed
from . import intsint
from .analysis import find_targets, interpausal_f0

TARGETS = "momel-targets"
INTSINT = "momel-intsint"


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
        LITERAL._replace(
            about="our plainest tunes, at the labelled times whether or not they can be heard; "
            "analysis keeps our additions"
        ),
        PHRASING,
        GRADED,
        MAX_SPEED,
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
            points = []
            for phrase in speech.phrases:
                points += intsint.audible_points(speech, phrase, tune)
        else:
            points = intsint.plain_points(speech, tune)
        level = [Point(speech.syllables[0].middle, "M")]
        return Rendition(_contour_of_tones(points or level, parameters))

    def default_labels(self, speech: Speech) -> Labels:
        accents = {s.index: "H*" for phrase in speech.phrases for s in default_accents(phrase)}
        rising = [phrase_type(speech, p) in ("yesno", "nonterminal") for p in speech.phrases]
        return intsint.plain_tones(speech, accents, rising)

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        if speech.has_text_analysis:
            return intsint.tones_for_text(speech, parameters)
        return super().adapted_labels(speech, parameters)

    def default_values(self, speech: Speech, parameters: Parameters) -> dict[int, Values]:
        return with_voice_speed({0: {}})

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        accents = {index: tone for index, given in tones.items() for tone in given if "*" in tone}
        endings = (tones.get(phrase.syllables[-1].index, ()) for phrase in speech.phrases)
        rising = [any(tone in RISING for tone in ending) for ending in endings]
        return intsint.plain_tones(speech, accents, rising)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return intsint.tones_from_tobi(speech, tones, parameters["span"], self.say_nearest)

    def in_range(self, pitch_range: PitchRange) -> Values:
        return {
            "key": math.sqrt(pitch_range.low * pitch_range.high),
            "span": octaves(pitch_range.high / pitch_range.low),
        }

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        found = [find_targets(stretch) for stretch in interpausal_f0(example)]
        if not found:
            raise ProsodyError("the words have no voiced frames; check the recording")
        times, f0 = (np.concatenate(part) for part in zip(*found))
        tones, key, span = intsint.encode(times, f0)
        rounded = times.round(4).tolist()
        tiers = [
            PointTier(TARGETS, [Point(time, f"{value:.1f}") for time, value in zip(rounded, f0)]),
            PointTier(INTSINT, [Point(time, tone) for time, tone in zip(rounded, tones)]),
        ]
        return Findings(values={"key": key, "span": span}, tiers=tiers)

    def source_tier(
        self, utterance: Utterance, parameters: Parameters
    ) -> tuple[str, Sequence[str]]:
        wants_tones = parameters["use"] == "intsint" or not utterance.tier(TARGETS)
        if wants_tones and utterance.tier(INTSINT):
            return INTSINT, ("use", "key", "span")
        return TARGETS, ("use",)

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        name, _ = self.source_tier(utterance, parameters)
        rows = point_rows(utterance.tier(name))
        if not rows:
            raise ProsodyError(f"the tier {name} is empty; add points, or remove it")
        if name == INTSINT:
            points = [Point(row.start, _read_tone(row)) for row in rows]
            return _contour_of_tones(points, parameters)
        times, f0 = [row.start for row in rows], [_read_f0(row) for row in rows]
        check_f0(times, f0)
        return spline(times, f0)


def _contour_of_tones(points: Sequence[Point], parameters: Parameters) -> Contour:
    f0 = intsint.decode([tone for _, tone in points], parameters["key"], parameters["span"])
    return spline([time for time, _ in points], f0)


def _read_tone(row: Row) -> str:
    tone = row.label.strip()
    if tone not in intsint.TONES:
        raise row.error(f"{quoted(tone)}; write one of {listed(intsint.TONES)}")
    return tone


def _read_f0(row: Row) -> float:
    """A plain number of Hz, with a decimal point or comma."""
    number = row.label.strip().replace(",", ".")
    if not number.replace(".", "", 1).isdecimal():
        raise row.error(f"{quoted(row.label.strip())}; write an F0 in Hz")
    return float(number)
