"""The corpus statistics of section 3: intonation units, their accents, and the pauses between."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...structure.speech import Speech
from ..analysis.weighted_f0 import weighted_f0
from ..base import Example
from . import units
from .accents import measured_accents

POSITIONS = ("at first three syllables", "at last three syllables", "at other places")
_EDGE = 6  # frames of F0 whose median is a unit's onset or offset


class Accent(NamedTuple):
    """The F0 of a peak in Hz, and the number of its syllable in the unit, from 1."""

    f0: float
    syllable: int


class UnitCounts(NamedTuple):
    """A unit's duration in ms with the pause after it, its F0 in Hz, and its accents by height."""

    duration: float
    syllables: int
    onset: float
    offset: float
    accents: Sequence[Accent]

    def positions(self) -> tuple[bool, bool, bool]:
        """Whether it has an accent in each of table 1's POSITIONS."""
        places = [accent.syllable for accent in self.accents]
        return (
            any(place <= 3 for place in places),
            any(place > self.syllables - 3 for place in places),
            any(3 < place <= self.syllables - 3 for place in places),
        )


class Counts(NamedTuple):
    """The `unit_counts` and `pause_lengths` of one utterance."""

    units: Sequence[UnitCounts]
    pauses: Sequence[tuple[str, float]]


def unit_counts(example: Example) -> list[UnitCounts]:
    """The measures of each unit that has some voice."""
    speech, evidence, found = example.speech, weighted_f0(example.speech, example.track), []
    ends = [*(unit.start for unit in speech.phrases[1:]), speech.phrases[-1].end]
    for unit, end in zip(speech.phrases, ends):
        own = evidence.between(unit.start, unit.end)
        if len(own.times) < 3:
            continue
        measured, before = own.trusted(), unit.syllables[0].index - 1
        peaks = sorted(
            measured_accents(speech, unit, own).items(), key=lambda item: -item[1].height
        )
        accents = [Accent(peak.f0, index - before) for index, peak in peaks]
        onset, offset = np.median(measured.f0[:_EDGE]), np.median(measured.f0[-_EDGE:])
        duration = 1000 * (end - unit.start)
        found.append(
            UnitCounts(duration, len(unit.syllables), float(onset), float(offset), accents)
        )
    return found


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


def _measures(counts: Sequence[Counts]) -> dict[tuple[str, str], list[float]]:
    """All values of each measure, under its name and unit. The highest accent is the main one."""
    every = [unit for own in counts for unit in own.units]
    main = [accent for unit in every for accent in unit.accents[:1]]
    secondary = [accent for unit in every for accent in unit.accents[1:]]
    pauses = [pause for own in counts for pause in own.pauses]
    return {
        ("unit duration", "ms"): [unit.duration for unit in every],
        ("onset", "Hz"): [unit.onset for unit in every],
        ("main accent", "Hz"): [accent.f0 for accent in main],
        ("secondary accent", "Hz"): [accent.f0 for accent in secondary],
        ("offset", "Hz"): [unit.offset for unit in every],
        ("main accent", "syllable"): [accent.syllable for accent in main],
        ("secondary accent", "syllable"): [accent.syllable for accent in secondary],
        **{
            (f"pause {name}", "ms"): [ms for kind, ms in pauses if kind == name]
            for name in units.CLASSES
        },
    }


def _table_1(counts: Sequence[Counts]) -> list[tuple[str, int, float]]:
    """Each position with the number and the percentage of units that have an accent there."""
    rows = [unit.positions() for own in counts for unit in own.units]
    return [
        (name, sum(column), 100 * sum(column) / len(column))
        for name, column in zip(POSITIONS, zip(*rows))
    ]


def corpus_table(counts: Sequence[Counts]) -> list[Sequence[object]]:
    """The quartiles of each measure, and then table 1."""
    rows: list[Sequence[object]] = [("measure", "unit", "count", "q1", "median", "q3", "percent")]
    for (name, unit), values in _measures(counts).items():
        quartiles = np.percentile(values, [25, 50, 75]).round(1).tolist() if values else [""] * 3
        rows.append((name, unit, len(values), *quartiles, ""))
    for name, count, percent in _table_1(counts):
        rows.append((f"accent {name}", "units", count, "", "", "", round(percent, 1)))
    return rows


def draw_corpus(counts: Sequence[Counts], figure: Any) -> None:
    """Box plots as in the paper's figure 1, and table 1 as bars."""
    measures = _measures(counts)
    panels = {
        "pause (ms)": [key for key in measures if key[0].startswith("pause")],
        "unit with its pause (ms)": [("unit duration", "ms")],
        "F0 (Hz)": [key for key in measures if key[1] == "Hz"],
        "syllable of the unit": [key for key in measures if key[1] == "syllable"],
    }
    figure.set_size_inches(9, 5.5)
    axes = figure.subplot_mosaic("aaabeee;ccccddd")
    *boxes, bars = (axes[name] for name in "abcde")
    for axis, (title, keys) in zip(boxes, panels.items()):
        grey = {"boxprops": {"facecolor": "0.6"}, "medianprops": {"color": "white", "linewidth": 2}}
        axis.boxplot([measures[key] for key in keys], patch_artist=True, widths=0.5, **grey)
        names = [f"{key[0].removeprefix('pause ')}\nn = {len(measures[key])}" for key in keys]
        axis.set_xticks(range(1, len(keys) + 1), names)
        axis.set_ylabel(title)
    table = _table_1(counts)
    names = [name.removeprefix("at ").removesuffix(" syllables") for name, _, _ in table]
    bars.bar(names, [percent for _, _, percent in table], color="0.6")
    bars.set(ylabel="units with an accent there (%)", ylim=(0, 100))


def corpus_report(counts: Sequence[Counts]) -> str:
    """Table 1 and the values of figure 1, as `analyze` prints them."""
    pauses = [pause for own in counts for pause in own.pauses]
    total = sum(len(own.units) for own in counts)
    lines = [f"accents in {total} intonation units", "position\tunits\tpercent"]
    lines += [f"{name}\t{count}\t{percent:.0f}" for name, count, percent in _table_1(counts)]
    lines.append("pause class\tcount\tq1_ms\tmedian_ms\tq3_ms")
    quartiles = pause_quartiles(pauses)
    lines += ["\t".join([name, *(f"{x:.0f}" for x in row)]) for name, row in quartiles.items()]
    return "\n".join(lines)
