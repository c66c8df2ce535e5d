"""`generate` and `say`: a model's contour for an utterance, or for a text that is spoken first."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from ..batch.runner import FolderRun, OnFile, Runner, RunOptions
from ..core.diagnostics import report
from ..core.errors import wrong_kind
from ..core.files import PathLike, decode
from ..pipeline.context import needs_acoustics
from ..pipeline.contour import make_contour
from ..pipeline.inputs.labels import read_labels
from ..pipeline.inputs.recordings import check_unused_recording, recording_for, recording_to_plot
from ..pipeline.inputs.sources import open_source
from ..pipeline.options import (
    AudioOptions,
    AudioSource,
    Engine,
    F0Source,
    Inputs,
    LabelSource,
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
from ..pipeline.outputs.conversion import report_losses
from ..pipeline.outputs.destinations import (
    PICTURES,
    Output,
    any_of,
    check_several_models,
    plan_outputs,
)
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result
from .option_table import document_arguments

# These formats show neither tones nor the input's old pitch, so a folder run is spared both.
_F0_ONLY_FORMATS = {"pho", "csv", "est", "wav"}
# People edit tiers in these formats. The others are spared the time that such tiers take to make.
_EDITABLE_FORMATS = ("textgrid", "textgrid-short", "table", "eaf")


@document_arguments
def generate(
    source: LabelSource | AudioSource,
    *,
    model: str | Sequence[str] | None = None,
    tune: TuneSource | None = None,
    speaker: SpeakerSource | None = None,
    parameters: Settings | None = None,
    seed: int = 0,
    audio: AudioSource | None = None,
    text: PathLike | None = None,
    pitch: PitchSource | None = None,
    output: Target | Sequence[Target] | None = None,
    format: str | Sequence[str] | None = None,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
    f0: F0Source | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
    engine: Engine | None = None,
    voice: PathLike | None = None,
    phone_map: PathLike | None = None,
    voicing: Voicing = "both",
    jobs: int | None = None,
    cluster: str | None = None,
    force: bool = False,
    resume: bool = False,
    on_file: OnFile | None = None,
) -> Result | FolderRun:
    """Give an utterance a contour from a model.

    Without a `speaker` the pitch range is that of the recording, or of a .pho's own points. Without
    `audio`, the recording of the labels' name is used where an output needs one.

    Returns:
        The Result (of several models, the first's), or for a folder a FolderRun.

    Example:
        >>> import prosodyio
        >>> labels = "samples/lemon.TextGrid"
        >>> result = prosodyio.generate(labels, model="gussenhoven", tune={"lemon": "HL"})
        >>> round(float(result.contour.f0.max()))
        164
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    sound = SoundOptions(engine, voice, phone_map, voicing)
    options = ModelOptions(None, tune, speaker, parameters, seed)
    models = options.checked_for(names_in(model, "model"), pitch)
    inputs = Inputs(source, audio, pitch, audio_options, text=text)
    run_options = RunOptions(jobs, cluster, force, resume, on_file)
    runner = Runner("generate", inputs, output, format, run_options)
    check_several_models(len(models), runner.formats)
    recipe = {"reading": reading, "model": models, "sound": sound}
    if runner.is_folder and pitch is None and set(runner.formats) <= _F0_ONLY_FORMATS:
        reading = replace(reading, with_targets=False)
        models = [replace(each, with_tones=False) for each in models]
    return runner.run(partial(_generate_file, reading, models, sound), recipe)


def _generate_file(
    reading: ReadOptions,
    models: Sequence[ModelOptions],
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> Result:
    """Read one utterance, generate its contour, and write the outputs."""
    utterance, recording = open_source(inputs, reading)
    resynthesizes = any_of(outputs, "wav") and sound.needs_recording
    copies_loudness = (models[0].edits or {}).get("loudness") == "recording"
    measures = sound.voicing == "recording" or needs_acoustics(utterance) or copies_loudness
    recording = recording or recording_for(
        utterance, inputs, to_speak=resynthesizes, to_hear=measures
    )
    if recording is None and outputs and inputs.pitch is None and not any_of(outputs, "wav"):
        report(check_unused_recording(utterance))
    editable = not outputs or any_of(outputs, *_EDITABLE_FORMATS)
    results = [
        make_contour(
            utterance, each, recording, inputs.pitch, inputs.audio_options, editable=editable
        )
        for each in models
    ]
    shown = recording_to_plot(utterance) if any_of(outputs, *PICTURES) and not recording else None
    write_outputs(results, outputs, sound, shown=shown)
    if inputs.pitch is not None:
        report_losses(results[0].utterance, outputs)
    return results[0]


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
    from ..pipeline.inputs.text_to_speech import read_script, speak  # kept out of start-up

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
    script = read_script(text, os.fspath(language) if language else None, synthesizer, voice)
    results = []
    for each in models:
        utterance, recording, options = speak(script, each, has_pitch=pitch is not None)
        utterance = read_labels(utterance, replace(reading, language=None))  # the script has it
        results.append(make_contour(utterance, options, recording, pitch, from_text=True))
    write_outputs(results, outputs, sound)
    return results[0]
