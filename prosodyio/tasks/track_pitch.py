"""`track_pitch`: measures the F0 of a recording."""

from __future__ import annotations

from ..core.contour import Track
from ..pipeline.options import (
    AudioSource,
)
from ..pipeline.recordings import load_take


def track_pitch(audio: AudioSource) -> Track:
    """Measure the F0 of a recording, as `analyze` does.

    Args:
        audio: The recording: a file, (samples, rate in Hz), a Recording or a parselmouth Sound.

    Returns:
        The F0 in Hz every 5 ms, and 0 where the frame is unvoiced.

    Example:
        >>> import prosodyio
        >>> import numpy
        >>> buzz = 0.5 * numpy.sin(2 * numpy.pi * 150 * numpy.arange(16000) / 16000) ** 3
        >>> round(prosodyio.track_pitch((buzz, 16000)).f0[100])
        150
    """
    take = load_take(audio)
    return take.pitch if take.track.f0.any() else take.track
