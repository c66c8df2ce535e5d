"""The record that an output folder keeps of its run, so that `--resume` trusts only its own files.

The record is the hidden file RECORD_NAME, in JSON Lines. Its first line holds the recipe: all that
decides the outputs. Each further line is the receipt of one item, added as soon as the item's files
are whole. A file that a person has corrected since then stays in place.
"""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..adapters.objects import as_pitch
from ..core.backups import move_to_backup
from ..core.diagnostics import Diagnostic, report
from ..core.errors import ProsodyError, in_file, listed
from ..core.files import (
    PARTIAL,
    PathLike,
    is_file,
    is_folder,
    readable,
    state_of,
    write_text,
    writing_to,
)
from ..core.migration import RECIPE_VERSION, is_readable, upgraded_recipe
from ..core.version import VERSION
from ..models.config.speaker import Speaker
from ..pipeline.options import ReadOptions
from ..structure.language import dictionary_files

RECORD_NAME = ".prosodyio-recipe"
_RECORD_FORMAT = "prosodyio-recipe"
_NOT_CORRECTABLE = (".wav", ".png", ".svg", ".pdf")
_FAILED = "failed"  # stands for the inputs in the receipt of an item that could not be made

Recipe = dict[str, Any]


class FolderOptions(NamedTuple):
    """What to do with a folder that holds files: replace them (`force`), or go on (`resume`)."""

    force: bool = False
    resume: bool = False


# ---- The recipe


class _InputFolder(NamedTuple):
    """A folder of inputs, which a recipe names from the output folder, so that both can move."""

    path: PathLike


def stored_input(value: object) -> object:
    """An input as `recipe_of` needs it: a folder is marked as one, and all else stays as it is."""
    return _InputFolder(value) if is_folder(value) else value


def recipe_of(target: PathLike, **options: object) -> Recipe:
    """The options of a run into the folder `target`, and the release that it is made with."""
    recipe = {name: _as_json(value, target) for name, value in options.items()}
    return {"release": VERSION, **recipe}


def _as_json(value: Any, target: PathLike) -> Any:
    """A value as JSON holds it. A file stands for its content, an input folder for its path."""
    if value is None:
        return None
    if is_file(value):
        return f"{readable(os.path.basename(value))} {_file_digest(value)}"
    if isinstance(value, _InputFolder):
        return readable(relative_path(value.path, target))
    if isinstance(value, Speaker):
        return _digest([json.dumps([value.range, value.models], default=str).encode()])
    if is_dataclass(value):
        options = {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, ReadOptions):
            options["dictionary"] = list(dictionary_files(value.language)) or None
        return _as_json(options, target)
    if isinstance(value, Mapping):
        return {str(key): _as_json(item, target) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_json(item, target) for item in value]
    if pitch := as_pitch(value):
        return _digest([pitch.times.tobytes(), pitch.f0.tobytes()])
    return readable(str(value))


def relative_path(path: PathLike, folder: PathLike) -> str:
    """A path as seen from a folder. A link keeps its own name."""
    whole = Path(path).absolute().parent.resolve() / Path(path).absolute().name
    try:
        return Path(os.path.relpath(whole, os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return str(whole)


def _file_digest(path: PathLike) -> str:
    """The first 16 hexadecimal digits of the SHA-256 of a file's content."""
    try:
        with open(path, "rb", buffering=0) as file:
            return _digest(iter(partial(file.read, 1 << 16), b""))
    except OSError as error:
        with in_file(path):
            raise ProsodyError(f"cannot be read: {error.strerror}; check the path") from None


def _digest(blocks: Iterable[bytes]) -> str:
    from hashlib import sha256

    hasher = sha256()
    for block in blocks:
        hasher.update(block)
    return hasher.hexdigest()[:16]


def _differing_options(old: Any, new: Any, name: str = "") -> list[str]:
    """The names of the options in which two recipes differ."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new) == 1:
        return _differing_options(old[0], new[0], name)
    if isinstance(old, dict) and isinstance(new, dict):
        keys = dict.fromkeys([*old, *new])
        return [
            found for key in keys for found in _differing_options(old.get(key), new.get(key), key)
        ]
    return [] if old == new else [name]


# ---- The record


class Receipt(NamedTuple):
    """What one item was made from, and what was made.

    Attributes:
        inputs: The size and date of its own labels, recording, text and pitch.
        outputs: The digest of each output, by its name.
        read: The `state_of` every file that was read or looked for, by its path from the output
            folder. A record of version 1 has none.
    """

    inputs: str
    outputs: dict[str, str]
    read: Mapping[str, str] = {}

    @classmethod
    def of(cls, inputs: str, paths: Iterable[str], read: Mapping[str, str] = {}) -> "Receipt":
        """The receipt for files that were just written."""
        return cls(inputs, {os.path.basename(path): _file_digest(path) for path in paths}, read)

    @classmethod
    def of_failure(cls, paths: Iterable[str]) -> "Receipt":
        """What stands where an item's files should, so that a later change to it is noticed."""
        found = {os.path.basename(p): _file_digest(p) if os.path.isfile(p) else "" for p in paths}
        return cls(_FAILED, found)


class Progress(NamedTuple):
    """Whether an item is done, and the paths of those of its outputs that a person corrected."""

    is_done: bool
    corrected: Sequence[str] = ()


class Record:
    """The receipts of a run. An item is named by the path of its outputs, less the extension."""

    def __init__(self, folder: PathLike, receipts: dict[str, Receipt], file: IO[bytes]) -> None:
        self.receipts = receipts
        self._folder = folder
        self._file = file
        self._corrected: dict[str, dict[str, str]] = {}  # the digests that they had before

    def progress(self, item: str, inputs: str = "") -> Progress:
        """Whether this recipe made the item's files from these inputs, and all are still there.

        A label or pitch file that has changed since was corrected, and must stay. A sound or a
        picture that has changed is backed up, to be made again.
        """
        receipt = self.receipts.get(item)
        if receipt is None:
            return Progress(False)
        real_folder = os.path.realpath(self._folder)
        is_current = receipt.inputs == inputs and all(
            state_of(os.path.join(real_folder, path)) == state
            for path, state in receipt.read.items()
        )
        is_whole, corrected = True, {}
        for name, digest in receipt.outputs.items():
            path = os.path.join(self._folder, os.path.dirname(item), name)
            if not os.path.isfile(path) or not os.path.getsize(path):
                is_whole = False
            elif _file_digest(path) == digest:
                is_whole &= is_current
            elif name.lower().endswith(_NOT_CORRECTABLE):
                is_whole = False
                move_to_backup(path)
            else:
                corrected[path] = digest
                report(_check_corrected(path, is_current or receipt.inputs == _FAILED))
        self._corrected[item] = {os.path.basename(path): old for path, old in corrected.items()}
        return Progress(is_whole, list(corrected))

    def files(self) -> set[str]:
        """The paths of the files that this run has made."""
        return {
            os.path.normpath(os.path.join(self._folder, os.path.dirname(item), name))
            for item, receipt in self.receipts.items()
            if receipt.inputs != _FAILED
            for name in receipt.outputs
        }

    def add(self, item: str, receipt: Receipt) -> None:
        """Enter a finished item. A corrected file keeps its old digest, and so stays corrected."""
        receipt = receipt._replace(outputs=receipt.outputs | self._corrected.get(item, {}))
        self.receipts[item] = receipt
        with writing_to(self._file.name):
            self._file.write(_receipt_line(item, receipt).encode())


def _check_corrected(path: str, is_current: bool) -> list[Diagnostic]:
    if is_current:
        return [Diagnostic("correction-kept", "note", f"{path} was changed since, and stays")]
    text = (
        f"{path} was changed since, and stays, although what it was made from has changed too; "
        "remove it to have it made again"
    )
    return [Diagnostic("correction-outdated", "warning", text)]


@contextmanager
def recorded_folder(folder: PathLike, recipe: Recipe, options: FolderOptions) -> Iterator[Record]:
    """Make ready an output folder, and keep its record while the block fills it."""
    path = Path(folder, RECORD_NAME)
    receipts = _earlier_receipts(folder, recipe, options)
    _remove_partial_files(folder)
    _save(path, recipe, receipts)
    with writing_to(path):
        file = open(path, "ab", buffering=0)  # noqa: SIM115
    with file:
        yield Record(folder, receipts, file)
    _save(path, recipe, receipts)  # in order, so that a resumed run leaves the same bytes


def _earlier_receipts(
    folder: PathLike, recipe: Recipe, options: FolderOptions
) -> dict[str, Receipt]:
    """The receipts to go on from. A folder that may not be written into is refused."""
    with in_file(folder):
        try:
            os.makedirs(folder, exist_ok=True)
            holds_files = any(not name.startswith(".") for name in os.listdir(folder))
        except OSError as error:
            raise ProsodyError(
                f"cannot be used as a folder: {error.strerror}; name another"
            ) from None
        if holds_files and not (options.force or options.resume):
            raise ProsodyError(
                "already holds files; give --force to replace those of the outputs' names, "
                "or --resume to go on"
            )
        receipts: dict[str, Receipt] = {}
        if holds_files and options.resume:
            earlier, receipts = _load(Path(folder, RECORD_NAME), recipe)
            if earlier is None and not options.force:
                raise ProsodyError(
                    "holds files but no record of the run that made them, so it cannot be "
                    "resumed; name another folder, or give --force to replace them"
                )
            if earlier is not None and earlier != recipe:
                names = listed(_differing_options(earlier, recipe), 5)
                raise ProsodyError(
                    f"was begun with other options ({names}); repeat those, or use --force alone"
                )
    return receipts


def _remove_partial_files(folder: PathLike) -> None:
    """A run that was killed leaves the files that it had not finished."""
    for leftover in Path(folder).rglob(f".*{PARTIAL}"):
        with suppress(OSError):
            leftover.unlink()


def _load(path: Path, present: Recipe) -> tuple[Recipe | None, dict[str, Receipt]]:
    """The recipe and receipts in a record; no recipe if there is none that can be read.

    The `present` recipe gives what an older version did not record.
    """
    try:
        first, *lines = path.read_bytes().splitlines()
        head = json.loads(first)
        if head["format"] != _RECORD_FORMAT or not is_readable(head["version"], RECIPE_VERSION):
            return None, {}
        recipe = upgraded_recipe(head["version"], dict(head["recipe"]), present)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None, {}
    receipts = {}
    for line in lines:
        with suppress(ValueError, TypeError, RecursionError):  # a kill may cut the last line
            item, inputs, outputs, *read = json.loads(line)
            names = {os.path.basename(name): digest for name, digest in dict(outputs).items()}
            receipts[str(item)] = Receipt(inputs, names, dict(*read))
    return recipe, receipts


def _save(path: Path, recipe: Recipe, receipts: dict[str, Receipt]) -> None:
    head = (
        json.dumps({"format": _RECORD_FORMAT, "version": RECIPE_VERSION, "recipe": recipe}) + "\n"
    )
    write_text(
        path, head + "".join(_receipt_line(item, receipts[item]) for item in sorted(receipts))
    )


def _receipt_line(item: str, receipt: Receipt) -> str:
    return json.dumps([item, *receipt]) + "\n"
