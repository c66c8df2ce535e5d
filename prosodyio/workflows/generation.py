"""The main job: from an utterance and a request to a contour."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..core.contour import Contour, PitchRange, Spans, frame_times, within
from ..core.errors import ProsodyError, UsageError, in_file, listed, note
from ..core.files import PathLike, read_text
from ..core.roles import describe
from ..core.utterance import Utterance
from ..models import Model, get_model
from ..models.base import Tune
from ..models.config.parameters import Parameters, Values
from ..models.config.settings import checked_settings, global_parameters, with_local
from ..models.config.speaker import Speaker, load_speaker
from ..models.config.tune import find_tune, tone_tier
from ..models.joining import without_jumps
from ..models.registry import BUILT_IN
from ..structure.build import build_speech, stored_acoustics
from ..structure.speech import Speech
from .reading import open_take, read
from .result import Result, moved_spans

if TYPE_CHECKING:
    from ..audio.take import Take


@dataclass(frozen=True)
class Request:
    """How to generate. `voice` is a pitch range to use when no speaker is named."""

    model: str | None = None
    tune: str | None = None
    speaker: PathLike | Speaker | None = None
    settings: Mapping[str, object] | None = None
    seed: int = 0
    voice: PitchRange | None = None

    @cached_property
    def loaded_speaker(self) -> Speaker:
        return load_speaker(self.speaker or "male")

    @cached_property
    def tune_text(self) -> str | None:
        """The tune itself, or the content of the file that it names."""
        return read_text(self.tune) if self.tune and os.path.isfile(self.tune) else self.tune

    def check(self, *, data: bool = True) -> None:
        """Refuse a wrong model, speaker or setting before any file is read.

        Training needs no trained `data`.
        """
        speaker = self.loaded_speaker if data else None
        if self.model:
            model = get_model(self.model)
            global_parameters(
                model, speaker, None, None, checked_settings(model, self.settings or {})
            )


def generate(
    source: Any,
    *,
    model: str | None = None,
    tune: str | None = None,
    speaker: PathLike | Speaker | None = None,
    parameters: Mapping[str, object] | None = None,
    audio: PathLike | None = None,
    seed: int = 0,
) -> Result:
    """Generate F0 for an Utterance, or for anything that `read` takes.

    `model` defaults to the one whose tiers the file holds, else to "rfc". `tune` is
    `PLACE=LABEL[,LABEL]` items. `speaker` is a name or a file; without one the pitch range is that
    of the recording `audio`, or of a .pho's own points. `parameters` are as for `--set`.
    """
    utterance = read(source)
    take = open_take(utterance, audio) if audio is not None else None
    return perform(utterance, Request(model, tune, speaker, parameters, seed), take)


def owned(utterance: Utterance, model: str) -> list[str]:
    """The names of the tiers that a model wrote, such as `rfc-tones`."""
    return [tier.name for tier in utterance.tiers if tier.name.startswith(f"{model}-")]


def without(utterance: Utterance, names: list[str]) -> Utterance:
    """The utterance less some tiers."""
    if not names:
        return utterance
    # Numbers would point at other tiers afterwards.
    kept = [tier for tier in utterance.tiers if tier.name not in names]
    chosen = {role: utterance.role(role) for role in utterance.roles}
    numbers = {id(tier): number for number, tier in enumerate(kept, 1)}
    roles: dict[str, str | int] = {
        role: numbers.get(id(own), "none") for role, own in chosen.items()
    }
    return replace(utterance, tiers=kept, roles=roles)


def choose_model(utterance: Utterance, name: str | None) -> Model:
    """The named model, else the one whose tiers the file holds, else rfc."""
    found = [name] if name else [model for model in BUILT_IN if owned(utterance, model)]
    if len(found) > 1:
        raise ProsodyError(f"holds tiers of {listed(found)}; choose one with --model")
    return get_model(found[0] if found else "rfc")


def speech_of(utterance: Utterance, take: "Take | None") -> Speech:
    """The structure of an utterance, with the recording's help if it has no phones."""
    return build_speech(utterance, take.acoustics if take and not utterance.phones else None)


def voicing_of(utterance: Utterance, take: "Take | None") -> Spans:
    """Where F0 sounds: by the labels, else by the recording, else everywhere."""
    heard = take or stored_acoustics(utterance)
    if utterance.phones or (heard and (utterance.words or utterance.syllables)):
        return speech_of(utterance, take).voiced
    return take.track.voiced_spans() if take else [(utterance.start, utterance.end + 1e-6)]


def perform(
    utterance: Utterance, request: Request, take: "Take | None", *, free_timing: bool = False
) -> Result:
    """Run a request. With a recording the timing of speech is fixed, unless it is `free_timing`."""
    with in_file(utterance.name):
        model = choose_model(utterance, request.model)
        settings = checked_settings(model, request.settings or {})
        utterance = without(utterance, _overridden(utterance, model, request))
        if any(utterance.tier(name) for name in model.analysed_tiers):
            return _regenerated(utterance, model, request, settings, take)
        speech = speech_of(utterance, take)
        if not speech.syllables:
            note("there is no speech, only silence, so nothing is voiced")
            level = Contour([utterance.start], [request.loaded_speaker.range.middle])
            return Result(replace(utterance, pitch=level), level, model.name, _take=take)
        voice = _voice(speech, model, request, take)
        parameters = global_parameters(model, request.loaded_speaker, voice, utterance, settings)
        speech, tune, parameters = prepare(model, speech, request.tune_text, parameters, settings)
        if guessed := [
            *speech.guessed,
            *["accents"] * (tune.source == "rules" and bool(tune.labels)),
        ]:
            note(f"made by rule: {listed(guessed)}; `prosodyio info` shows them")
        contour, tiers, timing, stretches = model.generate(speech, tune, parameters, request.seed)
        if stretches and take and not free_timing:
            raise ProsodyError(
                "STRETCH lengthens phones, but the recording fixes their timing; use "
                "measure=undershoot or measure=shift, or leave the recording out"
            )
        contour = without_jumps(contour)
        # A tier of the model's own stays as it is, with whatever settings it holds.
        kept = utterance.tier(f"{model.name}-tones") or not tune.labels
        utterance = utterance.with_tiers(
            [*([] if kept else [tone_tier(model, speech, tune, {})]), *tiers]
        )
        if timing:
            utterance = timing.apply(replace(utterance, pitch=None))
        return Result(
            replace(utterance, pitch=contour),
            contour,
            model.name,
            parameters.values,
            _voiced=moved_spans(speech.voiced, timing),
            _take=take,
            _timing=timing,
        )


def prepare(
    model: Model,
    speech: Speech,
    tune: str | None,
    parameters: Parameters,
    settings: Mapping[str, Values],
) -> tuple[Speech, Tune, Parameters]:
    """The speech as the model phrases it, its labels, and its parameters down to each accent."""
    utterance = speech.utterance
    for role in model.needs:
        if role not in ("syllables", "phrases") and utterance.role(role) is None:
            raise ProsodyError(
                f"{model.name} needs a tier of {role}; name one with --tier {role}=NAME among: "
                + describe(utterance.tiers)
            )
    speech = model.phrasing(speech, parameters)
    labels = find_tune(model, speech, tune)
    return speech, labels, with_local(parameters, model, speech, labels, settings)


def _overridden(utterance: Utterance, model: Model, request: Request) -> list[str]:
    """A tune replaces the file's labels, and a speaker its numbers."""
    names: list[str] = []
    if request.tune is not None:
        names += [*model.analysed_tiers, f"{model.name}-tones"]
        names += [name for name in owned(utterance, model.name) if "-ranges" in name]
    if request.speaker:
        names += [*model.analysed_tiers, f"{model.name}-settings", f"{model.name}-phrases"]
    names = [name for name in owned(utterance, model.name) if name in names]
    if names:
        note(f"--tune and --speaker come first, so these tiers were left out: {listed(names)}")
    return names


def _regenerated(
    utterance: Utterance,
    model: Model,
    request: Request,
    settings: Mapping[str, Values],
    take: "Take | None",
) -> Result:
    parameters = global_parameters(model, request.loaded_speaker, None, utterance, settings)
    tier, heeded = model.source_tier(utterance, parameters)
    if idle := [name for values in settings.values() for name in values if name not in heeded]:
        raise ProsodyError(
            f"{idle[0]} would change nothing, since the tier {tier} spells out the contour; edit "
            "that tier, or give a --tune or --speaker to generate from labels"
        )
    note(f"the contour comes from the tier {tier}; remove it for the model's other tiers to count")
    contour = without_jumps(model.regenerate(utterance, parameters))
    voiced = voicing_of(utterance, take)
    return Result(
        replace(utterance, pitch=contour), contour, model.name, _voiced=voiced, _take=take
    )


def _voice(
    speech: Speech, model: Model, request: Request, take: "Take | None"
) -> PitchRange | None:
    """The pitch range to generate in, where no speaker or stored analysis gives one."""
    if request.speaker:
        speaker = request.loaded_speaker
        if model.name not in speaker.models and speaker.name not in ("male", "female"):
            name = os.path.basename(speaker.name)
            note(f"{name} was not trained for {model.name}, so only its range is used")
        return None
    if speech.utterance.tier(f"{model.name}-settings"):
        return None
    source = speech.utterance.source
    own = own_range(speech) if source and source.format == "pho" else None
    if take or own:
        note(
            f"the pitch range is the {'recording' if take else 'input'}'s; --speaker gives another"
        )
    elif not request.voice:
        note("the speaker is male; --speaker gives another")
    return take.range if take else own or request.voice


def own_range(speech: Speech) -> PitchRange | None:
    """The range of the pitch that came with the utterance, over its voiced phones."""
    utterance = speech.utterance
    if utterance.pitch is None:
        return None
    times = frame_times(utterance.start, utterance.end)
    f0 = utterance.pitch.continuous().at(times[within(times, speech.voiced)])
    return PitchRange.of(f0.clip(30, 1000)) if len(f0) else None


def refuse_with_pitch(request: Request) -> None:
    """A contour from elsewhere leaves nothing for a model to do."""
    if request.model or request.tune is not None or request.speaker or request.settings:
        raise UsageError(
            "--pitch gives the whole contour; leave out --model, --tune, --speaker and --set"
        )
