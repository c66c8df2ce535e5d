"""The de-step, median and linear filters that Sun applies to F0 (section 3.1 of his paper)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.contour import Array, Track, runs
from ..core.scales import octaves

_STEP = 0.7  # octaves between neighbouring frames that only a tracking error can cover
_POINTS = 5
_LINEAR = np.array([1, 2, 3, 2, 1]) / 9


def smooth(track: Track) -> Track:
    """Undo octave steps, then take a five-point median and a five-point weighted mean."""
    f0 = track.f0.copy()
    for start, end in runs(f0 > 0):
        run = destep(f0[start:end])
        run = np.median(
            sliding_window_view(np.pad(run, _POINTS // 2, mode="edge"), _POINTS), axis=1
        )
        f0[start:end] = np.convolve(np.pad(run, _POINTS // 2, mode="edge"), _LINEAR, mode="valid")
    return Track(track.times, f0)


def destep(f0: Array) -> Array:
    """Move the parts of a voiced run into the octave in which most of its frames lie."""
    pitch = octaves(f0)
    steps = np.diff(pitch, prepend=pitch[0])
    jumps = np.cumsum(np.where(np.abs(steps) > _STEP, np.rint(steps), 0)).astype(int)
    commonest = np.bincount(jumps - jumps.min()).argmax() + jumps.min()
    return f0 / 2.0 ** (jumps - commonest)
