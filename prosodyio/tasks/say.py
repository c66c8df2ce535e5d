"""`say`: speaks plain text on a model's contour."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ..core.errors import wrong_kind
from ..core.files import PathLike, decode
from ..pipeline.contour import make_contour
from ..pipeline.inputs.labels import read_labels
from ..pipeline.inputs.text_to_speech import speak
from ..pipeline.options import (
    Engine,
    ModelOptions,
    PitchSource,
    ReadOptions,
    Settings,
    SoundOptions,
    SpeakerSource,
    Target,
    TierRoles,
    TuneSource,
    Voicing,
    names_in,
)
from ..pipeline.outputs.destinations import check_several_models, plan_outputs
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result
from .option_table import document_arguments


@document_arguments
def say(
    text: str,
    *,
    language: PathLike | None = None,
    model: str | Sequence[str] | None = None,
    tune: TuneSource | None = None,
    speaker: SpeakerSource | None = None,
    parameters: Settings | None = None,
    seed: int = 0,
    synthesizer: Literal["espeak", "festival"] = "espeak",
    pitch: PitchSource | None = None,
    output: Target | Sequence[Target] | None = None,
    format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    engine: Engine | None = None,
    voice: PathLike | None = None,
    phone_map: PathLike | None = None,
    voicing: Voicing = "both",
) -> Result:
    """Speak a text, and give it a model's contour.

    Returns:
        The Result (of several models, the first's).

    Example:
        >>> import prosodyio
        >>> result = prosodyio.say("Hello there.", language="en", output="hello.wav")
        >>> [word.label for word in result.utterance.words]
        ['Hello', 'there.']
    """
    if not isinstance(text, str):
        raise wrong_kind("text", text, "a string")
    reading = ReadOptions(None, encoding, tiers, phones, language)
    sound = SoundOptions(engine, voice, phone_map, voicing)
    options = ModelOptions(None, tune, speaker, parameters, seed)
    models = options.checked_for(names_in(model, "model"), pitch)
    outputs = plan_outputs(output, format)
    check_several_models(len(models), [output.format for output in outputs])
    if text == "-":
        text = decode(sys.stdin.buffer.read(), encoding)
    utterance, recording = speak(text, os.fspath(language) if language else None, synthesizer)
    utterance = read_labels(utterance, replace(reading, language=None))  # `speak` settled that
    results = [make_contour(utterance, each, recording, pitch, from_text=True) for each in models]
    write_outputs(results, outputs, sound)
    return results[0]
