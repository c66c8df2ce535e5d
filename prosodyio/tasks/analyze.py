"""`analyze`: describes a recording's F0 in editable tiers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..batch.folders import FolderPlan, FolderRun, OnFile, run_folder
from ..batch.record import FolderOptions
from ..batch.workers import Workers
from ..core.errors import UsageError
from ..core.files import PathLike, is_folder
from ..models import get_model
from ..models.base import Example
from ..pipeline.analyze import run_analysis, summary_of
from ..pipeline.inputs.recordings import open_recording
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
    SpeakerSource,
    Target,
    TierRoles,
    TuneSource,
    Voicing,
)
from ..pipeline.outputs.destinations import Output, formats_named, plan_outputs
from ..pipeline.outputs.statistics import statistics_files, write_statistics
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result, Score


class _Analysed(NamedTuple):
    """What a worker sends back of one file: its fit, its printed line, and its model's counts."""

    fit: Score
    summary: str
    counts: Any


def analyze(
    source: LabelSource | AudioSource,
    *,
    audio: AudioSource | None = None,
    text: PathLike | None = None,
    model: str = "rfc",
    tune: TuneSource | None = None,
    speaker: SpeakerSource | None = None,
    parameters: Settings | None = None,
    output: Target | Sequence[Target] | None = None,
    format: str | Sequence[str] | None = None,
    statistics: PathLike | Sequence[PathLike] | None = None,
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
    """Describe the F0 of a recording in a model's terms.

    Without `audio`, the recording is the one of the labels' name.

    Args:
        source: The labels, in any form that `read` takes; a recording; or a folder of either.
        audio: The recording: a file, a folder to look in, (samples, rate in Hz), a Recording or a
            parselmouth Sound.
        text: What is said in a recording that is the `source`: the words, their file, or a folder
            of such files. By default the labels or the transcript of the recording's name.
        model: The model's name; `model_info()` lists them.
        tune: The accents to fit, as "lemon=H", as {"lemon": "H"}, or in a file.
        speaker: "male", "female", "slt", "slt-analysed", a speaker file or a Speaker.
        parameters: Values such as {"H.rise_amp": "4 st"}. A bare number is in the unit that
            `model_info` lists, and "lemon:H.rise_amp" names one accent.
        output: One or more files to write, each in the format of its extension; or the output
            folder.
        format: The output's format where no extension tells it; for a folder by default "textgrid".
        statistics: Files for the model's statistics of all the input, which dobnikar has: a .csv
            for the table, and a .png, .svg or .pdf for the picture.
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
        A Result, whose utterance holds the description as tiers, whose contour is made from those,
        and whose `fit` compares that with the recording. For a folder, a FolderRun with `fits`.

    Example:
        >>> import prosodyio
        >>> result = prosodyio.analyze("samples/lemon.TextGrid", audio="samples/lemon.wav")
        >>> result.fit.r > 0.9
        True
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    sound = SoundOptions(engine, voice, phone_map, voicing)
    options = ModelOptions(model, tune, speaker, parameters)
    options.check()
    inputs = Inputs(source, audio, None, audio_options, text=text)
    chosen = get_model(model or "rfc")
    summaries = statistics_files(statistics, chosen)
    if not is_folder(source):
        outputs = plan_outputs(output, format)
        with Workers(jobs).on_one_job():
            result, example = _analyze_file(reading, options, sound, inputs, outputs)
        if summaries:
            write_statistics(summaries, chosen, [chosen.corpus_counts(example)])
        return result
    if summaries and resume:
        raise UsageError("--statistics needs every file; use --force in place of --resume")
    recipe = {"reading": reading, "model": options, "sound": sound}
    plan = FolderPlan("analyze", inputs, output, formats_named(format or "textgrid"), recipe)
    work = partial(_analyze_in_folder, reading, options, sound)
    run, files = run_folder(
        work, plan, Workers(jobs, cluster), FolderOptions(force, resume), on_file
    )
    if files:
        write_statistics(summaries, chosen, [file.counts for file in files.values()])
    fits = {path: file.fit for path, file in files.items()}
    return replace(run, fits=fits, report=_report(files, model or "rfc"))


def _analyze_file(
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> tuple[Result, Example]:
    utterance, recording = open_source(inputs, reading)
    recording = recording or open_recording(utterance, inputs.audio, inputs.audio_options)
    result, example = run_analysis(utterance, options, recording)
    write_outputs([result], outputs, sound)
    return result, example


def _analyze_in_folder(
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> _Analysed:
    result, example = _analyze_file(reading, options, sound, inputs, outputs)
    assert result.fit
    return _Analysed(result.fit, summary_of(result), get_model(result.model).corpus_counts(example))


def _report(files: Mapping[str, _Analysed], model: str) -> str:
    """A line for each file, the mean fit, and whatever the model counts in a corpus."""
    if not files:
        return ""
    lines = [f"{path}: {file.summary}" for path, file in files.items()]
    lines.append(f"mean of {len(files)} files: {Score.mean([file.fit for file in files.values()])}")
    lines.append(get_model(model).corpus_report([file.counts for file in files.values()]))
    return "\n".join(lines).rstrip()
