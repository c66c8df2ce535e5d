"""The tiers that a model leaves in an utterance: an analysis, or an editable prediction."""

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.diagnostics import collect_diagnostics, note
from ..core.errors import listed
from ..core.fields import write_fields
from ..core.migration import tier_version_for
from ..core.tiers import Interval, IntervalTier, Tier
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Tune
from ..models.config.parameters import Parameters
from ..models.config.tune import is_older, settings_tier_name, tone_tier, tone_tier_name
from ..models.registry import BUILT_IN
from ..structure.speech import Speech
from ..structure.syllables import acoustic_tiers, span_tier


def models_in(utterance: Utterance) -> list[str]:
    """The models whose tiers an utterance holds."""
    return [name for name in BUILT_IN if model_tiers(utterance, name)]


def is_analysed(utterance: Utterance, model: Model) -> bool:
    """Whether the utterance has a tier of the model's that spells out a whole contour."""
    return any(utterance.tier(name) for name in model.analysed_tiers)


def analyses_in(utterance: Utterance) -> list[str]:
    """The models whose tiers in the utterance spell out a contour."""
    return [name for name in models_in(utterance) if is_analysed(utterance, get_model(name))]


def without_analyses(utterance: Utterance) -> Utterance:
    """The utterance without the tiers that would override a new contour when it is read again."""
    names = [name for model in analyses_in(utterance) for name in model_tiers(utterance, model)]
    if names:
        note(
            "old-analysis-dropped",
            f"these tiers spell out the old contour, so they were left out: {listed(names)}",
        )
    return drop_tiers(utterance, names)


def holds_prediction(utterance: Utterance, model: Model) -> bool:
    """Whether the utterance has any of the model's `predicted_tiers`."""
    return any(utterance.tier(name) for name in model.predicted_tiers)


def with_prediction(
    utterance: Utterance,
    model: Model,
    speech: Speech,
    tune: Tune,
    parameters: Parameters,
    recording: AnalyzedRecording | None,
) -> Utterance:
    """The utterance with the prediction, its tune, its settings and the recording's voicing."""
    with collect_diagnostics():  # they were reported when the contour was made
        tiers = model.prediction_tiers(speech, tune, parameters)
    tiers += _settings_tiers(model, speech, parameters)
    # A synthesizer's guesses would be read back as a tune that a person chose.
    if tune.chosen and not _has_bare_tones(utterance, model):
        tiers.insert(0, tone_tier(model, speech, tune, {}))
    if recording and not utterance.phones:
        tiers += acoustic_tiers(recording.acoustics)
    elif recording and speech.recorded is not None:
        tiers.append(span_tier("voiced", speech.recorded))
    return drop_tiers(utterance, [f"{model.name}-phrases"]).with_tiers(tiers)


def _has_bare_tones(utterance: Utterance, model: Model) -> bool:
    """Whether there is a tone tier that can stay, as it has no settings to override ours."""
    tier = utterance.tier(tone_tier_name(model))
    return tier is not None and not any("=" in item.label for item in tier.items)


def _settings_tiers(model: Model, speech: Speech, parameters: Parameters) -> list[Tier]:
    """Every utterance-wide value, and those of single syllables."""
    utterance = speech.utterance
    older = is_older(model, utterance)  # the tiers that are being replaced may say so
    version = tier_version_for(utterance.compatibility._replace(no_text_analysis=older))
    whole = write_fields("", {"version": version, **parameters.values})
    tiers: list[Tier] = [
        IntervalTier(settings_tier_name(model), [Interval(utterance.start, utterance.end, whole)])
    ]
    local = [
        Interval(syllable.start, syllable.end, write_fields("", own))
        for syllable in speech.syllables
        if (own := parameters.local.get(syllable.index))
    ]
    if local:
        tiers.append(IntervalTier(f"{model.name}-phrases", local))
    return tiers
