"""A planned stimulus, and the plan of all that are made from one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.contour import Spans
from ..pipeline.result import Result
from .design import Item


@dataclass
class Stimulus:
    """One cell of the design, or the control.

    `steps` counts its level on each Dimension, from 0. `window` is where its peak is looked for,
    and `drawn` holds the values of its random edits.
    """

    name: str
    recording: str
    levels: dict[str, str]
    result: Result
    window: tuple[float, float]
    steps: tuple[int, ...] = ()
    drawn: dict[str, list[float]] = field(default_factory=dict)
    control: bool = False
    warnings: list[str] = field(default_factory=list)


class Dimension(NamedTuple):
    """A factor, or several that move together, by their `keys`.

    `reach` is where it may change the sound, in the recording's times; None is everywhere.
    `place` names that in a message.
    """

    keys: tuple[str, ...]
    reach: Spans | None
    place: str

    @property
    def title(self) -> str:
        return " with ".join(self.keys)


class Plan(NamedTuple):
    """A recording's stimuli, and the rate and bits of its sound.

    `shaping` holds, under each model's name, the parameters that have a part in the contours.
    `item` is the recording's part of the design, with the language and stress that were found.
    `new_labels` is the text of its label file, if the set has to write that. `notes` tell what
    was guessed or left out for the recording as a whole.
    """

    stimuli: list[Stimulus]
    dimensions: list[Dimension]
    shaping: dict[str, set[str]]
    rate: int
    bits: int
    item: Item
    new_labels: str | None
    notes: Sequence[str] = ()
