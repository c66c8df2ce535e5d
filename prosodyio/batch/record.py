"""The record that an output folder keeps of its run, so that `--resume` trusts only its own files.

The record is the hidden file RECORD. Its first line holds the recipe, and each further line the
receipt of one finished item. A line is added as soon as its item's files are whole.
"""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import IO, NamedTuple

from ..core.diagnostics import note
from ..core.errors import ProsodyError, in_file, listed
from ..core.files import PARTIAL, PathLike, is_file, read_bytes, write_bytes, write_text, writing_to
from .recipe import Recipe, differences, file_digest

FAILED = "failed"
RECORD = ".prosodyio-recipe"
_FORMAT, _VERSION = "prosodyio-recipe", 1


@dataclass(frozen=True)
class FolderOptions:
    """What to do with a folder that holds files: replace them (`force`), or go on (`resume`)."""

    force: bool = False
    resume: bool = False


class Receipt(NamedTuple):
    """The size and date of an item's inputs, and the fingerprint of each output by its name."""

    inputs: str
    outputs: dict[str, str]

    @classmethod
    def of(cls, inputs: str, paths: Iterable[str]) -> "Receipt":
        """The receipt for files that were just written."""
        return cls(inputs, {os.path.basename(path): file_digest(path) for path in paths})

    @classmethod
    def of_failure(cls, paths: Iterable[str]) -> "Receipt":
        """What stands where an item's files should, so that a later change to it is noticed."""
        found = {os.path.basename(p): file_digest(p) if os.path.isfile(p) else "" for p in paths}
        return cls(FAILED, found)


class Record:
    """The receipts of a run. An item is named by the path of its outputs, less the extension."""

    def __init__(self, folder: PathLike, receipts: dict[str, Receipt], file: IO[bytes]) -> None:
        self.receipts, self._folder, self._file = receipts, folder, file

    def is_done(self, item: str, inputs: str = "") -> bool:
        """Whether this recipe made the item's files from these inputs, and they are untouched.

        A file that someone has changed since is set aside, because it is about to be made again.
        """
        receipt = self.receipts.get(item)
        if receipt is None:
            return False
        whole = receipt.inputs == inputs
        for name, digest in receipt.outputs.items():
            path = os.path.join(self._folder, os.path.dirname(item), name)
            if not os.path.isfile(path):
                whole = False
            elif file_digest(path) != digest:
                whole = False
                set_aside(path)
        return whole

    def files(self) -> set[str]:
        """The paths of the files that this run has made."""
        return {
            os.path.normpath(os.path.join(self._folder, os.path.dirname(item), name))
            for item, receipt in self.receipts.items()
            if receipt.inputs != FAILED
            for name in receipt.outputs
        }

    def add(self, item: str, receipt: Receipt) -> None:
        """Enter a finished item."""
        self.receipts[item] = receipt
        with writing_to(self._file.name):
            self._file.write(_line(item, receipt).encode())


@contextmanager
def recorded_folder(folder: PathLike, recipe: Recipe, options: FolderOptions) -> Iterator[Record]:
    """Make ready an output folder, and keep its record while the block fills it."""
    path = Path(folder, RECORD)
    receipts = _earlier_receipts(folder, recipe, options)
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
            earlier, receipts = _load(Path(folder, RECORD))
            if earlier is None and not options.force:
                raise ProsodyError(
                    "holds files but no record of the run that made them, so it cannot be "
                    "resumed; name another folder, or give --force to replace them"
                )
            if earlier is not None and earlier != recipe:
                raise ProsodyError(
                    f"was begun with other options ({listed(differences(earlier, recipe), 5)}); "
                    "repeat those, or use --force alone"
                )
    for leftover in Path(folder).rglob(f".*{PARTIAL}"):
        with suppress(OSError):
            leftover.unlink()
    return receipts


def _load(path: Path) -> tuple[Recipe | None, dict[str, Receipt]]:
    """The recipe and receipts in a record; no recipe if there is none that can be read."""
    try:
        first, *lines = path.read_bytes().splitlines()
        head = json.loads(first)
        if (head["format"], head["version"]) != (_FORMAT, _VERSION):
            return None, {}
        recipe = dict(head["recipe"])
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None, {}
    receipts = {}
    for line in lines:
        with suppress(ValueError, TypeError, RecursionError):  # a kill may cut the last line
            item, inputs, outputs = json.loads(line)
            names = {os.path.basename(name): digest for name, digest in dict(outputs).items()}
            receipts[str(item)] = Receipt(inputs, names)
    return recipe, receipts


def _save(path: Path, recipe: Recipe, receipts: dict[str, Receipt]) -> None:
    head = json.dumps({"format": _FORMAT, "version": _VERSION, "recipe": recipe}) + "\n"
    write_text(path, head + "".join(_line(item, receipts[item]) for item in sorted(receipts)))


def _line(item: str, receipt: Receipt) -> str:
    return json.dumps([item, *receipt]) + "\n"


@contextmanager
def keeping_changed(paths: Iterable[object]) -> Iterator[None]:
    """Keep a copy of each file that the block changes, since a person may have corrected it."""
    before = {os.fspath(path): read_bytes(path) for path in paths if is_file(path)}
    copies = {path: _name_aside(path) for path in before}
    try:
        for path, content in before.items():
            write_bytes(copies[path], content)
        yield
    finally:
        for path, content in before.items():
            if read_bytes(path) == content:
                Path(copies[path]).unlink(missing_ok=True)
            else:
                note(
                    "labels-backed-up",
                    f"{path} held other labels, which are kept as {copies[path]}",
                )


def _name_aside(path: str) -> str:
    names = (f"{path}.bak{number or ''}" for number in count())
    return next(name for name in names if not os.path.lexists(name))


def set_aside(path: str) -> None:
    """Rename a file of the user's that is in the way, and say so."""
    aside = _name_aside(path)
    with writing_to(aside):
        os.rename(path, aside)
    note(
        "changed-output-backed-up",
        f"{path} is not as this run left it, so it is kept as {aside} and made again",
    )
