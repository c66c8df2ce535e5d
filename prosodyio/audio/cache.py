"""Keeps the measured F0 of corpus recordings, so that a second run need not track them again."""

import hashlib
import json
from contextlib import suppress

from ..core.contour import Track, frame_times
from ..core.diagnostics import Diagnostic
from ..core.errors import ProsodyError
from ..core.files import cache_folder, make_folder, write_text
from .analyzed_recording import AnalyzedRecording

_METHOD = 4  # raise it whenever the tracker, its checks or the smoothing changes


def measured_pitch(recording: AnalyzedRecording) -> tuple[Track, list[Diagnostic]]:
    """A take's `pitch` and its diagnostics, from the cache if it was measured so before."""
    if recording.options.f0:
        return recording.pitch, recording.diagnostics
    key = hashlib.sha256(
        f"{_METHOD} {recording.limits} {recording.rate} {recording.voicing_mask}".encode()
    )
    key.update(recording.waveform.samples.data)
    path = cache_folder() / "f0" / f"{key.hexdigest()}.json"
    with suppress(OSError, ValueError, TypeError, ProsodyError):
        f0, stored = json.loads(path.read_bytes())
        return Track(frame_times(0, recording.duration), f0), [
            Diagnostic(*fields) for fields in stored
        ]
    track, diagnostics = recording.pitch, recording.diagnostics
    with suppress(ProsodyError):  # a cache that cannot be written only costs time
        make_folder(path.parent)
        write_text(path, json.dumps([track.f0.tolist(), diagnostics]))
    return track, diagnostics
