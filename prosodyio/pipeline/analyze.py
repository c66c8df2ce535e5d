"""From a recording to editable tiers, from which `generate` makes the contour again."""

from dataclasses import replace

from ..audio.analyzed_recording import AnalyzedRecording
from ..audio.pitch.measure import MIN_CREAK_S
from ..core.diagnostics import Diagnostic, collect_diagnostics, format_spans, note, report
from ..core.errors import ProsodyError, in_file, listed
from ..core.jobs import stopwatch
from ..core.tiers import Tier
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Example, Findings
from ..models.config.settings import checked_settings, global_parameters, settings_tiers
from ..models.config.tune import tone_tier, tone_tier_name
from ..structure.speech import Speech
from ..structure.syllables import acoustic_tiers, span_tier
from .context import RenderContext, check_guesses, speech_of
from .generate import run_model
from .marked_pitch import without_marked_pitch
from .model_run import prepare
from .model_tiers import is_analysed, models_in
from .options import ModelOptions
from .result import Result, Score


def run_analysis(
    utterance: Utterance, options: ModelOptions, recording: AnalyzedRecording
) -> tuple[Result, Example]:
    """The analysis, and the speech and F0 that it was made from."""
    with in_file(utterance.name):
        model = get_model(options.model or "rfc")
        settings = checked_settings(model, options.settings)
        utterance = _without_earlier_analysis(model.for_analysis(utterance), model)
        utterance = without_marked_pitch(utterance)
        speech = speech_of(utterance, recording)
        if not speech.syllables:
            raise ProsodyError("holds only silence; there is nothing to analyse")
        pitch_range = None if options.speaker else recording.range
        values = global_parameters(model, options.loaded_speaker, pitch_range, None, settings)
        speech, tune, values = prepare(
            model, speech, options.tune_text, values, settings, for_analysis=True
        )
        utterance = speech.utterance  # that of a .pho has gained tiers
        example = Example(speech, tune, recording.pitch)
        with stopwatch("analysing"):
            findings = model.analyze(example, values)
        if options.tune is not None and not findings.tune:
            note(
                "tune-not-used",
                f"the analysis of {model.name} takes no labels, so the tune was not used",
            )
        if options.tune is None and findings.tune and utterance.tier(tone_tier_name(model)):
            note(
                "labels-kept",
                f"kept the labels of {tone_tier_name(model)}; remove it to have them found anew",
            )
        report([*check_guesses(speech), *_check_creak(recording)])
        if others := [name for name in models_in(utterance) if name != model.name]:
            note(
                "several-models",
                f"the file also has tiers of {listed(others)}, so `generate` will need --model",
            )
        analysed = utterance.with_tiers(_tiers_of(model, speech, findings))
        if not utterance.phones:
            analysed = analysed.with_tiers(acoustic_tiers(recording.acoustics))
        elif not model.analysed_tiers:
            analysed = analysed.with_tiers([span_tier("voiced", recording.track.voiced_spans())])
        with collect_diagnostics():
            as_analysed = ModelOptions(model.name, edits={"creak": "keep"})
            contour = run_model(analysed, as_analysed, recording).contour
        result = Result(
            replace(analysed, pitch=contour),
            contour,
            model.name,
            findings.values,
            Score.of(contour, recording.pitch),
            carrier=RenderContext(speech.voiced, recording),
            inputs=options.files,
            from_tiers=True,
        )
        return result, example


def summary_of(result: Result) -> str:
    """The fit of an analysis, and the values that it found for the whole utterance."""
    findings = get_model(result.model).describe_findings(result.parameters)
    return f"{result.fit}  {findings}".strip()


def _check_creak(recording: AnalyzedRecording) -> list[Diagnostic]:
    """An edit can do without the F0 of creak, but an analysis has only the F0 to go by."""
    spans = [(a, b) for a, b in recording.pitch_analysis.creak if b - a >= MIN_CREAK_S]
    if not spans:
        return []
    text = f"the analysis has no F0 to go by in the creak at {format_spans(spans)}; check it there"
    return [Diagnostic("creak-not-analysed", "warning", text, spans)]


def _without_earlier_analysis(utterance: Utterance, model: Model) -> Utterance:
    """The model's labels stay as an input, unless they are the by-product of an analysis."""
    names = model_tiers(utterance, model.name)
    if not is_analysed(utterance, model):
        kept = (tone_tier_name(model), model.second_tone_tier)
        names = [name for name in names if name not in kept]
    return drop_tiers(utterance, names)


def _tiers_of(model: Model, speech: Speech, findings: Findings) -> list[Tier]:
    """The labels with each accent's own values, the model's own tiers, and the settings."""
    tiers = [*findings.tiers, *settings_tiers(model, speech, findings)]
    if findings.tune:
        of_accents = {
            index: {k: v for k, v in values.items() if model.parameter(k).scope == "accent"}
            for index, values in findings.local.items()
        }
        tiers.insert(0, tone_tier(model, speech, findings.tune, of_accents))
    return tiers
