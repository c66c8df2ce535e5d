"""The corpus counts of section 3: where accents fall, and how long pauses last."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...structure.speech import Speech
from ..base import Example
from ..learning.measuring import measured_accents, measured_between
from . import units

POSITIONS = ("at first three syllables", "at last three syllables", "at other places")


class Counts(NamedTuple):
    """The `accent_positions` and `pause_lengths` of one utterance."""

    positions: Sequence[tuple[bool, bool, bool]]
    pauses: Sequence[tuple[str, float]]


def accent_positions(example: Example) -> list[tuple[bool, bool, bool]]:
    """For each unit, whether it has an accent in each of table 1's POSITIONS."""
    rows = []
    for unit in example.speech.phrases:
        measured = measured_between(example.track, unit.start, unit.end, 3)
        accents = measured_accents(example.speech, measured) if measured else {}
        first, last = unit.syllables[0].index + 3, unit.syllables[-1].index - 3
        rows.append(
            (
                any(index < first for index in accents),
                any(index > last for index in accents),
                any(first <= index <= last for index in accents),
            )
        )
    return rows


def pause_lengths(speech: Speech) -> list[tuple[str, float]]:
    """The boundary class and the length in ms of each pause between units."""
    return [
        (units.boundary_class(speech, left, right), 1000 * (right.start - left.end))
        for left, right in pairwise(speech.words)
        if right.start - left.end > units.PAUSE + 1e-9
    ]


def pause_quartiles(pauses: Sequence[tuple[str, float]]) -> dict[str, list[float]]:
    """For each class that occurs: its count, first quartile, median and third quartile."""
    by_class = {name: [ms for kind, ms in pauses if kind == name] for name in units.CLASSES}
    return {
        name: [len(lengths), *np.percentile(lengths, [25, 50, 75]).tolist()]
        for name, lengths in by_class.items()
        if lengths
    }


def corpus_report(counts: Sequence[Counts]) -> str:
    """Table 1 and the values of figure 1, for a corpus."""
    positions = [row for own in counts for row in own.positions]
    pauses = [pause for own in counts for pause in own.pauses]
    lines = [f"accents in {len(positions)} intonation units", "position\tunits\tpercent"]
    for name, column in zip(POSITIONS, zip(*positions)):
        lines.append(f"{name}\t{sum(column)}\t{100 * sum(column) / len(column):.0f}")
    lines.append("pause class\tcount\tq1_ms\tmedian_ms\tq3_ms")
    quartiles = pause_quartiles(pauses)
    lines += ["\t".join([name, *(f"{x:.0f}" for x in row)]) for name, row in quartiles.items()]
    return "\n".join(lines)
