"""Model: a Generator that can also analyse a recording and be trained on a corpus."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..core.contour import Contour, Track
from ..core.diagnostics import note
from ..core.errors import UsageError
from ..core.fields import write_fields
from ..core.tiers import Tier
from ..core.utterance import Utterance
from ..structure.speech import Speech
from .config.parameters import Parameters, Values
from .generator import Example, Generator, Labels, Progress, Rendition, Tune
from .training.fit import fit_corpus

__all__ = ["Example", "Findings", "Labels", "Model", "Progress", "Rendition", "Tune"]


class Findings(NamedTuple):
    """What analysis found: labels, parameter values, and tiers of the model's own."""

    tune: Tune | None = None
    values: Mapping[str, Any] = {}
    local: Mapping[int, Values] = {}
    tiers: Sequence[Tier] = ()


class Comparison(NamedTuple):
    """A contour, and the F0 over whose voiced frames `evaluate` scores it."""

    contour: Contour
    reference: Track


# The contour that the model predicts for one file, under further settings.
Predict = Callable[[Values], Contour]


class Model(Generator):
    """An intonation model. A subclass declares itself and writes at least `generate`.

    The declaration is in `Generator`. All that stands here is optional.
    """

    analysed_tiers: tuple[str, ...] = ()
    """Tiers that spell out a whole contour, for `regenerate`."""
    predicted_tiers: tuple[str, ...] = ()
    """The tiers of `prediction_tiers`, which `generate` heeds when it meets them in a file."""
    comparisons: tuple[str, ...] = ()
    """The rows that `compare` can add to an evaluation, in order."""
    number_tiers: tuple[str, ...] = ()
    """Tiers with the numbers of an analysis's labels, which a tune or a speaker replaces."""
    needs_data = False
    """Whether `generate` needs trained data beyond the parameters."""

    def for_analysis(self, utterance: Utterance) -> Utterance:
        """The labels as `analyze` needs them, for a model that reads a kind of its own."""
        return utterance

    def analyze(self, example: Example, parameters: Parameters) -> Findings:
        """Describe a recording's F0 so that `generate` or `regenerate` gives it back."""
        raise UsageError(
            f"{self.name} has no analysis; use rfc, sun, momel, dobnikar, gussenhoven or johnson"
        )

    def describe_findings(self, values: Mapping[str, Any]) -> str:
        """The utterance-wide values of an analysis, as `analyze` prints them beside the fit."""
        return write_fields("", values)

    def corpus_counts(self, example: Example) -> Any:
        """What one utterance adds to `corpus_report`."""
        return None

    def corpus_report(self, counts: Sequence[Any]) -> str:
        """Statistics of an analysed folder, from the `corpus_counts` of each file."""
        return ""

    def corpus_table(self, counts: Sequence[Any]) -> list[Sequence[object]]:
        """The statistics of a corpus as a heading and rows; none if the model has none."""
        return []

    def draw_corpus(self, counts: Sequence[Any], figure: Any) -> None:
        """Draw what `corpus_table` holds on an empty matplotlib Figure."""

    def training_labels(self, speech: Speech, findings: Findings) -> Tune | None:
        """The labels of an analysis, as training takes them: without their own numbers."""
        return findings.tune and replace(findings.tune, times={}, end_times={})

    def source_tier(
        self, utterance: Utterance, parameters: Parameters
    ) -> tuple[str, Sequence[str]]:
        """The analysed tier that `regenerate` follows, and the parameters that it still heeds."""
        return next(name for name in self.analysed_tiers if utterance.tier(name)), ()

    def say_source(self, utterance: Utterance, tier: str) -> None:
        """Tell the user which of the file's tiers count."""
        note(
            "contour-from-tier",
            f"the contour comes from the tier {tier}; remove it for the model's other tiers "
            "to count",
        )

    def regenerate(self, utterance: Utterance, parameters: Parameters) -> Contour:
        """The contour that the file's `analysed_tiers` spell out."""
        raise NotImplementedError

    def prediction_tiers(self, speech: Speech, tune: Tune, parameters: Parameters) -> list[Tier]:
        """What `generate` predicts, for a user to edit. Only some outputs ask for it."""
        return []

    def compare(
        self, example: Example, parameters: Parameters, predict: Predict
    ) -> dict[str, Comparison]:
        """Those of the `comparisons` that one recording allows."""
        return {}

    def train(
        self, examples: Sequence[Example], parameters: Parameters, progress: Progress
    ) -> tuple[Values, Any]:
        """Parameter values for a corpus, and data that JSON can hold. `progress` takes 0 to 1.

        By default, the parameters that declare `fit` are fitted to the F0 by least squares.
        """
        return fit_corpus(self, examples, parameters, progress), None

    def load_data(self, data: Any) -> Any:
        """Trained data as `generate` wants it. Raises ValueError or KeyError if it is damaged."""
        return data
