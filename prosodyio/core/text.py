"""Text for a person to read: labels made harmless, aligned columns, and whole reports."""

from collections.abc import Iterable, Sequence


class Report(str):
    """Text of several lines, which a notebook shows as lines."""

    def __repr__(self) -> str:
        return str(self)


def printable(text: str) -> str:
    """Text that can neither steer a terminal nor break a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def columns(rows: Iterable[Sequence[object]]) -> str:
    """Rows in aligned columns."""
    cells = [[printable(str(value)) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def counted(count: int, noun: str) -> str:
    """`1 tier`, `3 tiers`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
