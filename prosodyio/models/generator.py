"""A model's declaration and generator, from which help, `--set` and speaker files all come."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..core.contour import Contour, PitchRange, Track
from ..core.diagnostics import note
from ..core.errors import UsageError, listed, quoted
from ..core.tiers import Tier
from ..core.timing import Timing
from ..structure.sentences import default_tones
from ..structure.speech import Speech
from .config.parameters import PHRASING, Parameter, Parameters, Values, rephrase

# Under a syllable's index, its labels in order.
Labels = dict[int, list[str]]
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Tune:
    """The labels of an utterance, in a model's alphabet.

    Attributes:
        labels: Under a syllable's index, its labels in order.
        source: "tune" (the user's), "tier" (the model's own labels in the file), "tobi",
            "predicted" (a synthesizer's IntEvents) or "rules".
        times: Under a syllable's index, the time in seconds at which a tier put its accent.
        spans: The first word, last word and mark of each phrase that the tune brackets.
        breaks: The words after which the tune ends a phrase.
        joins: The words after which the tune takes the file's phrase boundary away.
        end_times: Under a word's index, the time at which a tier put the label that ends it.
        tobi: The ToBI tones that the labels stand for, if they came from any.
        values: Under a syllable's index, the values that rules give its accent or its phrase.
    """

    labels: Labels
    source: str
    times: Mapping[int, float] = field(default_factory=dict)
    spans: Sequence[tuple[int, int, str]] = ()
    breaks: Sequence[int] = ()
    joins: Sequence[int] = ()
    end_times: Mapping[int, float] = field(default_factory=dict)
    tobi: Labels = field(default_factory=dict)
    values: Mapping[int, Values] = field(default_factory=dict)

    @property
    def chosen(self) -> bool:
        """Whether a person chose the labels."""
        return self.source in ("tune", "tier", "tobi")


class Rendition(NamedTuple):
    """A contour, tiers that show how it came about, and any change of timing that it assumes.

    The contour is in the new times and the tiers are in the old. `stretches` says that the timing
    changes speech and not only pauses, which a recording does not allow.
    """

    contour: Contour
    tiers: Sequence[Tier] = ()
    timing: Timing | None = None
    stretches: bool = False


class Example(NamedTuple):
    """An utterance of a training corpus, with the smoothed F0 of its recording."""

    speech: Speech
    tune: Tune
    track: Track


class Generator:
    """The part of a Model that makes contours: its labels, its parameters and `generate`."""

    name: str
    title: str = ""
    citation: str = ""
    needs: tuple[str, ...] = ("syllables",)
    """Tier roles. Syllables and phrases are made by rule where a file has none."""
    labels: Mapping[str, str] = {}
    """Each label, with its meaning."""
    tobi: Mapping[str, str] = {}
    """The labels that stand for each ToBI tone, joined by commas."""
    parameters: Sequence[Parameter] = ()
    settings_for_text: Mapping[str, object] = {}
    """Settings that hold, unless the user gives others, when the speech is made from text."""
    one_accent_a_syllable = True
    edge_labels: Collection[str] = ()
    """The labels that start or end a phrase at their word, even where the file has no boundary."""
    second_tone_tier: str = ""
    """A tier of labels in another notation, which counts where a file lacks `MODEL-tones`."""
    rising_labels: Collection[str] = ()
    """The labels that ask for a rise at the end of their phrase."""
    idle_hints: Mapping[str, str] = {}
    """For a parameter that needs something else, the end of "NAME has no effect ..."."""

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        """The contour of speech that has at least one syllable."""
        raise NotImplementedError

    # Labels

    def label(self, text: str) -> str | None:
        """The usual spelling of a label, or None if the model has no such label.

        Text that stands for several labels gives them joined by commas.
        """
        return text if text in self.labels else None

    def attachment(self, label: str) -> str:
        """Where on a word a label goes: on its "accent", at its "start" or at its "end".

        One that only says more about an accent goes "with accent".
        """
        return "accent"

    def phrasing(self, speech: Speech, parameters: Parameters) -> Speech:
        """The speech, divided into phrases as the model wants it."""
        return rephrase(speech, parameters) if PHRASING in self.parameters else speech

    def default_labels(self, speech: Speech) -> Labels:
        """Labels by rule, for a file that has none."""
        return {}

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        """What replaces `default_labels` in a model that declares `literal`, while that is off."""
        return self.adapted_tobi(speech, default_tones(speech), parameters)

    def default_values(self, speech: Speech, parameters: Parameters) -> dict[int, Values]:
        """The values that go with `adapted_labels` after text analysis, by syllable index."""
        return {}

    def adapted_tobi(self, speech: Speech, tones: Labels, parameters: Parameters) -> Labels:
        """What replaces `from_tobi` in a model that declares `literal`, while that is off."""
        return self.from_tobi(speech, tones)

    def from_tobi(self, speech: Speech, tones: Labels) -> Labels:
        """Labels for ToBI tones."""
        found = {
            index: [
                label for tone in given for label in self.tobi.get(tone, "").split(",") if label
            ]
            for index, given in tones.items()
        }
        return {index: labels for index, labels in found.items() if labels}

    def say_nearest(self, tone: str, nearest: str) -> None:
        """Tell the user that the model has no way to say a ToBI tone."""
        note("nearest-tone", f"{self.name} cannot say {tone}; the nearest that it has is {nearest}")

    def bracketed_tune(self, speech: Speech, text: str) -> Tune:
        """A tune in a bracketed notation of the model's own."""
        raise UsageError(f"{self.name} takes no bracketed tune; write PLACE=LABEL items")

    # Parameters

    @cached_property
    def declared(self) -> dict[str, Parameter]:
        """The parameters by name."""
        return {parameter.name: parameter for parameter in self.parameters}

    def parameter(self, name: str) -> Parameter:
        """The declaration of a parameter."""
        if name not in self.declared:
            raise UsageError(
                f"{self.name} has no parameter {quoted(name)}; it has: {listed(self.declared)}"
            )
        return self.declared[name]

    def is_about(self, parameter: str, label: str) -> bool:
        """Whether a parameter is named after a label, so that users expect it to act only there."""
        return False

    def expand(self, name: str, value: object) -> Values:
        """The checked values that one setting stands for."""
        return {name: self.parameter(name).parse(value)}

    def in_range(self, pitch_range: PitchRange) -> Values:
        """The values that move the default contour into a voice's range."""
        return {}

    def show(self, parameters: Parameters) -> str:
        """A speaker's parameters and trained data, for a person to read."""
        return "".join(f"{name}={value}\n" for name, value in parameters.values.items())
