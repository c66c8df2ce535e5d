"""Keeps a copy of any label or pitch file that is replaced, if a person may have corrected it.

A person cannot have corrected a file that is still just as prosodyio wrote it. To know those, the
cache holds an empty file for each, named by a digest of its path and content. If the cache is
lost, there are only more copies.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from .diagnostics import note
from .files import PathLike, cache_folder, write_bytes, writing_to


@contextmanager
def keeping_corrections(paths: Iterable[PathLike], *, always: bool = False) -> Iterator[None]:
    """A block that writes the `paths`. What one held before is kept as NAME.bak, if it differs.

    With `always`, that holds even for an untouched file, as for labels that took long to find.
    """
    before = {os.fspath(path): _content(path) for path in paths}
    copies: dict[str, str] = {}
    try:
        for path, content in before.items():
            if content and (always or not _fingerprint(path, content).exists()):
                copies[path] = _backup_name(path)
                write_bytes(copies[path], content)
        yield
    finally:
        for path, content in before.items():
            _settle(path, content, copies.get(path), remember=not always)


def _settle(path: str, old: bytes, copy: str | None, *, remember: bool) -> None:
    """Drop a needless copy, or else name it, and enter the file's new content in the cache."""
    new = _content(path)
    if new == old:
        if copy:
            Path(copy).unlink(missing_ok=True)
        return
    if copy:
        note("labels-backed-up", f"{path} held something else, which is kept as {copy}")
    with suppress(OSError):
        if old:
            _fingerprint(path, old).unlink(missing_ok=True)
        if new and remember:
            fingerprint = _fingerprint(path, new)
            os.makedirs(fingerprint.parent, exist_ok=True)
            fingerprint.touch()


def _content(path: PathLike) -> bytes:
    """That of a plain file; nothing if there is none."""
    if not os.path.isfile(path):
        return b""
    with writing_to(path):
        return Path(path).read_bytes()


def _fingerprint(path: str, content: bytes) -> Path:
    from hashlib import sha256

    digest = sha256(os.fsencode(os.path.abspath(path)) + b"\0" + content).hexdigest()
    return cache_folder() / "written" / digest[:32]


def is_backup(path: str) -> bool:
    """Whether a file is named as our copies are."""
    return path.rstrip("0123456789").endswith(".bak")


def _backup_name(path: str) -> str:
    names = (f"{path}.bak{number or ''}" for number in count())
    return next(name for name in names if not os.path.lexists(name))


def move_to_backup(path: str) -> None:
    """Rename a file of the user's that is in the way, and say so."""
    backup = _backup_name(path)
    with writing_to(path):
        os.rename(path, backup)
    note(
        "changed-output-backed-up",
        f"{path} is not as this run left it, so it is kept as {backup} and made again",
    )
