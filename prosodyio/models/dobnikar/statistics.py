"""The corpus statistics of section 3: intonation units, their accents, and the pauses between."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...structure.speech import Speech
from ..analysis.weighted_f0 import weighted_f0
from ..base import Example
from . import rules
from .analysis import find_accents

_MIN_UNIT_FRAMES = 3
_EDGE_FRAMES = 6  # whose median F0 is a unit's onset or offset


class MeasuredAccent(NamedTuple):
    """The F0 of a peak, and the number of its syllable in the unit, from 1."""

    f0_hz: float
    syllable: int


class MeasuredUnit(NamedTuple):
    """What section 3 studies of a unit. The highest accent comes first, and is the main one."""

    duration_ms: float
    syllable_count: int
    onset_hz: float
    offset_hz: float
    accents: Sequence[MeasuredAccent]


class MeasuredPause(NamedTuple):
    """A pause between two units."""

    boundary_class: str
    duration_ms: float


class Measures(NamedTuple):
    """The units and pauses of one utterance."""

    units: Sequence[MeasuredUnit]
    pauses: Sequence[MeasuredPause]


def measure_utterance(example: Example) -> Measures:
    """The measures of each pause, and of each unit that has some voice."""
    speech, measured, units = example.speech, weighted_f0(example.speech, example.track), []
    for unit, following in zip(speech.phrases, [*speech.phrases[1:], None]):
        frames = measured.between(unit.start, unit.end)
        if len(frames.times) < _MIN_UNIT_FRAMES:
            continue
        peaks = find_accents(speech, unit, frames)
        by_height = sorted(peaks.items(), key=lambda item: -item[1].height_hz)
        first, f0 = unit.syllables[0].index, frames.trusted().f0
        units.append(
            MeasuredUnit(
                duration_ms=1000 * rules.unit_duration(unit, following),
                syllable_count=len(unit.syllables),
                onset_hz=float(np.median(f0[:_EDGE_FRAMES])),
                offset_hz=float(np.median(f0[-_EDGE_FRAMES:])),
                accents=[MeasuredAccent(peak.f0_hz, at - first + 1) for at, peak in by_height],
            )
        )
    return Measures(units, measure_pauses(speech))


def measure_pauses(speech: Speech) -> list[MeasuredPause]:
    """Each pause between two units."""
    return [
        MeasuredPause(rules.boundary_class(speech, left, right), 1000 * (right.start - left.end))
        for left, right in pairwise(speech.words)
        if rules.has_pause(left, right)
    ]


def pauses_by_class(pauses: Iterable[MeasuredPause]) -> dict[str, list[float]]:
    """The durations in ms under each boundary class, even one that does not occur."""
    durations_ms: dict[str, list[float]] = {name: [] for name in rules.BOUNDARY_CLASSES}
    for pause in pauses:
        durations_ms[pause.boundary_class].append(pause.duration_ms)
    return durations_ms


def quartiles(values: Sequence[float]) -> list[float]:
    """The first quartile, the median and the third quartile."""
    return np.percentile(values, [25, 50, 75]).tolist()


def _pool(corpus: Sequence[Measures]) -> Measures:
    units = [unit for measures in corpus for unit in measures.units]
    return Measures(units, [pause for measures in corpus for pause in measures.pauses])


def _distributions(pooled: Measures) -> dict[tuple[str, str], list[float]]:
    """All values of each measure, under its name and its unit of measurement."""
    main = [accent for unit in pooled.units for accent in unit.accents[:1]]
    secondary = [accent for unit in pooled.units for accent in unit.accents[1:]]
    return {
        ("unit duration", "ms"): [unit.duration_ms for unit in pooled.units],
        ("onset", "Hz"): [unit.onset_hz for unit in pooled.units],
        ("main accent", "Hz"): [accent.f0_hz for accent in main],
        ("secondary accent", "Hz"): [accent.f0_hz for accent in secondary],
        ("offset", "Hz"): [unit.offset_hz for unit in pooled.units],
        ("main accent", "syllable"): [accent.syllable for accent in main],
        ("secondary accent", "syllable"): [accent.syllable for accent in secondary],
        **{(f"pause {name}", "ms"): ms for name, ms in pauses_by_class(pooled.pauses).items()},
    }


def _table_1(units: Sequence[MeasuredUnit]) -> list[tuple[str, int, float]]:
    """Each position with the number and the percentage of units that have an accent there."""
    rows = [
        rules.accent_positions([accent.syllable for accent in unit.accents], unit.syllable_count)
        for unit in units
    ]
    return [
        (position, sum(column), 100 * sum(column) / len(column))
        for position, column in zip(rules.ACCENT_POSITIONS, zip(*rows))
    ]


def corpus_report(corpus: Sequence[Measures]) -> str:
    """Table 1 and the values of figure 1, as `analyze` prints them."""
    units, pauses = _pool(corpus)
    lines = [f"accents in {len(units)} intonation units", "position\tunits\tpercent"]
    lines += [f"{position}\t{count}\t{percent:.0f}" for position, count, percent in _table_1(units)]
    lines.append("pause class\tcount\tq1_ms\tmedian_ms\tq3_ms")
    for name, durations_ms in pauses_by_class(pauses).items():
        if durations_ms:
            cells = [f"{ms:.0f}" for ms in quartiles(durations_ms)]
            lines.append("\t".join([name, str(len(durations_ms)), *cells]))
    return "\n".join(lines)


def corpus_table(corpus: Sequence[Measures]) -> list[Sequence[object]]:
    """The quartiles of each measure, and then table 1."""
    pooled = _pool(corpus)
    rows: list[Sequence[object]] = [("measure", "unit", "count", "q1", "median", "q3", "percent")]
    for (name, unit), values in _distributions(pooled).items():
        cells = np.round(quartiles(values), 1).tolist() if values else [""] * 3
        rows.append((name, unit, len(values), *cells, ""))
    for position, count, percent in _table_1(pooled.units):
        rows.append((f"accent {position}", "units", count, "", "", "", round(percent, 1)))
    return rows


def draw_corpus(corpus: Sequence[Measures], figure: Any) -> None:
    """Box plots as in the paper's figure 1, and table 1 as bars."""
    pooled = _pool(corpus)
    values = _distributions(pooled)
    panels = {
        "pause (ms)": [key for key in values if key[0].startswith("pause")],
        "unit with its pause (ms)": [("unit duration", "ms")],
        "F0 (Hz)": [key for key in values if key[1] == "Hz"],
        "syllable of the unit": [key for key in values if key[1] == "syllable"],
    }
    figure.set_size_inches(9, 5.5)
    axes = figure.subplot_mosaic("aaabeee;ccccddd")
    *boxes, bars = (axes[name] for name in "abcde")
    for axis, (title, keys) in zip(boxes, panels.items()):
        grey = {"boxprops": {"facecolor": "0.6"}, "medianprops": {"color": "white", "linewidth": 2}}
        axis.boxplot([values[key] for key in keys], patch_artist=True, widths=0.5, **grey)
        names = [f"{key[0].removeprefix('pause ')}\nn = {len(values[key])}" for key in keys]
        axis.set_xticks(range(1, len(keys) + 1), names)
        axis.set_ylabel(title)
    table = _table_1(pooled.units)
    names = [position.removeprefix("at ").removesuffix(" syllables") for position, _, _ in table]
    bars.bar(names, [percent for _, _, percent in table], color="0.6")
    bars.set(ylabel="units with an accent there (%)", ylim=(0, 100))
