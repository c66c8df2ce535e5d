"""What the two trained predictors share: ToBI labels, and moving a prediction to another voice."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.contour import Array, PitchRange, Track
from ...core.scales import ratio_of, semitones
from ...structure.build import SENTENCE_PAUSE_S
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, ENDINGS, RISING
from ..base import Example, Labels, Model, Progress
from ..config.parameters import LITERAL, Parameter, Parameters, Values

_SITTING = 5  # recordings on either side that count as the same sitting
SHARED_PARAMETERS = (
    LITERAL,
    Parameter(
        "median",
        112.0,
        unit="Hz",
        origin="ours",
        about="the voice's median F0",
        low=20,
        high=1000,
        scope="phrase",
    ),
    Parameter(
        "span",
        8.0,
        unit="st",
        origin="ours",
        about="from its 5th to its 95th percentile",
        low=0,
        high=36,
        scope="phrase",
    ),
    Parameter(
        "accent",
        3.5,
        unit="st",
        origin="ours",
        about="height of an H* that a tune or a question asks for",
        low=0,
        high=24,
        scope="accent",
    ),
    Parameter(
        "rise",
        5.0,
        unit="st",
        origin="ours",
        about="height of an H% that a tune or a question asks for",
        low=0,
        high=24,
        scope="accent",
    ),
)


class Predictor(Model):
    """A model that is learnt from a corpus, and whose labels are ToBI's."""

    labels: Mapping[str, str] = {
        **dict.fromkeys(ACCENTS, "ToBI pitch accent"),
        **dict.fromkeys(ENDINGS, "ToBI tones at the end of this word"),
    }
    tobi = {tone: tone for tone in (*ACCENTS, *ENDINGS)}
    rising_labels = RISING
    needs_data = True

    def label(self, text: str) -> str | None:
        return super().label({"H": "H*", "L": "L*"}.get(text, text))

    def attachment(self, label: str) -> str:
        return "end" if label in ENDINGS else "accent"

    def adapted_labels(self, speech: Speech, parameters: Parameters) -> Labels:
        """None, since the prediction has accents of its own."""
        return {}

    def in_range(self, pitch_range: PitchRange) -> Values:
        return {
            "median": pitch_range.middle,
            "span": semitones(pitch_range.high / pitch_range.low),
        }

    def learn(
        self, examples: Sequence[Example], median: float, progress: Progress
    ) -> dict[str, Any]:
        """The model's own data, from examples whose median F0 is given."""
        raise NotImplementedError

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        """The corpus's median and span are stored too, so that the data can be rescaled."""
        pitch_range = PitchRange.of(np.concatenate([e.track.f0[e.track.f0 > 0] for e in examples]))
        trained = {
            name: float(f"{value:.6g}") for name, value in self.in_range(pitch_range).items()
        }
        data = self.learn(_without_drift(examples), trained["median"], progress)
        return parameters.values | trained, {"range": trained, **data}


def _without_drift(examples: Sequence[Example]) -> list[Example]:
    """The examples, each less the amount by which the recordings around it lie above the rest.

    A speaker's level drifts from one sitting to the next. No feature can predict that, and a
    learner would try.
    """
    levels = np.array([np.log(e.track.f0[e.track.f0 > 0]).mean() for e in examples])
    near = (levels[max(at - _SITTING, 0) : at + _SITTING + 1].mean() for at in range(len(levels)))
    return [
        e._replace(track=Track(e.track.times, e.track.f0 * np.exp(levels.mean() - level)))
        for e, level in zip(examples, near)
    ]


def checked_range(data: Mapping[str, Any]) -> Values:
    """The stored range of the training corpus."""
    trained = {name: float(data["range"][name]) for name in ("median", "span")}
    if not all(0 < value < 2000 for value in trained.values()):
        raise ValueError("the range is not positive")
    return trained


def rescaled(pitch: Array, trained: Values, wanted: Values) -> Array:
    """Hz in the wanted voice, of a `pitch` in semitones from the median of the training corpus."""
    scaled = np.clip(pitch * wanted["span"] / trained["span"], -120, 120)
    return wanted["median"] * ratio_of(scaled)


def sentence_places(speech: Speech) -> list[tuple[int, int]]:
    """For each phrase, the first and last phrase of its sentence.

    A sentence ends at its punctuation, or at half a second of silence.
    """
    places: list[tuple[int, int]] = []
    for at, (phrase, following) in enumerate(zip(speech.phrases, [*speech.phrases[1:], None])):
        silent = (
            following
            and not phrase.punctuation
            and following.start - phrase.end >= SENTENCE_PAUSE_S
        )
        if following is None or phrase.ends_sentence or silent:
            places += [(len(places), at)] * (at + 1 - len(places))
    return places
