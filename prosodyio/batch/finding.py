"""Finds the label files below a folder, and the folders that match theirs."""

import os
from typing import TypeVar

from ..core.errors import ProsodyError, in_file, note, wrong_kind
from ..core.files import PathLike, is_folder, is_path
from ..pipeline.siblings import AUDIO_EXTENSIONS, EXPORT_EXTENSIONS, LABEL_EXTENSIONS, is_label_file

Other = TypeVar("Other")


def label_files(
    folder: PathLike, extensions: tuple[str, ...] = LABEL_EXTENSIONS, skip: str = ""
) -> list[str]:
    """The files with these extensions in a folder and below it, in order of name.

    Hidden files are left out, and so is the folder whose real path is `skip`. So are transcripts,
    and whatever else only shares an extension with labels.
    """
    if not is_path(folder):
        raise wrong_kind("the corpus", folder, "the path of a folder")
    found, others = [], []
    for root, folders, names in os.walk(folder):
        visible = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(n for n in visible if os.path.realpath(os.path.join(root, n)) != skip)
        paths = [os.path.join(root, name) for name in sorted(names) if not name.startswith(".")]
        taken = _chosen(paths, extensions)
        found += [path for path in paths if path in taken]
        others += [
            p for p in paths if p not in taken and _extension(p) not in ("", *AUDIO_EXTENSIONS)
        ]
    if not found:
        kinds = " ".join(dict.fromkeys(extensions))
        remedy = "check the path"
        if any(_extension(path) in (".txt", ".lab") for path in others):
            remedy = "transcripts have no times, so give the folder to `prosodyio align` first"
        with in_file(folder):
            raise ProsodyError(f"not a folder with files that end in {kinds}; {remedy}")
    if others:
        note(f"passed over {len(others)} file(s) of other kinds")
    return found


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _chosen(paths: list[str], extensions: tuple[str, ...]) -> set[str]:
    """Of one folder's files, those to read. An export counts if its stem has nothing better."""
    wants_labels = extensions == LABEL_EXTENSIONS
    exports = [e for e in EXPORT_EXTENSIONS if wants_labels or e != ".csv"]  # else it may be F0
    wanted = [path for path in paths if _is_wanted(path, extensions)]
    own = [path for path in wanted if _extension(path) not in exports]
    if wants_labels:
        # A .lab beside a TextGrid or a .utt is what that was made from.
        richer = {_stem(path) for path in own if _extension(path) in (".utt", ".textgrid")}
        own = [path for path in own if _extension(path) != ".lab" or _stem(path) not in richer]
    chosen = {path for path in own if _extension(path) != ".lab" or is_label_file(path)}
    stems = set(map(_stem, chosen))
    others = [path for path in wanted if _extension(path) in exports]
    for path in sorted(others, key=lambda path: exports.index(_extension(path))):
        if _stem(path) not in stems and is_label_file(path):
            chosen.add(path)
            stems.add(_stem(path))
    return chosen


def _is_wanted(path: str, extensions: tuple[str, ...]) -> bool:
    """A .tsv is a table, as a .csv is."""
    return _extension(path) in extensions or (_extension(path) == ".tsv" and ".csv" in extensions)


def _stem(path: str) -> str:
    return os.path.splitext(path)[0]


def holds_files(folder: PathLike, extensions: tuple[str, ...]) -> bool:
    """Whether a file that `label_files` would take lies directly in a folder."""
    return bool(_chosen([os.path.join(folder, name) for name in os.listdir(folder)], extensions))


def mirrored(source: str, root: PathLike, other: Other) -> Other | str:
    """Of a folder of recordings or contours, the subfolder that matches the source's."""
    if not is_folder(other):
        return other
    below = os.path.join(other, os.path.relpath(os.path.dirname(source), root))
    return os.path.normpath(below if os.path.isdir(below) else other)
