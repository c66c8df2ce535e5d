"""Finds the label files and recordings below a folder, and the other inputs of each."""

import os
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from ..adapters.registry import EXPORT_EXTENSIONS, LABEL_EXTENSIONS
from ..core.diagnostics import note
from ..core.errors import ProsodyError, UsageError, in_file, listed, wrong_kind
from ..core.files import PathLike, is_folder, is_path
from ..pipeline.inputs.sidecars import (
    AUDIO_EXTENSIONS,
    TRANSCRIPT_EXTENSIONS,
    is_label_file,
    stems_of,
    transcript_of,
)
from ..pipeline.options import Inputs

Other = TypeVar("Other")


def find_files(
    folder: PathLike, extensions: tuple[str, ...] = LABEL_EXTENSIONS, *, skip: str = ""
) -> list[str]:
    """The files with these extensions in a folder and below it, in order of name.

    Hidden files are left out, and so is the folder whose real path is `skip`. So are transcripts,
    and whatever else only shares an extension with labels.
    """
    listings = _list_folders(folder, skip)
    found = {path for paths in listings for path in _select_files(paths, extensions)}
    return _in_listed_order(found, listings, folder, extensions)


def find_sources(folder: PathLike, inputs: Inputs, *, skip: str = "") -> list[str]:
    """The label files, and the recordings that have only a transcript.

    If there are no labels, or the texts are given, every recording counts.
    """
    if inputs.audio is not None:
        return find_files(folder, skip=skip)
    if inputs.text is not None:
        return find_files(folder, AUDIO_EXTENSIONS, skip=skip)
    listings = _list_folders(folder, skip)
    labels = {path for paths in listings for path in _select_files(paths, LABEL_EXTENSIONS)}
    labelled = {stem for path in labels for stem in stems_of(path)}
    unlabelled = ([path for path in paths if _stem(path) not in labelled] for paths in listings)
    recordings = {path for paths in unlabelled for path in _select_recordings(paths)}
    without_text = sorted(path for path in recordings if not transcript_of(path)) if labels else []
    if without_text:
        note(
            "recordings-skipped",
            f"passed over recordings with neither labels nor text: {listed(without_text, 3)}",
        )
        recordings -= set(without_text)
    extensions = (*LABEL_EXTENSIONS, ".wav", ".flac")
    return _in_listed_order(labels | recordings, listings, folder, extensions)


def holds_files(folder: PathLike, extensions: tuple[str, ...]) -> bool:
    """Whether a file that `find_files` would take lies directly in a folder."""
    paths = [os.path.join(folder, name) for name in os.listdir(folder)]
    return bool(_select_files(paths, extensions))


def require_folders(inputs: Inputs) -> None:
    """Refuse an F0 or a text that is one utterance's, where the input is a folder."""
    if inputs.audio_options.f0 is not None and not is_folder(inputs.audio_options.f0):
        raise UsageError("with a folder of labels, --f0 names a folder of F0 files")
    if inputs.text is not None and not is_folder(inputs.text):
        raise UsageError("with a folder of recordings, --text names a folder of transcripts")


def inputs_for(path: str, folder_inputs: Inputs) -> Inputs:
    """The inputs of one file that was found below the folder `folder_inputs.labels`."""
    root, audio_options = folder_inputs.labels, folder_inputs.audio_options
    assert is_path(root)
    if audio_options.f0 is not None:
        audio_options = replace(audio_options, f0=matching_subfolder(path, root, audio_options.f0))
    return Inputs(
        path,
        audio=matching_subfolder(path, root, folder_inputs.audio),
        pitch=matching_subfolder(path, root, folder_inputs.pitch),
        audio_options=audio_options,
        text=matching_subfolder(path, root, folder_inputs.text),
    )


def matching_subfolder(path: str, root: PathLike, other: Other) -> Other | str:
    """Where to look for a file's recording, text or pitch, if `other` is a folder of those.

    For root/a/x.TextGrid that is other/a if it exists, else `other` itself.
    """
    if not is_folder(other):
        return other
    below = os.path.join(other, os.path.relpath(os.path.dirname(path), root))
    return os.path.normpath(below if os.path.isdir(below) else other)


def _list_folders(folder: PathLike, skip: str) -> list[list[str]]:
    """The visible files of a folder, and of each folder below it."""
    if not is_path(folder):
        raise wrong_kind("the corpus", folder, "the path of a folder")
    listings = []
    for root, folders, names in os.walk(folder):
        visible = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(n for n in visible if os.path.realpath(os.path.join(root, n)) != skip)
        listings.append([os.path.join(root, n) for n in sorted(names) if not n.startswith(".")])
    return listings


def _in_listed_order(
    found: set[str], listings: list[list[str]], folder: PathLike, extensions: tuple[str, ...]
) -> list[str]:
    """The files that were found, with a note on the others. To find none is an error."""
    everything = [path for paths in listings for path in paths]
    recording_stems = {_stem(path) for path in found if _extension(path) in AUDIO_EXTENSIONS}
    others = [
        path
        for path in everything
        if path not in found
        and _extension(path) not in ("", *AUDIO_EXTENSIONS)
        and _stem(path) not in recording_stems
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


def _select_recordings(paths: list[str]) -> set[str]:
    """Of the recordings of each name, the one in the best format."""
    sounds = [path for path in paths if _extension(path) in AUDIO_EXTENSIONS]
    worst_first = sorted(sounds, key=lambda path: -AUDIO_EXTENSIONS.index(_extension(path)))
    return set({_stem(path): path for path in worst_first}.values())


def _select_files(paths: list[str], extensions: tuple[str, ...]) -> set[str]:
    """Of one folder's files, those to read.

    An aligner's export, such as a .json, counts only if its stem has no file of a label format.
    """
    if extensions == AUDIO_EXTENSIONS:
        return _select_recordings(paths)
    wants_labels = extensions == LABEL_EXTENSIONS
    # Where pitch files are wanted too, a .csv may hold F0, and so is no mere export.
    export_extensions = [each for each in EXPORT_EXTENSIONS if wants_labels or each != ".csv"]
    wanted = [path for path in paths if _has_extension(path, extensions)]
    native = [path for path in wanted if _extension(path) not in export_extensions]
    if wants_labels:
        # A .lab beside a TextGrid or a .utt is what that was made from.
        richer = {_stem(path) for path in native if _extension(path) in (".utt", ".textgrid")}
        native = [p for p in native if _extension(p) != ".lab" or _stem(p) not in richer]
    selected = {path for path in native if _extension(path) != ".lab" or is_label_file(path)}
    stems = set(map(_stem, selected))
    exports = [path for path in wanted if _extension(path) in export_extensions]
    for path in sorted(exports, key=lambda path: export_extensions.index(_extension(path))):
        if _stem(path) not in stems and is_label_file(path):
            selected.add(path)
            stems.add(_stem(path))
    return selected


def _has_extension(path: str, extensions: tuple[str, ...]) -> bool:
    """A .tsv is a table, as a .csv is."""
    return _extension(path) in extensions or (_extension(path) == ".tsv" and ".csv" in extensions)


@lru_cache(maxsize=65536)  # each file is asked several times
def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


@lru_cache(maxsize=65536)
def _stem(path: str) -> str:
    return os.path.splitext(path)[0]
