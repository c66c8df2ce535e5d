"""Reads MBROLA's .pho as MBROLA's own parser does; `pho_writer` writes it."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.contour import through
from ...core.errors import ProsodyError, quoted
from ...core.limits import check_span, number
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file

MAX_LINE_BYTES = 1022  # MBROLA reads 1023 with the line end
RATIO = re.compile(r"\s*;;\s*([TF])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_STRAY = re.compile(r"(?<!\r)\r++(?![\n;#]|[^\s\d(+.-]\S*+[ \t]++\d)")
_FLUSH = re.compile(r"\s*;;\s*FLUSH\s*(\S+)")


class Document(NamedTuple):
    """What the tiers leave out: each duration as written, and the lines between the phones.

    `asides[i]` holds the comments, commands and flushes before phone i. In a stream, `flush` and
    `time_ratio` are what earlier utterances left in force.
    """

    durations: list[str]
    asides: dict[int, list[str]]
    flush: str
    time_ratio: float


@dataclass
class Reader:
    """Takes a file or a stream line by line. Ratios and the flush symbol outlast an utterance."""

    line: int = 0
    flush: str = "#"
    ratios: dict[str, float] = field(default_factory=lambda: {"T": 1.0, "F": 1.0})

    def __post_init__(self) -> None:
        self._restart()

    def _restart(self) -> None:
        self.phones: list[Interval] = []
        self.lines: list[str] = []
        self._ms = 0.0
        self._document = Document([], {}, self.flush, self.ratios["T"])
        self._points: list[tuple[float, float]] = []
        self._flushes: list[Point] = []
        self._repairs: list[str] = []

    def feed(self, text: str) -> bool:
        """Read one line. True if it is a flush."""
        self.line += 1
        text = text.partition("\0")[0].rstrip()
        content = text.lstrip()
        flushes = content.startswith(self.flush)
        if content and not flushes and not content.startswith(";"):
            self.lines.append(self._phone(text))
            return False
        if flushes:
            self._flushes.append(Point(self._ms / 1000, "#"))
        elif ratio := RATIO.match(content):
            self.ratios[ratio[1]] = number(ratio[2], self.line)
            if self.ratios[ratio[1]] <= 0:
                raise ProsodyError(f"line {self.line}: {quoted(content)}; give a ratio above 0")
        elif renamed := _FLUSH.match(content):
            self.flush = renamed[1]
        pieces = [text]
        if len(text.encode()) > MAX_LINE_BYTES:
            self._repairs.append(f"line {self.line} was too long for MBROLA and is wrapped")
            rest = range(250, len(content), 250)
            pieces = [content[:250], *(f"; {content[at : at + 250]}" for at in rest)]
        self.lines += pieces
        self._document.asides.setdefault(len(self.phones), []).extend(pieces)
        return flushes

    def _phone(self, text: str) -> str:
        name, fields = fields_of(text)
        values = [number(value, self.line) for value in fields]
        if len(values) % 2 == 0 or values[0] < 0:
            raise ProsodyError(
                f"line {self.line}: cannot read {quoted(text)}; write a phone, a duration of 0 ms "
                "or more, then pairs of position and F0"
            )
        start, duration = self._ms, values[0] * self.ratios["T"]
        self._ms += duration
        check_span(0, self._ms / 1000)
        self.phones.append(Interval(start / 1000, self._ms / 1000, name))
        self._document.durations.append(fields[0])
        good = [at for at in range(1, len(values), 2) if values[at + 1] > 0]
        for at in good:
            time = (start + duration * values[at] / 100) / 1000
            check_span(time, time)
            self._points.append((time, values[at + 1] * self.ratios["F"]))
        if len(good) == len(values) // 2:
            return text
        self._repairs.append(f"line {self.line} loses a pitch of 0 Hz or less, which breaks MBROLA")
        return " ".join([name, fields[0], *(f"{fields[at]} {fields[at + 1]}" for at in good)])

    def recording(self) -> Utterance:
        """The utterance read since the last call."""
        tiers: list[Tier] = [IntervalTier("phones", self.phones)]
        if self._flushes:
            tiers.append(PointTier("flush", self._flushes))
        text: str | None = "".join(line + "\n" for line in self.lines)
        if any(len(line.encode()) > MAX_LINE_BYTES for line in self.lines):
            self._repairs.append("a line was too long for MBROLA, so the pitch points are redrawn")
            text = None
        asides = (line.lstrip() for lines in self._document.asides.values() for line in lines)
        utterance = from_file(
            "pho",
            text,
            tiers,
            through(*zip(*self._points)) if self._points else None,
            document=self._document,
            extras=["comments"] if any(line.startswith(";") for line in asides) else [],
            repairs=self._repairs,
        )
        self._restart()
        return utterance


def fields_of(line: str) -> tuple[str, list[str]]:
    """A phone's name, and the numbers after it without the brackets that pairs may have."""
    name, *rest = line.split(None, 1)
    tail = "".join(rest)
    return name, (re.sub(r"[(,)]", " ", tail) if "(" in tail else tail).split()


def join_strays(text: str) -> str:
    """To MBROLA a carriage return inside a line is a blank, and voices' examples rely on that.

    One that stands before a phone, a comment or a flush is taken for a line end all the same.
    """
    if "\r" not in text or text.count("\n") < 2:
        return text
    return _STRAY.sub(" ", text)


def loads(text: str) -> Utterance:
    """Read a whole file."""
    reader = Reader()
    for line in text.rstrip().split("\n"):
        reader.feed(line)
    if not reader.phones:
        raise ProsodyError("holds no phones; write a phone and its duration in ms on each line")
    return reader.recording()
