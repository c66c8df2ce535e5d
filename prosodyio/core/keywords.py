"""Messages are written with the command's flags. For Python they are respelt with its keywords."""

import re

# Flags whose keyword has another name.
_KEYWORDS = {"set": "parameters", "tier": "tiers", "to": "format", "from": "input_format"}
_MAPPINGS = ("set", "tier", "vary")
_SWITCHES = ("force", "resume", "control", "own-lengths")
_CHOICES = ("world", "psola", "mbrola", "hum", "recording")
_FUNCTIONS = {"models": "model_info"}

_PART = (
    r"""(?P<quotation>(?<!\w)'[^']*'(?!\w)|"[^"]*")"""
    r"|`prosodyio (?P<command>\w+)[^`]*`"
    r"|(?<![^\s(])--(?P<flag>[a-z][a-z0-9-]*)(?P<rest> [^\s,;]+)?"
)


def with_keywords(message: str) -> str:
    """The message with `speaker=` for `--speaker`. What it quotes of the user's stays as it is."""
    return re.sub(_PART, _respelt, message)


def _respelt(part: re.Match[str]) -> str:
    if part["quotation"]:
        return part["quotation"]
    if part["command"]:
        return f"`prosodyio.{_FUNCTIONS.get(part['command'], part['command'])}`"
    flag, rest = part["flag"], part["rest"] or ""
    keyword, word = _KEYWORDS.get(flag, flag.replace("-", "_")), rest.strip()
    if flag in _MAPPINGS and "=" in word:
        key, _, value = word.partition("=")
        return f'{keyword}={{"{key}": "{value or "..."}"}}'
    if word in _CHOICES:
        return f'{keyword}="{word}"'
    if word.isdecimal():
        return f"{keyword}={word}"
    if flag in _SWITCHES:
        return f"{keyword}=True{with_keywords(rest)}"
    if flag == "from":
        return f"{keyword}= (format= in `read`){with_keywords(rest)}"
    return f"{keyword}={with_keywords(rest)}"
