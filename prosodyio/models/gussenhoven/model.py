"""The model `gussenhoven`: its declaration, and the wiring of its parts."""

import math
from collections.abc import Sequence
from typing import Any

from ...core.contour import Array, PitchRange
from ...core.diagnostics import Diagnostic, report
from ...core.interpolation import spline
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.timing import Timing
from ...structure.speech import Speech
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameters, Values
from ..continuity import join_phrases
from ..training.fit import fit_corpus
from . import extensions, todi
from .labels import (
    FINAL,
    INITIAL,
    MARKS,
    NEUTRAL,
    PHRASAL,
    accents_for_tobi,
    attachment_of,
    plain_labels,
    read_bracketed,
    read_label,
    read_marks,
)
from .parameters import PARAMETERS
from .rules import DOWNSTEP, SPREAD
from .targets import Target
from .transcription import Domain, labels_in


class Gussenhoven(Model):
    """Gussenhoven, Rietveld and Elich's model: labels become tones, and tones become targets."""

    name = "gussenhoven"
    title = "Dutch pitch accents as tone targets, with downstep"
    citation = "Gussenhoven, Rietveld and Elich, Intonation Modelling in a Text Generation Program"
    labels = {
        "HL": "fall",
        "LH": "rise",
        "HLH": "fall-rise",
        "H*L": "ToDI: fall",
        "L*H": "ToDI: rise",
        "H*": "ToDI: high, and level up to the next tone",
        "L*": "ToDI: low, and level up to the next tone",
        "L*HL": "ToDI: delayed peak",
        "H*LH": "ToDI: steep fall, then a slow rise to the next accent",
        "!H*L": "ToDI: ! downsteps this one accent, as in !H* and L*!HL too",
        "H*!H": "ToDI: the calling contour",
        "%L": "ToDI: a phrase starts low at this word",
        "%H": "ToDI: it starts high",
        "%HL": "ToDI: it starts high and falls",
        "L%": "ToDI: a phrase ends low after this word",
        "H%": "ToDI: it ends rising",
        "%": "ToDI: it ends with its last movement half completed",
        **{name: f"the morpheme {mark}, for this word's phrase" for name, mark in MARKS.items()},
        PHRASAL: "the morpheme !{, for this word's sentence",
        NEUTRAL: "this word's phrase declines gently, at a speed that a voice can make",
    }
    edge_labels = (*INITIAL, *FINAL)
    second_tone_tier = todi.TIER
    rising_labels = ("H%", "HLH")
    idle_hints = {
        "da": "without accentual downstep; add --set downstep=accentual",
        "dp": "without phrasal downstep; add --set downstep=phrasal",
        "downstep": "where no H* follows an accent in its AD, and no AD another in its sentence",
        "speed_limit": "without a measure, or where no movement is faster; see --set measure=",
        "HALF": "without half_completion=yes or the tone %",
        "SPREADTIME": "without narration=yes",
        "ENDRISE": "without H%",
        "ENDSINK": "without L%",
        "high": "where no accent has an H above the low reference; for L*, set low",
        "low": "where there is no L*, and no last accent falls; for other falls, set SAG",
        "lead": "except on a phrase's first accent, if there is room before it",
        "steps": "where no accent is downstepped",
    }
    parameters = PARAMETERS

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        domains = extensions.transcribe_speech(speech, tune, parameters)
        report(_check_downstep_has_effect(domains, tune))
        domains = [extensions.adapt_values(domain, parameters) for domain in domains]
        targets = [extensions.place_targets(domain, parameters) for domain in domains]
        timing = None
        if parameters["measure"] == "stretch":
            timing = extensions.stretch(targets, parameters["speed_limit"])
        pieces = [_interpolate(domain, own, timing) for domain, own in zip(domains, targets)]
        tiers = _derivation_tiers(domains, targets)
        if speech.utterance.tier(todi.TIER):
            tiers.append(todi.todi_tier(self, speech, tune, domains))
        contour = join_phrases(pieces, keep_endings=parameters.adapted)
        return Rendition(contour, tiers, timing, stretches=bool(timing))

    def label(self, text: str) -> str | None:
        return read_label(text)

    def attachment(self, label: str) -> str:
        return attachment_of(label)

    def bracketed_tune(self, speech: Speech, text: str) -> Tune:
        return read_bracketed(speech, text)

    def default_labels(self, speech: Speech) -> Labels:
        return plain_labels(speech)

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        return extensions.labels_by_sentence_type(speech, parameters)

    def default_values(self, speech: Speech, parameters: Parameters) -> dict[int, Values]:
        return extensions.default_values(speech, parameters)

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        return accents_for_tobi(speech, tones)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return todi.todi_for_tobi(speech, tones, self.say_nearest)

    def in_range(self, pitch_range: PitchRange) -> Values:
        """Fr and N such that L* and the first H* lie at the ends of the range."""
        w = self.declared["W"].default
        fr = math.exp(
            (w * w * math.log(pitch_range.low) - math.log(pitch_range.high)) / (w * w - 1)
        )
        return {"Fr": fr, "N": (pitch_range.low / fr) ** w}

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        from .analysis import analyze

        return analyze(self, example, parameters)

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        start = parameters if "da" in parameters.given else parameters.updated({"da": 0.8})
        choices: list[Values] = [{"downstep": choice} for choice in ("phrasal", "both")]
        # The error has a second minimum, with early peaks and a steep fall from phrase to phrase.
        choices.append({"downstep": "both", "STARTIME": 25.0, "dp": 0.55, "STARTSINK": 80.0})
        if all(example.tune.source == "tier" for example in examples):
            choices = choices[:1]  # such labels say themselves which accents step down
        return fit_corpus(self, examples, start, progress, choices), None


def _interpolate(
    domain: Domain, targets: list[Target], timing: Timing | None
) -> tuple[Array, Array]:
    """The times and F0 of the spline through an AD's targets, held to the end of its phrase."""
    times, f0 = [target.time for target in targets], [target.f0 for target in targets]
    if domain.end < domain.phrase.end:
        times.append(domain.phrase.end)
        f0.append(f0[-1])
    if timing:
        times = [timing.forward(time) for time in times]
    contour = spline(times, f0)
    return contour.times, contour.f0


def _derivation_tiers(domains: list[Domain], targets: list[list[Target]]) -> list[Tier]:
    """The narrow transcription, and the targets."""
    narrow = [Interval(domain.phrase.start, domain.phrase.end, str(domain)) for domain in domains]
    points = [Point(t.time, f"{t.name} {t.f0:.1f}") for own in targets for t in own]
    return [
        IntervalTier("gussenhoven-narrow", narrow),
        PointTier("gussenhoven-targets", sorted(points, key=lambda point: point.time)),
    ]


def _check_downstep_has_effect(domains: list[Domain], tune: Tune) -> list[Diagnostic]:
    """A note for each AD whose labels ask for downstep, and that has no H* to lower."""
    found = []
    for domain in domains:
        phrase = domain.phrase
        written = DOWNSTEP in read_marks(phrase.label)[1] or "downstep" in labels_in(phrase, tune)
        lowered = any(tone.downstepped for accent in domain.accents for tone in accent.tones)
        if written and not lowered and SPREAD not in domain.marks:
            text = (
                f"! has no effect in the AD at {phrase.start:.2f} s: it lowers each H* after "
                "the first accent, and there is none"
            )
            found.append(Diagnostic("downstep-no-effect", "note", text))
    return found
