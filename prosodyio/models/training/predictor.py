"""What `sun` and `boosted` share: ToBI labels, training, and rescaling to another voice."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.contour import Array, PitchRange, Track
from ...core.scales import ratio_of, semitones
from ...structure.sentences import SENTENCE_PAUSE_S
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, ENDINGS, RISING
from ..base import Example, Labels, Model, Progress
from ..config.parameters import Parameter, Parameters, Values

_DRIFT_NEIGHBOURS = 5  # recordings on either side over which the pitch level is averaged
_MAX_RESCALED_ST = 120  # keeps an absurd prediction finite
# A trained speaker ends a statement much as predicted. Borrowed data must fall in full. In %.
_TRAINED_FINAL_LOW, _BORROWED_FINAL_LOW = 15.0, 35.0

SHARED_PARAMETERS = (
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
    Parameter(
        "continuation",
        1.5,
        unit="st",
        origin="ours",
        about="least rise at a comma in the default tune",
        low=0,
        high=12,
        scope="phrase",
    ),
    Parameter(
        "final_low",
        _TRAINED_FINAL_LOW,
        unit="%",
        origin="ours",
        about="the share of the span by which a statement must end under the median, in the "
        "default tune",
        low=0,
        high=100,
        scope="phrase",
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
        return _median_and_span(pitch_range) | {"final_low": _BORROWED_FINAL_LOW}

    def learn(
        self, examples: Sequence[Example], median: float, progress: Progress
    ) -> dict[str, Any]:
        """The model's own data, as JSON can hold it, from examples with this median F0 in Hz."""
        raise NotImplementedError

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        """The corpus's median and span are stored too, so that the data can be rescaled."""
        voiced_f0 = np.concatenate([_voiced_f0(example) for example in examples])
        values = _median_and_span(PitchRange.of(voiced_f0))
        corpus_range = {name: float(f"{value:.6g}") for name, value in values.items()}
        data = self.learn(_remove_drift(examples), corpus_range["median"], progress)
        trained = parameters.values | corpus_range | {"final_low": _TRAINED_FINAL_LOW}
        return trained, {"range": corpus_range, **data}


def _median_and_span(pitch_range: PitchRange) -> Values:
    return {"median": pitch_range.middle, "span": semitones(pitch_range.high / pitch_range.low)}


def _voiced_f0(example: Example) -> Array:
    return example.track.f0[example.track.f0 > 0]


def _remove_drift(examples: Sequence[Example]) -> list[Example]:
    """Take the moving average of the recordings' mean log F0 out of each, and keep the grand mean.

    A speaker's level drifts from one sitting to the next. No feature can predict that, and a
    learner would try.
    """
    levels = np.array([np.log(_voiced_f0(example)).mean() for example in examples])
    corrected = []
    for at, example in enumerate(examples):
        local = levels[max(at - _DRIFT_NEIGHBOURS, 0) : at + _DRIFT_NEIGHBOURS + 1].mean()
        f0 = example.track.f0 * np.exp(levels.mean() - local)
        corrected.append(example._replace(track=Track(example.track.times, f0)))
    return corrected


def load_corpus_range(data: Mapping[str, Any]) -> Values:
    """The `median` (Hz) and `span` (st) of the training corpus, from trained data."""
    corpus_range = {name: float(data["range"][name]) for name in ("median", "span")}
    if not all(0 < value < 2000 for value in corpus_range.values()):
        raise ValueError("the range is not positive")
    return corpus_range


def rescale_to_voice(pitch_st: Array, corpus_range: Values, voice: Values) -> Array:
    """F0 in Hz for a voice's `median` and `span`, of semitones from the corpus's median."""
    scaled_st = pitch_st * voice["span"] / corpus_range["span"]
    return voice["median"] * ratio_of(np.clip(scaled_st, -_MAX_RESCALED_ST, _MAX_RESCALED_ST))


def sentence_bounds(speech: Speech) -> list[tuple[int, int]]:
    """For each phrase, the indices of the first and last phrase of its sentence.

    A sentence ends at its punctuation, or with none at half a second of silence. Stored features
    rest on this definition, so it must not follow changes to `structure.sentences`.
    """
    bounds: list[tuple[int, int]] = []
    for at, (phrase, following) in enumerate(zip(speech.phrases, [*speech.phrases[1:], None])):
        if (
            following is None
            or phrase.ends_sentence
            or (not phrase.punctuation and following.start - phrase.end >= SENTENCE_PAUSE_S)
        ):
            first = len(bounds)
            bounds += [(first, at)] * (at + 1 - first)
    return bounds
