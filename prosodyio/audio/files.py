"""Reads recordings block by block, and writes WAV files. libsndfile does the coding."""

import io
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, Protocol

import numpy as np

from ..core.contour import Array
from ..core.diagnostics import note
from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, depend_on, is_path, path_of, read_or_rewind
from ..core.limits import MAX_RATE_HZ, MAX_SAMPLES, MIN_RATE_HZ
from ..core.recording import Recording
from .level import MAX_AMPLITUDE, peak_amplitude

BLOCK_SAMPLES = 1 << 18
_HIGH_RESOLUTION_SUBTYPES = ("PCM_24", "PCM_32", "FLOAT", "DOUBLE")
UNREADABLE_EXTENSIONS = (".m4a", ".aac", ".wma", ".amr", ".3gp", ".webm", ".mp4", ".mov")
MAX_SAMPLE = 16.0  # times full scale; a float beyond this is on the scale of integers
_INTEGER_SCALES = (2.0**15, 2.0**23, 2.0**31)
_MIN_RESCALED_PEAK = 0.003  # under this, the samples were on some other scale


class Sound(Protocol):
    """A recording that can be read block by block, from a file or from memory."""

    name: str
    rate: int
    bits: int
    frames: int
    channels: int

    def blocks(self) -> Iterator[Array]:
        """The samples in order, with a column for each channel."""


class SoundInMemory:
    """A Recording as a Sound."""

    def __init__(self, recording: Recording) -> None:
        self.name, self.rate, self.bits = recording.name, recording.rate, recording.bits
        self.frames, self.channels = len(recording), recording.channels
        self._samples = recording.samples.reshape(self.frames, self.channels)

    def blocks(self) -> Iterator[Array]:
        for start in range(0, self.frames, BLOCK_SAMPLES):
            yield self._samples[start : start + BLOCK_SAMPLES]


class SoundInFile:
    """A sound file, named or open. Blocks keep the memory to that of what is taken from it."""

    def __init__(self, source: PathLike | IO[bytes]) -> None:
        self.name = os.fspath(source) if is_path(source) else path_of(source) or ""
        with in_file(self.name):
            self._source = _openable(source)
        with self._opened() as file:
            self.rate, self.frames, self.channels = file.samplerate, file.frames, file.channels
            self.bits = 24 if file.subtype in _HIGH_RESOLUTION_SUBTYPES else 16
            if not (0 < self.frames <= MAX_SAMPLES and MIN_RATE_HZ <= self.rate <= MAX_RATE_HZ):
                raise ProsodyError(
                    f"{self.frames} samples at {self.rate} Hz; give a recording of 8 to "
                    f"192 kHz with 1 to {MAX_SAMPLES} samples"
                )
            has_floats = file.subtype in ("FLOAT", "DOUBLE")
        self._full_scale = 1.0
        if has_floats:
            peak = max(map(peak_amplitude, self.blocks()), default=0.0)
            self._full_scale = _full_scale(peak, self.name)

    def blocks(self) -> Iterator[Array]:
        with self._opened() as file:
            while len(block := file.read(BLOCK_SAMPLES, dtype="float32", always_2d=True)):
                check_finite(block)
                yield block if self._full_scale == 1 else block / np.float32(self._full_scale)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        import soundfile

        if isinstance(self._source, io.BytesIO):
            self._source.seek(0)
        with in_file(self.name):
            try:
                with soundfile.SoundFile(self._source) as file:
                    yield file
            except soundfile.SoundFileError as error:
                cause = getattr(error, "error_string", "").rstrip(".")
                if self.name.lower().endswith(UNREADABLE_EXTENSIONS):
                    cause = f"{os.path.splitext(self.name)[1]} is not supported"
                raise ProsodyError(
                    f"not a readable recording ({cause}); save it as WAV or FLAC, with Audacity or "
                    "with `ffmpeg -i IN OUT.wav`"
                ) from None


def _full_scale(peak: float, name: str) -> float:
    """What stands for full scale in a file of floats. Some programs write those of integers."""
    if peak <= MAX_SAMPLE:
        return 1.0
    scale = next((scale for scale in _INTEGER_SCALES if peak <= scale), 2 * peak)
    if peak / scale < _MIN_RESCALED_PEAK:
        scale = 2 * peak
    text = (
        f"its samples reach {peak:.5g}, where full scale is 1, so they were divided by {scale:.10g}"
    )
    note("samples-rescaled", f"{name or 'the recording'}: {text}")
    return scale


def read_sound(sound: Sound, weights: Array) -> Recording:
    """The recording whose channels are these sums of the sound's: a column of weights for each."""
    samples, filled = np.empty((sound.frames, weights.shape[1]), dtype=np.float32), 0
    for block in sound.blocks():
        block = block[: sound.frames - filled]
        mixed = block if sound.channels == 1 else block @ weights.astype(np.float32)
        samples[filled : filled + len(block)] = mixed
        filled += len(block)
    if not filled:
        with in_file(sound.name):
            raise ProsodyError("holds no samples that can be read; export it again")
    return Recording(samples[:filled], sound.rate, sound.bits, sound.name)


def load_recording(path: PathLike) -> Recording:
    """A sound file with all its channels."""
    sound = SoundInFile(path)
    return read_sound(sound, np.eye(sound.channels))


def _openable(source: Any) -> Any:
    """What libsndfile can open without calling back into Python for something that may fail."""
    if not is_path(source):
        try:
            return io.BytesIO(read_or_rewind(source))
        except (OSError, ValueError, TypeError):
            raise ProsodyError('the recording cannot be read; open it with "rb"') from None
    depend_on(source)
    if not os.path.isfile(source):
        raise ProsodyError("no such recording; check the path")
    path = os.path.abspath(source)
    return os.fsencode(path) if os.name == "posix" else path


def check_finite(samples: Array) -> None:
    """Refuse NaN and infinity among the samples."""
    if not (np.isfinite(samples.min(initial=0)) and np.isfinite(samples.max(initial=0))):
        raise ProsodyError("holds samples that are not finite numbers; export it again")


def save_wav(recording: Recording, file: IO[bytes]) -> None:
    """Write a WAV to an open file. A sound that would clip is turned down as a whole."""
    import soundfile

    check_finite(recording.samples)
    peak = peak_amplitude(recording.samples)
    gain = MAX_AMPLITUDE / peak if peak > 1 else 1
    if gain < 1:
        note(
            "wav-turned-down",
            f"the sound reaches {peak:.3g} times full scale, so the WAV was turned down by "
            f"{-20 * math.log10(gain):.1f} dB",
        )

    sink, subtype = _DeferredErrorFile(file), f"PCM_{recording.bits}"
    rate, channels = recording.rate, recording.channels
    with soundfile.SoundFile(sink, "w", rate, channels, subtype, format="WAV") as wav:
        for start in range(0, len(recording.samples), BLOCK_SAMPLES):
            wav.write(gain * recording.samples[start : start + BLOCK_SAMPLES])
    if sink.failure:
        raise sink.failure


class _DeferredErrorFile:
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
