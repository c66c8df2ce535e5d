"""The model `rfc`: its labels, its parameters and its generator."""

from collections.abc import Sequence
from typing import Any

from ...core.contour import Contour, PitchRange
from ...core.diagnostics import note
from ...core.tilt import EVENT_TIER, TILT_TIER
from ...core.utterance import Utterance, drop_tiers
from ...structure.accents import default_accents
from ...structure.sentences import phrase_type
from ...structure.speech import Speech
from ...structure.tobi import Melody
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import LITERAL, PHRASING, Parameter, Parameters, Quantity, Values
from . import phrasing, synthesis, table
from .tilt_edits import RECORD_TIER

# The voice for which the shipped table is written.
_LOW, _HIGH = 90.0, 160.0
_ACCENTS = {
    **dict.fromkeys(("H*", "H*+L"), "H"),
    "!H*": "Hd",
    "L+H*": "Hs",
    "L+!H*": "Hds",
    "L*+H": "Ht",
    "L*+!H": "Hdt",
    "H+!H*": "Hdp",
    "L*": "Lf",
    "H+L*": "Lf",
}
_TAILS = {"L": "Cl", "!H": "Cm", "H": "Ch"}


class Rfc(Model):
    name = "rfc"
    title = "rises, falls and connections, from H, L, C and B labels"
    citation = "Taylor, Synthesizing Intonation using the RFC Model"
    labels = {
        "H": "high accent: a rise, then a fall",
        "Hd": "downstepped; as a phrase's last accent it falls to the bottom of the range",
        "Hl": "late peak",
        "He": "elevated; features combine, as in Hdl",
        "Hs": "scooped: it rises from a low just before the vowel, to a late peak",
        "Ht": "trailing: the syllable is low, and the peak comes after it",
        "Hdp": "a step down from a high plateau before the syllable",
        "L": "low accent: a fall, then a rise",
        "La": "with a steep fall leading into it",
        "Lf": "flat: at the bottom of the range through the vowel",
        "C": "plain connection, which fills whatever is unlabelled",
        "Cr": "the connection after this word's accent, or through this word, rises",
        "Cl": "a phrase ends after this word, low from its last accent on",
        "Cm": "likewise, on a mid level",
        "Ch": "likewise, on a high level: the last accent does not fall",
        "B": "rise that ends a phrase after this word",
        "Bi": "rise that starts a phrase at this word",
        "Bb": "a phrase starts at this word, at the bottom of the range and with no rise",
    }
    tobi = {
        **dict.fromkeys(("H*", "H*+L"), "H"),
        **dict.fromkeys(("!H*", "L+!H*", "H+!H*"), "Hd"),
        "L+H*": "He",
        "L*+H": "Hl",
        "L*+!H": "Hdl",
        "L*": "L",
        "H+L*": "La",
        **dict.fromkeys(("L-H%", "H%"), "B"),
        **dict.fromkeys(("H-", "H-L%"), "Cr"),
        "H-H%": "Cr,B",
    }
    edge_labels = phrasing.TAILS
    rising_labels = ("B",)
    idle_hints = {"derive": "outside `prosodyio train`"}
    analysed_tiers = (EVENT_TIER, TILT_TIER)
    number_tiers = (RECORD_TIER,)

    def __init__(self) -> None:
        self.parameters = [
            Parameter(
                "definitions",
                "",
                unit="",
                origin="ours",
                about="path of your own definitions table",
            ),
            Parameter(
                "range", "two", unit="", origin="ours", about="pitch range of a top-level phrase"
            ),
            PHRASING,
            LITERAL,
            Parameter(
                "start",
                Quantity(22.5, "Hz"),
                unit="Hz",
                origin="ours",
                about="how far above its range's minimum a marked phrase starts",
                low=0,
                high=1000,
                scope="phrase",
                other_units=("st", "erb"),
                fit=(0.3, 3),
            ),
            Parameter(
                "H.amp",
                "auto",
                unit="Hz",
                origin="ours",
                about="size of the rise, with a fall back to where it began; auto is the table's",
                low=0,
                high=1000,
                scope="accent",
                choices=("auto",),
                other_units=("st", "erb"),
            ),
            Parameter(
                "downstep",
                0.6,
                unit="",
                origin="ours",
                about="ratio by which each Hd shrinks from the peak before, towards 0.3 of an H",
                low=0,
                high=1,
                scope="accent",
                fit=(0.2, 0.9),
            ),
            Parameter(
                "derive",
                "contours",
                unit="",
                origin="ours",
                about="what training finds the table from: whole contours, or analysed events",
                choices=("contours", "events"),
            ),
            *table.shipped_parameters(),
        ]

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        spans = phrasing.find_spans(speech, tune, parameters)
        stretches = phrasing.stretches(speech, tune, spans, parameters)
        contour = synthesis.synthesise(speech, stretches, tune, parameters)
        return Rendition(contour, phrasing.range_tiers(speech, spans))

    def label(self, text: str) -> str | None:
        features = phrasing.FEATURE_NAMES.get(text[:1], {})
        label = text[:1] + "".join(letter for letter in features if letter in text[1:])
        one_of_a_kind = len(label) <= 2 or label[0] == "H"
        return label if features and one_of_a_kind and len(label) == len(text) else None

    def attachment(self, label: str) -> str:
        if label[0] in "HL":
            return "accent"
        return "start" if label in ("Bi", "Bb") else "end"

    def default_labels(self, speech: Speech) -> Labels:
        """Bi, H and then Hd; B ends a phrase that goes on or asks, the latter after L."""
        labels: Labels = {}
        for phrase in speech.phrases:
            kind, accents = phrase_type(speech, phrase), default_accents(phrase)
            names = ["H"] + ["Hd"] * (len(accents) - 1)
            if kind == "yesno":
                names[-1] = "L"
            labels |= {syllable.index: [name] for syllable, name in zip(accents, names)}
            if kind in ("yesno", "nonterminal"):
                labels.setdefault(phrase.syllables[-1].index, []).append("B")
        return _with_resets(speech, labels)

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        """By the table. Only Hd falls to the bottom, so a last high accent before L- becomes
        Hd too, elevated to keep its height."""
        labels = super().from_tobi(speech, tones)
        for phrase in speech.phrases:
            given = (labels.get(syllable.index) for syllable in phrase.syllables)
            accents = [own for own in given if own and own[0][0] in "HL"]
            low = any(
                tone[:2] in ("L-", "L%") for tone in tones.get(phrase.syllables[-1].index, ())
            )
            if accents and low:
                accents[-1][0] = {"H": "Hde", "He": "Hde", "Hl": "Hdle"}.get(
                    accents[-1][0], accents[-1][0]
                )
        return _with_resets(speech, labels)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        labels: Labels = {}
        for phrase in speech.phrases:
            melody = Melody.of(phrase, tones)
            for syllable, tone in melody.accents:
                labels.setdefault(syllable.index, []).append(_ACCENTS[tone])
                if tone == "H+L*":
                    self.say_nearest(tone, "L*")
            if melody.tail:
                ending = [_TAILS[melody.tail], "B"] if melody.rises else [_TAILS[melody.tail]]
                labels.setdefault(phrase.syllables[-1].index, []).extend(ending)
        return labels

    def bracketed_tune(self, speech: Speech, text: str) -> Tune:
        return phrasing.read_bracketed(speech, text)

    def parameter(self, name: str) -> Parameter:
        """Beyond the table's, `NAME.min` and `NAME.max` define a new pitch range."""
        return self.declared.get(name) or table.declare(name) or super().parameter(name)

    def is_about(self, parameter: str, label: str) -> bool:
        owner, features = parameter.partition(".")[0], phrasing.FEATURE_NAMES.get(label[0], {})
        if owner == label[0]:
            return owner in ("H", "L") or label == "B"
        return owner in (features.get(letter) for letter in label[1:])

    def expand(self, name: str, value: object) -> Values:
        if name == "definitions":
            return table.read_table(str(value)) if value else {}
        return super().expand(name, value)

    def in_range(self, pitch_range: PitchRange) -> Values:
        """Scale everything in Hz, so that a first H spans the voice's range."""
        scale, values = (pitch_range.high - pitch_range.low) / (_HIGH - _LOW), Values()
        for name, default, *_ in self.parameters:
            if name.endswith((".min", ".max")):
                low = self.declared[name[:-3] + "min"].default
                values[name] = low * pitch_range.low / _LOW + (default - low) * scale
            elif (
                isinstance(default, Quantity) and "Hz" in default.unit and default.operator != "*="
            ):
                values[name] = default._replace(amount=default.amount * scale)
        return values

    def show(self, parameters: Parameters) -> str:
        return table.write_table(parameters.values)

    def for_analysis(self, utterance: Utterance) -> Utterance:
        from .regions import with_event_labels

        utterance = with_event_labels(utterance)
        if utterance.tier(RECORD_TIER):  # the labels count beside the events, and may be corrected
            return drop_tiers(utterance, [*self.analysed_tiers, RECORD_TIER])
        return utterance

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        from .analysis import analyze

        return analyze(self, example, parameters)

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        from .training import train

        return train(self, examples, parameters, progress), None

    def say_source(self, utterance: Utterance, tier: str) -> None:
        if not utterance.tier(RECORD_TIER):
            super().say_source(utterance, tier)
        else:
            note(
                "contour-from-analysis",
                "the contour is the analysed one, with any edits of its labels and events; "
                "--speaker makes one from the labels alone",
            )

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        from .editing import meant_events

        return synthesis.from_events(meant_events(self, utterance, parameters))


def _with_resets(speech: Speech, labels: Labels) -> Labels:
    """In most cases the first element of a phrase is Bi (section 3.1)."""
    for phrase in speech.phrases:
        labels.setdefault(phrase.syllables[0].index, []).insert(0, "Bi")
    return labels
