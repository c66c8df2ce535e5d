"""Fits the parameters to a corpus, in the better style."""

import math
from collections.abc import Sequence

from ...core.diagnostics import collect_diagnostics
from ..base import Example, Model, Progress
from ..config.parameters import Parameters, Values
from ..config.tune import find_tune
from ..training.fit import MOST_EXAMPLES, fit, fit_corpus, free_bounds

_LENGTHS = (0.06, 0.35)  # seconds between which P1 and P2 are fitted
_WORTH = 0.95  # of the error with `auto`, which fixed lengths must get under


def train(
    model: Model, examples: Sequence[Example], parameters: Parameters, progress: Progress
) -> Values:
    """P1 and P2 get fixed lengths only if those fit clearly better than the syllables' do."""
    styles = [{"style": style} for style in model.declared["style"].choices]
    values = fit_corpus(model, examples, parameters, lambda done: progress(0.8 * done), styles)
    lengths = {name: _LENGTHS for name in ("P1", "P2") if name not in parameters.given}
    if not lengths:
        return values
    fitted = parameters.updated(values)
    with collect_diagnostics():
        sample = [
            Example(*find_tune(model, model.phrasing(speech, fitted), None, fitted), track)
            for speech, _, track in examples[:: math.ceil(len(examples) / MOST_EXAMPLES)]
        ]
    _, usual = fit(model, sample, fitted, {})
    start = fitted.updated(dict.fromkeys(lengths, parameters["R"]))
    fixed, error = fit(model, sample, start, free_bounds(model, parameters) | lengths)
    return start.values | fixed if error < _WORTH * usual else values
