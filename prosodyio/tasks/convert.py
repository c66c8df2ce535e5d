"""`convert`: writes a file in another format, and says what that cannot hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..adapters.registry import ALIASES, FORMATS
from ..audio.analyzed_recording import AnalyzedRecording
from ..batch.discovery import holds_files
from ..batch.runner import FolderRun, OnFile, Runner, RunOptions
from ..core.errors import UsageError
from ..core.files import PathLike, is_folder
from ..core.utterance import Utterance
from ..pipeline.inputs.labels import file_of, read_labels
from ..pipeline.inputs.recordings import is_recording, measured_recording, recording_for
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS
from ..pipeline.inputs.sources import labels_on_clock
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
from ..pipeline.outputs.destinations import PICTURES, Output, any_of
from ..pipeline.outputs.write import write_outputs
from ..pipeline.transplant import on_given_pitch
from .option_table import document_arguments

_TEXT_EXTENSIONS = (
    *(format.extension.lower() for format in FORMATS.values()),
    *(f".{alias}" for alias in ALIASES),
)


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

    The output is the second argument or `output`. A warning says what its format cannot hold.
    A WAV is the recording, resynthesised on the utterance's pitch.

    Returns:
        A FolderRun for a folder, else None.

    Example:
        >>> import prosodyio
        >>> prosodyio.convert("samples/marianna.utt", "marianna.pho")
        >>> prosodyio.read("marianna.pho").phones[1].label
        'm'
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    sound = SoundOptions(engine, voice, phone_map, voicing)
    inputs = Inputs(source, audio, pitch, audio_options)
    run_options = RunOptions(jobs, cluster, force, resume, on_file)
    runner = Runner("convert", inputs, one_output(target, output), format, run_options)
    extensions = _extensions_to_convert(source, input_format) if is_folder(source) else None
    work = partial(_convert_file, reading, sound)
    return runner.run(work, {"reading": reading, "sound": sound}, extensions=extensions)


def _extensions_to_convert(folder: PathLike, input_format: str | None) -> tuple[str, ...]:
    """Recordings are converted if `--from` names their kind, or if the folder holds no labels."""
    named = "." + (input_format or "").lower().removeprefix(".")
    if named in AUDIO_EXTENSIONS:
        return (named,)
    for extensions in (_TEXT_EXTENSIONS, AUDIO_EXTENSIONS):
        if holds_files(folder, extensions):
            return extensions
    return _TEXT_EXTENSIONS


def _convert_file(
    reading: ReadOptions, sound: SoundOptions, inputs: Inputs, outputs: Sequence[Output]
) -> None:
    """Read one file, or measure the F0 of one recording, and write the outputs."""
    recording: AnalyzedRecording | None
    if is_recording(inputs.labels):
        if inputs.audio is not None:
            raise UsageError("the input is a recording itself; leave out --audio")
        recording, track = measured_recording(inputs.labels, inputs.audio_options)
        utterance = Utterance((), 0.0, recording.duration, track, name=recording.name)
    else:
        utterance = read_labels(inputs.labels, reading)
        resynthesizes = any_of(outputs, "wav") and sound.needs_recording
        plots_own_f0 = any_of(outputs, *PICTURES) and not utterance.pitch and inputs.pitch is None
        measures = sound.voicing == "recording" or plots_own_f0
        is_named = inputs.audio is not None or inputs.audio_options.given
        if resynthesizes or measures or is_named or is_recording(inputs.pitch):
            utterance = labels_on_clock(utterance, inputs)
        recording = recording_for(utterance, inputs, to_speak=resynthesizes, to_hear=measures)
    if inputs.pitch is None:
        files_read = [file_of(utterance), *(recording.inputs if recording else ())]
        write_converted(utterance, outputs, sound, recording, files_read)
        return
    result = on_given_pitch(utterance, inputs.pitch, recording, inputs.audio_options)
    write_outputs([result], outputs, sound)
    report_losses(result.utterance, outputs)
