"""Runs a command's work on one file, or on each file of a folder.

A command supplies the work for one utterance, `work(inputs, outputs)`, and ends with:

    runner = Runner("edit", inputs, output, format, RunOptions(jobs, cluster, force, resume))
    return runner.run(work, recipe={"reading": reading})

The runner finds a folder's files, names their outputs and shares them among the cores. One bad file
does not stop the rest, and an interrupted run can be resumed.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..core.backups import is_backup
from ..core.diagnostics import Diagnostic, note, report
from ..core.errors import ProsodyError, UsageError, listed
from ..core.files import PathLike, is_folder, is_path, make_folder, recording_reads, state_of
from ..pipeline.inputs.sidecars import (
    AUDIO_EXTENSIONS,
    F0_EXTENSIONS,
    PITCH_EXTENSIONS,
    sidecar,
    text_of_recording,
)
from ..pipeline.options import Inputs, Target
from ..pipeline.outputs.destinations import (
    Output,
    extension_of,
    formats_named,
    plan_outputs,
    targets_in,
)
from ..pipeline.result import Score
from .discovery import find_files, find_sources, inputs_for, require_folders
from .record import (
    FolderOptions,
    Progress,
    Receipt,
    Recipe,
    Record,
    recipe_of,
    recorded_folder,
    relative_path,
    stored_input,
)
from .workers import Workers

Value = TypeVar("Value")
Work = Callable[[Inputs, Sequence[Output]], Value]
OnFile = Callable[[str, ProsodyError | None], None]


@dataclass(frozen=True, repr=False)
class FolderRun:
    """What became of the files of a folder. Each is named by the path of its labels.

    Args:
        done: The files that were made.
        skipped: The files that an earlier run had made, or that were aligned already.
        failed: The error of each file that could not be made.
        fits: After `analyze`, how near each file came: `rmse_hz`, `rmse_st` and `r`.
        report: After `analyze`, the text that the command prints.

    Example:
        >>> import prosodyio
        >>> prosodyio.generate("corpus", output="phos", format="pho")
        <FolderRun: 2 file(s) done, 0 failed>
    """

    done: Sequence[str]
    skipped: Sequence[str]
    failed: Mapping[str, ProsodyError]
    fits: Mapping[str, Score] = field(default_factory=dict)
    report: str = ""

    def __str__(self) -> str:
        skipped = f", {len(self.skipped)} already there" if self.skipped else ""
        return f"{len(self.done)} file(s) done{skipped}, {len(self.failed)} failed"

    def __repr__(self) -> str:
        return f"<FolderRun: {self}>"


class RunOptions(NamedTuple):
    """The keywords that say how a run is carried out. None of them changes an output."""

    jobs: int | None = None
    cluster: str | None = None
    force: bool = False
    resume: bool = False
    on_file: OnFile | None = None


def note_failure(path: str, error: ProsodyError | None) -> None:
    """The default `on_file`."""
    if error:
        note("file-left-out", f"left out {error.message}")


class _FileTask(NamedTuple):
    """One file of a folder.

    Attributes:
        item: Its name in the record: its path below the folder, less the extension.
        collides_with: Another input that has the same outputs, or that an output would replace.
    """

    item: str
    inputs: Inputs
    outputs: list[Output]
    collides_with: str | None

    @property
    def output_paths(self) -> list[str]:
        return [str(output.target) for output in self.outputs]


class Runner:
    """One run of a command, on `inputs.labels`: a single utterance, or the files below a folder.

    Args:
        command: Names the run in the progress bar and in the record.
        output: The files to write, or the one output folder.
        format: What `--to` names.
        folder_format: The format of a folder's outputs, if `format` names none.

    Attributes:
        is_folder: Whether the input is a folder.
        formats: The formats that will be written, which a command may want to check.
        summaries: After a folder was run, what `summarize` gave for each file, by its path.
    """

    def __init__(
        self,
        command: str,
        inputs: Inputs,
        output: Target | Sequence[Target] | None,
        format: str | Sequence[str] | None,
        options: RunOptions,
        *,
        folder_format: str | None = None,
    ) -> None:
        self._command = command
        self._inputs = inputs
        self._options = options
        self._workers = Workers(options.jobs, options.cluster)
        self.is_folder = is_folder(inputs.labels)
        self.summaries: dict[str, Any] = {}
        if self.is_folder:
            self.formats = formats_named(format or folder_format)
            self._source, self._target = _checked_folders(inputs, output, self.formats)
        else:
            self._outputs = plan_outputs(output, format)
            self.formats = [each.format for each in self._outputs]

    def run(
        self,
        work: Work[Value],
        recipe: Mapping[str, object],
        *,
        extensions: tuple[str, ...] | None = None,
        summarize: Callable[[Value], object] | None = None,
        skip: Callable[[Sequence[str]], Sequence[str]] | None = None,
    ) -> Value | FolderRun:
        """What the work returns for a single utterance, or the tally of a folder.

        Args:
            work: Reads one utterance and writes its outputs. It is pickled for other processes.
            recipe: The options that decide the outputs, beyond the inputs and the formats. A run
                resumes only with the same ones.
            extensions: Those of a folder's files. By default its labels are read, and the
                recordings that lack labels.
            summarize: What a worker sends back of the work's value. By default nothing, since a
                Result holds a whole recording.
            skip: Picks those of a folder's files that need no work.
        """
        if not self.is_folder:
            with self._workers.on_one_job():
                return work(self._inputs, self._outputs)
        real_target = os.path.realpath(self._target)
        if extensions:
            paths = find_files(self._source, extensions, skip=real_target)
        else:
            paths = find_sources(self._source, self._inputs, skip=real_target)
        folder_options = FolderOptions(self._options.force, self._options.resume)
        with recorded_folder(self._target, self._whole_recipe(recipe), folder_options) as record:
            tasks = self._plan_tasks(paths, record.files())
            skipped = skip(_not_made(tasks, record.files())) if skip else []
            for path in skipped:
                del tasks[path]
            run = self._run_tasks(partial(_run_task, work, summarize, self._target), tasks, record)
        if folder_options.force or folder_options.resume:
            report(self._check_foreign_files(record.files(), [tasks[path] for path in run.failed]))
        return replace(run, skipped=[*run.skipped, *skipped])

    def _whole_recipe(self, recipe: Mapping[str, object]) -> Recipe:
        """Output folders store these keys, so a change to one stops them from resuming."""
        inputs = self._inputs
        return recipe_of(
            self._target,
            command=self._command,
            source=stored_input(self._source),
            audio=stored_input(inputs.audio),
            text=stored_input(inputs.text),
            pitch=stored_input(inputs.pitch),
            f0=stored_input(inputs.audio_options.f0),
            listening=replace(inputs.audio_options, f0=None),
            format=self.formats,
            **recipe,
        )

    def _writes_among_inputs(self) -> bool:
        """Whether the input folder is the output folder, or lies in it."""
        return Path(self._source).resolve().is_relative_to(Path(self._target).resolve())

    def _plan_tasks(self, paths: list[str], already_made: set[str]) -> dict[str, _FileTask]:
        """The task of each file, by its path. Outputs keep their input's stem and subfolder."""
        replaceable_inputs: set[str] = set()
        if self._writes_among_inputs():  # then an output may be found as an input, or replace one
            already_made = set(map(os.path.realpath, already_made))
            paths = [path for path in paths if os.path.realpath(path) not in already_made]
            replaceable_inputs = set(map(os.path.realpath, paths))
        tasks: dict[str, _FileTask] = {}
        first_of_item: dict[str, str] = {}
        for path in paths:
            item = os.path.splitext(path[len(self._source) :].lstrip(os.sep))[0]
            formats = {
                os.path.join(self._target, item + extension_of(format)): format
                for format in self.formats
            }
            collision = first_of_item.get(item)
            first_of_item.setdefault(item, path)
            if replaceable_inputs and not collision:
                replaced = (
                    name for name in formats if os.path.realpath(name) in replaceable_inputs
                )
                collision = next((n for n in replaced if not os.path.samefile(n, path)), None)
            inputs = replace(inputs_for(path, self._inputs), in_folder_run=True)
            outputs = [Output(name, format) for name, format in formats.items()]
            tasks[path] = _FileTask(item, inputs, outputs, collision)
        return tasks

    def _run_tasks(
        self,
        run_task: Callable[[_FileTask], tuple[object, Receipt]],
        tasks: Mapping[str, _FileTask],
        record: Record,
    ) -> FolderRun:
        """Run the tasks that the record does not show as done, and enter each in it as it ends."""
        on_file = self._options.on_file or note_failure
        pending: dict[str, _FileTask] = {}
        skipped: list[str] = []
        failed: dict[str, ProsodyError] = {}
        for path, task in tasks.items():
            progress = Progress(False)
            if task.item in record.receipts and not task.collides_with:
                progress = record.progress(task.item, _input_stamp(task.inputs))
            if progress.is_done:
                skipped.append(path)
            else:
                outputs = [each for each in task.outputs if each.target not in progress.corrected]
                pending[path] = task._replace(outputs=outputs)
        for subfolder in {os.path.dirname(task.item) for task in pending.values()}:
            make_folder(os.path.join(self._target, subfolder))

        def fail(path: str, error: ProsodyError) -> None:
            failed[path] = error
            if not tasks[path].collides_with:
                record.add(tasks[path].item, Receipt.of_failure(tasks[path].output_paths))
            on_file(path, error)

        for path, (summary, receipt) in self._workers.successes(
            run_task, pending, self._command, fail
        ):
            record.add(tasks[path].item, receipt)
            self.summaries[path] = summary
            on_file(path, None)
        return FolderRun(list(self.summaries), skipped, failed)

    def _check_foreign_files(self, made: set[str], failed: Sequence[_FileTask]) -> list[Diagnostic]:
        """What else the output folder holds, since it could pass for this run's."""
        if self._writes_among_inputs():  # they belong here, so only a failed file's outputs count
            held = [path for task in failed for path in task.output_paths if os.path.isfile(path)]
        else:
            held = [str(path) for path in Path(self._target).rglob("[!.]*") if path.is_file()]
        held = [path for path in held if not is_backup(path)]
        foreign = sorted(path for path in held if os.path.normpath(path) not in made)
        if not foreign:
            return []
        text = f"the folder also holds files that are not of this run: {listed(foreign, 5)}"
        return [Diagnostic("foreign-files", "note", text)]


def _not_made(tasks: Mapping[str, _FileTask], made: set[str]) -> list[str]:
    """The files for which an earlier run has made no output."""
    return [
        path
        for path, task in tasks.items()
        if made.isdisjoint(map(os.path.normpath, task.output_paths))
    ]


def _checked_folders(
    inputs: Inputs, output: Target | Sequence[Target] | None, formats: Sequence[str]
) -> tuple[str, str]:
    """The folder to read and the folder to write. Options that name one file are refused."""
    targets = targets_in(output)
    if len(targets) != 1 or not isinstance(targets[0], str) or "-" in targets or not formats:
        raise UsageError("a folder needs one output folder, and --to with the format")
    if inputs.audio is not None and not is_folder(inputs.audio):
        raise UsageError("with a folder of labels, --audio names a folder of recordings")
    require_folders(inputs)
    assert is_path(inputs.labels)
    return os.fspath(inputs.labels), targets[0]


def _run_task(
    work: Work[Value], summarize: Callable[[Value], object] | None, folder: str, task: _FileTask
) -> tuple[object, Receipt]:
    """A worker's part: the summary of one file, and the receipt for its outputs."""
    if task.collides_with:
        raise ProsodyError(
            f"has the same stem as {task.collides_with}, so their outputs collide; rename one"
        )
    with recording_reads() as states:
        value = work(task.inputs, task.outputs)
    outputs = set(map(os.path.abspath, task.output_paths))
    read = {
        relative_path(path, folder): state for path, state in states.items() if path not in outputs
    }
    summary = summarize(value) if summarize else None
    return summary, Receipt.of(_input_stamp(task.inputs), task.output_paths, read)


def _input_stamp(inputs: Inputs) -> str:
    """The size and date of the labels, the recording, its text and the pitch files."""
    labels = str(inputs.labels)
    folder: PathLike | None = inputs.audio if is_folder(inputs.audio) else None
    paths = [labels, sidecar(labels, AUDIO_EXTENSIONS, folder)]
    if labels.lower().endswith(AUDIO_EXTENSIONS):
        paths.append(text_of_recording(labels, inputs.text))
    if is_folder(inputs.pitch):
        paths.append(sidecar(labels, PITCH_EXTENSIONS, inputs.pitch))
    if is_folder(inputs.audio_options.f0):
        paths.append(sidecar(labels, F0_EXTENSIONS, inputs.audio_options.f0))
    return " ".join(filter(None, map(state_of, filter(None, paths))))
