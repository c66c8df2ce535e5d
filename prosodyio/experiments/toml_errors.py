"""Reads TOML, and explains the mistakes that people make in writing it by hand."""

import os
import re
import tomllib
from typing import Any

from ..core.errors import ProsodyError, quoted

_BACKSLASH = (
    "a backslash in double quotes starts an escape; write the path with /, or in single quotes"
)
# What the faulty line may hold, and then the cause and the remedy. The first that fits is given.
_MISTAKES = (
    (r"[“”„‘’«»]", "it has curly quotes, as a word processor makes them; type straight ones"),
    (r"\u00a0", "it has a no-break space; type a plain one"),
    (r'"[^"]*\\', _BACKSLASH),
    (
        r"^\s*[^\s\"'=#\[]*[^\w\s\"'=.\[-][^\"'=]*=",
        'this key needs quotes, as in "melon:height" = "3st"',
    ),
    (r"^[^=#\[]+$", "it has no = between a key and its value; or start a comment with #"),
    (r"=\s*(?:True|False|TRUE|FALSE|yes|no)\s*$", "write true or false, or put text in quotes"),
    (r"=\s*-?\d+,\d+\s*$", "write a decimal with a point, and a list in square brackets"),
    (r'^[^"]*(?:"[^"]*"[^"]*)*"[^"]*$', "a quote is not closed; add the other"),
    (r"=\s*\[?\s*[^\s\"'\[{]", 'text and numbers with a unit need quotes, as in "3st"'),
)
_MAX_LINE = 1000  # characters that are examined


def parse_toml(text: str) -> dict[str, Any]:
    """The content of a TOML text."""
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ProsodyError("its lists or tables are nested too deeply; flatten them") from None
    except ValueError as error:  # which TOMLDecodeError is, and a number of too many digits
        raise ProsodyError(_explain(str(error), text)) from None


def _explain(message: str, text: str) -> str:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)
    lines = text.rstrip().split("\n")
    reason, number = (found[1], int(found[2])) if found else (message, len(lines))
    line = lines[min(number, len(lines)) - 1][:_MAX_LINE]
    if re.search(r"twice|overwrite", reason):
        cause = "this key or table is given twice; keep one, and head each file [[recording]]"
    else:
        fitting = (cause for pattern, cause in _MISTAKES if re.search(pattern, line))
        cause = next(fitting, f"not valid TOML ({reason}); correct it")
    return f"line {number}, {quoted(line.strip())}: {cause}"


def refuse_escaped_path(path: str) -> None:
    r"""A Windows path such as "takes\new.wav" is valid TOML, but then holds a line break."""
    if re.search(r"[\b\t\n\f\r]", path) and not os.path.exists(path):
        raise ProsodyError(f"there is no file {os.path.basename(path)!r}: {_BACKSLASH}")
