"""Each label of a recording with its measured numbers, from which a table can be derived."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ...core.tilt import FINAL_RISE, PHRASE_END
from ...structure.speech import Syllable
from ..analysis.weighted_f0 import WeightedF0
from ..base import Example
from ..config.parameters import Parameters
from .analysis import describe
from .costs import STEP


class Movement(NamedTuple):
    """A rise, fall or connection, in seconds and Hz.

    `heard` is the share of it that has undisturbed voice, from 0 to 1; the numbers of a movement
    that was hardly heard say little.
    """

    start: float
    duration: float
    start_f0: float
    end_f0: float
    heard: float

    @property
    def amplitude(self) -> float:
        """Its size in Hz, whichever way it goes."""
        return abs(self.end_f0 - self.start_f0)

    @property
    def slope(self) -> float:
        """Hz a second, below 0 if it goes down."""
        return (self.end_f0 - self.start_f0) / self.duration


class Measured(NamedTuple):
    """A label as it was spoken. `time` is that of its peak, its trough, or its end.

    An H or L has a `rise` and a `fall`, which for an L comes first. B and Bi have a `rise`. Cr and
    the plain C have a `connection`, and the syllable of the event or phrase edge before it.
    """

    label: str
    syllable: Syllable
    time: float
    rise: Movement | None = None
    fall: Movement | None = None
    connection: Movement | None = None


def measured_labels(example: Example, parameters: Parameters) -> Iterator[Measured]:
    """The labels that a person chose, or else those that analysis finds, in order of time."""
    _, tune, fitted, evidence = describe(example, parameters)
    rising = [index for index, labels in tune.labels.items() if "Cr" in labels]
    for (label, syllable, event), following in pairwise(fitted):
        if label:
            first = _movement(evidence, event.start, (event.time, event.f0))
            second = _movement(evidence, (event.time, event.f0), event.end)
            rise, fall = (second, first) if label[0] == "L" else (first, second)
            yield Measured(label, syllable, event.time, rise, fall)
        connection = _movement(evidence, event.end, following.event.start)
        if connection and event.name not in (FINAL_RISE, PHRASE_END):
            # A Cr on the syllable of an accent is the connection after that accent.
            stop = following.syllable.index + (following.event.name in (FINAL_RISE, PHRASE_END))
            rises = bisect_left(rising, syllable.index) < bisect_left(rising, stop)
            end = connection.start + connection.duration
            yield Measured("Cr" if rises else "C", syllable, end, connection=connection)


def _movement(
    evidence: WeightedF0, start: tuple[float, float], end: tuple[float, float]
) -> Movement | None:
    duration = end[0] - start[0]
    if duration < 0.001:
        return None
    heard = evidence.between(start[0], end[0]).weights.sum() * STEP / duration
    return Movement(start[0], duration, start[1], end[1], min(float(heard), 1.0))
