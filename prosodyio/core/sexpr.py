"""Bracketed lists in Scheme's notation, read as data and never evaluated."""

import re
from typing import Union

from .errors import ProsodyError
from .limits import MAX_NESTING

Expression = Union[str, "Form"]
_TOKEN = re.compile(r'\n|;[^\n]*|[()]|"(?>(?:[^"\\]++|\\.)*)"|[^\s()";]+|"', re.S)


class Form(list[Expression]):
    """A bracketed list that remembers the line on which it opens."""

    line = 1


def parse(text: str) -> Form:
    """The expressions of a text, in order."""
    stack, line = [Form()], 1
    for token in _TOKEN.findall(text):
        if token == "(":
            form = Form()
            form.line = line
            stack[-1].append(form)
            stack.append(form)
            if len(stack) > MAX_NESTING:
                raise ProsodyError(
                    f"line {line}: brackets nest deeper than the limit of {MAX_NESTING}; "
                    "flatten them"
                )
        elif token == ")":
            if len(stack) == 1:
                raise ProsodyError(f"line {line}: this ')' closes nothing; remove it")
            stack.pop()
        elif token == '"':
            raise ProsodyError(f"line {line}: a quote is never closed; close it")
        elif token[0] not in "\n;":
            stack[-1].append(unquote(token))
        line += token.count("\n")
    if len(stack) > 1:
        raise ProsodyError(f"line {stack[-1].line}: this '(' is never closed; add ')'")
    return stack[0]


def quote(text: str) -> str:
    """Text as a string literal of Scheme or of a Festival file."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def unquote(token: str) -> str:
    """The text of a string literal; any other token as it is."""
    if not token.startswith('"'):
        return token
    return re.sub(r"\\(.)", r"\1", token[1:-1], flags=re.S) if "\\" in token else token[1:-1]
