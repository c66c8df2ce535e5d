"""The model `rfc`: its labels, and the way from each hook of `Model` to the code that serves it."""

from collections.abc import Sequence
from typing import Any

from ...core.contour import Contour, PitchRange
from ...core.diagnostics import note
from ...core.tilt import EVENT_TIER, TILT_TIER
from ...core.utterance import Utterance, drop_tiers
from ...structure.sentences import default_accents, phrase_type
from ...structure.speech import Speech
from ...structure.tobi import Melody
from ..base import Example, Findings, Labels, Model, Progress, Rendition, Tune
from ..config.parameters import Parameter, Parameters, Values
from ..default_scaling import scaled_values, with_voice_speed
from . import phrasing
from .event_edits import RECORD_TIER
from .extensions import DOWNTREND, TAIL_LEVELS
from .parameters import (
    FEATURE_NAMES,
    SETTINGS,
    declare_entry,
    read_table,
    scaled_to_voice,
    shipped_entries,
    write_table,
)
from .rules import with_initial_rises
from .synthesis import contour_of_events, synthesize

# ToBI's accents and phrase accents in our labels. `Rfc.tobi` has them in the paper's alone.
_ADAPTED_ACCENTS = {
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
_ADAPTED_TAILS = {"L": "Cl", "!H": "Cm", "H": "Ch"}
# In the paper only Hd falls to the bottom. So a last high accent before L- becomes Hd, and is
# elevated to keep its height.
_BEFORE_LOW_ENDING = {"H": "Hde", "He": "Hde", "Hl": "Hdle"}


class Rfc(Model):
    """Taylor's rise/fall/connection model. `rules` has the paper, `extensions` our additions."""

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
    edge_labels = tuple(TAIL_LEVELS)
    rising_labels = ("B",)
    idle_hints = {"derive": "outside `prosodyio train`"}
    analysed_tiers = (EVENT_TIER, TILT_TIER)
    number_tiers = (RECORD_TIER,)

    def __init__(self) -> None:
        self.parameters = [*SETTINGS, *shipped_entries()]

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        spans = phrasing.find_spans(speech, tune, parameters)
        phrases = phrasing.ranged_phrases(speech, tune, spans, parameters)
        contour = synthesize(speech, phrases, tune, parameters)
        return Rendition(contour, phrasing.range_tiers(speech, spans))

    # Labels

    def label(self, text: str) -> str | None:
        """An element and its features, in their usual order. Only those of H combine."""
        element, letters = text[:1], text[1:]
        if element not in FEATURE_NAMES or (element != "H" and len(letters) > 1):
            return None
        label = element + "".join(letter for letter in FEATURE_NAMES[element] if letter in letters)
        return label if len(label) == len(text) else None

    def attachment(self, label: str) -> str:
        if label[0] in "HL":
            return "accent"
        return "start" if label in phrasing.INITIAL_LABELS else "end"

    def default_labels(self, speech: Speech) -> Labels:
        """Bi, H, and then Hd. A phrase that goes on ends in B, and a yes/no question in L and B."""
        labels: Labels = {}
        for phrase in speech.phrases:
            kind, accents = phrase_type(speech, phrase), default_accents(phrase)
            names = ["H"] + ["Hd"] * (len(accents) - 1)
            if kind == "yesno":
                names[-1] = "L"
            labels |= {syllable.index: [name] for syllable, name in zip(accents, names)}
            if kind in ("yesno", "nonterminal"):
                labels.setdefault(phrase.syllables[-1].index, []).append("B")
        return with_initial_rises(speech, labels)

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        labels = super().from_tobi(speech, tones)
        for phrase in speech.phrases:
            labelled = (labels.get(syllable.index) for syllable in phrase.syllables)
            accented = [own for own in labelled if own and own[0][0] in "HL"]
            edge_tones = tones.get(phrase.syllables[-1].index, ())
            if accented and any(tone.startswith(("L-", "L%")) for tone in edge_tones):
                last = accented[-1]
                last[0] = _BEFORE_LOW_ENDING.get(last[0], last[0])
        return with_initial_rises(speech, labels)

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        labels: Labels = {}
        for phrase in speech.phrases:
            melody = Melody.of(phrase, tones)
            for syllable, tone in melody.accents:
                labels.setdefault(syllable.index, []).append(_ADAPTED_ACCENTS[tone])
                if tone == "H+L*":
                    self.say_nearest(tone, "L*")
            if melody.tail:
                ending = labels.setdefault(phrase.syllables[-1].index, [])
                ending.append(_ADAPTED_TAILS[melody.tail])
                if melody.rises:
                    ending.append("B")
        return labels

    def default_values(self, speech: Speech, parameters: Parameters) -> dict[int, Values]:
        return with_voice_speed(scaled_values(speech, parameters, DOWNTREND))

    def bracketed_tune(self, speech: Speech, text: str) -> Tune:
        return phrasing.read_bracketed(speech, text)

    # Parameters

    def parameter(self, name: str) -> Parameter:
        """Beyond the table's, `NAME.min` and `NAME.max` define a new pitch range."""
        return self.declared.get(name) or declare_entry(name) or super().parameter(name)

    def is_about(self, parameter: str, label: str) -> bool:
        owner, features = parameter.partition(".")[0], FEATURE_NAMES.get(label[0], {})
        if owner == label[0]:
            return owner in ("H", "L") or label == "B"
        return owner in (features.get(letter) for letter in label[1:])

    def expand(self, name: str, value: object) -> Values:
        if name == "definitions":
            return read_table(str(value)) if value else {}
        return super().expand(name, value)

    def in_range(self, pitch_range: PitchRange) -> Values:
        return scaled_to_voice(self.declared, pitch_range)

    def show(self, parameters: Parameters) -> str:
        return write_table(parameters.values)

    # Analysis and training, which are imported late to keep start-up short

    def for_analysis(self, utterance: Utterance) -> Utterance:
        from .analysis.events import with_tilt_syllables

        utterance = with_tilt_syllables(utterance)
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
        from .label_edits import events_as_edited

        return contour_of_events(events_as_edited(self, utterance, parameters))
