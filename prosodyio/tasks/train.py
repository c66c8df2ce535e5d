"""`train`: learns a speaker from a corpus."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Literal

from ..batch.corpus import Corpus, train_on_corpus
from ..batch.runner import OnFile, note_failure
from ..batch.workers import Workers
from ..core.diagnostics import note
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import PathLike
from ..models import get_model
from ..models.config.settings import checked_settings
from ..models.config.speaker import Speaker, holds_speaker, left_alone
from ..pipeline.options import (
    AudioOptions,
    ModelOptions,
    ReadOptions,
    Settings,
    TierRoles,
)
from .option_table import document_arguments


@document_arguments
def train(
    corpus: PathLike,
    *,
    model: str,
    labels: Literal["file", "analysed"] = "file",
    parameters: Settings | None = None,
    audio: PathLike | None = None,
    text: PathLike | None = None,
    output: PathLike | None = None,
    credit: str | None = None,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
    f0: PathLike | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    on_file: OnFile | None = None,
) -> Speaker:
    """Learn a speaker from a corpus. A file that cannot be used is left out.

    Returns:
        The Speaker, which serves as `speaker=` and has `save`.

    Example:
        >>> import prosodyio
        >>> speaker = prosodyio.train("corpus", model="momel", output="kal.json")
        >>> list(speaker.models)
        ['momel']
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    options, report = ModelOptions(model, parameters=parameters), on_file or note_failure
    checked_settings(get_model(model or "rfc"), options.settings)
    if labels not in ("file", "analysed"):
        raise UsageError(f"--labels cannot be {quoted(labels)}; it takes: file, analysed")
    workers = Workers(jobs, cluster)
    earlier = None if output is None else _speaker_to_extend(output)
    files = Corpus(corpus, audio, reading, audio_options, text).measure(workers, report)
    name = Path(corpus).resolve().name if output is None else Path(output).stem
    speaker = train_on_corpus(
        files, options, name, report, workers if labels == "analysed" else None
    )
    if unfitted := left_alone(speaker, get_model(model or "rfc")):
        note("defaults-kept", f"training left these at their defaults: {listed(unfitted)}")
    if earlier:
        if kept := {k: entry for k, entry in earlier.models.items() if k not in speaker.models}:
            note("other-models-kept", f"the file keeps its sets for {listed(kept)}")
        speaker = replace(speaker, models=kept | speaker.models, credit=earlier.credit)
    if credit:
        speaker = replace(speaker, credit=credit)
    if output is not None:
        speaker.save(output)
    return speaker


def _speaker_to_extend(path: PathLike) -> Speaker | None:
    """The speaker that the output file holds. This is checked first, since training takes long."""
    if holds_speaker(path):
        return Speaker.load(Path(path))
    if Path(path).is_dir() or not Path(path).parent.is_dir():
        with in_file(path):
            raise ProsodyError("cannot be written; name a file in a folder that exists")
    return None
