"""Errors, which stop a run with one line, and helpers for wording such a line.

Every message, of an error or a diagnostic, is written with the command's flags. `with_keywords`
respells it for a caller in Python.
"""

import importlib
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType


class ProsodyError(Exception):
    """Bad input. The message is one line: where, the cause, and a remedy."""

    file: str = ""

    @property
    def message(self) -> str:
        """The line as the command prints it, with flags where `str` gives keywords."""
        return self._with_file(self._one_line())

    def __str__(self) -> str:
        return self._with_file(with_keywords(self._one_line()))

    def _one_line(self) -> str:
        return " ".join(super().__str__().splitlines())

    def _with_file(self, text: str) -> str:
        return f"{self.file}: {text}" if self.file else text


class UsageError(ProsodyError):
    """A request that no input could satisfy, such as an unknown model or parameter."""


class WrongKind(UsageError):
    """A Python argument of the wrong type."""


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
    """The one-line error for an exception that is not ours. PROSODYIO_DEBUG=1 re-raises it."""
    if os.environ.get("PROSODYIO_DEBUG"):
        raise fault
    if isinstance(fault, OSError):
        return ProsodyError(
            f"{fault.filename or 'output'}: {fault.strerror}; check the path and the disk"
        )
    if isinstance(fault, MemoryError):
        return ProsodyError("out of memory; split the input, or use fewer --jobs")
    return ProsodyError(f"a fault in prosodyio ({fault!r:.200}); please report it with this input")


def wrong_kind(what: str, value: object, kinds: str) -> WrongKind:
    """The error for a Python value of the wrong type; `kinds` names the accepted ones."""
    return WrongKind(f"{what} cannot be of the type {type(value).__name__}; give {kinds}")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        if reason := missing_wheel(module):
            raise ProsodyError(f"{purpose} is not available: {reason}") from None
        raise ProsodyError(
            f'{purpose} needs the extra "{extra}"; in the prosodyio folder run: '
            f'pip install ".[{extra}]"'
        ) from None


def missing_wheel(module: str) -> str | None:
    """The cause and the remedy, if the extras leave a module out on this Python and processor."""
    import platform

    python, machine = sys.version_info[:2], platform.machine()
    is_linux_on_arm, is_windows_on_arm = machine == "aarch64", machine == "ARM64"
    if module == "parselmouth":
        package, newest_python = "praat-parselmouth", (3, 14)
        lacks_processor = is_linux_on_arm or is_windows_on_arm
    elif module == "pocketsphinx":
        package, newest_python = "pocketsphinx", (3, 13)
        lacks_processor = is_windows_on_arm
    else:
        return None
    by_compiling = f"with a compiler, run: pip install {package}"
    if lacks_processor:
        return f"{package} has no ready-made build for {machine} processors; {by_compiling}"
    if python > newest_python or (is_linux_on_arm and python == (3, 12)):
        return (
            f"{package} has no ready-made build for Python {python[0]}.{python[1]} on this "
            f"computer; install prosodyio under Python 3.13 or, {by_compiling}"
        )
    return None


def import_pyworld() -> ModuleType:
    """Import WORLD, which the packages pyworld-prebuilt and pyworld install into one folder.

    Installing either replaces the other's files, and removing either leaves none or a few.
    """
    try:
        pyworld = importlib.import_module("pyworld")
    except (ImportError, ValueError) as error:  # ValueError: compiled for another numpy
        cause = str(error)
    else:
        if hasattr(pyworld, "cheaptrick"):
            return pyworld
        cause = "its files are missing"
    raise ProsodyError(
        f"the WORLD vocoder does not load ({cause:.80}), as happens when the package pyworld is "
        "installed or removed beside our pyworld-prebuilt, whose folder it shares; run "
        '"pip uninstall -y pyworld pyworld-prebuilt", then "pip install pyworld-prebuilt"'
    )


def quoted(value: object) -> str:
    """A user's value for a one-line message: in quotes, and cut to 50 characters."""
    text = str(value)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(values: Iterable[object], most: int = 80) -> str:
    """Values joined by commas, cut off after `most`."""
    texts = [str(value) for value in values]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most} more"
    return ", ".join(texts)


# Flags and commands whose Python name is another word.
_KEYWORD_OF_FLAG = {"set": "parameters", "tier": "tiers", "to": "format", "from": "input_format"}
_FUNCTION_OF_COMMAND = {"models": "model_info"}
# Flags that take KEY=VALUE, flags that take nothing, and values that Python needs in quotes.
_MAPPING_FLAGS = ("set", "tier", "vary")
_SWITCH_FLAGS = ("force", "resume", "control", "own-lengths")
_STRING_VALUES = ("world", "psola", "mbrola", "hum", "recording")
_FLAG_OR_COMMAND = (
    r"""(?P<quotation>(?<!\w)'[^']*'(?!\w)|"[^"]*")"""
    r"|`prosodyio (?P<command>\w+)[^`]*`"
    r"|(?<![^\s(])--(?P<flag>[a-z][a-z0-9-]*)(?P<rest> [^\s,;]+)?"
)


def with_keywords(message: str) -> str:
    """A message for Python: `speaker=` in place of `--speaker`. Quoted text stays as it is."""
    return re.sub(_FLAG_OR_COMMAND, _python_spelling, message)


def _python_spelling(part: re.Match[str]) -> str:
    if part["quotation"]:
        return part["quotation"]
    if part["command"]:
        return f"`prosodyio.{_FUNCTION_OF_COMMAND.get(part['command'], part['command'])}`"
    flag, rest = part["flag"], part["rest"] or ""
    keyword, word = _KEYWORD_OF_FLAG.get(flag, flag.replace("-", "_")), rest.strip()
    if flag in _MAPPING_FLAGS and "=" in word:
        key, _, value = word.partition("=")
        return f'{keyword}={{"{key}": "{value or "..."}"}}'
    if word in _STRING_VALUES:
        return f'{keyword}="{word}"'
    if word.isdecimal():
        return f"{keyword}={word}"
    if flag in _SWITCH_FLAGS:
        return f"{keyword}=True{with_keywords(rest)}"
    if flag == "from":
        return f"{keyword}= (format= in `read`){with_keywords(rest)}"
    return f"{keyword}={with_keywords(rest)}"
