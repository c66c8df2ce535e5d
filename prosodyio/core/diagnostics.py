"""Diagnostics: what a run tells its user without stopping. What stops a run is in `errors`.

A function called `check_*` returns diagnostics, and its caller passes them to `report`. Code that
guesses, repairs or drops something says so on the spot, with `note` or `warn`. The command prints
what was reported; in Python it becomes a `ProsodyWarning`.
"""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Literal, NamedTuple

from .errors import ProsodyWarning, listed, with_keywords

Severity = Literal["info", "note", "warning"]
TimeSpans = Sequence[tuple[float, float]]

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Diagnostic(NamedTuple):
    """One thing that the user should know.

    Attributes:
        code: Its kind, such as "creak". Tests rely on the code, so the text is free to change.
        severity: A "warning" says that a result may be wrong, and a "note" what was guessed,
            repaired or dropped. An "info" is only shaded in a plot, and never printed.
        text: One line, which names options by the command's flags.
        spans: The start and end in seconds of each stretch that it is about.
    """

    code: str
    severity: Severity
    text: str
    spans: TimeSpans = ()

    def __str__(self) -> str:
        return f"warning: {self.text}" if self.severity == "warning" else self.text

    def about(self, name: object) -> "Diagnostic":
        """The same diagnostic, with the name of its file before the text."""
        return self._replace(text=f"{name}: {self.text}")


_collected: ContextVar[list[Diagnostic] | None] = ContextVar("diagnostics", default=None)


def report(diagnostics: Iterable[Diagnostic]) -> None:
    """Hand diagnostics to the nearest `collect_diagnostics`, or else raise Python warnings."""
    collected = _collected.get()
    for diagnostic in diagnostics:
        if diagnostic.severity == "info":
            continue
        if collected is None:
            message = with_keywords(str(diagnostic))
            warnings.warn(message, ProsodyWarning, stacklevel=_callers_level())
        elif all(diagnostic.text != earlier.text for earlier in collected):
            collected.append(diagnostic)


def note(code: str, text: str, spans: TimeSpans = ()) -> None:
    """Report what was guessed, repaired or dropped."""
    report([Diagnostic(code, "note", text, spans)])


def warn(code: str, text: str, spans: TimeSpans = ()) -> None:
    """Report that a result may be wrong."""
    report([Diagnostic(code, "warning", text, spans)])


@contextmanager
def collect_diagnostics() -> Iterator[list[Diagnostic]]:
    """Gather what a block reports, each text once, in place of warning."""
    collected: list[Diagnostic] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def format_spans(spans: TimeSpans) -> str:
    """The first few spans, for a diagnostic's text: `0.20 to 0.45 s, 1.10 to 1.30 s`."""
    return listed((f"{start:.2f} to {end:.2f} s" for start, end in spans), 3)


def _callers_level() -> int:
    """The `stacklevel` at which `report` finds the line that called into the package."""
    frame: FrameType | None = sys._getframe(1)
    level = outermost = 1
    while frame:
        # Dataclasses write their __init__ into no file, so the module's own path is asked.
        if str(frame.f_globals.get("__file__")).startswith(_PACKAGE):
            outermost = level
        frame, level = frame.f_back, level + 1
    return outermost + 1
