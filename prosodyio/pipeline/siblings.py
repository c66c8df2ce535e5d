"""Files that belong together because they share a stem."""

import os
from collections.abc import Iterator

from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, is_folder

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
)
LABEL_EXTENSIONS = (".utt", ".textgrid", ".pho", ".lab")
F0_EXTENSIONS = (".pitch", ".csv", ".f0", ".pitchtier")
PITCH_EXTENSIONS = (".pitchtier", ".csv", ".f0", ".pitch", *AUDIO_EXTENSIONS)
_USUAL_CASE = {".textgrid": ".TextGrid", ".pitchtier": ".PitchTier"}


def siblings(
    path: PathLike | None, extensions: tuple[str, ...], folder: PathLike | None = None
) -> Iterator[str]:
    """The files of the same stem with one of the extensions, beside `path` or in `folder`."""
    if path is None:
        return
    stem = os.path.splitext(path)[0]
    if folder is not None:
        stem = os.path.join(folder, os.path.basename(stem))
    for extension in extensions:
        usual = _USUAL_CASE.get(extension, extension.title())
        for spelling in (extension, extension.upper(), usual):
            if os.path.isfile(stem + spelling):
                yield stem + spelling


def sibling(
    path: PathLike | None, extensions: tuple[str, ...], folder: PathLike | None = None
) -> str | None:
    """The first of the `siblings`."""
    return next(siblings(path, extensions, folder), None)


def find_recording(labels: PathLike | None, audio: PathLike | None) -> PathLike:
    """The recording that `audio` names, or that of the same stem in that folder or beside."""
    if audio is not None and not is_folder(audio):
        return audio
    found = sibling(labels, AUDIO_EXTENSIONS, audio)
    if found is None:
        where = f"in {audio}" if audio else "beside it"
        with in_file(labels or ""):
            raise ProsodyError(
                f"no recording of the same name {where}; "
                "name the recording or its folder with --audio"
            )
    return found
