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

    Args:
        text: The text, or "-" to read it from standard input.
        language: A code of eSpeak NG such as "sl", "nl" or "en", or word lists in a file that is
            named after the code.
        model: The model's name, by default "rfc". Several can share a picture.
        tune: Labels, as "lemon=H morning=Hd,B", as {"lemon": "H"}, or in a file.
        speaker: "male", "female", "slt", "slt-analysed", a speaker file or a Speaker.
        parameters: Values such as {"H.rise_amp": "4 st"}. A bare number is in the unit that
            `model_info` lists, and "lemon:H.rise_amp" names one accent.
        seed: Decides all that is drawn at random.
        synthesizer: What speaks the text. Festival speaks only English.
        pitch: A contour to use in place of a model's: a Contour, a Track, a pitch file or a
            recording.
        output: One or more files to write, each in the format of its extension.
        format: The output's format where no extension tells it.
        encoding: The code page of text that is not Unicode, such as "cp1250".
        tiers: The tier for a role, by name or by number from 1, as in {"phones": 2}.
        phones: The phone set, such as "arpabet", or the path of a table.
        engine: What makes a WAV; by default "world".
        voice: The path of an MBROLA voice, which then makes the WAV.
        phone_map: The name or path of a map that renames the phones of a .pho.
        voicing: F0 sounds where "both" labels and recording are voiced, or the "recording".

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
