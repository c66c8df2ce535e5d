"""Errors, which stop a run with one line, and helpers for wording such a line."""

import importlib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType

from .keywords import with_keywords


class ProsodyError(Exception):
    """Bad input. The message is one line: where, the cause, and a remedy."""

    file: str = ""

    @property
    def message(self) -> str:
        """The line as the command prints it, with flags where `str` gives keywords."""
        return self._placed(" ".join(super().__str__().splitlines()))

    def __str__(self) -> str:
        return self._placed(with_keywords(" ".join(super().__str__().splitlines())))

    def _placed(self, text: str) -> str:
        return f"{self.file}: {text}" if self.file else text


class UsageError(ProsodyError):
    """A request that no input could satisfy, such as an unknown model or parameter."""


class WrongKind(UsageError):
    """A Python value of a type that cannot serve."""


class ProsodyWarning(UserWarning):
    """Something was guessed, repaired or dropped."""


@contextmanager
def in_file(name: object) -> Iterator[None]:
    """Name the file in any input error of the block that does not name one yet."""
    try:
        yield
    except ProsodyError as error:
        if not isinstance(error, UsageError):
            error.file = error.file or str(name)
        raise


def unexpected(fault: Exception) -> ProsodyError:
    """A fault of the system, or of our own, in one line. PROSODYIO_DEBUG=1 lets it through."""
    if os.environ.get("PROSODYIO_DEBUG"):
        raise fault
    if isinstance(fault, OSError):
        return ProsodyError(
            f"{fault.filename or 'output'}: {fault.strerror}; check the path and the disk"
        )
    if isinstance(fault, MemoryError):
        return ProsodyError("out of memory; split the input, or use fewer --jobs")
    return ProsodyError(f"a fault in prosodyio ({fault!r:.200}); please report it with this input")


def quoted(value: object) -> str:
    """A user's value as it may stand in a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def wrong_kind(what: str, value: object, kinds: str) -> WrongKind:
    """The refusal of a Python value that is not of any of the kinds that serve."""
    return WrongKind(f"{what} cannot be of the type {type(value).__name__}; give {kinds}")


def listed(values: Iterable[object], most: int = 80) -> str:
    """Values joined by commas, cut off after `most`."""
    texts = [str(value) for value in values]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most} more"
    return ", ".join(texts)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ProsodyError(
            f'{purpose} needs the extra "{extra}"; in the prosodyio folder run: '
            f'pip install ".[{extra}]"'
        ) from None
