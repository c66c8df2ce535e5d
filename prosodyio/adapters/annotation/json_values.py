"""The values of a JSON file, each checked for its type."""

import math

from ...core.errors import ProsodyError, quoted

Fields = dict[str, object]


def objects(value: object, where: str) -> list[Fields]:
    """A list of objects."""
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise ProsodyError(f'"{where}" is not a list of objects in braces; export the file again')
    return value


def seconds(value: object, where: str) -> float | None:
    """A time, which may stand in quotes; None for null and NaN, by which tools mean no time."""
    if value is None:
        return None
    try:
        time = float(value) if isinstance(value, str | float) else math.inf
    except ValueError:
        time = math.inf
    if math.isinf(time):
        raise ProsodyError(f"{where}: {quoted(value)} is not a time; write a number such as 0.25")
    return None if math.isnan(time) else time


def string(value: object, where: str) -> str:
    """A label or a name, which may be a bare number."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if not isinstance(value, str):
        raise ProsodyError(f"{where}: {quoted(value)} is not text; write it in quotes")
    return value


def whole_letters(text: str) -> str:
    """Text in which the bytes of a letter that was cut in two are one letter again."""
    if text.isascii():
        return text
    try:
        return text.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return text.encode(errors="replace").decode()
