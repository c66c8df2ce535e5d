"""Praat's serialisations, which are streams of numbers and strings, as text or as bytes."""

import math
import re
import struct
from typing import Protocol

from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval
from ..times import Place, line_at

BINARY_MARK = b"ooBinaryFile"

_STRING = r'"([^"]*+(?>(?:""[^"]*+)*))"'
# Praat skips `!` comments and every word that does not start like a number, string or flag.
# We stop at `nan` and `--undefined--` too, which would otherwise shift all later values.
_TOKEN = re.compile(
    r'(?>(?:\s++|![^\n]*+|(?!(?i:nan|inf|infinity)(?:\s|$))[^\s\d"<+!-]\S*+)*)'
    rf"(?:{_STRING}|(\S++))"
)
# An interval exactly as Praat writes it, long or short: a fast path around _TOKEN.
_INTERVAL = re.compile(
    r"\s++(?:intervals \[\d++\]:\s++xmin = )?(-?\d++\.?\d*+)"
    r"\s++(?:xmax = )?(-?\d++\.?\d*+)"
    rf"\s++(?:text = )?{_STRING}"
)


class Stream(Protocol):
    """The values of a Praat file, in order. `what` describes the value, for errors.

    `size` is the number of bytes of a count in the binary form. `offsets` has the position of
    each item that was read, from which `place` finds its line.
    """

    offsets: list[int]

    def place(self, offsets: list[int]) -> Place: ...
    def mark(self) -> None: ...
    def number(self, what: str) -> float: ...
    def count(self, what: str, size: int = 4) -> int: ...
    def string(self, what: str) -> str: ...
    def class_name(self, what: str) -> str: ...
    def exists(self) -> bool: ...
    def intervals(self, count: int, what: str) -> list[Interval]: ...
    def finish(self, what: str) -> None: ...


class TextStream:
    """The long, short and chronological forms."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self.offsets: list[int] = []

    def place(self, offsets: list[int]) -> Place:
        return lambda index: line_at(self._text, offsets[index])

    def mark(self) -> None:
        self.offsets.append(self._at)

    def number(self, what: str) -> float:
        token = self._next(what)
        try:
            value = float(token[2] or "")
        except ValueError:
            raise self._unexpected(token, what) from None
        if not math.isfinite(value):
            raise self._unexpected(token, f"a finite number as {what}")
        return value

    def count(self, what: str, size: int = 4) -> int:
        token = self._next(what)
        if not re.fullmatch(r"[0-9]{1,18}", token[2] or ""):
            raise self._unexpected(token, what)
        return int(token[2])

    def string(self, what: str) -> str:
        token = self._next(what)
        if token[1] is None:
            raise self._unexpected(token, what)
        return token[1].replace('""', '"')

    class_name = string

    def exists(self) -> bool:
        token = self._next("<exists>")
        if token[2] not in ("<exists>", "<absent>"):
            raise self._unexpected(token, "<exists>")
        return token[2] == "<exists>"

    def intervals(self, count: int, what: str) -> list[Interval]:
        found: list[Interval] = []
        # Most of a large file's time goes here, so Interval's own constructor is bypassed.
        text, match, new = self._text, _INTERVAL.match, tuple.__new__
        for _ in range(count):
            if plain := match(text, self._at):
                start, end, label = plain.groups()
                self._at = plain.end()
                self.offsets.append(plain.end(2))
                found.append(new(Interval, (float(start), float(end), label.replace('""', '"'))))
            else:
                item = f"interval {len(found) + 1} of {what}"
                span = self.number(item), self.number(item)
                self.mark()
                found.append(Interval(*span, self.string(item)))
        return found

    def done(self) -> bool:
        return not _TOKEN.match(self._text, self._at)

    def finish(self, what: str) -> None:
        if not self.done():
            raise self._unexpected(self._next(what), f"the end of the file after {what}")

    def _next(self, what: str) -> re.Match[str]:
        token = _TOKEN.match(self._text, self._at)
        if not token:
            raise _cut_short(f"line {self._line(len(self._text.rstrip()))}", what)
        self._at = token.end()
        return token

    def _line(self, at: int) -> int:
        return self._text.count("\n", 0, at) + 1

    def _unexpected(self, token: re.Match[str], what: str) -> ProsodyError:
        return ProsodyError(
            f"line {self._line(token.end())}: found {quoted(token[2] or token[1])} but expected "
            f"{what}; correct the value, or the count (size) declared above it"
        )


class BinaryStream:
    """The binary form: big-endian, with strings in Latin-1 or, after a mark, UTF-16."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, len(BINARY_MARK)
        self.offsets: list[int] = []

    def place(self, offsets: list[int]) -> Place:
        return lambda index: f"byte {offsets[index]}"

    def mark(self) -> None:
        self.offsets.append(self._at)

    def number(self, what: str) -> float:
        return float(struct.unpack(">d", self._take(8, what))[0])

    def count(self, what: str, size: int = 4) -> int:
        return int.from_bytes(self._take(size, what))

    def string(self, what: str) -> str:
        length = int.from_bytes(self._take(2, what))
        if length != 0xFFFF:
            return self._take(length, what).decode("latin-1")
        units = bytearray()
        for _ in range(int.from_bytes(self._take(2, what))):
            units += self._take(2, what)
            if 0xD8 <= units[-2] <= 0xDB:  # the length counts a surrogate pair once
                units += self._take(2, what)
        return units.decode("utf-16-be", errors="replace")

    def class_name(self, what: str) -> str:
        return self._take(self._take(1, what)[0], what).decode("latin-1")

    def exists(self) -> bool:
        return self._take(1, "the tiers") != b"\0"

    def intervals(self, count: int, what: str) -> list[Interval]:
        what = f"an interval of {what}"
        found = []
        for _ in range(count):
            self.mark()
            found.append(Interval(self.number(what), self.number(what), self.string(what)))
        return found

    def finish(self, what: str) -> None:
        if self._at < len(self._data):
            raise ProsodyError(f"byte {self._at}: data follows {what}; save it again from Praat")

    def _take(self, size: int, what: str) -> bytes:
        if self._at + size > len(self._data):
            raise _cut_short(f"byte {len(self._data)}", what)
        self._at += size
        return self._data[self._at - size : self._at]


def _cut_short(where: str, what: str) -> ProsodyError:
    return ProsodyError(
        f"{where}: the file ends before {what}; correct the count (size), or get the whole file"
    )


def open_stream(content: str | bytes, object_class: str) -> Stream:
    """The stream of a file, just past the header that names its class."""
    stream: Stream
    if isinstance(content, bytes):
        stream = BinaryStream(content)
    else:
        stream = TextStream(content)
        stream.string('"ooTextFile"')
    found = stream.class_name("the object class")
    if found != object_class:
        raise ProsodyError(f"holds a Praat {quoted(found)}; give a TextGrid, Pitch or PitchTier")
    return stream


def string_text(text: str) -> str:
    """Text as a Praat string."""
    return '"' + text.replace('"', '""') + '"'
