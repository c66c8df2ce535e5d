"""MBROLA's .pho: a phone on each line, with its duration in ms and its pitch points.

The writer gives few pitch points, on voiced phones only, and lets no rounding error add up.
"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import Contour, stylise
from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.files import clean_text
from ...core.utterance import Utterance
from ...structure.phones import read_phones, voiced_spans
from ...structure.speech import Phone, flush_times
from .limits import SAFE_PHONE_S, fit_phones
from .parser import MAX_LINE_BYTES, RATIO, Document, Reader, blank_inner_returns
from .phone_map import PhoneMap

_TOLERANCE_CENTS = 8.0  # leaves room for rounding within the promised 10
_MAX_PHONES_WITHOUT_PITCH = 200
_MAX_NAME_LENGTH = 40


class _Layout(NamedTuple):
    """The lines of a .pho, still without pitch: a phone, a label and a duration for each row.

    `other_lines` are as in `Document`. With `has_own_durations`, the durations are spelt as in the
    file that was read, and so its time ratios still apply.
    """

    rows: list[Phone]
    labels: list[str]
    durations: list[str]
    other_lines: dict[int, list[str]]
    has_own_durations: bool


def loads(text: str) -> Utterance:
    """Read a whole file, whose text still has its carriage returns."""
    reader = Reader()
    for line in clean_text(blank_inner_returns(text)).rstrip().split("\n"):
        reader.feed(line)
    if not reader.phones:
        raise ProsodyError("holds no phones; write a phone and its duration in ms on each line")
    return reader.finish_utterance()


def dumps(utterance: Utterance, phone_map: PhoneMap | None = None) -> str:
    """Write the phones with the utterance's pitch. A .pho's own comments and durations stay."""
    source = utterance.source
    document = source.document if source and source.format == "pho" else None
    layout = _lay_out(utterance, document, phone_map)
    text = _text_with_pitch(layout, utterance.pitch.continuous() if utterance.pitch else None)
    can_double = phone_map.can_double if phone_map else None
    voice = phone_map.voice if phone_map else None
    if not can_double and all(row.end - row.start <= SAFE_PHONE_S for row in layout.rows):
        return text
    if not document:
        return fit_phones(text, can_double, voice)
    time_ratio = document.time_ratio if layout.has_own_durations else 1.0
    return fit_phones(text, can_double, voice, flush=document.flush, time_ratio=time_ratio)


def _lay_out(
    utterance: Utterance, document: Document | None, phone_map: PhoneMap | None
) -> _Layout:
    """The lines of the .pho that was read if its timing is unchanged, and else new ones."""
    phone_set, phones = read_phones(utterance)
    if not phones and not document:
        raise ProsodyError("a .pho needs phones; name their tier with --tier phones=NAME")
    renames = phone_map is not None and phone_map.tables is not None
    if phone_map and renames:
        names = phone_map.apply(phone_set, phones)
    else:
        names = [["_" if phone.kind == "silence" else _phone_name(phone)] for phone in phones]
    source = utterance.source
    same_timing = source and document and _times(source.tiers[0].items) == _times(phones)
    if document and same_timing and all(len(name) == 1 for name in names):
        labels = [name[0] if renames else phone.label for name, phone in zip(names, phones)]
        return _Layout(
            phones, labels, document.durations, document.other_lines, has_own_durations=True
        )
    rows, labels, first_rows = _round_to_ms(phones, names, utterance.start)
    durations = [str(round((row.end - row.start) * 1000)) for row in rows]
    moved = _moved_other_lines(utterance, phones)
    other_lines = {first_rows[at]: lines for at, lines in moved.items()}
    return _Layout(rows, labels, durations, other_lines, has_own_durations=False)


def _text_with_pitch(layout: _Layout, contour: Contour | None) -> str:
    rows, labels, durations, other_lines, has_own_durations = layout
    flushes = [at for at, lines in other_lines.items() if any(map(_is_flush, lines))]
    points = _pitch_points(contour, rows, flushes) if contour else {}
    applied_ratios = "F" if has_own_durations else "TF"
    lines = []
    for index in range(len(rows) + 1):
        if index in other_lines:
            lines += [_reset_ratio(line, applied_ratios) for line in other_lines[index]]
        if index < len(rows):
            lines.append(" ".join([labels[index], durations[index], *points.get(index, ())]))
    return "".join(line + "\n" for line in lines)


def _is_flush(other_line: str) -> bool:
    """A line that is no phone is a flush, unless it is empty, a comment or a command."""
    return other_line.lstrip()[:1] not in ("", ";")


def _times(intervals: Sequence[Sequence[object]]) -> list[Sequence[object]]:
    return [interval[:2] for interval in intervals]


def _phone_name(phone: Phone) -> str:
    name = phone.label.strip()
    if len(name.split()) > 1 or name[0] in ";#" or "\0" in name or len(name) > _MAX_NAME_LENGTH:
        raise ProsodyError(
            f"a .pho cannot hold the phone {quoted(name)} at {phone.start:.3f} s; "
            "rename it, or give a --phone-map"
        )
    return name


def _round_to_ms(
    phones: list[Phone], names: list[list[str]], origin: float
) -> tuple[list[Phone], list[str], list[int]]:
    """A row for each name, its boundaries on whole milliseconds; and each phone's first row."""
    rows, labels, first_rows = [], [], [0]
    start = origin = min(origin, phones[0].start) if phones else origin
    for phone, parts in zip(phones, names):
        for number, part in enumerate(parts, 1):
            exact = phone.start + (phone.end - phone.start) * number / len(parts)
            end = origin + round((exact - origin) * 1000) / 1000
            rows.append(Phone._make((start, end, *phone[2:])))
            labels.append(part)
            start = end
        first_rows.append(len(rows))
    return rows, labels, first_rows


def _moved_other_lines(utterance: Utterance, phones: list[Phone]) -> dict[int, list[str]]:
    """Comments and flushes for phones whose times have changed, or that no .pho gave."""
    source = utterance.source
    if source and isinstance(source.document, Document):
        old = [item.label for item in source.tiers[0].items]
        # Pauses that were put in have no label, and do not count.
        places = [at for at, phone in enumerate(phones) if phone.label]
        if len(places) == len(old):
            places.append(len(phones))
            return {places[at]: lines for at, lines in source.document.other_lines.items()}
        if source.extras:
            note(
                "comments-dropped",
                "the comments were left out, since the number of phones has changed",
            )
    ends = [phone.end - 1e-6 for phone in phones]
    return {bisect_right(ends, time): ["#"] for time in flush_times(utterance)}


def _reset_ratio(line: str, letters: str) -> str:
    """A `;;F=` or `;;T=` line must not scale values that are already final."""
    ratio = RATIO.match(line)
    if not ratio or ratio[1] not in letters or float(ratio[2]) == 1:
        return line
    note("ratio-reset", f"set ;;{ratio[1]}= to 1, since the values written are already scaled")
    return f";; {ratio[1]}=1"


def _pitch_points(contour: Contour, rows: list[Phone], flushes: list[int]) -> dict[int, list[str]]:
    """The `position f0` pairs of each voiced row.

    MBROLA forgets the pitch at a flush, and after some 250 phones with no point, so the rows on
    both sides of such a place get a point.
    """
    cuts = sorted({*range(0, len(rows), _MAX_PHONES_WITHOUT_PITCH), *flushes, len(rows)})
    points: dict[int, list[str]] = {}
    for first, last in pairwise(cuts):
        cents = _TOLERANCE_CENTS
        while (own := _points_within(contour, rows, range(first, last), cents)) is None:
            cents *= 1.5
        if cents > _TOLERANCE_CENTS:
            note(
                "mbrola-line-limit",
                f"MBROLA's line limit let a long phone's pitch stray by up to {cents:.0f} cents",
            )
        points |= own
    return points


def _points_within(
    contour: Contour, rows: list[Phone], part: range, cents: float
) -> dict[int, list[str]] | None:
    """The pairs that keep some rows within `cents` of the contour; None if a line gets too long."""
    times, f0 = stylise(contour, voiced_spans(rows[part.start : part.stop]), cents)
    voiced = [
        (at, *rows[at][:2]) for at in part if rows[at].voiced and rows[at].end > rows[at].start
    ]
    points: dict[int, list[str]] = {}
    if voiced:
        table = np.array(voiced)
        index, start, end = table[table[:, 2].searchsorted(times - 1e-9)].T
        steps = np.where(end - start > 0.3, 1000, 100)  # of a percent: under 0.03 ms
        positions = np.rint(100 * steps * np.abs(times - start) / (end - start)) / steps
        values = np.maximum(f0.round(1), 0.1)
        for at, position, value in zip(
            index.astype(int).tolist(), positions.tolist(), values.tolist()
        ):
            points.setdefault(at, []).append(f"{position:g} {value:g}")
    longest = max((sum(map(len, pairs)) + len(pairs) for pairs in points.values()), default=0)
    return points if longest < MAX_LINE_BYTES - 100 else None
