"""Finds the label files below a folder, and the folders that match theirs."""

import os
from typing import TypeVar

from ..core.errors import ProsodyError, in_file, note, wrong_kind
from ..core.files import PathLike, is_folder, is_path
from ..pipeline.siblings import AUDIO_EXTENSIONS, LABEL_EXTENSIONS

Other = TypeVar("Other")


def label_files(
    folder: PathLike, extensions: tuple[str, ...] = LABEL_EXTENSIONS, skip: str = ""
) -> list[str]:
    """The files with these extensions in a folder and below it, in order of name.

    Hidden files are left out, and so is the folder whose real path is `skip`.
    """
    if not is_path(folder):
        raise wrong_kind("the corpus", folder, "the path of a folder")
    found, others = [], 0
    for root, folders, names in os.walk(folder):
        visible = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(n for n in visible if os.path.realpath(os.path.join(root, n)) != skip)
        # Aligners leave the transcript, as a .lab, beside the TextGrid.
        transcripts = set()
        if extensions == LABEL_EXTENSIONS:
            richer = (name for name in names if name.lower().endswith((".utt", ".textgrid")))
            transcripts = {(os.path.splitext(name)[0], ".lab") for name in richer}
        for name in sorted(name for name in names if not name.startswith(".")):
            stem, extension = os.path.splitext(name)
            extension = extension.lower()
            if extension in extensions and (stem, extension) not in transcripts:
                found.append(os.path.join(root, name))
            elif extension and extension not in AUDIO_EXTENSIONS:
                others += 1
    if not found:
        with in_file(folder):
            kinds = " ".join(dict.fromkeys(extensions))
            raise ProsodyError(f"not a folder with files that end in {kinds}; check the path")
    if others:
        note(f"passed over {others} file(s) of other kinds")
    return found


def holds_files(folder: PathLike, extensions: tuple[str, ...]) -> bool:
    """Whether a file with one of these extensions lies directly in a folder."""
    return any(name.lower().endswith(extensions) for name in os.listdir(folder))


def mirrored(source: str, root: PathLike, other: Other) -> Other | str:
    """Of a folder of recordings or contours, the subfolder that matches the source's."""
    if not is_folder(other):
        return other
    below = os.path.join(other, os.path.relpath(os.path.dirname(source), root))
    return os.path.normpath(below if os.path.isdir(below) else other)
