"""Serves the Praat plug-in, which talks to us through the files of one folder."""

import re
from collections.abc import Callable
from pathlib import Path

from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError
from ..core.files import read_text, write_text

_SETTINGS_FLAG = "--settings="  # the form's field, which may hold several
# A setting starts with its key, so a blank before anything else is part of a value, as in `4 st`.
_NEXT_SETTING = re.compile(r"(?<=[^\s=:])\s++(?=[^\s=+*-][^\s=]*+\s*+[-+*]?=)")


def serve(folder: Path, generate: Callable[[list[str]], object]) -> None:
    """Run `generate` on the folder's `arguments.txt`, which holds one argument a line.

    The notes go into `notes.txt`, and a refusal into `error.txt`.
    """
    with collect_diagnostics() as diagnostics:
        try:
            generate(_arguments(read_text(folder / "arguments.txt").splitlines()))
        except ProsodyError as error:
            write_text(folder / "error.txt", error.message.replace(f"{folder}/", ""))
    write_text(folder / "notes.txt", "".join(f"prosodyio: {each}\n" for each in diagnostics))


def _arguments(lines: list[str]) -> list[str]:
    """The command line, with a `--set` for each item in the form's field of settings."""
    arguments = []
    for line in lines:
        if line.startswith(_SETTINGS_FLAG):
            arguments += [
                f"--set={item}" for item in _split_settings(line.removeprefix(_SETTINGS_FLAG))
            ]
        else:
            arguments.append(line)
    return arguments


def _split_settings(field: str) -> list[str]:
    """Each KEY=VALUE, without a comma after it or the quotes that a shell would take off."""
    items = (item.rstrip(",;") for item in _NEXT_SETTING.split(field.strip()))
    return [re.sub(r'=\s*"(.*)"$', r"=\1", item) for item in items if item]
