"""Audacity's labels: start, end and text, with tabs between."""

from collections import Counter
from itertools import pairwise

from ...core.diagnostics import warn
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ..common import joined_label, parse_number, single_tier_labels
from ..times import check_spans, on_lines
from .timed import kind_of, repaired_tier

_MAX_LAYERS = 100


def loads(text: str) -> Utterance:
    """A tier for each label track. Points, and labels inside longer ones, get their own."""
    labels, has_frequencies = [], False
    lines: dict[Interval, int] = {}
    for line, row in enumerate(text.split("\n"), 1):
        if row.lstrip().startswith("\\"):  # the frequencies of a spectral selection
            has_frequencies = True
        elif row.strip():
            labels.append(_parse_row(row, line))
            lines[labels[-1]] = line
    if not labels:
        raise ProsodyError("holds no labels; check that it was saved whole")
    regions = [label for label in labels if label.end > label.start]
    points = [Point(start, label) for start, end, label in labels if start == end]
    points.sort(key=lambda point: point.time)
    layers = _layers(regions)
    _doubt_layers(regions, layers, lines)
    tiers = _region_tiers(layers)
    if points:
        are_tones = kind_of([point.label for point in points]) == "tones"
        tiers.append(PointTier("tones" if are_tones else "points", points))
    extras = ["the frequencies of the labels"] if has_frequencies else []
    return from_file("audacity", text, tiers, extras=extras)


def _parse_row(row: str, line: int) -> Interval:
    fields = row.strip().split(None, 2)
    if len(fields) < 2:
        raise ProsodyError(f"line {line}: {quoted(row)} has no start and end time; add them")
    start, end = (parse_number(field.replace(",", "."), line) for field in fields[:2])
    interval = Interval(start, end, "".join(fields[2:]))
    check_spans([interval], on_lines([line]))
    return interval


def _layers(regions: list[Interval]) -> list[list[Interval]]:
    """Audacity writes one track after another, so a label that goes back in time starts a layer.

    So does a label that lies for the most part inside the one before it.
    """
    layers: list[list[Interval]] = []
    track: list[list[Interval]] = []
    previous = regions[0].start if regions else 0.0
    for region in regions:
        if region.start < previous:
            track = []
        previous = region.start
        free = [layer for layer in track if not _overlap_mostly(layer[-1], region)]
        if free:
            min(free, key=lambda layer: _dissimilarity(layer[-1], region)).append(region)
        elif len(layers) < _MAX_LAYERS:
            track.append([region])
            layers.append(track[-1])
        else:
            raise ProsodyError(
                f"the labels at {region.start:g} s would need over {_MAX_LAYERS} tiers; "
                "put them in order of time"
            )
    return layers


def _doubt_layers(
    regions: list[Interval], layers: list[list[Interval]], lines: dict[Interval, int]
) -> None:
    """Words inside a sentence are usual, but a word that covers the next may have a wrong end."""
    if len(layers) < 2:
        return
    kinds: dict[Interval, str] = {}
    for layer in layers:
        kinds |= dict.fromkeys(layer, kind_of([region.label for region in layer]))
    for first, second in pairwise(regions):
        is_inside = first.start < second.start and _overlap_mostly(first, second)
        if is_inside and kinds[first] == kinds[second]:
            warn(
                "overlap-split",
                f"line {lines[first]}: {quoted(first.label)} overlaps {quoted(second.label)}, so "
                f"they got separate tiers; if its end, {first.end:g} s, is a slip, correct it",
            )
            return


def _overlap_mostly(first: Interval, second: Interval) -> bool:
    """Whether the second starts before the first ends, by over half the shorter one's length."""
    shorter = min(first.end - first.start, second.end - second.start)
    return first.end - second.start > shorter / 2


def _dissimilarity(first: Interval, second: Interval) -> tuple[bool, float]:
    """A sentence goes with sentences, and else a label goes with those of its own length."""
    lengths = sorted(interval.end - interval.start for interval in (first, second))
    return (" " in first.label) != (" " in second.label), lengths[1] / lengths[0]


def _region_tiers(layers: list[list[Interval]]) -> list[Tier]:
    tiers: list[Tier] = []
    seen = Counter[str]()
    for layer in layers:
        name = kind = kind_of([region.label for region in layer])
        if kind == "words" and len(layers) == 1:
            name = "labels"  # that they are words is a guess, which `find_roles` reports
        seen[kind] += 1
        if seen[kind] > 1:
            name = f"track {len(tiers) + 1} - {kind}"
        tiers.append(repaired_tier(name, layer, kind))
    return tiers


def dumps(utterance: Utterance) -> str:
    """One tier, without its empty intervals. A point starts and ends at its time."""
    return "".join(
        f"{start:.6f}\t{end:.6f}\t{joined_label(label, ' ', '.txt')}\n"
        for start, end, label in single_tier_labels(utterance)
    )
