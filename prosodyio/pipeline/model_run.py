"""One model on one utterance: its labels and values, its contour, and which settings count."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.contour import PitchRange
from ..core.diagnostics import Diagnostic, collect_diagnostics
from ..core.errors import ProsodyError
from ..core.jobs import stopwatch
from ..core.roles import describe
from ..models import Model, Rendition
from ..models.base import Tune
from ..models.config.audibility import audible_tune
from ..models.config.parameters import Parameters, Quantity, Values
from ..models.config.settings import global_parameters, reported_values, split_key, with_local
from ..models.config.tune import find_tune
from ..models.continuity import limit_pitch_speed
from ..models.default_scaling import MAX_SPEED
from ..structure.speech import Speech
from .options import ModelOptions

PlacedSettings = Mapping[str, Values]  # checked values by place; "" is the whole utterance


class ModelRun(NamedTuple):
    """All that decides a contour, except for the settings."""

    model: Model
    speech: Speech
    options: ModelOptions
    pitch_range: PitchRange | None

    def render(self, settings: PlacedSettings) -> tuple[Speech, Tune, Parameters, Rendition]:
        """The speech as it was phrased, its labels, every value, and what the model made."""
        model, options = self.model, self.options
        parameters = global_parameters(
            model, options.loaded_speaker, self.pitch_range, self.speech.utterance, settings
        )
        speech, tune, parameters = prepare(
            model, self.speech, options.tune_text, parameters, settings
        )
        with stopwatch("generating"):
            return speech, tune, parameters, self._generate(speech, tune, parameters)

    def _generate(self, speech: Speech, tune: Tune, parameters: Parameters) -> Rendition:
        if parameters.adapted and not tune.tobi:  # `find_tune` has done this for ToBI
            tune = audible_tune(self.model, speech, tune)
        made = self.model.generate(speech, tune, parameters, self.options.seed)
        limit = parameters.lowest(MAX_SPEED.name, MAX_SPEED.default)
        if limit < MAX_SPEED.default:
            made = made._replace(contour=limit_pitch_speed(made.contour, limit))
        return made

    def check_settings(self, settings: PlacedSettings, made: Rendition) -> list[Diagnostic]:
        """A note for each of the user's settings without which the contour would be the same."""
        found = []
        for key in self.options.settings:
            place, name = split_key(key)
            if name not in settings.get(place, {}) or name == "literal":
                continue
            others = {k: value for k, value in settings[place].items() if k != name}
            try:
                with collect_diagnostics():
                    _, _, usual, without = self.render({**settings, place: others})
            except ProsodyError:
                continue
            usual_values = usual.values.get(name), reported_values(self.model, usual).get(name)
            if settings[place][name] not in usual_values and _same_contour(made, without):
                hint = self.model.idle_hints.get(name, "with these labels and settings")
                found.append(Diagnostic("setting-no-effect", "note", f"{key} has no effect {hint}"))
        return found

    def effective_parameters(self, settings: PlacedSettings, known: Collection[str]) -> set[str]:
        """The parameters that have a part in the contour, beyond the `known` ones.

        A number has if 3 % less of it changes the contour, and a choice if it is not the default.
        """
        speech, tune, parameters, made = self.render(settings)
        found = set()
        for name, value in parameters.values.items():
            amount = getattr(value, "amount", value)
            if name in known:
                continue
            if isinstance(amount, str | bool) or not amount:  # a choice, or something turned off
                if value != self.model.parameter(name).default:
                    found.add(name)
                continue
            less = 0.97 * amount
            nudged = value._replace(amount=less) if isinstance(value, Quantity) else less
            try:
                trial = replace(parameters.updated({name: nudged}), given=parameters.given | {name})
                if not _same_contour(made, self._generate(speech, tune, trial)):
                    found.add(name)
            except ProsodyError:
                found.add(name)
        return found


def _same_contour(one: Rendition, other: Rendition) -> bool:
    times = one.contour.times
    same_f0 = np.allclose(one.contour.f0, other.contour.at(times), rtol=0, atol=1e-6)
    return same_f0 and one.timing == other.timing


def prepare(
    model: Model,
    speech: Speech,
    tune: str | None,
    parameters: Parameters,
    settings: PlacedSettings,
    *,
    for_analysis: bool = False,
) -> tuple[Speech, Tune, Parameters]:
    """The speech as the model phrases it, its labels, and its parameters down to each accent."""
    utterance = speech.utterance
    for role in model.needs:
        if role not in ("syllables", "phrases") and utterance.role(role) is None:
            raise ProsodyError(
                f"{model.name} needs a tier of {role}; name one with --tier {role}=NAME among: "
                + describe(utterance.tiers)
            )
    speech, labels = find_tune(
        model, speech, tune, parameters, named=settings.keys() - {""}, for_analysis=for_analysis
    )
    return speech, labels, with_local(parameters, model, speech, labels, settings)
