"""The table of options agrees with the signatures, the manual and the respelling of messages."""

import inspect
import re
import subprocess
import sys
import typing

import pytest
import textgrid
from helpers import (
    ROOT,
)

import prosodyio
from prosodyio.cli.commands import COMMANDS
from prosodyio.cli.main import main
from prosodyio.core.errors import with_keywords
from prosodyio.edits import EDITS
from prosodyio.tasks.option_table import OPTIONS

FLAGS = {
    option.flag: option
    for command in COMMANDS.values()
    for option in command.options
    if option.flag.startswith("--")
}


def parameters_of(function):
    return inspect.signature(getattr(prosodyio, function)).parameters


def function_of(command):
    return "model_info" if command == "models" else command


def flags_in_help(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    usage = capsys.readouterr().out.split("\n\n")[0]
    return {"--output" if flag == "-o" else flag for flag in re.findall(r"[ \[](-[-\w]+)", usage)}


def test_each_public_function_has_a_row():
    public = {name for name in prosodyio.__all__ if inspect.isfunction(getattr(prosodyio, name))}
    assert set(OPTIONS) == public


@pytest.mark.parametrize("function", OPTIONS)
def test_a_row_lists_each_argument_once(function):
    shown = [option.keyword for option in OPTIONS[function] if option.help]
    assert sorted(shown) == sorted(parameters_of(function))


@pytest.mark.parametrize("function", OPTIONS)
def test_choices_and_switches_are_those_of_the_signature(function):
    hints = typing.get_type_hints(getattr(prosodyio, function), localns={"textgrid": textgrid})
    for option in OPTIONS[function]:
        hint = hints.get(option.keyword)
        kinds = (hint, *typing.get_args(hint))
        literals = [kind for kind in kinds if typing.get_origin(kind) is typing.Literal]
        assert option.choices == (typing.get_args(literals[0]) if literals else ())
        assert (option.type == "switch") == (hint in (bool, bool | None))


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_a_keyword_as_the_manual_says(command, capsys):
    """It is a keyword of its own name, or else the manual's table of exceptions lists it."""
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    exceptions = dict(re.findall(r"^\| `(--\w+)[^|]*\| `(\w+)", manual, re.M))
    flags = flags_in_help(command, capsys) - {"-h"}
    keywords = {exceptions.get(flag, flag[2:].replace("-", "_")) for flag in flags}
    assert keywords and keywords <= set(parameters_of(function_of(command)))


@pytest.mark.parametrize(
    "command", sorted(set(COMMANDS) - {"evaluate", "info", "models", "adapter"})
)
def test_every_command_that_writes_takes_an_output(command, capsys):
    assert "--output" in flags_in_help(command, capsys)


def test_a_docstring_is_respelt_for_python_and_help_is_not(capsys):
    docstring = " ".join(prosodyio.generate.__doc__.split())
    assert 'parameters={"H.rise_amp": "4st"}' in docstring and "parselmouth" in docstring
    with pytest.raises(SystemExit):
        main(["generate", "--help"])
    help = " ".join(capsys.readouterr().out.split())
    assert "--set H.rise_amp=4st" in help and "parselmouth" not in help
    assert not [name for name in OPTIONS if "--" in getattr(prosodyio, name).__doc__]


def test_the_functions_load_without_docstrings():
    subprocess.run([sys.executable, "-OO", "-c", "from prosodyio import read"], check=True)


def test_the_help_of_edit_names_every_edit():
    (option,) = [option for option in OPTIONS["edit"] if option.keyword == "parameters"]
    edits = {name for name, kind in EDITS.items() if kind.function}
    assert set(re.findall(r"(\w+)=", option.help)) == edits


@pytest.mark.parametrize("flag", FLAGS)
def test_messages_respell_a_flag_as_its_keyword(flag):
    option = FLAGS[flag]
    assert with_keywords(flag).startswith(f"{option.keyword}=")
    as_dict = with_keywords(f"{flag} a=b") == f'{option.keyword}={{"a": "b"}}'
    assert as_dict == (option.type == "pairs")
    assert option.type == "switch" or "True" not in with_keywords(flag)


def test_messages_respell_each_switch_and_choice_that_they_name():
    paths = [path for path in (ROOT / "prosodyio").rglob("*.py") if path.stem != "option_table"]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    spellings = {}
    for flag, option in FLAGS.items():
        if option.type == "switch":
            spellings[flag] = f"{option.keyword}=True"
        for choice in option.choices:
            spellings[f"{flag} {choice}"] = f'{option.keyword}="{choice}"'
    named = {words: keyword for words, keyword in spellings.items() if words in source}
    assert {"--force", "--engine hum"} <= set(named)
    assert {words: with_keywords(words) for words in named} == named


@pytest.mark.parametrize("command", COMMANDS)
def test_messages_respell_a_command_as_its_function(command):
    assert with_keywords(f"`prosodyio {command} --help`") == f"`prosodyio.{function_of(command)}`"
