"""Parses the lines of a .pho, from a file or a stream, as MBROLA's own parser does."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.contour import contour_through
from ...core.errors import ProsodyError, quoted
from ...core.limits import MAX_SECONDS
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ..common import parse_number

MAX_LINE_BYTES = 1022  # MBROLA reads 1023 with the line end
_WRAP_CHARACTERS = 250  # they fit a line even at four bytes each
RATIO = re.compile(r"\s*;;\s*([TF])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_INNER_RETURN = re.compile(r"(?<!\r)\r++(?![\n;#]|[^\s\d(+.-]\S*+[ \t]++\d)")
_FLUSH = re.compile(r"\s*;;\s*FLUSH\s*(\S+)")


class Document(NamedTuple):
    """What the tiers leave out: each duration as written, and the lines between the phones.

    `other_lines[i]` holds the comments, commands and flushes before phone i. In a stream, `flush`
    and `time_ratio` are what earlier utterances left in force.
    """

    durations: list[str]
    other_lines: dict[int, list[str]]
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
            self.ratios[ratio[1]] = parse_number(ratio[2], self.line)
            if self.ratios[ratio[1]] <= 0:
                raise ProsodyError(f"line {self.line}: {quoted(content)}; give a ratio above 0")
        elif renamed := _FLUSH.match(content):
            self.flush = renamed[1]
        pieces = [text]
        if len(text.encode()) > MAX_LINE_BYTES:
            self._repairs.append(f"line {self.line} was too long for MBROLA and is wrapped")
            starts = range(_WRAP_CHARACTERS, len(content), _WRAP_CHARACTERS)
            comments = [f"; {content[at : at + _WRAP_CHARACTERS]}" for at in starts]
            pieces = [content[:_WRAP_CHARACTERS], *comments]
        self.lines += pieces
        self._document.other_lines.setdefault(len(self.phones), []).extend(pieces)
        return flushes

    def _phone(self, text: str) -> str:
        name, fields = split_phone_line(text)
        values = [parse_number(value, self.line) for value in fields]
        if len(values) % 2 == 0 or values[0] < 0:
            raise ProsodyError(
                f"line {self.line}: cannot read {quoted(text)}; write a phone, a duration of 0 ms "
                "or more, then pairs of position and F0"
            )
        start, duration = self._ms, values[0] * self.ratios["T"]
        self._ms += duration
        self._check_time(self._ms / 1000)
        self.phones.append(Interval(start / 1000, self._ms / 1000, name))
        self._document.durations.append(fields[0])
        positive = [at for at in range(1, len(values), 2) if values[at + 1] > 0]
        for at in positive:
            time = (start + duration * values[at] / 100) / 1000
            self._check_time(time)
            self._points.append((time, values[at + 1] * self.ratios["F"]))
        if len(positive) == len(values) // 2:
            return text
        self._repairs.append(f"line {self.line} loses a pitch of 0 Hz or less, which breaks MBROLA")
        return " ".join([name, fields[0], *(f"{fields[at]} {fields[at + 1]}" for at in positive)])

    def _check_time(self, seconds: float) -> None:
        if not abs(seconds) <= MAX_SECONDS:
            raise ProsodyError(
                f"line {self.line}: the time {seconds:g} s passes the limit of 24 hours; "
                "correct the duration or position"
            )

    def finish_utterance(self) -> Utterance:
        """The utterance read since the last call."""
        tiers: list[Tier] = [IntervalTier("phones", self.phones)]
        if self._flushes:
            tiers.append(PointTier("flush", self._flushes))
        text: str | None = "".join(line + "\n" for line in self.lines)
        if any(len(line.encode()) > MAX_LINE_BYTES for line in self.lines):
            self._repairs.append("a line was too long for MBROLA, so the pitch points are redrawn")
            text = None
        other_lines = (
            line.lstrip() for lines in self._document.other_lines.values() for line in lines
        )
        utterance = from_file(
            "pho",
            text,
            tiers,
            contour_through(*zip(*self._points)) if self._points else None,
            document=self._document,
            extras=["comments"] if any(line.startswith(";") for line in other_lines) else [],
            repairs=self._repairs,
        )
        self._restart()
        return utterance


def split_phone_line(line: str) -> tuple[str, list[str]]:
    """A phone's name, and the numbers after it without the brackets that pairs may have."""
    name, *rest = line.split(None, 1)
    tail = "".join(rest)
    return name, (re.sub(r"[(,)]", " ", tail) if "(" in tail else tail).split()


def blank_inner_returns(text: str) -> str:
    """To MBROLA a carriage return inside a line is a blank, and voices' examples rely on that.

    One that stands before a phone, a comment or a flush is taken for a line end all the same.
    """
    if "\r" not in text or text.count("\n") < 2:
        return text
    return _INNER_RETURN.sub(" ", text)
