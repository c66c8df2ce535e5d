"""The parameters of `sun`, and what `literal` and `labels` together choose."""

from ..base import Tune
from ..config.parameters import AUTO, LITERAL, Parameter, Parameters
from ..training.predictor import SHARED_PARAMETERS

PARAMETERS = (
    LITERAL._replace(
        about="the paper's trees alone make the tune, with no ending for the sentence type; "
        "onset_raise, median, span and our limits on slopes stay"
    ),
    *SHARED_PARAMETERS,
    Parameter(
        "onset_raise",
        1.5,
        unit="st",
        origin="ours",
        about="raise of F0 after an unvoiced consonant, even with literal=yes; the paper has 0",
        low=0,
        high=6,
    ),
    Parameter(
        "labels",
        AUTO,
        unit="",
        origin="paper",
        about="the bare trees with or without accent labels; "
        "auto: without, and tunes and questions by rule",
        choices=(AUTO, "with", "without"),
    ),
)


def overlays_tones(parameters: Parameters) -> bool:
    """Whether our rules lay tunes and sentence endings over the prediction."""
    return parameters.adapted and parameters["labels"] == AUTO


def uses_labelled_trees(tune: Tune, parameters: Parameters) -> bool:
    """Whether the two trees of section 3.3 predict: on request, or for a tune with no overlay."""
    if parameters["labels"] == AUTO:
        return tune.chosen and not overlays_tones(parameters)
    return bool(parameters["labels"] == "with")
