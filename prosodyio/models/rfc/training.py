"""Finds the definitions table of a speaker."""

from collections.abc import Sequence

from ..base import Example, Model, Progress
from ..config.parameters import Parameters, Quantity, Values
from ..learning.fitting import fit_corpus


def train(
    model: Model, examples: Sequence[Example], parameters: Parameters, progress: Progress
) -> Values:
    """Fit the table to the F0."""
    # The error has two valleys: one with central peaks, and one with late peaks.
    late = {"H.peak_pos": Quantity(0.9, "rel")}
    return fit_corpus(model, examples, parameters, progress, [{}, late])
