"""A planned stimulus, and the plan of all that are made from one recording."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.contour import Spans, merge_spans
from ..core.diagnostics import Diagnostic
from ..core.errors import listed
from ..pipeline.result import Result
from .design import Item


@dataclass
class Stimulus:
    """One cell of the design, or the control.

    Attributes:
        name: The stem of its files, such as `lemon_01`.
        recording: The name of the recording that it is made from, such as `lemon`.
        levels: Its level of each factor, under the factor's key.
        result: Its intended contour and labels.
        peak_window: The start and end in seconds of the stretch in which its peak is sought.
        steps: The index of its level on each Dimension, from 0.
        drawn: The values of its random edits.
        warnings: Each stage adds to these: planning, rendering, measuring and comparing.
    """

    name: str
    recording: str
    levels: dict[str, str]
    result: Result
    peak_window: tuple[float, float]
    steps: tuple[int, ...] = ()
    drawn: dict[str, list[float]] = field(default_factory=dict)
    control: bool = False
    warnings: list[Diagnostic] = field(default_factory=list)


class Dimension(NamedTuple):
    """An axis of the design: one factor, or several that move together.

    Attributes:
        keys: The keys of its factors, such as `melon:height`.
        reach: Where it may change the sound, in the recording's times; None is everywhere.
        place: That reach in words, for a warning.
    """

    keys: tuple[str, ...]
    reach: Spans | None
    place: str

    @property
    def title(self) -> str:
        return " with ".join(self.keys)

    @property
    def names(self) -> set[str]:
        """Its keys without their places: `height` for `melon:height`."""
        return {key.rpartition(":")[2] for key in self.keys}


class Plan(NamedTuple):
    """All that is worked out for one recording before any file is written.

    Attributes:
        shaping: Under each model's name, the parameters that have a part in the contours.
        rate: The sample rate of its sounds in Hz, before they are brought to the set's.
        bits: Their bits for each sample.
        item: The recording's part of the design, with the language and stress that were found.
        new_labels: The text of its label file, if the set has to write that.
        notes: What was guessed or left out for the recording as a whole.
        files_read: The paths that were read for it, or looked for.
    """

    stimuli: list[Stimulus]
    dimensions: list[Dimension]
    shaping: dict[str, set[str]]
    rate: int
    bits: int
    item: Item
    new_labels: str | None
    notes: Sequence[Diagnostic] = ()
    files_read: Sequence[str] = ()


def all_zones(stimuli: Iterable[Stimulus]) -> Spans | None:
    """What is resynthesised in any of one recording's stimuli; None for everything."""
    spans: list[tuple[float, float]] = []
    for stimulus in stimuli:
        zones = stimulus.result.carrier.treatment.zones
        if zones is None:
            return None
        spans += zones
    return merge_spans(spans)


def all_revoiced(stimuli: Iterable[Stimulus]) -> Spans:
    """What is re-voiced in any of one recording's stimuli."""
    return merge_spans([span for s in stimuli for span in s.result.carrier.treatment.revoiced])


def merge_warnings(stimuli: Iterable[Stimulus]) -> list[Diagnostic]:
    """Each distinct warning once, after the names of the stimuli that have it, with their spans."""
    by_text: dict[str, list[tuple[str, Diagnostic]]] = {}
    for stimulus in stimuli:
        for warning in stimulus.warnings:
            by_text.setdefault(warning.text, []).append((stimulus.name, warning))
    merged = []
    for alike in by_text.values():
        names, warnings = zip(*alike)
        spans = sorted({(start, end) for warning in warnings for start, end in warning.spans})
        merged.append(warnings[0]._replace(spans=spans).about(listed(names, 6)))
    return merged
