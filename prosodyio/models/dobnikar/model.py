"""The model `dobnikar`: its labels, its parameters and its generator."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.contour import PitchRange
from ...core.diagnostics import note
from ...core.tiers import Interval, IntervalTier
from ...structure.accents import default_accents
from ...structure.language import bare
from ...structure.sentences import opens_sentence, phrase_type
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, RISING, Melody
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import LITERAL, Parameter, Parameters, Quantity, Values
from ..joining import join
from . import analysis, statistics, units
from .contour import Unit

# Each unit type, with the Aa of its final movement and that value's bounds in training.
_FINALS = {
    "statement": (-10.0, (0.0, 5.0)),
    "wh": (-10.0, None),
    "yesno": (30.0, None),
    "nonterminal": (10.0, (-1.0, 3.0)),
    "imperative": (-13.0, None),
}
_PAUSES = {"1A": (300, 450, 650), "1B": (60, 100, 160), "2": (400, 550, 750), "3": (120, 200, 300)}
_TYPE_OF = {"L-L%": "statement", "H-H%": "yesno"}
_PLAIN = {"main": "H*", "secondary": "!H*", "low": "L*"}
_OTHER_UNITS = ("st", "erb")


class Dobnikar(Model):
    name = "dobnikar"
    title = "a phrase curve plus cosine accents, by rule from the text"
    citation = "Dobnikar, Modeling Segment Intonation for Slovene TTS System"
    labels = {
        "main": "main accent, of magnitude Aa",
        "secondary": "secondary accent",
        "low": "a dip to just under Fa",
        "NUMBER": "an accent that adds so many Hz at its peak",
        **dict.fromkeys(_FINALS, "sets the type of this word's unit"),
    }
    rising_labels = ("yesno", "nonterminal")
    parameters = (
        LITERAL,
        Parameter(
            "Fa",
            95.0,
            unit="Hz",
            origin="ours",
            about="asymptotic F0",
            low=20,
            high=1000,
            scope="phrase",
            fit=(0.7, 1.3),
        ),
        Parameter(
            "Ap",
            0.6,
            unit="",
            origin="ours",
            about="height of the phrase curve: its peak is Fa exp(Ap/e)",
            low=-3,
            high=5,
            scope="phrase",
            fit=(0.05, 2),
        ),
        Parameter(
            "alpha",
            "auto",
            unit="1/s",
            origin="ours",
            about="the phrase curve peaks at 1/alpha; auto is a quarter into the unit",
            choices=("auto",),
            low=0.05,
            high=50,
            scope="phrase",
            fit=(0.5, 10),
        ),
        Parameter(
            "decline",
            0.6,
            unit="",
            origin="ours",
            about="ratio by which Ap and Aa shrink with each unit of a sentence, towards a half",
            low=0,
            high=1,
        ),
        Parameter(
            "Aa",
            Quantity(18.0, "Hz"),
            unit="Hz",
            origin="ours",
            about="magnitude of a main accent, which adds 2 Aa",
            low=-500,
            high=500,
            scope="accent",
            other_units=_OTHER_UNITS,
            fit=(0.3, 2),
        ),
        Parameter(
            "secondary",
            0.5,
            unit="",
            origin="ours",
            about="magnitude of a secondary accent, as a share of Aa",
            low=0,
            high=2,
            scope="accent",
            fit=(0.2, 0.9),
        ),
        Parameter(
            "Ta",
            0.0,
            unit="ms",
            origin="ours",
            about="time of the peak after the vowel's middle, or after its point in a tier",
            low=-500,
            high=500,
            scope="accent",
            fit=(-60, 100),
        ),
        Parameter(
            "d",
            "auto",
            unit="s",
            origin="paper",
            about="an accent lasts 2 pi d; auto follows the syllable",
            low=0.005,
            high=1,
            scope="accent",
            choices=("auto",),
        ),
        Parameter(
            "d_ratio",
            0.25,
            unit="",
            origin="ours",
            about="d over the syllable's length, for d=auto",
            low=0.02,
            high=2,
            scope="accent",
            fit=(0.2, 0.6),
        ),
        *(
            Parameter(
                f"final.{name}",
                aa,
                unit="Hz",
                origin="ours",
                about=f"Aa of the final movement: {name}",
                low=-500,
                high=500,
                scope="phrase",
                fit=fit,
            )
            for name, (aa, fit) in _FINALS.items()
        ),
        Parameter(
            "final.d",
            0.08,
            unit="s",
            origin="ours",
            about="d of the final movement",
            low=0.005,
            high=1,
            scope="phrase",
            fit=(0.04, 0.4),
        ),
        Parameter(
            "pauses",
            "keep",
            unit="",
            origin="ours",
            about="keep the file's pauses, or draw new ones",
            choices=("keep", "draw"),
        ),
        *(
            Parameter(
                f"pause{name}.{quartile}",
                float(ms),
                unit="ms",
                origin="ours",
                about=f"{quartile} of the pauses of class {name}",
                low=1,
                high=60_000,
            )
            for name, lengths in _PAUSES.items()
            for quartile, ms in zip(units.QUARTILES, lengths)
        ),
    )

    settings_for_text = {"pauses": "draw"}

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        timing = (
            units.draw_pauses(speech, parameters, seed) if parameters["pauses"] == "draw" else None
        )
        pieces, shown, earlier = [], [], 0
        for unit in speech.phrases:
            kind = units.unit_type(speech, unit, tune)
            earlier = 0 if opens_sentence(speech, unit) else earlier + 1
            times, f0 = Unit(speech, unit, kind, tune, parameters).contour(earlier)
            moved = timing.forward(unit.start, after_pause=True) - unit.start if timing else 0.0
            pieces.append((times + moved, f0))
            last = unit.words[-1]
            if last is not speech.words[-1]:
                kind += " |" + units.boundary_class(speech, last, speech.words[last.index + 1])
            shown.append(Interval(unit.start, unit.end, kind))
        contour = join(pieces, keep_endings=parameters.adapted)
        return Rendition(contour, [IntervalTier("dobnikar-units", shown)], timing)

    def label(self, text: str) -> str | None:
        height = re.fullmatch(r"([-+]?[0-9]{1,3}(\.[0-9]+)?)(Hz)?", text, re.I)
        return height[1] if height else super().label(text.lower())

    def attachment(self, label: str) -> str:
        return "end" if label in _FINALS else "accent"

    def phrasing(self, speech: Speech, parameters: Parameters) -> Speech:
        return units.divide(speech, from_text=parameters["pauses"] == "draw")

    def default_labels(self, speech: Speech) -> Labels:
        """The main accent goes to the question word, to the last content word of a yes/no
        question, and else to the first (section 3). Other content words take a secondary one."""
        labels: Labels = {}
        for unit in speech.phrases:
            accents, kind = default_accents(unit), phrase_type(speech, unit)
            main = accents[-1 if kind == "yesno" else 0]
            asking = [word for word in unit.words if bare(word.label) in speech.language.wh]
            if kind == "wh" and asking:
                main = asking[0].stressed
            labels |= {s.index: ["secondary"] for s in accents} | {main.index: ["main"]}
        return labels

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        """A unit's first high accent is main, later ones secondary; a rising end sets its type."""
        labels: Labels = {}
        for unit in speech.phrases:
            name = "main"
            for syllable in unit.syllables:
                for tone in tones.get(syllable.index, ()):
                    if tone in ACCENTS and tone.endswith("L*"):
                        note("low-accent-dropped", "dobnikar has no low accent, so L* was left out")
                    elif tone in ACCENTS:
                        labels[syllable.index], name = [name], "secondary"
                    elif tone in RISING and syllable is unit.syllables[-1]:
                        kind = (
                            "yesno" if tone == "H-H%" or "?" in unit.punctuation else "nonterminal"
                        )
                        labels.setdefault(syllable.index, []).append(kind)
        return labels

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        return self.default_labels(speech)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        """H* is main, !H* secondary and L* low. The peak of L*+H goes on the syllable after."""
        labels: Labels = {}
        for unit in speech.phrases:
            melody = Melody.of(unit, tones)
            taken = {syllable.index for syllable, _ in melody.accents}
            for syllable, tone in melody.accents:
                high, after = "secondary" if "!" in tone else "main", syllable.index + 1
                room = after not in taken and after < unit.syllables[-1].index
                if tone.startswith("L*+") and room:
                    labels[syllable.index], labels[after] = ["low"], [high]
                    continue
                labels.setdefault(syllable.index, []).append("low" if tone.endswith("L*") else high)
                if "+" in tone:
                    self.say_nearest(tone, _PLAIN[labels[syllable.index][-1]])
            if melody.tail:
                if melody.tail != "L" and not melody.rises:
                    self.say_nearest(melody.ending, "a small final rise")
                elif melody.tail != "L" and melody.accents and labels[max(taken)] != ["low"]:
                    self.say_nearest(f"the plateau of {melody.ending}", "a large final rise")
                kind = _TYPE_OF.get(melody.ending, "nonterminal")
                labels.setdefault(unit.syllables[-1].index, []).append(kind)
        return labels

    def in_range(self, pitch_range: PitchRange) -> Values:
        """The phrase curve spans the lower half of the range, a main accent the upper."""
        scale = (pitch_range.high - pitch_range.low) / 70
        return {
            "Fa": pitch_range.low + (pitch_range.middle - pitch_range.low) / 4,
            "Ap": math.e * math.log(pitch_range.middle / pitch_range.low) * 0.9,
            "Aa": Quantity(0.45 * (pitch_range.high - pitch_range.middle), "Hz"),
            **{f"final.{name}": aa * scale for name, (aa, _) in _FINALS.items()},
        }

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        return analysis.analyze(example, parameters)

    def describe_findings(self, values: Mapping[str, Any]) -> str:
        """Nothing, since each unit has values of its own."""
        return ""

    def corpus_counts(self, example: Example) -> statistics.Counts:
        pauses = statistics.pause_lengths(example.speech)
        return statistics.Counts(statistics.unit_counts(example), pauses)

    def corpus_table(self, counts: Sequence[statistics.Counts]) -> list[Sequence[object]]:
        return statistics.corpus_table(counts)

    def draw_corpus(self, counts: Sequence[statistics.Counts], figure: Any) -> None:
        statistics.draw_corpus(counts, figure)

    def training_labels(self, speech: Speech, findings: Findings) -> Tune | None:
        """A unit's highest accent is its main one, and the others are secondary.

        They keep their times: fitted in the middle of their vowels, they would come out too small.
        """
        assert findings.tune
        labels = {index: list(given) for index, given in findings.tune.labels.items()}
        for unit in speech.phrases:
            own = [labels[s.index] for s in unit.syllables if s.index in findings.tune.times]
            for rank, given in enumerate(sorted(own, key=lambda given: -float(given[0]))):
                given[0] = "secondary" if rank else "main"
        return Tune(labels, "tier", findings.tune.times)

    def corpus_report(self, counts: Sequence[statistics.Counts]) -> str:
        return statistics.corpus_report(counts)

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        start = parameters if "alpha" in parameters.given else parameters.updated({"alpha": 2.0})
        values, _ = super().train(examples, start, progress)
        pauses = [
            pause for example in examples for pause in statistics.pause_lengths(example.speech)
        ]
        learnt = {
            f"pause{name}.{quartile}": ms
            for name, (count, *lengths) in statistics.pause_quartiles(pauses).items()
            for quartile, ms in zip(units.QUARTILES, lengths)
            if count >= 5 and not any(key.startswith(f"pause{name}.") for key in parameters.given)
        }
        return values | learnt, None
