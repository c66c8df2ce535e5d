"""From a command line to keywords, by the table of options."""

import argparse
import os
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NoReturn

from ..core.errors import UsageError, quoted
from ..edits.parse import edit_keys
from ..tasks.option_table import POSITIONAL, PYTHON_ONLY, Option, ValueType

Keywords = dict[str, Any]


class _StorePair(argparse.Action):
    """Gathers `KEY=VALUE` items; the operator of `late.rise_dur+=50` goes with the value."""

    def __call__(self, parser: Any, namespace: Any, item: Any, flag: str | None = None) -> None:
        pairs = vars(namespace).setdefault(self.dest, {})
        key, equals, value = item.partition("=")
        key = key.strip()
        if not key or not equals:
            raise UsageError(f"cannot read {flag} {quoted(item)}; write KEY=VALUE")
        if key[-1] in "+-*" and flag == "--set":
            key, value = key[:-1].strip(), f"{key[-1]}={value}"
        if key in pairs and flag == "--vary":
            raise UsageError(f"--vary names {key} twice; list all its levels in one")
        if key in pairs and flag == "--set" and edit_keys({key: value}):
            raise UsageError(
                f"--set names the edit {key} twice; give it once, with the whole change"
            )
        pairs[key] = value


class _StoreOneName(argparse.Action):
    """An option that other commands take several times, or with commas, but this one does not."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if self.dest in namespace or "," in value:
            raise UsageError(f"{parser.prog.split()[-1]} takes one {flag}")
        setattr(namespace, self.dest, value.strip())


_ARGPARSE_SETTINGS: dict[ValueType, dict[str, Any]] = {
    "text": {},
    "int": {"type": int},
    "float": {"type": float},
    "name": {"action": _StoreOneName},
    "repeated": {"action": "append"},
    "pairs": {"action": _StorePair},
    "switch": {"action": "store_true"},
    "optional": {"nargs": "?", "const": True},
}
_SHORT_FLAGS = {"--output": ["-o"]}


class Parser(argparse.ArgumentParser):
    """Reports bad usage in one line. An option that is not given keeps the function's default.

    Abbreviations are off, since a new option could break one.
    """

    def __init__(self, options: Iterable[Option] = (), **settings: Any) -> None:
        super().__init__(
            allow_abbrev=False,
            argument_default=argparse.SUPPRESS,
            formatter_class=partial(argparse.HelpFormatter, width=78),  # saves importing shutil
            **settings,
        )
        self._groups: dict[str, Any] = {"": self}
        self._pair_flags: list[str] = []
        for option in options:
            if option.flag == POSITIONAL:
                self._add_positional(option)
            elif option.flag != PYTHON_ONLY:
                self._add_flag(option)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def keywords(self, arguments: Sequence[str]) -> Keywords:
        """The options that were given, each under the name of its keyword."""
        return vars(self.parse_args(self._with_flags_repeated(arguments)))

    def _add_positional(self, option: Option) -> None:
        action = self.add_argument(option.keyword, **_argparse_settings(option))
        if not option.required:
            # With nargs="?", argparse would refuse the OUT of `convert IN --to pho OUT`.
            action.required = False
            action.metavar = f"[{option.metavar}]"

    def _add_flag(self, option: Option) -> None:
        if option.group not in self._groups:
            self._groups[option.group] = self.add_argument_group(option.group)
        self._groups[option.group].add_argument(
            *_SHORT_FLAGS.get(option.flag, []),
            option.flag,
            dest=option.keyword,
            required=option.required,
            **_argparse_settings(option),
        )
        if option.type == "pairs":
            self._pair_flags.append(option.flag)

    def _with_flags_repeated(self, arguments: Sequence[str]) -> list[str]:
        """Read `--set a=1 b=2` as `--set a=1 --set b=2`, but not a file name that follows it."""
        result: list[str] = []
        for argument in arguments:
            follows_pair = len(result) > 1 and result[-2] in self._pair_flags
            is_pair = "=" in argument and not argument.startswith("-")
            if follows_pair and is_pair and not os.path.exists(argument):
                result.append(result[-2])
            result.append(argument)
        return result


def _argparse_settings(option: Option) -> dict[str, Any]:
    """What `add_argument` needs for a flag and a positional argument alike."""
    settings = {**_ARGPARSE_SETTINGS[option.type], "help": option.help or argparse.SUPPRESS}
    if option.type == "repeated":
        settings["help"] += " May be repeated."
    if option.metavar:
        settings["metavar"] = option.metavar
    if option.choices:
        settings["choices"] = option.choices
    return settings
