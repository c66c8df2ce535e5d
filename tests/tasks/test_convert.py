"""`convert` takes its output as the second argument, or as the other commands do."""

import shutil
from pathlib import Path

import pytest
from helpers import LEMON, labels

import prosodyio
from prosodyio import UsageError


def test_a_file_to_one_or_more_outputs(cli):
    cli("convert", LEMON, "second.lab")
    cli("convert", LEMON, "-o", "flag.lab", "-o", "flag.eaf")
    prosodyio.convert(LEMON, target="target.lab")
    prosodyio.convert(LEMON, output="output.lab")
    assert len({path.read_bytes() for path in Path().glob("*.lab")}) == 1
    assert len(list(Path().glob("*.lab"))) == 4
    assert labels(prosodyio.read("flag.eaf"), "words")[:2] == ["Molly", "ordered"]
    assert cli("convert", LEMON, "--to", "lab", "-o", "-").out == Path("second.lab").read_text()


def test_a_folder_to_its_output(cli):
    Path("in").mkdir()
    shutil.copy(LEMON, "in")
    cli("convert", "in", "--to", "table", "-o", "flag")
    cli("convert", "in", "--to", "table", "second")
    assert Path("flag/lemon.csv").read_bytes() == Path("second/lemon.csv").read_bytes()
    assert prosodyio.convert("in", output="second", format="table", resume=True).skipped


def test_the_output_is_given_exactly_once(refused):
    assert "no output" in refused("convert", LEMON, status=2)
    assert "twice" in refused("convert", LEMON, "a.lab", "-o", "b.lab", status=2)
    with pytest.raises(UsageError, match="output="):
        prosodyio.convert(LEMON)
