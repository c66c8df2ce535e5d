"""Trains a model on the measured files of a corpus."""

import math
from collections.abc import Mapping
from functools import partial
from numbers import Real

from ..core.contour import PitchRange
from ..core.errors import ProsodyError, UsageError, collect_notes, in_file
from ..core.progress import progress_bar
from ..core.utterance import drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Example
from ..models.config.parameters import Parameters, Quantity, Values
from ..models.config.settings import checked_settings, global_parameters
from ..models.config.speaker import Speaker, with_model
from ..models.config.tune import tone_tier
from ..models.learning.fitting import MOST_EXAMPLES
from ..pipeline.draft import prepare
from ..pipeline.options import ModelOptions
from ..structure.build import build_speech
from .corpus import Measured, range_of
from .folders import OnFile
from .workers import Workers


def learn(
    files: Mapping[str, Measured],
    options: ModelOptions,
    name: str,
    on_file: OnFile,
    analysers: Workers | None = None,
) -> Speaker:
    """Train a model on measured files, starting from its defaults in their range.

    With `analysers`, the labels are those that analysis finds, and not the files' own.
    """
    model = get_model(options.model or "rfc")
    pitch_range = PitchRange(*(round(hz, 1) for hz in range_of(files)))
    settings = checked_settings(model, options.settings)
    start = global_parameters(model, None, pitch_range, None, settings)
    if analysers:
        step = math.ceil(len(files) / MOST_EXAMPLES)
        chosen = dict(list(files.items())[::step])
        work = partial(_with_analysed_labels, model.name, start)
        files = dict(analysers.successes(work, chosen, "analysing", on_file))
    examples = []
    for path, measured in files.items():
        try:
            with in_file(path):
                examples.append(_example(model, measured, start))
        except ProsodyError as error:
            on_file(path, error)
        else:
            on_file(path, None)
    if not examples:
        raise ProsodyError(f"no file has labels that {model.name} can read; correct the tone tiers")
    with progress_bar(f"training {model.name}") as show:
        values, data = model.train(examples, start, show)
    unfitted = [] if data else _unchanged(values, start)
    speaker = Speaker(name, pitch_range, {})
    return with_model(speaker, model, values | settings.get("", {}), data, unfitted)


def _example(model: Model, measured: Measured, start: Parameters) -> Example:
    with collect_notes():
        labels = drop_tiers(measured.utterance, [f"{model.name}-settings", f"{model.name}-phrases"])
        speech, tune, _ = prepare(model, build_speech(labels), None, start, {})
    return Example(speech, tune, measured.track)


def _with_analysed_labels(name: str, start: Parameters, measured: Measured) -> Measured:
    """A file whose only tone tier holds what analysis hears in its F0."""
    model, (utterance, track) = get_model(name), measured
    with collect_notes():
        tones = utterance.role("tones")
        utterance = drop_tiers(
            utterance, [*model_tiers(utterance, name), *([tones.name] if tones else [])]
        )
        example = _example(model, Measured(utterance, track), start)
        findings = None if model.needs_data else model.analyze(example, start)
        tune = findings and model.training_labels(example.speech, findings)
    if not tune:
        raise UsageError(f"{name} is not trained on labels of its own; leave out --labels")
    return Measured(utterance.with_tiers([tone_tier(model, example.speech, tune, {})]), track)


def _unchanged(values: Values, start: Parameters) -> list[str]:
    """The numbers that training left as they were, and that the user did not set."""
    return [
        name
        for name, value in start.values.items()
        if isinstance(value, Real | Quantity)
        and not isinstance(value, bool)
        and name not in start.given
        and values.get(name, value) == value
    ]
