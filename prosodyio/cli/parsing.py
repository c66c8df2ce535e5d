"""From a command line to keywords. Each option is stored under the name of its keyword."""

import argparse
import os
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from ..core.errors import UsageError, quoted
from ..edits.parse import edit_keys

Keywords = dict[str, Any]


class Parser(argparse.ArgumentParser):
    """Reports bad usage in one line. An option that is not given keeps the function's default.

    Abbreviations are off, since a new option could break one.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(
            allow_abbrev=False,
            argument_default=argparse.SUPPRESS,
            formatter_class=partial(argparse.HelpFormatter, width=78),  # saves importing shutil
            **options,
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def keywords(self, arguments: Sequence[str]) -> Keywords:
        """The options that were given."""
        return vars(self.parse_args(_spread(arguments)))


class Pairs(argparse.Action):
    """Gathers `KEY=VALUE` items; the operator of `late.rise_dur+=50` goes with the value."""

    def __call__(self, parser: Any, given: Any, item: Any, flag: str | None = None) -> None:
        found = vars(given).setdefault(self.dest, {})
        key, equals, value = item.partition("=")
        key = key.strip()
        if not key or not equals:
            raise UsageError(f"cannot read {flag} {quoted(item)}; write KEY=VALUE")
        if key[-1] in "+-*" and flag == "--set":
            key, value = key[:-1].strip(), f"{key[-1]}={value}"
        if key in found and flag == "--vary":
            raise UsageError(f"--vary names {key} twice; list all its levels in one")
        if key in found and flag == "--set" and edit_keys({key: value}):
            raise UsageError(
                f"--set names the edit {key} twice; give it once, with the whole change"
            )
        found[key] = value


class One(argparse.Action):
    """An option that other commands take several times, or with commas, but this one does not."""

    def __call__(self, parser: Any, given: Any, value: Any, flag: str | None = None) -> None:
        if self.dest in given or "," in value:
            raise UsageError(f"{parser.prog.split()[-1]} takes one {flag}")
        setattr(given, self.dest, value.strip())


def _spread(arguments: Sequence[str]) -> list[str]:
    """Read `--set a=1 b=2` as `--set a=1 --set b=2`, without swallowing a file name after it."""
    result: list[str] = []
    for argument in arguments:
        follows = len(result) > 1 and result[-2] in ("--set", "--vary", "--tier")
        if follows and "=" in argument and argument[0] != "-" and not os.path.exists(argument):
            result.append(result[-2])
        result.append(argument)
    return result
