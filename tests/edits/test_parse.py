"""The table of edits, and the values that each takes."""

import re
import subprocess
import sys

import pytest
from audio_helpers import edited
from helpers import (
    ROOT,
    buzz,
    reported_by,
    utterance,
)

import prosodyio
from prosodyio import ProsodyError, UsageError
from prosodyio.edits import EDITS, edit_examples


@pytest.mark.parametrize(
    ("edits", "kind", "message"),
    [
        ({"b:height": "3ms"}, UsageError, "b:height cannot be '3ms'; write it like 2st"),
        ({"b:height": "1,5st"}, UsageError, "cannot be '1,5st'"),
        ({"duration": 0}, UsageError, "from 0.1 to 10"),
        ({"b:hight": 1}, UsageError, "no edit 'hight'; the edits are: shift"),
        ({"b:targets": "start PEAK"}, UsageError, "PEAK, which has no value"),
        ({"b:targets": f"start 100, end {'9' * 400}"}, UsageError, "cannot read the target"),
        ({"b:targets": "top 100"}, UsageError, "no landmark 'top'"),
        ({"b:targets": "end 100, start 90"}, ProsodyError, "put them in order"),
        ({"b:targets": "end+200ms 100"}, ProsodyError, "lies outside 'b'"),
        ({"b:peak_time": "900ms"}, ProsodyError, "out of 'b'"),
        ({"c..a:shift": 1}, ProsodyError, "runs backwards"),
        ({"1s..9s:shift": 1}, ProsodyError, "no stretch of this utterance"),
        ({"shift": "90st"}, ProsodyError, "outside 20 to 2000 Hz"),
        ({}, UsageError, "there is no edit"),
    ],
)
def test_a_wrong_edit_is_refused(edits, kind, message):
    with pytest.raises(kind, match=message):
        prosodyio.edit(
            utterance("a b c"), audio=buzz("in.wav", [0, 1.8], [120, 130]), parameters=edits
        )


@pytest.mark.parametrize(
    "edits",
    [
        {"b:peak_time": 0.08},
        {"b:peak_time": "0.08"},
        {"b:peak_time": "vowel+0.08"},
        {"b:targets": "start 0st, vowel+DELAY 4st", "DELAY": 0.08},
    ],
)
def test_a_bare_time_that_looks_like_seconds_is_warned_of(edits):
    warning = reported_by(edited, edits)["doubtful-unit"]
    assert warning.severity == "warning" and "0.08 ms" in warning.text and " 80 " in warning.text


@pytest.mark.parametrize("value", [80, 0, "0.08s", "0.08ms", "vowel", "vowel+0.08s", "0.5%"])
def test_any_other_time_is_not(value):
    assert "doubtful-unit" not in reported_by(edited, {"b:peak_time": value, "b:shift": 0.5})


@pytest.mark.parametrize("name", EDITS)
def test_each_row_of_the_table_has_its_function_and_is_in_the_manual(name):
    kind = EDITS[name]
    if kind.function:
        assert kind.module in ("pitch", "duration", "level")
        assert f"`{name}`" in kind.load().__doc__ and f"{name}=" in edit_examples()
    assert re.search(rf"\b{name}=", (ROOT / "docs/edit.md").read_text("utf-8"))


def test_the_table_is_read_without_numpy():
    code = "import sys, prosodyio.edits.parse; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
