"""Praat TextGrids: long, short, chronological and binary in; long and short out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.limits import MAX_TIERS
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fill_gaps
from ...core.utterance import Utterance, from_file
from ..common import note_joined_points, number_text, pitch_in, tiers_with_pitch
from ..times import Place, check_intervals, check_points, check_spans
from .stream import Stream, TextStream, open_stream, string_text

_CHRONOLOGICAL = "Praat chronological TextGrid text file"
_HEADER = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
Span = tuple[float, float]


def loads(content: str | bytes) -> Utterance:
    """Read any of the four forms; only the binary one comes as bytes."""
    if isinstance(content, str) and _CHRONOLOGICAL in content[:200].lstrip().partition("\n")[0]:
        span, tiers = _read_chronological(TextStream(content))
    else:
        stream = open_stream(content, "TextGrid")
        span = _read_span(stream, "the TextGrid")
        count = _read_tier_count(stream) if stream.exists() else 0
        tiers = [_read_tier(stream, f"tier {number + 1} of {count}") for number in range(count)]
        stream.finish(f"the {count} declared tiers and their declared items")
    return from_file("textgrid", None, tiers, pitch_in(tiers), span)


def _read_span(stream: Stream, what: str) -> Span:
    span = stream.number(f"the start of {what}"), stream.number(f"the end of {what}")
    stream.mark()
    check_spans([Interval(*span, "")], stream.place(stream.offsets[-1:]))
    return span


def _read_tier_count(stream: Stream) -> int:
    count = stream.count("the number of tiers")
    if count > MAX_TIERS:
        raise ProsodyError(f"declares {count} tiers, past the limit of {MAX_TIERS}; check the size")
    return count


def _read_tier_header(stream: Stream, what: str) -> Tier:
    """A tier with its name and span, still empty."""
    kind = stream.class_name(f"the class of {what}")
    if kind not in ("IntervalTier", "TextTier"):
        raise ProsodyError(
            f"{what} has the class {quoted(kind)}; write IntervalTier or TextTier, "
            "or correct the count (size) of the tier before"
        )
    name = stream.string(f"the name of {what}")
    return (IntervalTier if kind == "IntervalTier" else PointTier)(
        name, (), _read_span(stream, what)
    )


def _read_tier(stream: Stream, what: str) -> Tier:
    tier = _read_tier_header(stream, what)
    count = stream.count(f"the size of {what}")
    what = f"the {count} that tier {quoted(tier.name)} declares"
    first = len(stream.offsets)
    items: Sequence[Interval | Point]
    if isinstance(tier, IntervalTier):
        assert tier.span
        if not count:  # as in Praat, a tier with no intervals has one that is empty
            return replace(tier, items=[Interval(*tier.span, "")])
        items = stream.intervals(count, what)
    else:
        items = [_read_point(stream, f"point {number + 1} of {what}") for number in range(count)]
    return _filled(tier, items, stream.place(stream.offsets[first:]))


def _read_point(stream: Stream, what: str) -> Point:
    time = stream.number(what)
    stream.mark()
    return Point(time, stream.string(what))


def _filled(tier: Tier, items: Sequence[Any], place: Place) -> Tier:
    """An empty tier with its items, if their times can be right."""
    (check_intervals if isinstance(tier, IntervalTier) else check_points)(items, place)
    return type(tier)(tier.name, items, tier.span)


def _read_chronological(stream: TextStream) -> tuple[Span, list[Tier]]:
    stream.string("the header")
    span = _read_span(stream, "the TextGrid")
    tiers = [
        _read_tier_header(stream, f"tier {number + 1}")
        for number in range(_read_tier_count(stream))
    ]
    items: list[list[Any]] = [[] for _ in tiers]
    offsets: list[list[int]] = [[] for _ in tiers]
    while not stream.done():
        number = stream.count("a tier's number")
        if not 1 <= number <= len(tiers):
            raise ProsodyError(f"an item names tier {number} of {len(tiers)}; correct the number")
        if isinstance(tiers[number - 1], IntervalTier):
            items[number - 1] += stream.intervals(1, f"tier {number}")
        else:
            items[number - 1].append(_read_point(stream, f"a point of tier {number}"))
        offsets[number - 1].append(stream.offsets[-1])
    return span, list(map(_filled, tiers, items, map(stream.place, offsets)))


def dumps(utterance: Utterance) -> str:
    """The long form."""
    lines = (f"{'    ' * depth}{key}{value}" for depth, key, value in _lines(utterance))
    return _HEADER + "\n".join(lines) + "\n"


def dumps_short(utterance: Utterance) -> str:
    """The short form."""
    return _HEADER + "\n".join(value.rstrip() for _, _, value in _lines(utterance) if value) + "\n"


def _lines(utterance: Utterance) -> Iterator[tuple[int, str, str]]:
    """The depth, key and value of each line."""
    span, tiers = _praat_tiers(utterance)

    def times(depth: int, start: float, end: float) -> Iterator[tuple[int, str, str]]:
        yield depth, "xmin = ", number_text(start) + " "
        yield depth, "xmax = ", number_text(end) + " "

    yield from times(0, *span)
    yield from ((0, "tiers? ", "<exists> "), (0, "size = ", f"{len(tiers)} "), (0, "item []: ", ""))
    for number, tier in enumerate(tiers, 1):
        timed = isinstance(tier, IntervalTier)
        kind = "intervals" if timed else "points"
        yield 1, f"item [{number}]:", ""
        yield 2, "class = ", '"IntervalTier" ' if timed else '"TextTier" '
        yield 2, "name = ", string_text(tier.name) + " "
        yield from times(2, *(tier.span or span))
        yield 2, f"{kind}: size = ", f"{len(tier.items)} "
        items: Sequence[Interval | Point] = tier.items
        for count, item in enumerate(items, 1):
            yield 2, f"{kind} [{count}]:", ""
            if isinstance(item, Interval):
                yield from times(3, item.start, item.end)
            else:
                yield 3, "number = ", number_text(item.time) + " "
            yield 3, "text = " if timed else "mark = ", string_text(item.label) + " "


def _praat_tiers(utterance: Utterance) -> tuple[Span, list[Tier]]:
    """The tiers as Praat can hold them. Those with a span came from Praat and stay as they are."""
    tiers = tiers_with_pitch(utterance)
    times = [time for tier in tiers if tier.items and not tier.span for time in tier.extent()]
    span = min([utterance.start, *times]), max([utterance.end, *times])
    return span, [tier if tier.span else _fit_to_praat(tier, span) for tier in tiers]


def _fit_to_praat(tier: Tier, span: Span) -> Tier:
    """Praat wants no gaps, and silently drops all but one of the items that start together."""
    if isinstance(tier, PointTier):
        labels: dict[float, list[str]] = {}
        for time, label in tier.items:
            labels.setdefault(time, []).append(label)
        points = [Point(time, " ".join(together)) for time, together in labels.items()]
        if len(points) < len(tier):
            note_joined_points(tier, "a TextGrid")
        return replace(tier, items=points)
    tiled = fill_gaps(tier.items, *span)
    lasting = [interval for interval in tiled if interval.end > interval.start]
    if len(lasting) < len(tiled):
        note(
            "empty-intervals-dropped",
            f"a TextGrid cannot hold intervals of no length; left them out of {quoted(tier.name)}",
        )
    return replace(tier, items=lasting)


def to_object(utterance: Utterance) -> Any:
    """The `textgrid.TextGrid` of an utterance."""
    import textgrid

    span, tiers = _praat_tiers(utterance)
    grid = textgrid.TextGrid(utterance.name or None, *span)
    for tier in tiers:
        # Its own `add` refuses the hair's-breadth overlaps that Praat accepts.
        if isinstance(tier, IntervalTier):
            copy = textgrid.IntervalTier(tier.name, *(tier.span or span))
            copy.intervals = [textgrid.Interval(*i) for i in tier.items if i.end > i.start]
        else:
            copy = textgrid.PointTier(tier.name, *(tier.span or span))
            copy.points = [textgrid.Point(*point) for point in tier.items]
        grid.tiers.append(copy)
    return grid
