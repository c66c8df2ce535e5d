"""Files that belong together because they share a stem."""

import os
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from ...adapters.detect import holds_labels, is_transcript
from ...adapters.registry import LABEL_EXTENSIONS, pitch_extensions
from ...audio.files import UNREADABLE_EXTENSIONS
from ...core.diagnostics import collect_diagnostics
from ...core.errors import ProsodyError, in_file
from ...core.files import PathLike, decode, depend_on, is_folder

# In order of preference: lossy formats come last.
AUDIO_EXTENSIONS = (
    ".wav",
    ".flac",
    ".aiff",
    ".aif",
    ".au",
    ".sph",
    ".nist",
    ".ogg",
    ".opus",
    ".mp3",
    *UNREADABLE_EXTENSIONS,  # so that the user is told what to do with them
)
TRANSCRIPT_EXTENSIONS = (".txt", ".lab")
_GENERAL_EXTENSIONS = (".json", ".csv", ".tsv", ".txt")
_SNIFF_BYTES = 2**22  # to tell what a file holds, though Whisper's whole text comes first
F0_EXTENSIONS = pitch_extensions(".pitch", ".csv", ".f0")
PITCH_EXTENSIONS = (*pitch_extensions(".pitchtier", ".csv", ".f0"), *AUDIO_EXTENSIONS)
_USUAL_CASE = {".textgrid": ".TextGrid", ".pitchtier": ".PitchTier"}


def sidecars(
    path: PathLike | None, extensions: tuple[str, ...], folder: PathLike | None = None
) -> Iterator[str]:
    """The files of the same stem with one of the extensions, beside `path` or in `folder`.

    With LABEL_EXTENSIONS, only those that `is_label_file`.
    """
    if path is None:
        return
    for stem in stems_of(os.fspath(path)):
        if folder is not None:
            stem = os.path.join(folder, os.path.basename(stem))
        for extension in extensions:
            depend_on(stem + _USUAL_CASE.get(extension, extension))  # one that comes later counts
            for found in _files_named(stem, extension):
                if extensions != LABEL_EXTENSIONS or is_label_file(found):
                    yield found


def _files_named(stem: str, extension: str) -> list[str]:
    """The files with this stem and extension, spelled as their folder lists them.

    A disk that ignores case finds a file under every spelling, but a path that we store must also
    open on other disks.
    """
    usual = _USUAL_CASE.get(extension, extension.title())
    spellings = dict.fromkeys((extension, extension.upper(), usual))
    found = [stem + spelling for spelling in spellings if os.path.isfile(stem + spelling)]
    if len(found) < len(spellings):
        return found
    folder, name = os.path.split(found[0])
    try:
        listing = _names_by_lower_case(os.path.abspath(folder), os.stat(folder or ".").st_mtime_ns)
    except OSError:
        return found
    return [os.path.join(folder, true) for true in listing.get(_lower_case(name), [name])]


@lru_cache(maxsize=8)
def _names_by_lower_case(folder: str, changed_ns: int) -> dict[str, list[str]]:
    """A folder's names. It is listed again only when the time of its last change differs."""
    names: dict[str, list[str]] = {}
    for name in sorted(os.listdir(folder), reverse=True):
        names.setdefault(_lower_case(name), []).append(name)
    return names


def _lower_case(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()  # macOS may list é as two characters


def stems_of(path: str) -> list[str]:
    """A path without its extension; and without two for `lemon.wav.json`, as whisper.cpp has it."""
    stem = os.path.splitext(path)[0]
    if stem.lower().endswith(AUDIO_EXTENSIONS):
        return [stem, os.path.splitext(stem)[0]]
    return [stem]


def transcript_of(recording: PathLike | None, folder: PathLike | None = None) -> str | None:
    """The .txt or .lab of plain text that has a recording's name, beside it or in a folder."""
    found = sidecars(recording, TRANSCRIPT_EXTENSIONS, folder)
    return next(filter(holds_transcript, found), None)


def holds_transcript(path: PathLike) -> bool:
    """Whether a file is a .txt or .lab of plain text, or of none yet."""
    if not os.fspath(path).lower().endswith(TRANSCRIPT_EXTENSIONS):
        return False
    text = _start_of(os.fspath(path))
    return is_transcript(text) or not text.strip()


def text_of_recording(recording: PathLike | None, folder: PathLike | None = None) -> str | None:
    """The file that tells what a recording says: its transcript, or else its labels."""
    return transcript_of(recording, folder) or sidecar(recording, LABEL_EXTENSIONS, folder)


def is_label_file(path: str) -> bool:
    """Whether a file holds labels: by its extension, or by its content where that says little.

    A .lab may be a transcript, and a .csv, .tsv, .txt or .json may be anything.
    """
    stem, extension = os.path.splitext(os.path.basename(path))
    extension = extension.lower()
    if extension not in (".lab", *_GENERAL_EXTENSIONS):
        return extension in LABEL_EXTENSIONS
    text = _start_of(path)
    if extension == ".lab":
        return not is_transcript(text)
    return holds_labels(text, stem)


def _start_of(path: str) -> str:
    """The first part of a file's text; nothing if it cannot be read."""
    if not os.path.isfile(path):
        return ""
    try:
        with open(path, "rb") as file, collect_diagnostics():
            return decode(file.read(_SNIFF_BYTES))
    except (OSError, ProsodyError):
        return ""


def sidecar(
    path: PathLike | None, extensions: tuple[str, ...], folder: PathLike | None = None
) -> str | None:
    """The first of the `sidecars`."""
    return next(sidecars(path, extensions, folder), None)


def find_recording(labels: PathLike | None, audio: PathLike | None) -> PathLike:
    """The recording that `audio` names, or that of the same stem in that folder or beside."""
    if audio is not None and not is_folder(audio):
        return audio
    found = sidecar(labels, AUDIO_EXTENSIONS, audio)
    if found is None:
        where = f"in {audio}" if audio else "beside it"
        with in_file(labels or ""):
            raise ProsodyError(
                f"no recording of the same name {where}; "
                "name the recording or its folder with --audio"
            )
    return found
