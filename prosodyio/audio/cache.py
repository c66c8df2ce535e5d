"""Keeps the measured F0 of corpus recordings, so that a second run need not track them again."""

import hashlib
import os
from contextlib import suppress

import numpy as np

from ..core.contour import Track, frame_times
from ..core.errors import ProsodyError
from ..core.files import cache_folder, write_bytes
from ..core.recording import Recording
from .smoothing import smooth
from .tracker import Limits, track_pitch

_METHOD = 1  # raise it whenever the tracker or the smoothing changes


def measured_pitch(recording: Recording, limits: Limits) -> Track:
    """The smoothed track, from the cache if these very samples were measured before."""
    key = hashlib.sha256(f"{_METHOD} {limits} {recording.rate}".encode())
    key.update(recording.samples.data)
    path = cache_folder() / "f0" / f"{key.hexdigest()}.f64"
    with suppress(OSError, ValueError, ProsodyError):
        return Track(frame_times(0, recording.duration), np.frombuffer(path.read_bytes(), "<f8"))
    track = smooth(track_pitch(recording, limits))
    with suppress(OSError, ProsodyError):  # a cache that cannot be written only costs time
        os.makedirs(path.parent, exist_ok=True)
        write_bytes(path, track.f0.astype("<f8").tobytes())
    return track
