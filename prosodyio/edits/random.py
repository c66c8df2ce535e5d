"""Random changes for reverse correlation, each drawn from its own seeded generator."""

import random

import numpy as np

from ..core.contour import Array
from .parse import Edit
from .places import Place

POINTS = 6
_LIMIT = 2.2  # standard deviations; a draw beyond is made again


def draw(edit: Edit, seed: int, recording: str, count: int) -> list[float]:
    """Normal values, with the edit's amount as their standard deviation before the cut.

    They depend on the seed, the recording's name and the edit's key, and on nothing else.
    """
    generator, values = random.Random(f"{seed}/{recording}/{edit.key}"), list[float]()
    while len(values) < count:
        if abs(value := generator.normalvariate()) <= _LIMIT:
            values.append(round(value * edit.amount.number, 4))
    return values


def even_times(place: Place, count: int) -> Array:
    """Times that are spread evenly from the start of a place's voice to its end."""
    return np.linspace(place.landmarks["start"], place.landmarks["end"], count)
