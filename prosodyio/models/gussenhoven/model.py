"""The model `gussenhoven`: its labels and its generator."""

import math
from collections.abc import Sequence
from typing import Any

from ...core.contour import PitchRange
from ...core.diagnostics import note
from ...core.interpolation import spline
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.timing import Timing
from ...structure.accents import default_accents
from ...structure.sentences import phrase_type
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameters, Values
from ..joining import join
from ..training.fit import fit_corpus
from . import analysis, speed, todi, tunes
from .labels import (
    FINAL,
    INITIAL,
    MARKS,
    NEUTRAL,
    PHRASAL,
    attachment_of,
    read_bracketed,
    read_label,
)
from .parameters import PARAMETERS
from .phonology import Domain, read_marks, transcribe
from .realisation import fitted_targets


class Gussenhoven(Model):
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
        domains = transcribe(speech, tune, parameters)
        for domain in domains:
            _say_idle_downstep(domain, tune)
        targets = [fitted_targets(domain, parameters) for domain in domains]
        timing = None
        if parameters["measure"] == "stretch":
            timing = Timing.of(
                c for ad in targets for c in speed.stretch(ad, parameters["speed_limit"])
            )
        pieces = []
        for domain, ad in zip(domains, targets):
            held = (
                [ad[-1]._replace(time=domain.phrase.end)] if domain.end < domain.phrase.end else []
            )
            times = [timing.forward(t.time) if timing else t.time for t in ad + held]
            contour = spline(times, [target.f0 for target in ad + held])
            pieces.append((contour.times, contour.f0))
        narrow = [Interval(d.phrase.start, d.phrase.end, str(d)) for d in domains]
        points = [Point(t.time, f"{t.name} {t.f0:.1f}") for ad in targets for t in ad]
        tiers: list[Tier] = [
            IntervalTier("gussenhoven-narrow", narrow),
            PointTier("gussenhoven-targets", sorted(points, key=lambda point: point.time)),
        ]
        if speech.utterance.tier(todi.TIER):
            tiers.append(todi.transcription(self, speech, tune, domains))
        return Rendition(
            join(pieces, keep_endings=parameters.adapted), tiers, timing, stretches=bool(timing)
        )

    def label(self, text: str) -> str | None:
        return read_label(text)

    def attachment(self, label: str) -> str:
        return attachment_of(label)

    def bracketed_tune(self, speech: Speech, text: str) -> Tune:
        return read_bracketed(speech, text)

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        return tunes.by_sentence_type(speech, parameters)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        return tunes.todi_for(speech, tones, self.say_nearest)

    def default_labels(self, speech: Speech) -> Labels:
        """HL throughout, except for LH as the last accent of a yes/no question."""
        labels: Labels = {}
        for phrase in speech.phrases:
            accents = default_accents(phrase)
            labels |= {syllable.index: ["HL"] for syllable in accents}
            if phrase_type(speech, phrase) == "yesno":
                labels[accents[-1].index] = ["LH"]
        return labels

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        """L* is LH and any other accent HL; a rising end makes the last one HLH or LH."""
        labels: Labels = {}
        for phrase in speech.phrases:
            own = [(s.index, tone) for s in phrase.syllables for tone in tones.get(s.index, ())]
            accents = {index: tone for index, tone in own if tone in ACCENTS}
            names = ["LH" if tone.startswith("L*") else "HL" for tone in accents.values()]
            if len(set(names[:-1])) > 1:
                note(
                    "accents-made-alike",
                    "an AD allows one kind of non-final accent, so its L* became HL too",
                )
                names[:-1] = ["HL"] * (len(names) - 1)
            if names and own[-1][1] in RISING and names[-1] == "HL":
                names[-1] = "LH" if own[-1][1] == "H-H%" else "HLH"
            labels |= {index: [name] for index, name in zip(accents, names)}
        return labels

    def in_range(self, pitch_range: PitchRange) -> Values:
        """Fr and N such that L* and the first H* lie at the ends of the range."""
        w = self.declared["W"].default
        fr = math.exp(
            (w * w * math.log(pitch_range.low) - math.log(pitch_range.high)) / (w * w - 1)
        )
        return {"Fr": fr, "N": (pitch_range.low / fr) ** w}

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        return analysis.analyze(self, example, parameters)

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        start = parameters if "da" in parameters.given else parameters.updated({"da": 0.8})
        choices: list[Values] = [{"downstep": choice} for choice in ("phrasal", "both")]
        # The error has a second valley, with early peaks and a steep fall from phrase to phrase.
        choices.append({"downstep": "both", "STARTIME": 25.0, "dp": 0.55, "STARTSINK": 80.0})
        if all(example.tune.source == "tier" for example in examples):
            choices = choices[:1]  # such labels say themselves which accents step down
        return fit_corpus(self, examples, start, progress, choices), None


def _say_idle_downstep(domain: Domain, tune: Tune) -> None:
    written = "!" in read_marks(domain.phrase.label)[1] or any(
        "downstep" in tune.labels.get(syllable.index, ()) for syllable in domain.phrase.syllables
    )
    tones = [tone for accent in domain.accents for tone in accent.tones]
    if written and "~" not in domain.marks and not any(tone.downstepped for tone in tones):
        note(
            "downstep-no-effect",
            f"! has no effect in the AD at {domain.phrase.start:.2f} s: it lowers each H* after "
            "the first accent, and there is none",
        )
