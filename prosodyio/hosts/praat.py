"""Serves the Praat plug-in, which talks to us through the files of one folder."""

from collections.abc import Callable
from pathlib import Path

from ..core.errors import ProsodyError, collect_notes
from ..core.files import read_text, write_text


def serve(folder: Path, generate: Callable[[list[str]], object]) -> None:
    """Run `generate` on `arguments.txt`, one argument a line, and leave our words beside it."""
    with collect_notes() as notes:
        try:
            generate(read_text(folder / "arguments.txt").splitlines())
        except ProsodyError as error:
            write_text(folder / "error.txt", error.message.replace(f"{folder}/", ""))
    write_text(folder / "notes.txt", "".join(f"prosodyio: {message}\n" for message in notes))
