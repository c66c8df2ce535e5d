"""`analyze` and `track_pitch`: a recording's F0 as a model's editable tiers, or as measured."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..batch.runner import FolderRun, OnFile, Runner, RunOptions
from ..core.contour import Track
from ..core.errors import UsageError
from ..core.files import PathLike
from ..models import Model, get_model
from ..models.base import Example
from ..pipeline.analyze import run_analysis, summary_of
from ..pipeline.inputs.recordings import measured_recording, open_recording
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
from ..pipeline.outputs.destinations import Output
from ..pipeline.outputs.statistics import statistics_files, write_statistics
from ..pipeline.outputs.write import write_outputs
from ..pipeline.result import Result, Score
from .option_table import document_arguments


class _FileSummary(NamedTuple):
    """What a worker sends back of one file: its fit, its printed line, and its model's counts."""

    fit: Score
    line: str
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
    analyzing_model = get_model(model or "rfc")
    statistics_paths = statistics_files(statistics, analyzing_model)
    run_options = RunOptions(jobs, cluster, force, resume, on_file)
    runner = Runner("analyze", inputs, output, format, run_options, folder_format="textgrid")
    if runner.is_folder and statistics_paths and resume:
        raise UsageError("--statistics needs every file; use --force in place of --resume")
    work = partial(_analyze_file, reading, options, sound)
    recipe = {"reading": reading, "model": options, "sound": sound}
    outcome = runner.run(work, recipe, summarize=_summarize)
    if not isinstance(outcome, FolderRun):
        result, example = outcome
        if statistics_paths:
            counts = [analyzing_model.corpus_counts(example)]
            write_statistics(statistics_paths, analyzing_model, counts)
        return result
    files: dict[str, _FileSummary] = runner.summaries
    if files:
        counts = [file.counts for file in files.values()]
        write_statistics(statistics_paths, analyzing_model, counts)
    fits = {path: file.fit for path, file in files.items()}
    return replace(outcome, fits=fits, report=_folder_report(files, analyzing_model))


def _analyze_file(
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    inputs: Inputs,
    outputs: Sequence[Output],
) -> tuple[Result, Example]:
    """Read one utterance, analyse its recording, and write the outputs."""
    utterance, recording = open_source(inputs, reading)
    recording = recording or open_recording(utterance, inputs.audio, inputs.audio_options)
    result, example = run_analysis(utterance, options, recording)
    write_outputs([result], outputs, sound, backup="always")
    return result, example


def _summarize(analysis: tuple[Result, Example]) -> _FileSummary:
    result, example = analysis
    assert result.fit
    counts = get_model(result.model).corpus_counts(example)
    return _FileSummary(result.fit, summary_of(result), counts)


def _folder_report(files: Mapping[str, _FileSummary], model: Model) -> str:
    """A line for each file, the mean fit, and whatever the model counts in a corpus."""
    if not files:
        return ""
    lines = [f"{path}: {file.line}" for path, file in files.items()]
    lines.append(f"mean of {len(files)} files: {Score.mean([file.fit for file in files.values()])}")
    lines.append(model.corpus_report([file.counts for file in files.values()]))
    return "\n".join(lines).rstrip()


@document_arguments
def track_pitch(
    audio: AudioSource,
    *,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
) -> Track:
    """Measure the F0 of a recording, as `analyze` does.

    Returns:
        The F0 in Hz every 5 ms, and 0 where the frame is unvoiced.

    Example:
        >>> import prosodyio
        >>> import numpy
        >>> buzz = 0.5 * numpy.sin(2 * numpy.pi * 150 * numpy.arange(16000) / 16000) ** 3
        >>> round(prosodyio.track_pitch((buzz, 16000)).f0[100])
        150
    """
    return measured_recording(audio, AudioOptions(pitch_floor, pitch_ceiling, channel))[1]
