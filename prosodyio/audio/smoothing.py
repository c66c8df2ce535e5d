"""The median and linear filters that Sun applies to F0 (section 3.1 of his paper).

The work of his de-step filter is done before, by `cleaning`.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.contour import Track, runs

_POINTS = 5
_LINEAR = np.array([1, 2, 3, 2, 1]) / 9


def smooth(track: Track) -> Track:
    """A five-point median, and then a five-point weighted mean."""
    f0 = track.f0.copy()
    for start, end in runs(f0 > 0):
        run = f0[start:end]
        run = np.median(
            sliding_window_view(np.pad(run, _POINTS // 2, mode="edge"), _POINTS), axis=1
        )
        f0[start:end] = np.convolve(np.pad(run, _POINTS // 2, mode="edge"), _LINEAR, mode="valid")
    return Track(track.times, f0)
