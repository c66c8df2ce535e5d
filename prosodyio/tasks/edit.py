"""`edit`: changes an utterance's own pitch, timing or level, and nothing else."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..batch.runner import FolderRun, OnFile, Runner, RunOptions
from ..core.diagnostics import note, report
from ..core.errors import UsageError
from ..core.files import PathLike
from ..edits.parse import read_edits
from ..pipeline.context import check_stress_source
from ..pipeline.edit import Editor
from ..pipeline.inputs.recordings import recording_for
from ..pipeline.inputs.sources import open_source
from ..pipeline.options import (
    AudioOptions,
    AudioSource,
    Engine,
    F0Source,
    Inputs,
    LabelSource,
    ModelOptions,
    ReadOptions,
    Settings,
    SoundOptions,
    Target,
    TierRoles,
    Voicing,
)
from ..pipeline.outputs.destinations import Output, any_of
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result
from .option_table import document_arguments


@document_arguments
def edit(
    source: LabelSource | AudioSource,
    *,
    parameters: Settings | None = None,
    seed: int = 0,
    audio: AudioSource | None = None,
    text: PathLike | None = None,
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
    """Change a recording's own intonation, or the pitch that a file such as a .pho holds.

    More than 150 ms from an edited place, the samples stay the recording's own.

    Returns:
        The Result, or for a folder a FolderRun.

    Example:
        >>> import prosodyio
        >>> edits = {"melon:peak_f0": "180Hz"}
        >>> result = prosodyio.edit("samples/lemon.TextGrid", parameters=edits, output="out.wav")
        >>> round(float(result.contour.f0.max()))
        180
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    sound = SoundOptions(engine, voice, phone_map, voicing)
    options = ModelOptions(parameters=parameters, seed=seed)
    if not read_edits(options.settings):
        raise UsageError("there is no edit; name one, as in --set lemon:height=3st")
    inputs = Inputs(source, audio, None, audio_options, text=text)
    run_options = RunOptions(jobs, cluster, force, resume, on_file)
    runner = Runner("edit", inputs, output, format, run_options)
    recipe = {"reading": reading, "model": options, "sound": sound}
    return runner.run(partial(_edit_file, reading, options, sound), recipe)


def _edit_file(
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> Result:
    """Read one utterance, edit it, and write the outputs."""
    utterance, recording = open_source(inputs, reading)
    resynthesizes = any_of(outputs, "wav") and sound.needs_recording
    has_pitch_points = utterance.source is not None and utterance.source.format == "pho"
    recording = recording or recording_for(
        utterance, inputs, to_speak=resynthesizes, to_hear=not has_pitch_points
    )
    editor = Editor(utterance, recording, inputs.audio_options)
    result, drawn = editor.edit(editor.own(), options.settings, options.seed, is_own=True)
    if utterance.words and editor.places.speech:
        report(check_stress_source(editor.places.speech))
    for key, values in drawn.items():
        note("random-draws", f"{key} drew {', '.join(f'{value:g}' for value in values)}")
    write_outputs([result], outputs, sound)
    return result
