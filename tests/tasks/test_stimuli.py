"""`stimuli` takes its folder as the second argument or as `output`."""

import os
from pathlib import Path

import pytest
from helpers import (
    LEMON,
)

import prosodyio
from prosodyio import UsageError


def test_the_folder_by_position_by_name_or_as_output():
    options = {"vary": {"shift": [0, 2]}, "jobs": 1}
    rows = prosodyio.stimuli(LEMON, "position", **options)
    assert prosodyio.stimuli(LEMON, folder="name", **options) == rows
    assert prosodyio.stimuli(LEMON, output=Path("output"), **options) == rows
    assert sorted(path.parent.name for path in Path().glob("*/lemon_02.wav")) == [
        "name",
        "output",
        "position",
    ]


@pytest.mark.parametrize(
    ("outputs", "words"), [({}, "no output"), ({"folder": "a", "output": "b"}, "twice")]
)
def test_the_folder_is_given_exactly_once(outputs, words):
    with pytest.raises(UsageError, match=words):
        prosodyio.stimuli(LEMON, vary={"shift": [0, 2]}, **outputs)
    assert not os.listdir()
