"""`convert`: writes a file in another format, and says what that cannot hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..adapters.registry import ALIASES, FORMATS
from ..audio.analyzed_recording import AnalyzedRecording
from ..batch.discovery import holds_files
from ..batch.folders import FolderPlan, FolderRun, OnFile, run_folder
from ..batch.record import FolderOptions
from ..batch.workers import Workers
from ..core.errors import UsageError
from ..core.files import PathLike, is_folder
from ..core.utterance import Utterance
from ..pipeline.inputs.labels import file_of, read_labels
from ..pipeline.inputs.recordings import is_recording, measured_recording, recording_for
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS
from ..pipeline.options import (
    AudioOptions,
    AudioSource,
    Engine,
    F0Source,
    Inputs,
    LabelSource,
    PitchSource,
    ReadOptions,
    SoundOptions,
    Target,
    TierRoles,
    Voicing,
    one_output,
)
from ..pipeline.outputs.conversion import report_losses, write_converted
from ..pipeline.outputs.destinations import PICTURES, Output, any_of, formats_named, plan_outputs
from ..pipeline.outputs.write import write_outputs
from ..pipeline.transplant import on_given_pitch
from .option_table import document_arguments

_EXTENSIONS = (*(f.extension.lower() for f in FORMATS.values()), *(f".{name}" for name in ALIASES))


@document_arguments
def convert(
    source: LabelSource | AudioSource,
    target: Target | None = None,
    *,
    output: Target | Sequence[Target] | None = None,
    format: str | Sequence[str] | None = None,
    pitch: PitchSource | None = None,
    audio: AudioSource | None = None,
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
) -> FolderRun | None:
    """Write labels or pitch in another format.

    A warning says what the target cannot hold. A WAV is the recording, resynthesised on the
    utterance's pitch.

    Returns:
        A FolderRun for a folder, else None.

    Example:
        >>> import prosodyio
        >>> prosodyio.convert("samples/marianna.utt", "marianna.pho")
        >>> prosodyio.read("marianna.pho").phones[1].label
        'm'
    """
    output = one_output(target, output)
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    sound = SoundOptions(engine, voice, phone_map, voicing)
    inputs = Inputs(source, audio, pitch, audio_options)
    work = partial(_convert_file, reading, sound)
    if not is_folder(source):
        with Workers(jobs).on_one_job():
            work(inputs, plan_outputs(output, format))
        return None
    recipe = {"reading": reading, "sound": sound}
    plan = FolderPlan(
        "convert", inputs, output, formats_named(format), recipe, _extensions(source, input_format)
    )
    run, _ = run_folder(work, plan, Workers(jobs, cluster), FolderOptions(force, resume), on_file)
    return run


def _extensions(folder: PathLike, input_format: str | None) -> tuple[str, ...]:
    """Recordings are converted if `--from` names their kind, or if the folder holds no labels."""
    named = f".{input_format or ''}".lower().replace("..", ".")
    if named in AUDIO_EXTENSIONS:
        return (named,)
    for extensions in (_EXTENSIONS, AUDIO_EXTENSIONS):
        if holds_files(folder, extensions):
            return extensions
    return _EXTENSIONS


def _convert_file(
    reading: ReadOptions, sound: SoundOptions, inputs: Inputs, outputs: Sequence[Output]
) -> None:
    recording: AnalyzedRecording | None
    if is_recording(inputs.labels):
        if inputs.audio is not None:
            raise UsageError("the input is a recording itself; leave out --audio")
        recording, track = measured_recording(inputs.labels, inputs.audio_options)
        utterance = Utterance((), 0.0, recording.duration, track, name=recording.name)
    else:
        utterance = read_labels(inputs.labels, reading)
        to_speak = any_of(outputs, "wav") and sound.needs_recording
        to_show = any_of(outputs, *PICTURES) and not utterance.pitch and inputs.pitch is None
        to_hear = sound.voicing == "recording" or to_show
        recording = recording_for(utterance, inputs, to_speak=to_speak, to_hear=to_hear)
    if inputs.pitch is None:
        read = [file_of(utterance), *(recording.inputs if recording else ())]
        write_converted(utterance, outputs, sound, recording, read)
        return
    result = on_given_pitch(utterance, inputs.pitch, recording, inputs.audio_options)
    write_outputs([result], outputs, sound)
    report_losses(result.utterance, outputs)
