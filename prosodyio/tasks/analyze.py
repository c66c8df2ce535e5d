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
from .option_table import document_arguments


class _Analysed(NamedTuple):
    """What a worker sends back of one file: its fit, its printed line, and its model's counts."""

    fit: Score
    summary: str
    counts: Any


@document_arguments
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
