"""`align`: finds the words and phones of a recording."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..batch.runner import FolderRun, OnFile, Runner, RunOptions
from ..core.diagnostics import note
from ..core.errors import UsageError, listed
from ..core.files import PathLike, is_file, is_folder
from ..core.utterance import Utterance
from ..pipeline.inputs.alignment import align_labels, align_recording, is_aligned
from ..pipeline.inputs.labels import read_labels
from ..pipeline.inputs.recordings import is_recording, on_recording_clock
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS, find_recording, holds_transcript
from ..pipeline.options import (
    AudioOptions,
    AudioSource,
    Inputs,
    LabelSource,
    ReadOptions,
    SoundOptions,
    Target,
    TierRoles,
)
from ..pipeline.outputs.conversion import write_converted
from ..pipeline.outputs.destinations import Output, any_of
from .option_table import document_arguments


@document_arguments
def align(
    source: AudioSource | LabelSource,
    *,
    text: PathLike | None = None,
    language: PathLike | None = None,
    audio: AudioSource | None = None,
    output: Target | Sequence[Target] | None = None,
    format: str | Sequence[str] | None = None,
    channel: int | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    force: bool = False,
    resume: bool = False,
    on_file: OnFile | None = None,
) -> Utterance | FolderRun:
    """Find the words, phones, stress and pauses of a recording, given its text.

    English is aligned by PocketSphinx and gets ARPAbet phones. Any other language of eSpeak NG is
    aligned by warping eSpeak's speech onto the recording, and gets IPA. A warning gives the time of
    any text that does not fit.

    Returns:
        The Utterance, with times in seconds; for a folder a FolderRun.

    Example:
        >>> import prosodyio
        >>> text = "Marianna made the marmalade."
        >>> labels = prosodyio.align("samples/marianna.wav", text=text, language="en")
        >>> [word.label for word in labels.words]
        ['Marianna', 'made', 'the', 'marmalade.']
    """
    reading = ReadOptions(input_format, encoding, tiers, None, language)
    inputs = Inputs(source, audio, None, AudioOptions(channel=channel), text=text)
    if audio is not None and (is_folder(source) or is_recording(source)):
        raise UsageError("the input is the sound itself; leave out --audio, and see --text")
    run_options = RunOptions(jobs, cluster, force, resume, on_file)
    runner = Runner("align", inputs, output, format, run_options, folder_format="textgrid")
    work = partial(_align_file, reading)
    skip = partial(_aligned_already, text, reading)
    return runner.run(work, {"reading": reading}, extensions=AUDIO_EXTENSIONS, skip=skip)


def _aligned_already(
    text: PathLike | None, reading: ReadOptions, recordings: Sequence[str]
) -> list[str]:
    """Those of a folder's recordings that are skipped."""
    aligned = [path for path in recordings if is_aligned(path, text, reading)]
    if aligned:
        note(
            "aligned-already",
            f"skipped recordings whose labels have phones already: {listed(aligned, 3)}; to have "
            "new ones added, give --tier phones=none",
        )
    return aligned


def _align_file(reading: ReadOptions, inputs: Inputs, outputs: Sequence[Output]) -> Utterance:
    """Align one recording, and write the outputs. Labels that they replace are backed up."""
    if any_of(outputs, "wav"):
        raise UsageError("aligning makes labels, not sound; write a .TextGrid")
    if is_file(inputs.labels) and inputs.text is None and holds_transcript(inputs.labels):
        text = inputs.labels  # the input is the transcript, which stands for its recording
        recording = find_recording(text, None) if inputs.audio is None else inputs.audio
        inputs = replace(inputs, labels=recording, audio=None, text=text)
    if is_recording(inputs.labels):
        utterance, _, files = align_recording(inputs, reading)
    else:
        inputs.refuse_text()
        labels = on_recording_clock(read_labels(inputs.labels, reading), inputs.audio)
        utterance, _, files = align_labels(labels, inputs)
    write_converted(utterance, outputs, SoundOptions(), inputs=files, backup="always")
    return utterance
