"""Sound, with the sample rate that belongs to it."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from .contour import Array
from .display import player
from .errors import ProsodyError, quoted
from .limits import MAX_RATE_HZ, MAX_SAMPLES, MIN_RATE_HZ

_MAX_CHANNELS = 32


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """A sound in memory. A notebook shows it as a player.

    Args:
        samples: Numbers from -1 to 1, or 16-bit or 32-bit integers, which are scaled to that.
            Several channels stand in columns, or in rows.
        rate: The sample rate in Hz, from 8,000 to 192,000.
        bits: The depth of a WAV file of it, 16 or 24.
        name: What messages call it, or the file that it comes from.

    Example:
        >>> import numpy, prosodyio
        >>> prosodyio.Recording(numpy.zeros(8000), 16000)
        <Recording: 0.5 s at 16000 Hz>
    """

    samples: Array
    rate: int
    bits: int = 16
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.rate, Real) or not MIN_RATE_HZ <= float(self.rate) <= MAX_RATE_HZ:
            raise ProsodyError(
                f"the sample rate is {quoted(self.rate)}; give {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
            )
        if self.bits not in (16, 24):
            raise ProsodyError(f"bits is {quoted(self.bits)}; give 16 or 24")
        object.__setattr__(self, "rate", round(self.rate))
        object.__setattr__(self, "samples", _in_columns(_as_fractions(self.samples)))

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self.samples) / self.rate

    @property
    def channels(self) -> int:
        """The number of channels. With one, `samples` has one dimension."""
        return 1 if self.samples.ndim == 1 else self.samples.shape[1]

    def __len__(self) -> int:
        return len(self.samples)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        channels = f", {self.channels} channels" if self.channels > 1 else ""
        return f"<Recording: {self.duration:.3g} s at {self.rate} Hz{channels}>"

    def _repr_html_(self) -> str:
        return player(self.samples, self.rate)


def _as_fractions(samples: object) -> Array:
    """The samples as floating-point fractions of full scale."""
    try:
        array = np.asarray(samples)
    except (ValueError, TypeError):
        array = np.array(None)
    if array.dtype in (np.int16, np.int32):
        return array.astype(np.float32) / -float(np.iinfo(array.dtype).min)
    if array.dtype == np.uint8:
        return (array.astype(np.float32) - 128) / 128
    if array.dtype.kind != "f":
        raise ProsodyError(
            f"samples of the type {array.dtype} have no known full scale; give an array of "
            "floats from -1 to 1, or of int16"
        )
    return array


def _in_columns(samples: Array) -> Array:
    """One dimension for one channel, else a column for each."""
    if samples.ndim == 2 and samples.shape[1] > max(_MAX_CHANNELS, len(samples)):
        samples = samples.T
    if samples.ndim == 2 and samples.shape[1] == 1:
        samples = samples[:, 0]
    in_columns = samples.ndim == 2 and 0 < samples.shape[1] <= _MAX_CHANNELS
    if not (samples.ndim == 1 or in_columns) or len(samples) > MAX_SAMPLES:
        raise ProsodyError(
            f"the samples have the shape {samples.shape}; give up to {MAX_SAMPLES} samples in "
            f"each of 1 to {_MAX_CHANNELS} channels"
        )
    return samples
