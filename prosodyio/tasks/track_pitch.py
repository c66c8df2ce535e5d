"""`track_pitch`: measures the F0 of a recording."""

from __future__ import annotations

from ..core.contour import Track
from ..pipeline.inputs.recordings import measured_recording
from ..pipeline.options import (
    AudioOptions,
    AudioSource,
)
from .option_table import document_arguments


@document_arguments
def track_pitch(
    audio: AudioSource,
    *,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
) -> Track:
    """Measure the F0 of a recording, as `analyze` does.

    Returns:
        The F0 in Hz every 5 ms, and 0 where the frame is unvoiced.

    Example:
        >>> import prosodyio
        >>> import numpy
        >>> buzz = 0.5 * numpy.sin(2 * numpy.pi * 150 * numpy.arange(16000) / 16000) ** 3
        >>> round(prosodyio.track_pitch((buzz, 16000)).f0[100])
        150
    """
    return measured_recording(audio, AudioOptions(pitch_floor, pitch_ceiling, channel))[1]
