"""The tiers that models have left in an utterance, some of which spell out a contour."""

from ..core.errors import listed, note
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.registry import BUILT_IN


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
        note(f"these tiers spell out the old contour, so they were left out: {listed(names)}")
    return drop_tiers(utterance, names)
