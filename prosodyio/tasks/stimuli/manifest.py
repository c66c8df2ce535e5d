"""manifest.csv: a row for each stimulus, fit for PsychoPy, R and spreadsheets."""

import re
from collections.abc import Sequence
from typing import Any

from ...adapters.spreadsheet import guarded, write_rows
from .checking import Measurement
from .factors import column_names
from .planning import Stimulus

Row = dict[str, Any]


def manifest_rows(everything: Sequence[Stimulus], measurements: Sequence[Measurement]) -> list[Row]:
    """The file, the factors, the measurement and the warnings of each stimulus."""
    keys = list(dict.fromkeys(key for stimulus in everything for key in stimulus.levels))
    columns = column_names(keys, ("file", "recording", "control", *Measurement._fields, "warnings"))
    return [
        {
            "file": stimulus.name + ".wav",
            "recording": stimulus.recording,
            "control": int(stimulus.control),
            **{column: stimulus.levels.get(key) for key, column in columns.items()},
            **measurement._asdict(),
            "warnings": "; ".join(stimulus.warnings),
        }
        for stimulus, measurement in zip(everything, measurements)
    ]


def manifest_text(rows: Sequence[Row]) -> str:
    """The rows as CSV."""
    return write_rows([list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])


def _cell(value: object) -> str:
    """A spreadsheet would run a formula, and PsychoPy would evaluate text in square brackets."""
    text = "" if value is None else str(value)
    if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", text):
        return text
    return "'" + text if text.startswith(("[", "$")) else guarded(text)
