"""Fits the text of a .pho to what MBROLA and a voice can speak. Other lines stay as they are."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from ...core.diagnostics import note
from ...core.errors import quoted
from ...core.limits import MAX_F0_HZ
from .nearest import VoicePhones
from .parser import MAX_LINE_BYTES, Reader, split_phone_line
from .repair import PAUSE, repaired

# Whether a voice has the diphone from a phone to the same phone.
CanDouble = Callable[[str], bool]

# MBROLA stops at 2000 frames in a diphone, which takes its frames from two phones.
_MAX_PHONE_FRAMES = 990
# A phone of this length stays below that at any F0.
SAFE_PHONE_S = _MAX_PHONE_FRAMES / MAX_F0_HZ
# Unvoiced frames come at the pitch at which the voice was recorded, taken to be at most this.
_MAX_VOICE_HZ = 330.0
# MBROLA counts a pause as two phones, and wants a pitch point in every 250.
_MAX_PIECES_WITHOUT_PITCH = 20
# The length of a phone that stands in for a missing diphone, and the most it takes of the next.
_LINK_PAUSE_MS, _LINK_GLIDE_MS = 5.0, 25.0
_MAX_LINK_SHARE = 0.3


@dataclass(frozen=True)
class _Row:
    """A phone as it sounds, in ms from its start and in Hz, and the ratios in force at its line.

    `line` is the line as it was read, until the row is changed.
    """

    name: str
    ms: float
    points: list[tuple[float, float]]
    time_ratio: float
    pitch_ratio: float
    line: str = ""


@dataclass(frozen=True)
class _OtherLine:
    """A comment, a command or a flush."""

    line: str
    flushes: bool


def fit_phones(
    text: str,
    can_double: CanDouble | None,
    voice: VoicePhones | None = None,
    *,
    flush: str = "#",
    time_ratio: float = 1.0,
) -> str:
    """Merge equal neighbours that the voice cannot join, and split what is too long.

    Without `can_double` nothing is known of the voice, and only pauses are split. With a `voice`,
    its missing diphones are repaired. `flush` and `time_ratio` are in force where the text starts.
    """
    items = _parse(text, Reader(flush=flush, ratios={"T": time_ratio, "F": 1.0}))
    if voice:
        items = _repair_diphones(items, voice)
    if can_double:
        items = _merge_doubles(items, can_double)
    return _join_lines(_split_long_phones(items, can_double))


def centre_periods(text: str, rate: int) -> str:
    """Lengthen each period by half a sample, since MBROLA rounds periods down to whole samples."""
    items = _parse(text, Reader())
    for at, item in enumerate(items):
        if isinstance(item, _Row) and item.points:
            points = [(ms, rate / (rate / f0 + 0.5)) for ms, f0 in item.points]
            items[at] = replace(item, points=points, line="")
    return _join_lines(items)


def _parse(text: str, reader: Reader) -> list[_Row | _OtherLine]:
    """A row for each phone, and the other lines. `reader` tracks the flush symbol and ratios."""
    items: list[_Row | _OtherLine] = []
    for line in text.split("\n")[:-1]:
        content = line.lstrip()
        if not content or content.startswith((";", reader.flush)):
            items.append(_OtherLine(line, reader.feed(line)))
            continue
        name, fields = split_phone_line(line)
        duration, *pairs = map(float, fields)
        time_ratio, pitch_ratio = reader.ratios["T"], reader.ratios["F"]
        ms = duration * time_ratio
        points = [(ms * at / 100, f0 * pitch_ratio) for at, f0 in zip(pairs[::2], pairs[1::2])]
        items.append(_Row(name, ms, points, time_ratio, pitch_ratio, line))
    return items


def _join_lines(items: list[_Row | _OtherLine]) -> str:
    lines = (item.line if isinstance(item, _OtherLine) else _row_text(item) for item in items)
    return "".join(line + "\n" for line in lines)


def _row_text(row: _Row) -> str:
    if row.line:
        return row.line
    head = f"{row.name} {round(row.ms / row.time_ratio, 4):.10g}"
    pairs = []
    for ms, f0 in row.points:
        position = 100 * ms / row.ms if row.ms else 0.0
        pairs.append(f"{position:.5g} {f0 / row.pitch_ratio:.4g}")
    while len(" ".join([head, *pairs]).encode()) > MAX_LINE_BYTES and len(pairs) > 2:
        note(
            "mbrola-line-limit",
            f"MBROLA's line limit cost a long {quoted(row.name)} some of its pitch points",
        )
        pairs = [*pairs[:-1:2], pairs[-1]]
    return " ".join([head, *pairs])


def _repair_diphones(items: list[_Row | _OtherLine], voice: VoicePhones) -> list[_Row | _OtherLine]:
    """Other phones where a diphone is missing, or a link, which takes its time from the next."""
    steps = iter(repaired([item.name for item in items if isinstance(item, _Row)], voice))
    mended: list[_Row | _OtherLine] = []
    for item in items:
        if isinstance(item, _Row):
            name, link = next(steps)
            if name != item.name:
                item = replace(item, name=name, line="")
            if link:
                usual_ms = _LINK_PAUSE_MS if link == PAUSE else _LINK_GLIDE_MS
                link_ms = min(usual_ms, float(int(_MAX_LINK_SHARE * item.ms)))
                early = [(ms, f0) for ms, f0 in item.points if ms < link_ms]
                late = [(ms - link_ms, f0) for ms, f0 in item.points if ms >= link_ms]
                mended.append(replace(item, name=link, ms=link_ms, points=early, line=""))
                item = replace(item, ms=item.ms - link_ms, points=late, line="")
        mended.append(item)
    return mended


def _merge_doubles(
    items: list[_Row | _OtherLine], can_double: CanDouble
) -> list[_Row | _OtherLine]:
    """Equal neighbours as one phone of both durations. A flush keeps them apart."""
    merged: list[_Row | _OtherLine] = []
    previous: _Row | None = None
    place = 0
    for item in items:
        if isinstance(item, _OtherLine):
            merged.append(item)
            if item.flushes:
                previous = None
        elif previous and previous.name == item.name != PAUSE and not can_double(item.name):
            note(
                "double-phone-merged",
                f"the voice has no diphone {item.name}-{item.name}, so the two became one phone",
            )
            points = previous.points + [(previous.ms + ms, f0) for ms, f0 in item.points]
            previous = replace(previous, ms=previous.ms + item.ms, points=points, line="")
            merged[place] = previous
        else:
            previous, place = item, len(merged)
            merged.append(item)
    return merged


def _split_long_phones(
    items: list[_Row | _OtherLine], can_double: CanDouble | None
) -> list[_Row | _OtherLine]:
    """Each phone that could overrun MBROLA's frames as several, where the voice can join them."""
    split: list[_Row | _OtherLine] = []
    last_f0 = 0.0
    for item in items:
        if isinstance(item, _OtherLine):
            split.append(item)
            continue
        highest = max(_MAX_VOICE_HZ, last_f0, *(f0 for _, f0 in item.points))
        count = math.ceil(item.ms / 1000 * highest / _MAX_PHONE_FRAMES)
        # A split is audible in speech, so a phone stays whole while its two diphones can hold it.
        max_parts = 1 if item.name == PAUSE else 2
        if count <= max_parts:
            split.append(item)
        elif item.name == PAUSE or (can_double and can_double(item.name)):
            note(
                "long-phone-split",
                f"split a long {quoted(item.name)}, since MBROLA takes 2000 frames to a diphone",
            )
            split += _pieces(item, count, last_f0)
        else:
            note(
                "phone-too-long",
                f"{quoted(item.name)} lasts {item.ms / 1000:g} s, and MBROLA stops at 2000 "
                "frames to a diphone; if it does, shorten the phone",
            )
            split.append(item)
        if item.points:
            last_f0 = item.points[-1][1]
    return split


def _pieces(row: _Row, count: int, last_f0: float) -> list[_Row]:
    """The row in equal parts. MBROLA draws its pitch across them as it would within one."""
    edges = [*(round(row.ms * number / count) for number in range(count)), row.ms]
    points: list[list[tuple[float, float]]] = [[] for _ in range(count)]
    for ms, f0 in row.points:
        number = bisect_right(edges, ms, 1, count) - 1
        points[number].append((ms - edges[number], f0))
    if row.name == PAUSE and last_f0:
        for own in points[_MAX_PIECES_WITHOUT_PITCH::_MAX_PIECES_WITHOUT_PITCH]:
            if not own:
                own.append((0.0, last_f0))
    return [
        replace(row, ms=end - start, points=own, line="")
        for (start, end), own in zip(pairwise(edges), points)
    ]
