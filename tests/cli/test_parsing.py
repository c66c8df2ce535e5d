"""From a command line to keywords."""

from pathlib import Path

import pytest

from prosodyio import UsageError
from prosodyio.cli.main import parse


def keywords(line):
    return parse(line.split())[1]


def test_each_type_of_option_gets_its_value():
    line = "generate in -o a --output b --seed 3 --pitch-floor 60 --force --tier words=1 --model a"
    assert keywords(line) == {
        "source": "in",
        "output": ["a", "b"],
        "seed": 3,
        "pitch_floor": 60.0,
        "force": True,
        "tiers": {"words": "1"},
        "model": ["a"],
    }
    assert keywords("adapter praat --install") == {"host": "praat", "install": True}
    assert keywords("adapter praat --install here") == {"host": "praat", "install": "here"}


def test_pairs_may_follow_one_flag_but_a_file_is_no_pair():
    Path("c=3").touch()
    assert keywords("edit --set a=1 b*=2 c=3 -o out") == {
        "parameters": {"a": "1", "b": "*=2"},
        "source": "c=3",
        "output": ["out"],
    }


@pytest.mark.parametrize("line", ["in - --to pho", "in --to pho -", "--to pho in -"])
def test_a_positional_that_may_be_left_out_can_stand_anywhere(line):
    assert keywords(f"convert {line}") == {"source": "in", "target": "-", "format": ["pho"]}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze in --model rfc --model momel", "analyze takes one --model"),
        ("analyze in --model rfc,momel", "analyze takes one --model"),
        ("stimuli in -o set --vary a=1 a=2", "names a twice"),
        ("edit in -o out --set shift=1 shift=2", "names the edit shift twice"),
        ("info in --lang en", "see `prosodyio info --help`"),
        ("train in -o out", "--model"),
    ],
)
def test_refusals(line, words):
    with pytest.raises(UsageError) as refusal:
        keywords(line)
    assert words in refusal.value.message
