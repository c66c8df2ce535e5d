"""Folder runs: every file gets its turn, and an interrupted run can be taken up again."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..core.diagnostics import note
from ..core.errors import ProsodyError, UsageError, listed
from ..core.files import PathLike, is_folder, is_path, make_folder
from ..pipeline.inputs.sidecars import (
    AUDIO_EXTENSIONS,
    F0_EXTENSIONS,
    PITCH_EXTENSIONS,
    sidecar,
    text_of_recording,
)
from ..pipeline.options import Inputs, Target
from ..pipeline.outputs.destinations import Output, extension_of, targets_in
from ..pipeline.result import Score
from .discovery import label_files, mirrored, source_files
from .recipe import place_of, recipe_of
from .record import FolderOptions, Receipt, recorded_folder
from .workers import Workers

OnFile = Callable[[str, ProsodyError | None], None]
Work = Callable[[Inputs, Sequence[Output]], Any]


@dataclass(frozen=True, repr=False)
class FolderRun:
    """What became of the files of a folder. Each is named by the path of its labels.

    Args:
        done: The files that were made.
        skipped: The files that an earlier run had made, when resuming.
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


class FolderPlan(NamedTuple):
    """A run over the files below `inputs.labels`, whose outputs keep their stems and subfolders.

    `recipe` holds the options that decide the outputs, beyond those that stand here. Without
    `extensions`, the files are labels, and recordings that lack them.
    """

    command: str
    inputs: Inputs
    output: Target | Sequence[Target] | None
    formats: Sequence[str]
    recipe: Mapping[str, object]
    extensions: tuple[str, ...] | None = None


class _Task(NamedTuple):
    """One file's turn. `item` names it in the record; a `rival` would write the same outputs."""

    item: str
    inputs: Inputs
    outputs: list[Output]
    rival: str | None

    @property
    def paths(self) -> list[str]:
        return [str(output.target) for output in self.outputs]


def warn_of_failure(path: str, error: ProsodyError | None) -> None:
    """What happens for each file unless the caller gives an `on_file`."""
    if error:
        note("file-left-out", f"left out {error.message}")


def run_folder(
    work: Work, plan: FolderPlan, workers: Workers, options: FolderOptions, on_file: OnFile | None
) -> tuple[FolderRun, dict[str, Any]]:
    """Do the `work` for each file. Gives the tally, and what the work returned for each."""
    source, target = _folders(plan)
    report = on_file or warn_of_failure
    if plan.extensions:
        paths = label_files(source, plan.extensions, os.path.realpath(target))
    else:
        paths = source_files(source, plan.inputs, os.path.realpath(target))
    recipe = recipe_of(
        target,
        command=plan.command,
        source=place_of(source),
        audio=place_of(plan.inputs.audio),
        text=place_of(plan.inputs.text),
        pitch=place_of(plan.inputs.pitch),
        f0=place_of(plan.inputs.audio_options.f0),
        listening=replace(plan.inputs.audio_options, f0=None),
        format=list(plan.formats),
        **plan.recipe,
    )
    values, skipped, failed = {}, [], {}
    with recorded_folder(target, recipe, options) as record:
        tasks = _tasks(paths, plan, source, target, record.files())

        def fail(path: str, error: ProsodyError) -> None:
            failed[path] = error
            if not tasks[path].rival:
                record.add(tasks[path].item, Receipt.of_failure(tasks[path].paths))
            report(path, error)

        for path, task in list(tasks.items()):
            resumable = task.item in record.receipts and not task.rival
            if resumable and record.is_done(task.item, _stamp(task.inputs)):
                skipped.append(path)
                del tasks[path]
        for folder in {os.path.dirname(task.item) for task in tasks.values()}:
            make_folder(os.path.join(target, folder))
        turns = workers.successes(partial(_take_turn, work), tasks, plan.command, fail)
        for path, (value, receipt) in turns:
            record.add(tasks[path].item, receipt)
            values[path] = value
            report(path, None)
    if options.force or options.resume:
        _note_strays(source, target, record.files(), [tasks[path] for path in failed])
    return FolderRun(list(values), skipped, failed), values


def _folders(plan: FolderPlan) -> tuple[str, str]:
    """The folder to read and the folder to write."""
    labels, targets = plan.inputs.labels, targets_in(plan.output)
    if len(targets) != 1 or not isinstance(targets[0], str) or "-" in targets or not plan.formats:
        raise UsageError("a folder needs one output folder, and --to with the format")
    if plan.inputs.audio is not None and not is_folder(plan.inputs.audio):
        raise UsageError("with a folder of labels, --audio names a folder of recordings")
    if plan.inputs.audio_options.f0 is not None and not is_folder(plan.inputs.audio_options.f0):
        raise UsageError("with a folder of labels, --f0 names a folder of F0 files")
    if plan.inputs.text is not None and not is_folder(plan.inputs.text):
        raise UsageError("with a folder of recordings, --text names a folder of transcripts")
    assert is_path(labels)
    return os.fspath(labels), targets[0]


def _tasks(
    paths: list[str], plan: FolderPlan, source: str, target: str, made: set[str]
) -> dict[str, _Task]:
    """The task of each label file that is not among the files that this run has `made`."""
    # Written beside the inputs, an output may be another file of this very run.
    read_here: set[str] = set()
    if _lies_in(source, target):
        made = set(map(os.path.realpath, made))
        paths = [path for path in paths if os.path.realpath(path) not in made]
        read_here = set(map(os.path.realpath, paths))
    tasks, owners = {}, dict[str, str]()
    for path in paths:
        item = os.path.splitext(path[len(source) :].lstrip(os.sep))[0]
        names = {os.path.join(target, item + extension_of(kind)): kind for kind in plan.formats}
        rival = owners.get(item)
        owners.setdefault(item, path)
        if read_here and not rival:
            taken = (name for name in names if os.path.realpath(name) in read_here)
            rival = next((name for name in taken if not os.path.samefile(name, path)), None)
        audio = mirrored(path, source, plan.inputs.audio)
        pitch = mirrored(path, source, plan.inputs.pitch)
        audio_options = plan.inputs.audio_options
        if audio_options.f0 is not None:
            audio_options = replace(audio_options, f0=mirrored(path, source, audio_options.f0))
        text = mirrored(path, source, plan.inputs.text)
        inputs = Inputs(path, audio, pitch, audio_options, in_folder_run=True, text=text)
        outputs = [Output(name, kind) for name, kind in names.items()]
        tasks[path] = _Task(item, inputs, outputs, rival)
    return tasks


def _take_turn(work: Work, task: _Task) -> tuple[Any, Receipt]:
    if task.rival:
        raise ProsodyError(
            f"has the same stem as {task.rival}, so their outputs collide; rename one"
        )
    value = work(task.inputs, task.outputs)
    return value, Receipt.of(_stamp(task.inputs), task.paths)


def _stamp(inputs: Inputs) -> str:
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
    states = []
    for path in filter(None, paths):
        with suppress(OSError):
            states.append(os.stat(path))
    return " ".join(f"{state.st_size}@{state.st_mtime_ns}" for state in states)


def _lies_in(folder: str, other: str) -> bool:
    return Path(folder).resolve().is_relative_to(Path(other).resolve())


def _note_strays(source: str, target: str, made: set[str], failures: Sequence[_Task]) -> None:
    """Say what else the output folder holds, since it could pass for this run's."""
    if _lies_in(source, target):  # the inputs belong here, so only a failed file's outputs count
        held = [path for task in failures for path in task.paths if os.path.isfile(path)]
    else:
        held = [str(path) for path in Path(target).rglob("[!.]*") if path.is_file()]
    if strays := sorted(path for path in held if os.path.normpath(path) not in made):
        note(
            "foreign-files",
            f"the folder also holds files that are not of this run: {listed(strays, 5)}",
        )
