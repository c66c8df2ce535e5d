"""The one guard against writing over what a run was made from."""

import os
from collections.abc import Iterable, Iterator, Sequence

from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, is_file
from ..core.utterance import Utterance
from .options import SoundOptions
from .reading import file_of
from .result import Result
from .siblings import AUDIO_EXTENSIONS, siblings


def protect_inputs(
    paths: Iterable[PathLike],
    items: Sequence[Result | Utterance],
    sound: SoundOptions,
    others: Iterable[object] = (),
) -> None:
    """Refuse to write over a file behind the items or the sound, or over one of the `others`.

    A recording beside the labels counts, whether it was used or not. A plain Utterance may go
    back into its own file, as when a program has changed a tier.
    """
    existing = {_identity(path): path for path in paths if os.path.isfile(path)}
    if not existing:
        return

    def refuse(files: Iterable[object], cause: str) -> None:
        for file in files:
            if is_file(file) and _identity(file) in existing:
                with in_file(existing[_identity(file)]):
                    raise ProsodyError(f"{cause}; write to another name")

    refuse([*others, *_files_of_sound(sound)], "is an input of this run")
    for item in items:
        utterance = item.utterance if isinstance(item, Result) else item
        refuse(_files_behind(item), "is an input of this run")
        beside = siblings(file_of(utterance), AUDIO_EXTENSIONS)
        refuse(beside, "is an input: a sound beside the labels, of their name, is their recording")


def _identity(path: PathLike) -> tuple[int, int]:
    """What is the same for every name of a file, links included."""
    status = os.stat(path)
    return status.st_dev, status.st_ino


def _files_behind(item: Result | Utterance) -> Iterator[object]:
    if isinstance(item, Utterance):
        yield from (item.phone_set, item.language)
        return
    yield from _files_behind(item.utterance)
    yield file_of(item.utterance)
    yield from item.inputs
    if item.carrier.take:
        yield from item.carrier.take.inputs


def _files_of_sound(sound: SoundOptions) -> Iterator[object]:
    yield sound.phone_map
    if sound.voice:
        folder = os.path.abspath(sound.voice)
        yield from (sound.voice, os.path.join(folder, os.path.basename(folder)))
