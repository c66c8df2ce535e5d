"""The main step: from an utterance and the options for a model to a Result."""

import os
from collections.abc import Collection
from dataclasses import replace

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Contour, PitchRange, Spans, frame_times, voice_range, within
from ..core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ..core.errors import ProsodyError, in_file, listed
from ..core.fields import read_fields
from ..core.utterance import Utterance, drop_tiers, migrated, model_tiers, with_pitch
from ..edits.timing import moved_spans
from ..edits.treatment import Treatment
from ..models import Model, get_model
from ..models.config.audibility import check_audibility
from ..models.config.parameters import Values
from ..models.config.settings import checked_settings, global_parameters, reported_values
from ..models.config.speaker import Speaker
from ..models.config.tune import compatibility_of, settings_tier_name, tone_tier, tone_tier_name
from ..models.continuity import limit_pitch_speed
from ..structure.speech import Speech
from ..structure.syllables import stored_spans
from .context import (
    RenderContext,
    check_guesses,
    speech_of,
    voicing_of,
    with_held_endings,
    with_revoiced,
)
from .marked_pitch import with_marked_pitch
from .model_run import ModelRun, PlacedSettings
from .model_tiers import holds_prediction, is_analysed, models_in, with_prediction
from .options import ModelOptions
from .result import Result

_STORED_LITERAL = (
    "the design, tiers or speaker were stored with literal=yes, as all of version 1 were, and keep "
    "their contour; --set literal=no fits the tune to where it can be heard"
)


def run_model(
    utterance: Utterance,
    options: ModelOptions,
    recording: AnalyzedRecording | None,
    *,
    from_text: bool = False,
    editable: bool = False,
) -> Result:
    """The utterance on a model's contour. A recording fixes the timing, unless `from_text`.

    With `editable`, a model that can spell out its prediction in tiers does so.
    """
    with in_file(utterance.name):
        model, utterance, options, settings = _resolve(utterance, options, from_text=from_text)
        treatment = Treatment(revoiced=_revoiced_spans(utterance, model, options, recording))
        if is_analysed(utterance, model):
            context = RenderContext(voicing_of(utterance, recording), recording, None, treatment)
            return _regenerate(utterance, model, options, settings, context)
        speech = _as_heard(speech_of(utterance, recording), model, options, treatment.revoiced)
        if not speech.syllables:
            note("only-silence", "there is no speech, only silence, so nothing is voiced")
            level = Contour([utterance.start], [options.loaded_speaker.range.middle])
            return _result(utterance, level, model, {}, RenderContext((), recording), options)

        # A synthesizer's own range differs from text to text, so its voice's comes first.
        heard = None if from_text and options.pitch_range else recording
        run = ModelRun(model, speech, options, _pitch_range(speech, model, options, heard))
        speech, tune, parameters, rendition = run.render(settings)
        contour, tiers, timing, stretches = rendition
        utterance = speech.utterance  # that of a .pho has gained tiers
        if stretches and recording and not from_text:
            raise ProsodyError(
                "STRETCH lengthens phones, but the recording fixes their timing; use "
                "measure=undershoot or measure=shift, or leave the recording out"
            )

        if parameters.values.get("literal") == "yes" and "literal" not in options.settings:
            note("stored-literal", _STORED_LITERAL)
        report(check_guesses(speech, accents=tune.source == "rules" and bool(tune.labels)))
        report(check_audibility(model, speech, tune, None if timing else contour))
        report(run.check_settings(settings, rendition))

        if model.predicted_tiers and (editable or holds_prediction(utterance, model)):
            utterance = with_prediction(utterance, model, speech, tune, parameters, recording)
        # A tier of the model's own stays as it is, with whatever settings it holds.
        elif options.with_tones and tune.labels and not utterance.tier(tone_tier_name(model)):
            tiers = [tone_tier(model, speech, tune, tune.values), *tiers]
        if options.with_tones:
            utterance = utterance.with_tiers(tiers)
        if timing:
            utterance = timing.apply(replace(utterance, pitch=None))
        context = RenderContext(moved_spans(speech.voiced, timing), recording, timing, treatment)
        values = reported_values(model, parameters)
        return _result(utterance, contour, model, values, context, options)


def effective_parameters(
    utterance: Utterance,
    options: ModelOptions,
    recording: AnalyzedRecording | None,
    known: Collection[str],
) -> set[str]:
    """The utterance-wide parameters that have a part in a contour, beyond the `known` ones."""
    with collect_diagnostics():
        model, utterance, options, settings = _resolve(utterance, options)
        speech = None if is_analysed(utterance, model) else speech_of(utterance, recording)
        if speech is None or not speech.syllables:
            return set()
        revoiced = _revoiced_spans(utterance, model, options, recording)
        speech = _as_heard(speech, model, options, revoiced)
        run = ModelRun(model, speech, options, _pitch_range(speech, model, options, recording))
        return run.effective_parameters(settings, known)


def _resolve(
    utterance: Utterance, options: ModelOptions, *, from_text: bool = False
) -> tuple[Model, Utterance, ModelOptions, PlacedSettings]:
    """The model and its checked settings; and which counts, the file's tiers or the options."""
    model = choose_model(utterance, options.model)
    defaults = model.settings_for_text if from_text else {}
    settings = checked_settings(model, {**defaults, **options.settings})
    literal = _stays_literal(utterance, model, options)
    options = _in_analysed_range(utterance, model, options)
    utterance = _without_overridden(utterance, model, options)
    if literal and not is_analysed(utterance, model):
        settings.setdefault("", {})["literal"] = "yes"
    return model, utterance, options, settings


def _revoiced_spans(
    utterance: Utterance, model: Model, options: ModelOptions, recording: AnalyzedRecording | None
) -> Spans:
    """The creak that the model may count on as voice."""
    choice = (options.edits or {}).get("creak")
    keeps = choice == "keep" or (choice is None and _is_older(utterance, model))
    return () if keeps or recording is None else recording.unpitched_voice.spans


def _as_heard(speech: Speech, model: Model, options: ModelOptions, revoiced: Spans) -> Speech:
    """The speech with the voice that a tune can use. Stored labels keep what they were fit to."""
    utterance = speech.utterance
    if options.tune is None and stored_spans(utterance, "voiced") is not None:
        return speech
    speech = with_revoiced(speech, revoiced)
    return speech if _is_older(utterance, model) else with_held_endings(speech)


def _is_older(utterance: Utterance, model: Model) -> bool:
    """Whether a stored design, or the model's tiers, have `tracked_voice_only`."""
    stored = utterance.compatibility, compatibility_of(utterance, model)
    return any(each.tracked_voice_only for each in stored)


def _stays_literal(utterance: Utterance, model: Model, options: ModelOptions) -> bool:
    """Whether a design or tiers of version 1 call for literal=yes, and the user has not spoken."""
    if "literal" not in model.declared or "literal" in options.settings:
        return False
    return options.literal or (options.tune is None and compatibility_of(utterance, model).literal)


def _in_analysed_range(utterance: Utterance, model: Model, options: ModelOptions) -> ModelOptions:
    """A new tune on an analysed file is for the voice that was analysed."""
    if options.tune is None or options.speaker or options.pitch_range or options.literal:
        return options
    if not is_analysed(utterance, model):
        return options
    with collect_diagnostics():
        analysed = run_model(utterance, ModelOptions(model.name), None)
        found = own_range(speech_of(analysed.utterance, None))
    note(
        "range-from-analysis",
        "the pitch range is that of the analysis, unless a recording or --speaker gives another",
    )
    return replace(options, pitch_range=found)


def _result(
    utterance: Utterance,
    contour: Contour,
    model: Model,
    values: Values,
    context: RenderContext,
    options: ModelOptions,
) -> Result:
    contour = limit_pitch_speed(with_marked_pitch(contour, utterance, context.voiced))
    return Result(
        with_pitch(utterance, contour),
        contour,
        model.name,
        values,
        carrier=context,
        inputs=options.files,
        from_tiers=True,
    )


def choose_model(utterance: Utterance, name: str | None) -> Model:
    """The named model, else the one whose tiers the file holds, else rfc."""
    found = [name] if name else models_in(utterance)
    if len(found) > 1:
        raise ProsodyError(f"holds tiers of {listed(found)}; choose one with --model")
    return get_model(found[0] if found else "rfc")


def _without_overridden(utterance: Utterance, model: Model, options: ModelOptions) -> Utterance:
    """A tune replaces the file's labels, and a speaker its numbers."""
    held, names = model_tiers(utterance, model.name), list[str]()
    if options.tune is not None:
        names += [*model.analysed_tiers, tone_tier_name(model)]
        names += [name for name in held if "-ranges" in name]
    if options.speaker:
        names += [*model.analysed_tiers, settings_tier_name(model), f"{model.name}-phrases"]
        names += model.predicted_tiers
    if options.tune is not None or options.speaker:
        names += model.number_tiers
    names = [name for name in held if name in names]
    if names:
        note(
            "tiers-overridden",
            f"--tune and --speaker come first, so these tiers were left out: {listed(names)}",
        )
    tones = utterance.tier(tone_tier_name(model))
    has_numbers = tones is not None and any(read_fields(item.label)[1] for item in tones.items)
    if has_numbers and options.tune is None and settings_tier_name(model) in names:
        note(
            "accent-numbers-kept",
            f"the numbers beside the labels in {model.name}-tones still count, now in the "
            "speaker's range; remove them for the speaker's own accents",
        )
    return drop_tiers(migrated(utterance), names)


def _regenerate(
    utterance: Utterance,
    model: Model,
    options: ModelOptions,
    settings: PlacedSettings,
    context: RenderContext,
) -> Result:
    """The contour that an analysis's tiers spell out."""
    parameters = global_parameters(model, options.loaded_speaker, None, utterance, settings)
    tier, heeded = model.source_tier(utterance, parameters)
    if idle := [name for values in settings.values() for name in values if name not in heeded]:
        raise ProsodyError(
            f"{idle[0]} would change nothing, since the tier {tier} spells out the contour; edit "
            "that tier, use an edit such as WORD:height=2st, or give a --tune or --speaker"
        )
    model.say_source(utterance, tier)
    contour = model.regenerate(utterance, parameters)
    return _result(utterance, contour, model, {}, context, options)


def _pitch_range(
    speech: Speech, model: Model, options: ModelOptions, recording: AnalyzedRecording | None
) -> PitchRange | None:
    """The pitch range to generate in, where no speaker or stored analysis gives one."""
    if options.speaker:
        report(check_speaker(options.loaded_speaker, model))
        return None
    stored = speech.utterance.tier(settings_tier_name(model))
    if stored and any(read_fields(item.label)[1].keys() - {"version"} for item in stored.items):
        return None
    if recording and recording.range:
        note("range-from-recording", "the pitch range is the recording's; --speaker gives another")
        return recording.range
    source = speech.utterance.source
    if source and source.format == "pho" and (own := own_range(speech)):
        note("range-from-input", "the pitch range follows the input's; --speaker gives another")
        if options.is_literal or speech.utterance.compatibility.no_text_analysis:
            return own
        return options.pitch_range or voice_range(own.middle)
    if not options.pitch_range:
        note("default-speaker", "the speaker is male; --speaker gives another")
    return options.pitch_range


def check_speaker(speaker: Speaker, model: Model) -> list[Diagnostic]:
    """A note for a trained speaker that has no values for a model."""
    if model.name in speaker.models or speaker.name in ("male", "female"):
        return []
    name = os.path.basename(speaker.name)
    text = f"{name} was not trained for {model.name}, so only its range is used"
    return [Diagnostic("speaker-untrained", "note", text)]


def own_range(speech: Speech) -> PitchRange | None:
    """The range of the pitch that came with the utterance, over its voiced phones."""
    utterance = speech.utterance
    if utterance.pitch is None:
        return None
    times = frame_times(utterance.start, utterance.end)
    f0 = utterance.pitch.continuous().at(times[within(times, speech.voiced)])
    return PitchRange.of(f0.clip(30, 1000)) if len(f0) else None
