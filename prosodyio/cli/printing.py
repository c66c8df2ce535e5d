"""Printing: results to standard output, and messages to standard error."""

import sys
from dataclasses import dataclass

from ..core.diagnostics import Diagnostic
from ..core.display import printable
from ..core.errors import ProsodyError


def tell(message: str) -> None:
    """One line for the user."""
    print(f"prosodyio: {printable(message)}", file=sys.stderr, flush=True)


def tell_diagnostic(diagnostic: Diagnostic) -> None:
    """One line, behind its severity."""
    tell(f"{diagnostic.severity}: {diagnostic.text}")


def show(text: str) -> None:
    """Part of a command's result, whatever the terminal's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


@dataclass
class FileCounter:
    """An `on_file` that prints each error at once, and counts the files."""

    done: int = 0
    failed: int = 0

    def __call__(self, path: str, error: ProsodyError | None) -> None:
        if error:
            self.failed += 1
            tell(error.message)
        else:
            self.done += 1

    @property
    def status(self) -> int:
        """The command's exit status."""
        return 1 if self.failed else 0
