"""`edit`: changes an utterance's own pitch, timing or level, and nothing else."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..batch.folders import FolderPlan, FolderRun, OnFile, run_folder
from ..batch.record import FolderOptions
from ..batch.workers import Workers
from ..core.diagnostics import note
from ..core.errors import UsageError
from ..core.files import PathLike, is_folder
from ..edits.parse import read_edits
from ..pipeline.context import say_stress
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
from ..pipeline.outputs.destinations import Output, any_of, formats_named, plan_outputs
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result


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

    Args:
        source: The labels, in any form that `read` takes; a recording; or a folder of either.
        parameters: The edits, as in {"lemon:height": "3st", "morning:final": "6st"}. They are
            shift, scale, height, peak_f0, peak_time, final, final_f0, targets, duration, gain,
            lowpass, pitch_from, duration_from, random_pitch, random_duration and random_gain. A
            bare number is in semitones, ms or dB, or for a frequency in Hz.
        seed: Decides all that is drawn at random.
        audio: The recording: a file, a folder to look in, (samples, rate in Hz), a Recording or a
            parselmouth Sound. By default the one of the labels' name.
        text: What is said in a recording that is the `source`: the words, their file, or a folder
            of such files. By default the labels or the transcript of the recording's name.
        output: One or more files to write, each in the format of its extension; or the output
            folder.
        format: The output's format where no extension tells it, such as "pho"; for a folder, one or
            more.
        pitch_floor: The lowest F0 to look for in a recording, in Hz. By default it is found.
        pitch_ceiling: The highest F0 to look for, in Hz.
        channel: The speaker's channel, from 1. By default the one that fits the labels, or the mix.
        f0: The recording's own F0 as you corrected it: a Praat Pitch, a track, or a folder of them.
        input_format: The labels' format, if their content misleads.
        encoding: The code page of text that is not Unicode, such as "cp1250".
        tiers: The tier for a role, by name or by number from 1, as in {"phones": 2}.
        phones: The phone set, such as "arpabet", or the path of a table.
        language: A code such as "nl", or the path of word lists.
        engine: What makes a WAV. By default "world" with a recording, else "hum".
        voice: The path of an MBROLA voice, which then makes the WAV.
        phone_map: The name or path of a map that renames the phones of a .pho.
        voicing: F0 sounds where "both" labels and recording are voiced, or the "recording".
        jobs: The number of cores to use; by default all.
        cluster: The address of a Dask scheduler to run a folder on, or "local".
        force: Write into a folder that already holds files.
        resume: Make only the files that the same run has not made yet.
        on_file: Called with the path of each file of a folder, and its error or None. By default an
            error becomes a warning.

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
    if not is_folder(source):
        with Workers(jobs).on_one_job():
            return _edit_file(reading, options, sound, inputs, plan_outputs(output, format))
    recipe = {"reading": reading, "model": options, "sound": sound}
    plan = FolderPlan("edit", inputs, output, formats_named(format), recipe)
    work = partial(_only_write, reading, options, sound)
    run, _ = run_folder(work, plan, Workers(jobs, cluster), FolderOptions(force, resume), on_file)
    return run


def _edit_file(
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> Result:
    """Read one utterance, edit it, and write the outputs."""
    utterance, recording = open_source(inputs, reading)
    to_speak = any_of(outputs, "wav") and sound.needs_recording
    own_points = utterance.source is not None and utterance.source.format == "pho"
    recording = recording or recording_for(
        utterance, inputs, to_speak=to_speak, to_hear=not own_points
    )
    editor = Editor(utterance, recording, inputs.audio_options)
    result, drawn = editor.edit(editor.own(), options.settings, options.seed, is_own=True)
    if utterance.words and editor.scene.speech:
        say_stress(editor.scene.speech)
    for key, values in drawn.items():
        note("random-draws", f"{key} drew {', '.join(f'{value:g}' for value in values)}")
    write_outputs([result], outputs, sound)
    return result


def _only_write(
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> None:
    """A worker sends no Result back, since that would hold the whole recording."""
    _edit_file(reading, options, sound, inputs, outputs)
