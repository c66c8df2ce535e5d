"""Praat PitchTiers: long, short, binary, spreadsheet and headerless."""

from functools import lru_cache

from ...core.contour import Contour, Track
from ...core.errors import ProsodyError
from ...core.limits import number
from ...core.utterance import Utterance, from_file
from ..common import pitch_of
from .stream import number_text, open_stream


def loads(content: str | bytes) -> Utterance:
    """Read any form. Two bare columns that hold zeros are a track."""
    if isinstance(content, str) and "ooTextFile" not in content[:200]:
        return _headerless(content)
    stream = open_stream(content, "PitchTier")
    span = stream.number("the start time"), stream.number("the end time")
    count = stream.count("the number of points")
    what = f"one of the {count} declared points"
    values = [stream.number(what) for _ in range(2 * count)]
    stream.finish(f"the {count} declared points")
    return from_file("pitchtier", None, (), Contour(values[::2], values[1::2]), span)


def _headerless(text: str) -> Utterance:
    times, f0 = [], []
    for line, content in enumerate(text.split("\n"), 1):
        fields = content.replace(";", " ").split()
        if len(fields) == 1 and content.count(",") == 1:
            fields = content.split(",")
        if len(fields) == 2:
            times.append(number(fields[0].rstrip(",").replace(",", "."), line))
            f0.append(number(fields[1].replace(",", "."), line))
        elif fields:
            raise ProsodyError(f"line {line}: {len(fields)} values; write a time and an F0")
    return from_file("pitchtier", None, (), (Track if 0 in f0 else Contour)(times, f0))


# The steps of a stimulus set share most of their points.
_remembered = lru_cache(maxsize=4096)(number_text)


def _values(utterance: Utterance) -> tuple[str, str, list[tuple[str, str]]]:
    contour = pitch_of(utterance).continuous()
    points = list(zip(*(map(_remembered, own.tolist()) for own in (contour.times, contour.f0))))
    return number_text(utterance.start), number_text(utterance.end), points


_HEADER = 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n'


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


FORMS = {
    "": dumps,
    "short": dumps_short,
    "spreadsheet": dumps_spreadsheet,
    "headerless": dumps_headerless,
}
