"""manifest.csv: a row for each stimulus, fit for PsychoPy, R and spreadsheets."""

import re
from collections.abc import Sequence
from typing import Any

from ..adapters.annotation.cells import guarded, write_rows
from .factors import column_names, number_and_unit
from .measurement import Measurement
from .stimulus import Stimulus

Row = dict[str, Any]


def manifest_rows(everything: Sequence[Stimulus], measurements: Sequence[Measurement]) -> list[Row]:
    """The file, the factors, the measurement, the warnings and any random values of each stimulus.

    Levels with one unit are written as numbers, and the unit gets a column of its own.
    """
    keys = list(dict.fromkeys(key for stimulus in everything for key in stimulus.levels))
    drawn = list(dict.fromkeys(key for stimulus in everything for key in stimulus.drawn))
    reserved = ("file", "recording", "control", *Measurement._fields, "warnings")
    columns = column_names(list(dict.fromkeys(keys + drawn)), reserved)
    numbers = {
        key: number_and_unit(list({s.levels[key] for s in everything if key in s.levels}))
        for key in keys
    }
    counts = {key: max(len(s.drawn.get(key, ())) for s in everything) for key in drawn}
    rows = []
    for stimulus, measurement in zip(everything, measurements):
        row: Row = {
            "file": stimulus.name + ".wav",
            "recording": stimulus.recording,
            "control": int(stimulus.control),
        }
        for key, (plain, unit) in numbers.items():
            row[columns[key]] = plain.get(stimulus.levels.get(key, ""), stimulus.levels.get(key))
            if unit:
                row[f"{columns[key]}_unit"] = unit
        row |= measurement._asdict() | {"warnings": "; ".join(stimulus.warnings)}
        for key, count in counts.items():
            values = dict(enumerate(stimulus.drawn.get(key, ()), 1))
            row |= {f"{columns[key]}_{at}": values.get(at) for at in range(1, count + 1)}
        rows.append(row)
    return rows


def manifest_text(rows: Sequence[Row]) -> str:
    """The rows as CSV."""
    return write_rows([list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])


def _cell(value: object) -> str:
    """A spreadsheet would run a formula, and PsychoPy would evaluate text in square brackets."""
    text = "" if value is None else str(value)
    if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", text):
        return text
    return "'" + text if text.startswith(("[", "$")) else guarded(text)
