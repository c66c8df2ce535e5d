"""INTSINT: eight tones that place each target by the speaker's range or by the target before."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.contour import Array
from ...core.scales import octaves

# A tone lies this share of the way, in octaves, from the previous target to the top (+1), the
# key (0) or the bottom (-1).
TONES = {
    "T": (1.0, 1),
    "M": (1.0, 0),
    "B": (1.0, -1),
    "H": (0.5, 1),
    "S": (0.0, 0),
    "L": (0.5, -1),
    "U": (0.25, 1),
    "D": (0.25, -1),
}
_PAUSE = 0.5  # after this many seconds without a target, a tone is absolute


def decode(tones: Sequence[str], key: float, span: float) -> list[float]:
    """The F0 of each tone, for a key in Hz and a span in octaves."""
    f0, pitch = [], 0.0
    for tone in tones:
        share, side = TONES[tone]
        pitch += share * (side * span / 2 - pitch)
        f0.append(key * 2**pitch)
    return f0


def encode(times: Array, f0: Array) -> tuple[list[str], float, float]:
    """The tones, key and span that come closest to the targets, by trying every pair of a key
    within 50 Hz of their mean and a span from 0.5 to 2.5 octaves."""
    mean = round(math.exp(np.log(f0).mean()))
    grid = np.meshgrid(np.arange(max(mean - 50, 20), mean + 51), np.arange(5, 26) / 10)
    keys, spans = (axis.ravel() for axis in grid)
    shares, sides = np.array(list(TONES.values())).T[..., None]
    pitch, errors, choices = np.zeros(len(keys)), np.zeros(len(keys)), []
    for gap, value in zip(np.diff(times, prepend=-np.inf), f0):
        options = pitch + shares * (sides * spans / 2 - pitch)
        misses = (options[: 3 if gap > _PAUSE else None] - octaves(value / keys)) ** 2
        choices.append(misses.argmin(0).astype(np.int8))
        pitch, errors = options[choices[-1], np.arange(len(keys))], errors + misses.min(0)
    best = int(errors.argmin())
    return [list(TONES)[choice[best]] for choice in choices], float(keys[best]), float(spans[best])
