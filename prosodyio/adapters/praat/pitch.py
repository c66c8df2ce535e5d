"""Praat's PitchTier, which holds points, and its Pitch, which holds frames and is only read."""

from functools import lru_cache

import numpy as np

from ...core.contour import Contour, Track
from ...core.errors import ProsodyError
from ...core.limits import check_span
from ...core.utterance import Utterance, from_file
from ..common import number_text, parse_number, pitch_of
from ..times import check_pitch, on_lines
from .stream import open_stream

_HEADER = 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n'
# The steps of a stimulus set share most of their points.
_cached_number_text = lru_cache(maxsize=4096)(number_text)


def loads(content: str | bytes) -> Utterance:
    """A PitchTier in any form. Two bare columns with zeros for unvoiced frames are a track."""
    if isinstance(content, str) and "ooTextFile" not in content[:200]:
        return _read_headerless(content)
    stream = open_stream(content, "PitchTier")
    span = stream.number("the start time"), stream.number("the end time")
    count = stream.count("the number of points")
    what = f"one of the {count} declared points"
    times, f0 = [], []
    for _ in range(count):
        times.append(stream.number(what))
        stream.mark()
        f0.append(stream.number(what))
    stream.finish(f"the {count} declared points")
    check_pitch(times, f0, stream.place(stream.offsets))
    return from_file("pitchtier", None, (), Contour(times, f0), span)


def _read_headerless(text: str) -> Utterance:
    times, f0, lines = [], [], []
    for line, content in enumerate(text.split("\n"), 1):
        fields = content.replace(";", " ").split()
        if len(fields) == 1 and content.count(",") == 1:
            fields = content.split(",")
        if len(fields) == 2:
            lines.append(line)
            times.append(parse_number(fields[0].rstrip(",").replace(",", "."), line))
            f0.append(parse_number(fields[1].replace(",", "."), line))
        elif fields:
            raise ProsodyError(f"line {line}: {len(fields)} values; write a time and an F0")
    check_pitch(times, f0, on_lines(lines))
    return from_file("pitchtier", None, (), (Track if 0 in f0 else Contour)(times, f0))


def loads_pitch(content: str | bytes) -> Utterance:
    """Each frame's first candidate, as Praat shows it: unvoiced at 0 Hz or over the ceiling."""
    stream = open_stream(content, "Pitch 1")
    span = stream.number("the start time"), stream.number("the end time")
    count = stream.count("the number of frames")
    step, first = stream.number("the time step"), stream.number("the first frame's time")
    ceiling = stream.number("the ceiling")
    stream.count("the most candidates", size=2)
    what, f0 = f"one of the {count} declared frames", []
    for _ in range(count):
        stream.number(what)  # its intensity
        pairs = [stream.number(what) for _ in range(2 * stream.count(what))]
        f0.append(pairs[0] if pairs and 0 < pairs[0] < ceiling else 0.0)
    stream.finish(f"the {count} declared frames")
    check_span(first, first + step * max(count - 1, 0))
    track = Track(first + step * np.arange(len(f0)), f0)
    extras = ["the other candidates, and their strengths"]
    return from_file("pitch", None, (), track, span, extras=extras)


def _values(utterance: Utterance) -> tuple[str, str, list[tuple[str, str]]]:
    """The start, the end, and each point's time and F0, all as text."""
    contour = pitch_of(utterance).continuous()
    times = map(_cached_number_text, contour.times.tolist())
    f0 = map(_cached_number_text, contour.f0.tolist())
    return number_text(utterance.start), number_text(utterance.end), list(zip(times, f0))


def dumps(utterance: Utterance) -> str:
    """The long form."""
    start, end, points = _values(utterance)
    return f"{_HEADER}xmin = {start} \nxmax = {end} \npoints: size = {len(points)} \n" + "".join(
        f"points [{count}]:\n    number = {time} \n    value = {f0} \n"
        for count, (time, f0) in enumerate(points, 1)
    )


def dumps_short(utterance: Utterance) -> str:
    """The short form."""
    start, end, points = _values(utterance)
    return f"{_HEADER}{start}\n{end}\n{len(points)}\n" + "".join(f"{t}\n{f}\n" for t, f in points)


def dumps_spreadsheet(utterance: Utterance) -> str:
    """Two columns under a header."""
    start, end, points = _values(utterance)
    return f'"ooTextFile"\n"PitchTier"\n{start} {end} {len(points)}\n' + dumps_headerless(utterance)


def dumps_headerless(utterance: Utterance) -> str:
    """Two bare columns."""
    return "".join(f"{time}\t{f0}\n" for time, f0 in _values(utterance)[2])
