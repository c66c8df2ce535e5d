"""The recipe of a run: all that decides its outputs, in a form that can be stored and compared."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..adapters.objects import as_pitch
from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, is_file, is_folder, readable
from ..core.version import VERSION
from ..models.config.speaker import Speaker
from ..pipeline.options import ReadOptions
from ..structure.language import dictionary_files

Recipe = dict[str, Any]


def recipe_of(target: PathLike, **options: object) -> Recipe:
    """The options of a run into the folder `target`, and the release that it is made with."""
    recipe = {name: _stored(value, target) for name, value in options.items()}
    return {"release": VERSION, **recipe}


def _stored(value: Any, target: PathLike) -> Any:
    """A value as JSON holds it. A file stands for its content, a folder for its place."""
    if value is None:
        return None
    if is_file(value):
        return f"{readable(os.path.basename(value))} {file_digest(value)}"
    if isinstance(value, Place):
        return readable(relative_path(value.folder, target))
    if isinstance(value, Speaker):
        return _digest([json.dumps([value.range, value.models], default=str).encode()])
    if is_dataclass(value):
        options = {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, ReadOptions):
            options["dictionary"] = list(dictionary_files(value.language)) or None
        return _stored(options, target)
    if isinstance(value, Mapping):
        return {str(key): _stored(item, target) for key, item in value.items()}
    if isinstance(value, list):
        return [_stored(item, target) for item in value]
    if pitch := as_pitch(value):
        return _digest([pitch.times.tobytes(), pitch.f0.tobytes()])
    return readable(str(value))


class Place(NamedTuple):
    """A folder of inputs, which a recipe names from the output folder, so that both can move."""

    folder: PathLike


def place_of(value: object) -> object:
    """The Place of a folder; any other value as it is."""
    return Place(value) if is_folder(value) else value


def relative_path(path: PathLike, folder: PathLike) -> str:
    """A path as seen from a folder. A link keeps its own name."""
    whole = Path(path).absolute().parent.resolve() / Path(path).absolute().name
    try:
        return Path(os.path.relpath(whole, os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return str(whole)


def file_digest(path: PathLike) -> str:
    """A short fingerprint of a file's content."""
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


def differences(old: Any, new: Any, name: str = "") -> list[str]:
    """The names of the options in which two recipes differ."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new) == 1:
        return differences(old[0], new[0], name)
    if isinstance(old, dict) and isinstance(new, dict):
        keys = dict.fromkeys([*old, *new])
        return [found for key in keys for found in differences(old.get(key), new.get(key), key)]
    return [] if old == new else [name]
