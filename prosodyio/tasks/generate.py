"""`generate`: gives an utterance a contour from a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..batch.folders import FolderPlan, FolderRun, OnFile, run_folder
from ..batch.record import FolderOptions
from ..batch.workers import Workers
from ..core.files import PathLike, is_folder
from ..pipeline.context import needs_acoustics
from ..pipeline.contour import make_contour
from ..pipeline.inputs.recordings import recording_for, recording_to_plot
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
    formats_named,
    plan_outputs,
)
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result
from .option_table import document_arguments

# The formats in which people edit tiers. The others are spared the time that it takes to make them.
_OF_F0_ALONE = ("pho", "csv", "est", "wav")  # formats that show no tones and no old pitch
_FOR_EDITING = ("textgrid", "textgrid-short", "table", "eaf")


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
    if not is_folder(source):
        outputs = plan_outputs(output, format)
        check_several_models(len(models), [output.format for output in outputs])
        with Workers(jobs).on_one_job():
            return _generate_file(reading, models, sound, inputs, outputs)
    formats = formats_named(format)
    check_several_models(len(models), formats)
    recipe = {"reading": reading, "model": models, "sound": sound}
    plan = FolderPlan("generate", inputs, output, formats, recipe)
    if pitch is None and set(formats) <= set(_OF_F0_ALONE):
        reading = replace(reading, with_targets=False)
        models = [replace(each, with_tones=False) for each in models]
    work = partial(_only_write, reading, models, sound)
    run, _ = run_folder(work, plan, Workers(jobs, cluster), FolderOptions(force, resume), on_file)
    return run


def _generate_file(
    reading: ReadOptions,
    models: Sequence[ModelOptions],
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> Result:
    """Read one utterance, generate its contour, and write the outputs."""
    utterance, recording = open_source(inputs, reading)
    to_speak = any_of(outputs, "wav") and sound.needs_recording
    to_hear = sound.voicing == "recording" or needs_acoustics(utterance)
    to_hear = to_hear or (models[0].edits or {}).get("loudness") == "recording"
    recording = recording or recording_for(utterance, inputs, to_speak=to_speak, to_hear=to_hear)
    editable = not outputs or any_of(outputs, *_FOR_EDITING)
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


def _only_write(
    reading: ReadOptions,
    models: Sequence[ModelOptions],
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> None:
    """A worker sends no Result back, since that would hold the whole recording."""
    _generate_file(reading, models, sound, inputs, outputs)
