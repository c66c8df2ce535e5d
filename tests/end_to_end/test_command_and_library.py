"""The command and the library are one program."""

import doctest
import inspect
import re
import shutil
import typing
import warnings
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV, SAMPLES

import prosodyio
from prosodyio.core.errors import with_keywords

RESULT_METHODS = ("track", "sound", "plot", "with_contour")
PUBLIC = {
    **{name: getattr(prosodyio, name) for name in prosodyio.__all__},
    **{f"Result.{name}": getattr(prosodyio.Result, name) for name in RESULT_METHODS},
    **{f"Speaker.{name}": getattr(prosodyio.Speaker, name) for name in ("load", "save")},
}
DOCUMENTED = [name for name in PUBLIC if not name.endswith(("Error", "Warning"))]


def test_the_command_and_the_function_write_the_same_bytes(cli):
    names = ["a.wav", "a.pho", "a.TextGrid", "a.svg"]
    cli("generate", LEMON, "--tune", "lemon=H,B", *(f"--output={name}" for name in names))
    by_command = [Path(name).read_bytes() for name in names]
    prosodyio.generate(LEMON, tune={"lemon": ["H", "B"]}, output=names)
    assert [Path(name).read_bytes() for name in names] == by_command


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_gives_each_argument_and_an_example_that_runs(name):
    thing = PUBLIC[name]
    arguments = set(inspect.signature(thing).parameters) - {"self"}
    assert [a for a in arguments if not re.search(rf"\b{a}:|`{a}`", thing.__doc__)] == []
    shutil.copytree(SAMPLES, "samples")
    Path("corpus").mkdir()
    for path in (*SAMPLES.glob("*.TextGrid"), *SAMPLES.glob("*.wav")):
        shutil.copy(path, "corpus")
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 1 and not outcome.failed


@pytest.mark.parametrize("name", [n for n in PUBLIC if inspect.isfunction(PUBLIC[n])])
def test_public_arguments_have_real_types(name):
    import matplotlib.figure
    import textgrid

    hints = typing.get_type_hints(
        PUBLIC[name], localns={"Figure": matplotlib.figure.Figure, "textgrid": textgrid}
    )
    assert set(inspect.signature(PUBLIC[name]).parameters) - {"self"} < set(hints)
    assert typing.Any not in hints.values()


def test_warnings_point_at_the_callers_line_and_name_keywords():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = prosodyio.generate(LEMON)
        result.sound()
        prosodyio.generate(LEMON, audio=LEMON_WAV, output="a.svg")
    texts = "\n".join(str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}
    assert len({warning.lineno for warning in caught}) == 3
    assert "speaker= gives another" in texts and "`prosodyio.info`" in texts and "--" not in texts


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("add --set downstep=both", 'add parameters={"downstep": "both"}'),
        ("give --audio, or use --engine hum", 'give audio=, or use engine="hum"'),
        ("use --jobs 1 --resume", "use jobs=1 resume=True"),
        ("the word's '--audio' in a--b; --phone-map", "the word's '--audio' in a--b; phone_map="),
    ],
)
def test_flags_become_keywords(flags, keywords):
    assert with_keywords(flags) == keywords
