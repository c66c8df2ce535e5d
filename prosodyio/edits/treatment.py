"""What edits ask of a sound beyond its contour and timing, and what they record for its checks."""

from typing import NamedTuple

from ..core.contour import Spans


class Gain(NamedTuple):
    """Decibels at some times, straight between them; the first and the last are 0."""

    times: tuple[float, ...]
    decibels: tuple[float, ...]


class Lowpass(NamedTuple):
    """A filter between two times in seconds, which fades out in `ramp_s` beyond them."""

    start: float
    end: float
    cutoff_hz: float
    ramp_s: float


class Glide(NamedTuple):
    """The glide of the edit `key`, such as `melon:final`: its times in seconds, and F0s in Hz."""

    key: str
    start: float
    end: float
    start_hz: float
    end_hz: float


class Treatment(NamedTuple):
    """What edits ask of a sound, in the recording's own times.

    Attributes:
        zones: Only these are resynthesised; with None, everything is.
        follows_loudness: A hum gets the recording's loudness.
        stated: Where the pitch is stated outright; with None, everywhere. In the rest it is the
            talker's own, perhaps moved.
        revoiced: The creaky or untracked sonorants that get a pitch.
        glides: What each `final` and `final_f0` made.
        peak_times: The key of each `peak_time`, and when it put the peak.
    """

    zones: Spans | None = None
    gains: tuple[Gain, ...] = ()
    lowpasses: tuple[Lowpass, ...] = ()
    follows_loudness: bool = False
    stated: Spans | None = None
    revoiced: Spans = ()
    glides: tuple[Glide, ...] = ()
    peak_times: tuple[tuple[str, float], ...] = ()

    def stated_everywhere(self) -> "Treatment":
        """The treatment under a wholly new contour."""
        return self._replace(zones=None, stated=None, glides=(), peak_times=())
