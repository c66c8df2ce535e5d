"""The files from which an experiment is run.

The manifest has a row for each stimulus, and suits PsychoPy, R and spreadsheets. The ExperimentMFC
file is an identification test for Praat.
"""

import re
from collections.abc import Sequence
from typing import Any

from ..adapters.annotation.spreadsheet import guarded, write_rows
from .factors import split_unit
from .measurement import MeasuredGlide, MeasuredStimulus, Measurement

Row = dict[str, Any]

_MEASURED_COLUMNS = [name for name in Measurement._fields if name != "glides"]
_FIXED_COLUMNS = ("file", "recording", "control", *_MEASURED_COLUMNS, "warnings")
_DEFAULT_RESPONSES = ("A", "B")


def manifest_rows(sounds: Sequence[MeasuredStimulus]) -> list[Row]:
    """The file, the factors, the measurement, the warnings, and any glides and random values.

    Levels with one unit are written as numbers, and the unit gets a column of its own.
    """
    stimuli = [sound.stimulus for sound in sounds]
    factors = list(dict.fromkeys(key for stimulus in stimuli for key in stimulus.levels))
    drawn = list(dict.fromkeys(key for stimulus in stimuli for key in stimulus.drawn))
    columns = _column_names(list(dict.fromkeys(factors + drawn)))
    numbers_and_units = {
        key: split_unit(list({s.levels[key] for s in stimuli if key in s.levels}))
        for key in factors
    }
    draw_counts = {key: max(len(s.drawn.get(key, ())) for s in stimuli) for key in drawn}
    glide_count = max(len(sound.measurement.glides) for sound in sounds)
    rows = []
    for stimulus, measurement, _, _ in sounds:
        row: Row = {
            "file": stimulus.name + ".wav",
            "recording": stimulus.recording,
            "control": int(stimulus.control),
        }
        for key, (numbers, unit) in numbers_and_units.items():
            row[columns[key]] = numbers[stimulus.levels[key]] if key in stimulus.levels else None
            if unit:
                row[f"{columns[key]}_unit"] = unit
        row |= {name: getattr(measurement, name) for name in _MEASURED_COLUMNS}
        row["warnings"] = "; ".join(warning.text for warning in stimulus.warnings)
        row |= _glide_columns(sorted(measurement.glides.values()), glide_count)
        for key, count in draw_counts.items():
            values = dict(enumerate(stimulus.drawn.get(key, ()), 1))
            row |= {f"{columns[key]}_{at}": values.get(at) for at in range(1, count + 1)}
        rows.append(row)
    return rows


def _glide_columns(glides: Sequence[MeasuredGlide], count: int) -> Row:
    """`glide_start_s` and so on, then `glide2_start_s`, for `count` glides; empty if lacking."""
    columns = {}
    for index in range(count):
        prefix = f"glide{index + 1}" if index else "glide"
        for name in MeasuredGlide._fields:
            value = getattr(glides[index], name) if index < len(glides) else None
            columns[f"{prefix}_{name}"] = value
    return columns


def _column_names(keys: Sequence[str]) -> dict[str, str]:
    """A name for each factor that PsychoPy and R both accept as a variable."""
    names: dict[str, str] = {}
    for key in keys:
        name = re.sub(r"\W+", "_", key.replace("@", "syllable"), flags=re.A).strip("_")
        name = name if name[:1].isalpha() else f"factor_{name}"
        while name in _FIXED_COLUMNS or name in names.values():
            name += "_2"
        names[key] = name
    return names


def manifest_text(rows: Sequence[Row]) -> str:
    """The rows as CSV."""
    header = list(rows[0])
    return write_rows([header, *([_cell(value) for value in row.values()] for row in rows)])


def _cell(value: object) -> str:
    """A value as text that no spreadsheet runs as a formula, and PsychoPy does not evaluate."""
    text = "" if value is None else str(value)
    if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", text):
        return text
    return "'" + text if text.startswith(("[", "$")) else guarded(text)


def praat_experiment_text(stems: Sequence[str], responses: Sequence[str] | None) -> str:
    """A test of each sound once, in random order, with a button and a key for each response."""
    responses = responses or _DEFAULT_RESPONSES
    width = 0.8 / len(responses)
    # A button is: left, right, bottom and top as shares of the window; label, size, key, response.
    buttons = [
        f"    {0.11 + at * width:.3f} {0.09 + (at + 1) * width:.3f} 0.35 0.65 "
        f'{_button_label(response)} 24 "{at + 1}" {_praat_string(response)}'
        for at, response in enumerate(responses)
    ]
    lines = [
        '"ooTextFile"',
        '"ExperimentMFC 7"',
        "blankWhilePlaying? <no>",
        "stimuliAreSounds? <yes>",
        'stimulusFileNameHead = ""',
        'stimulusFileNameTail = ".wav"',
        'stimulusCarrierBefore = ""',
        'stimulusCarrierAfter = ""',
        "stimulusInitialSilenceDuration = 0.5 seconds",
        "stimulusMedialSilenceDuration = 0",
        "stimulusFinalSilenceDuration = 0",
        f"numberOfDifferentStimuli = {len(stems)}",
        *(f'    {_praat_string(stem)} ""' for stem in stems),
        "numberOfReplicationsPerStimulus = 1",
        "breakAfterEvery = 0",
        "randomize = <PermuteBalancedNoDoublets>",
        'startText = "Listen to each sound, and choose what you hear. Click to start."',
        'runText = "Which did you hear?"',
        'pauseText = "You can have a break. Click to go on."',
        'endText = "That was all. Thank you."',
        "maximumNumberOfReplays = 0",
        'replayButton = 0 0 0 0 "" ""',
        'okButton = 0 0 0 0 "" ""',
        'oopsButton = 0 0 0 0 "" ""',
        'responsesAreSounds? <no> "" "" "" "" 0 0 0',
        f"numberOfDifferentResponses = {len(responses)}",
        *buttons,
        "numberOfGoodnessCategories = 0",
    ]
    return "\n".join(lines) + "\n"


def _praat_string(text: object) -> str:
    return '"' + " ".join(str(text).split()).replace('"', '""') + '"'


def _button_label(text: object) -> str:
    """On a button, Praat would take these characters for styles, or for the name of a picture."""
    specials = {"\\": "\\bs", "%": "\\% ", "#": "\\# ", "^": "\\^ ", "_": "\\_ ", "$": "\\$ "}
    return _praat_string("".join(specials.get(character, character) for character in str(text)))
