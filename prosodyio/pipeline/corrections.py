"""Reads the F0 that a user has corrected, which takes the place of our own tracking."""

import numpy as np

from ..adapters.objects import as_pitch
from ..core.contour import Track, check_f0, frame_times, mask
from ..core.errors import ProsodyError, in_file
from ..core.files import is_path
from .options import F0Source
from .reading import read_labels

_COARSEST = 0.03  # seconds between frames; points farther apart are a stylisation
_SLACK = 0.1


def corrected_f0(source: F0Source, duration: float) -> Track:
    """The F0 of a recording of this duration, from a Praat Pitch or any other track."""
    with in_file(source if is_path(source) else ""):
        pitch, end = as_pitch(source), None
        if pitch is None:
            held = read_labels(source)
            pitch = held.pitch
            if held.source and held.source.format == "pitch":
                end = held.end
        if pitch is None or len(pitch) < 2 or np.median(np.diff(pitch.times)) > _COARSEST:
            raise ProsodyError(
                "holds no F0 frame by frame; give --f0 a Praat Pitch or a track of the recording"
            )
        voiced = pitch.continuous()
        check_f0(voiced.times, voiced.f0)
        if voiced.times[-1] > duration + _SLACK or (end and abs(end - duration) > _SLACK):
            raise ProsodyError(
                f"its F0 runs to {end or voiced.times[-1]:.2f} s, but the recording lasts "
                f"{duration:.2f} s; give the one that was measured from it"
            )
        # A listing may leave its unvoiced frames out, so a gap in time is unvoiced too.
        step = float(np.median(np.diff(pitch.times)))
        breaks = np.flatnonzero(np.diff(voiced.times) > 1.5 * step)
        starts, ends = voiced.times[np.r_[0, breaks + 1]], voiced.times[np.r_[breaks, -1]]
        times = frame_times(0, duration)
        return mask(voiced, times, list(zip(starts - step / 2, ends + step / 2)))
