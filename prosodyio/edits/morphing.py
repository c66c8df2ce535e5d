"""Steps between two contours."""

import numpy as np

from ..core.contour import Contour
from ..core.scales import from_scale, to_scale


def morph(start: Contour, goal: Contour, share: float, scale: str) -> Contour:
    """The contour that lies a share of the way from `start` to `goal`, on a pitch scale."""
    times = np.union1d(start.times.round(7), goal.times.round(7))
    f0 = []
    # Number by number, since numpy's last digit varies with the processor and a design's must not.
    for here, there in zip(start.at(times).tolist(), goal.at(times).tolist()):
        pitch = (1 - share) * to_scale(here, scale) + share * to_scale(there, scale)
        f0.append(from_scale(pitch, scale))
    return Contour(times, np.maximum(f0, 1.0))
