"""Finds the label files and recordings below a folder, and the folders that match theirs."""

import os
from functools import lru_cache
from typing import TypeVar

from ..core.diagnostics import note
from ..core.errors import ProsodyError, in_file, listed, wrong_kind
from ..core.files import PathLike, is_folder, is_path
from ..pipeline.inputs.sidecars import (
    AUDIO_EXTENSIONS,
    EXPORT_EXTENSIONS,
    LABEL_EXTENSIONS,
    TRANSCRIPT_EXTENSIONS,
    is_label_file,
    stems_of,
    transcript_of,
)
from ..pipeline.options import Inputs

Other = TypeVar("Other")


def label_files(
    folder: PathLike, extensions: tuple[str, ...] = LABEL_EXTENSIONS, skip: str = ""
) -> list[str]:
    """The files with these extensions in a folder and below it, in order of name.

    Hidden files are left out, and so is the folder whose real path is `skip`. So are transcripts,
    and whatever else only shares an extension with labels.
    """
    listings = _listings(folder, skip)
    found = {path for paths in listings for path in _chosen(paths, extensions)}
    return _in_order(found, listings, folder, extensions)


def source_files(folder: PathLike, inputs: Inputs, skip: str = "") -> list[str]:
    """The label files, and the recordings that have only a transcript.

    If there are no labels, or the texts are given, every recording counts.
    """
    if inputs.audio is not None:
        return label_files(folder, skip=skip)
    if inputs.text is not None:
        return label_files(folder, AUDIO_EXTENSIONS, skip)
    listings = _listings(folder, skip)
    labels = {path for paths in listings for path in _chosen(paths, LABEL_EXTENSIONS)}
    labelled = {stem for path in labels for stem in stems_of(path)}
    unlabelled = ([path for path in paths if _stem(path) not in labelled] for paths in listings)
    recordings = {path for paths in unlabelled for path in _recordings(paths)}
    if labels:
        if bare := sorted(path for path in recordings if not transcript_of(path)):
            note(
                "recordings-skipped",
                f"passed over recordings with neither labels nor text: {listed(bare, 3)}",
            )
        recordings -= set(bare)
    return _in_order(labels | recordings, listings, folder, (*LABEL_EXTENSIONS, ".wav", ".flac"))


def _listings(folder: PathLike, skip: str) -> list[list[str]]:
    """The visible files of a folder, and of each folder below it."""
    if not is_path(folder):
        raise wrong_kind("the corpus", folder, "the path of a folder")
    listings = []
    for root, folders, names in os.walk(folder):
        visible = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(n for n in visible if os.path.realpath(os.path.join(root, n)) != skip)
        listings.append([os.path.join(root, n) for n in sorted(names) if not n.startswith(".")])
    return listings


def _in_order(
    found: set[str], listings: list[list[str]], folder: PathLike, extensions: tuple[str, ...]
) -> list[str]:
    """The files that were found, with a word on those that were not taken."""
    everything = [path for paths in listings for path in paths]
    heard = {_stem(path) for path in found if _extension(path) in AUDIO_EXTENSIONS}
    others = [
        path
        for path in everything
        if path not in found
        and _extension(path) not in ("", *AUDIO_EXTENSIONS)
        and _stem(path) not in heard
    ]
    if not found:
        kinds = " ".join(dict.fromkeys(extensions))
        remedy = "check the path"
        if any(_extension(path) in TRANSCRIPT_EXTENSIONS for path in others):
            remedy = "transcripts have no times, so `prosodyio align` needs their recordings"
        with in_file(folder):
            raise ProsodyError(f"not a folder with files that end in {kinds}; {remedy}")
    if others:
        note("files-skipped", f"passed over {len(others)} file(s) of other kinds")
    return [path for path in everything if path in found]


def _recordings(paths: list[str]) -> set[str]:
    """Of the recordings of each name, the one in the best format."""
    sounds = [path for path in paths if _extension(path) in AUDIO_EXTENSIONS]
    sounds.sort(key=lambda path: -AUDIO_EXTENSIONS.index(_extension(path)))
    return set({_stem(path): path for path in sounds}.values())


@lru_cache(maxsize=65536)  # each file is asked several times
def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _chosen(paths: list[str], extensions: tuple[str, ...]) -> set[str]:
    """Of one folder's files, those to read. An export counts if its stem has nothing better."""
    if extensions == AUDIO_EXTENSIONS:
        return _recordings(paths)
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


@lru_cache(maxsize=65536)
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
