"""`model_info`, which the command `models` calls. `prosodyio.models` itself is a package."""

from __future__ import annotations

from ..core.diagnostics import note
from ..core.display import Report, columns
from ..core.errors import listed
from ..models import Parameter, get_model, model_names
from ..models.config.settings import global_parameters
from ..models.config.speaker import left_alone, shipped_speakers
from ..pipeline.options import ModelOptions, SpeakerSource
from .option_table import document_arguments


@document_arguments
def model_info(
    name: str | None = None, *, speaker: SpeakerSource | None = None, show: bool = False
) -> Report:
    """The models; or one model's labels, and its parameters with their units.

    Returns:
        Text to print.

    Example:
        >>> import prosodyio
        >>> prosodyio.model_info("rfc", show=True).splitlines()[:2]
        ['(define Element H', '  (rise_amp = 50 Hz)']
    """
    speakers = f"speakers: {listed(shipped_speakers())}"
    if name is None:
        titles = columns((name, get_model(name).title) for name in model_names())
        return Report(f"{titles}\n\n{speakers}. `prosodyio models NAME` tells more.")
    options = ModelOptions(name, speaker=speaker)
    model = get_model(name)
    values = global_parameters(model, options.loaded_speaker, None, None, {})
    unfitted = left_alone(options.loaded_speaker, model)
    if show:
        if unfitted:
            note(
                "defaults-kept",
                f"these keep their defaults, since training left them alone: {listed(unfitted)}",
            )
        return Report(model.show(values).rstrip())
    rows = [("parameter", options.loaded_speaker.name, "origin", "scope", "meaning")]
    for parameter in model.parameters:
        about = parameter.about
        if parameter.choices:
            about += f" ({parameter.allowed()})"
        value = _listed_value(parameter, values[parameter.name])
        if parameter.adapts and values.is_auto(parameter.name) and value != "auto":
            value = f"auto (from {value})"
        if parameter.name in unfitted:
            value += " (not fitted)"
        rows.append((parameter.name, value, parameter.origin, parameter.scope, about))
    parts = [
        f"{model.name}: {model.title}\n{model.citation}",
        f"needs: {listed(model.needs)} (syllables and phrases can be made by rule)\n{speakers}",
        columns([("label", "meaning"), *model.labels.items()]),
        columns(rows),
    ]
    return Report("\n\n".join(parts))


def _listed_value(parameter: Parameter, value: object) -> str:
    text = parameter.spell(value)
    return text if parameter.modifies else text.removeprefix("= ")
