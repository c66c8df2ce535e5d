"""Reads recordings, and writes WAV files."""

import io
import os
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from ..core.contour import Array
from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, is_path, path_of
from ..core.limits import MAX_RATE, MAX_SAMPLES, MIN_RATE
from ..core.recording import Recording

BLOCK = 1 << 18
_DEEP = ("PCM_24", "PCM_32", "FLOAT", "DOUBLE")


def load_recording(source: PathLike | IO[bytes]) -> Recording:
    """A sound file, named or open, with all its channels."""
    import soundfile

    name = os.fspath(source) if is_path(source) else path_of(source) or ""
    with in_file(name):
        try:
            with soundfile.SoundFile(_openable(source)) as file:
                if not (0 < file.frames <= MAX_SAMPLES and MIN_RATE <= file.samplerate <= MAX_RATE):
                    raise ProsodyError(
                        f"{file.frames} samples at {file.samplerate} Hz; give a recording of 8 to "
                        f"192 kHz with 1 to {MAX_SAMPLES} samples"
                    )
                bits = 24 if file.subtype in _DEEP else 16
                samples = file.read(file.frames, dtype="float32")
                check_finite(samples)
                return Recording(samples, file.samplerate, bits, name)
        except soundfile.SoundFileError as error:
            cause = getattr(error, "error_string", "").rstrip(".")
            raise ProsodyError(
                f"not a readable recording ({cause}); save it as WAV or FLAC"
            ) from None


def _openable(source: Any) -> Any:
    """What libsndfile can open without calling back into Python for something that may fail."""
    if not is_path(source):
        try:
            return io.BytesIO(source.read())
        except (OSError, ValueError, TypeError):
            raise ProsodyError('the recording cannot be read; open it with "rb"') from None
    if not os.path.isfile(source):
        raise ProsodyError("no such recording; check the path")
    return os.fsencode(source) if os.name == "posix" else source


def check_finite(samples: Array) -> None:
    """Refuse NaN and infinity among the samples."""
    if not (np.isfinite(samples.min(initial=0)) and np.isfinite(samples.max(initial=0))):
        raise ProsodyError("holds samples that are not finite numbers; export it again")


def save_wav(recording: Recording, file: IO[bytes]) -> None:
    """Write a WAV to an open file."""
    import soundfile

    sink, subtype = _Sink(file), f"PCM_{recording.bits}"
    rate, channels = recording.rate, recording.channels
    with soundfile.SoundFile(sink, "w", rate, channels, subtype, format="WAV") as wav:
        for start in range(0, len(recording.samples), BLOCK):
            wav.write(recording.samples[start : start + BLOCK])
    if sink.failure:
        raise sink.failure


class _Sink:
    """A file that keeps its first error for later, since none can pass through libsndfile."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.failure: OSError | None = None

    def write(self, data: bytes) -> int:
        self._try(self._file.write, data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> None:
        self._try(self._file.seek, offset, whence)

    def tell(self) -> int:
        return self._try(self._file.tell)

    def _try(self, action: Callable[..., int], *arguments: object) -> int:
        try:
            return 0 if self.failure else action(*arguments)
        except OSError as error:
            self.failure = error
            return 0
