"""Serves the Praat plug-in, which talks to us through the files of one folder."""

import os
import re
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError, in_file
from ..core.files import DATA, read_text, write_text

_SETTINGS_FLAG = "--settings="  # the form's field, which may hold several
_SPEAKER_FLAG = "--speaker-field="
_START_FOLDER_FLAG = "--start-folder="  # Praat's own; it starts us in the plug-in's folder
# A setting starts with its key, so a blank before anything else is part of a value, as in `4 st`.
_NEXT_SETTING = re.compile(r"(?<=[^\s=:])\s++(?=[^\s=+*-][^\s=]*+\s*+[-+*]?=)")


def serve(folder: Path, generate: Callable[[list[str]], object]) -> None:
    """Run `generate` on the folder's `arguments.txt`, which holds one argument a line.

    The notes go into `notes.txt`, and a refusal into `error.txt`.
    """
    with collect_diagnostics() as diagnostics:
        try:
            lines = read_text(folder / "arguments.txt").splitlines()
            with chdir(_start_folder(lines)):
                generate(_arguments(lines))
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
        elif line.startswith(_SPEAKER_FLAG):
            if speaker := _speaker(line.removeprefix(_SPEAKER_FLAG)):
                arguments.append(f"--speaker={speaker}")
        elif not line.startswith(_START_FOLDER_FLAG):
            arguments.append(line)
    return arguments


def _start_folder(lines: list[str]) -> str:
    """The folder that relative paths count from."""
    for line in lines:
        folder = line.removeprefix(_START_FOLDER_FLAG)
        if line.startswith(_START_FOLDER_FLAG) and os.path.isdir(folder):
            return folder
    return os.curdir


def _speaker(field: str) -> str:
    """A shipped speaker's name, a speaker file, or nothing.

    It is a field for a file, so Praat puts the calling script's folder before any of the three.
    """
    shipped = sorted(path.stem for path in (DATA / "models/speakers").glob("*.json"))
    name = os.path.basename(field).strip()
    if not name or name in shipped:
        return name
    if not os.path.isfile(field):
        with in_file(field):
            raise ProsodyError(
                "no such speaker file; give its path, in full or from the folder of your script, "
                f"or one of: {', '.join(shipped)}"
            )
    return field


def _split_settings(field: str) -> list[str]:
    """Each KEY=VALUE, without a comma after it or the quotes that a shell would take off."""
    items = (item.rstrip(",;") for item in _NEXT_SETTING.split(field.strip()))
    return [re.sub(r'=\s*"(.*)"$', r"=\1", item) for item in items if item]
