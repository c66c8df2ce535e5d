"""Overlapping windows over a long phrase, which keep a search linear in its length."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

Position = TypeVar("Position", int, float)  # a syllable's index, or a time in seconds


class Window(NamedTuple, Generic[Position]):
    """A search looks from `start` to `end`, but keeps only what it finds in the core."""

    start: Position
    end: Position
    core_start: Position
    core_end: Position


def overlapping_windows(edges: Sequence[Position], margin: Position) -> Iterator[Window[Position]]:
    """A window for the core between each two edges, with a margin of context on both sides."""
    for core_start, core_end in pairwise(edges):
        start, end = max(core_start - margin, edges[0]), min(core_end + margin, edges[-1])
        yield Window(start, end, core_start, core_end)
