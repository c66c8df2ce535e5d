"""ELAN's annotation files. We write version 3.0 of their schema."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ...core.diagnostics import note, warn
from ...core.errors import ProsodyError, listed, quoted
from ...core.limits import MAX_NESTING, MAX_TIERS
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ..common import labelled_intervals, note_joined_points, without_pitch_tiers
from ..times import check_intervals, line_at
from .timed import equal_parts

_INTERVAL_TYPE = "default-lt"
_POINT_TYPE = "prosodyio-point"  # the linguistic type of tiers whose annotations stand for points
Span = tuple[float, float]
_DECLARATION = re.compile(r"\A<\?xml[^>]*+>")
_EXTRAS = {
    "HEADER/MEDIA_DESCRIPTOR": "the links to media",
    "TIER[@PARENT_REF]": "the hierarchy of tiers",
    "TIER[@PARTICIPANT]": "the participants",
    "CONTROLLED_VOCABULARY": "the vocabularies",
}
_DOCUMENT = {
    "AUTHOR": "",
    "DATE": "1970-01-01T00:00:00Z",  # the schema wants one, and one input should give one output
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def loads(text: str) -> Utterance:
    """Every tier. Annotations with no times of their own share those around them equally."""
    # The text is decoded, whatever it declares, and will be written as UTF-8.
    text = _DECLARATION.sub('<?xml version="1.0" encoding="UTF-8"?>', text.lstrip())
    root = _parse_xml(text)
    elements = root.findall("TIER")
    if not 0 < len(elements) <= MAX_TIERS:
        raise ProsodyError(f"has {len(elements)} tiers; give it from 1 to {MAX_TIERS}")
    times = _TimeResolver(root)
    for element in _parents_first(elements):
        times.add_tier(element)
    if times.guessed:
        warn(
            "times-shared-out",
            f"annotations of {listed(map(quoted, times.guessed), 4)} have no times of "
            "their own, so they share the time around them equally; align them for true times",
        )
    tiers = [_tier(element, times.spans, text) for element in elements]
    extras = [what for path, what in _EXTRAS.items() if root.find(path) is not None]
    return from_file("eaf", text, tiers, extras=extras)


def _parse_xml(text: str) -> Element:
    # Entities can be declared only there, and they could swell without bound or read other files.
    if "<!DOCTYPE" in text:
        raise ProsodyError("has a <!DOCTYPE>, which ELAN never writes; take it out")
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise ProsodyError(f"not valid XML ({error}); save it again from ELAN") from None
    if root.tag != "ANNOTATION_DOCUMENT":
        raise ProsodyError(f"is XML of the kind {quoted(root.tag)}; of XML, give ELAN's .eaf")
    header = root.find("HEADER")
    if header is not None and (unit := header.get("TIME_UNITS", "milliseconds")) != "milliseconds":
        raise ProsodyError(f"its times are in {quoted(unit)}; save it again from ELAN")
    return root


def _milliseconds(text: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,12}", text.strip()):
        raise ProsodyError(f"the time {quoted(text)} is no whole number of ms; correct it")
    return int(text)


def _media_offset_ms(root: Element) -> int:
    """The time in the recording, in ms, at which ELAN's time starts. Sound goes before video."""
    media = root.findall("HEADER/MEDIA_DESCRIPTOR")
    sounds = [medium for medium in media if medium.get("MIME_TYPE", "").startswith("audio")]
    origin = _milliseconds((sounds or media)[0].get("TIME_ORIGIN", "0")) if media else 0
    if origin:
        note(
            "offset-added",
            f"added the recording's offset in ELAN, {origin / 1000:g} s, to all times",
        )
    return origin


def _parents_first(tiers: list[Element]) -> list[Element]:
    parents = {tier.get("TIER_ID", ""): tier.get("PARENT_REF") for tier in tiers}

    def depth(tier: Element) -> int:
        parent = tier.get("PARENT_REF")
        for count in range(MAX_NESTING):
            if parent is None:
                return count
            parent = parents.get(parent)
        name = quoted(tier.get("TIER_ID"))
        raise ProsodyError(f"tier {name} is its own ancestor, or has too many; correct PARENT_REF")

    return sorted(tiers, key=depth)


class _TimeResolver:
    """Finds the span of each annotation, in seconds, tier by tier."""

    def __init__(self, root: Element) -> None:
        origin = _media_offset_ms(root)
        self.slots: dict[str, float | None] = {}
        for slot in root.iterfind("TIME_ORDER/TIME_SLOT"):
            value = slot.get("TIME_VALUE")
            time = None if value is None else (_milliseconds(value) + origin) / 1000
            self.slots[slot.get("TIME_SLOT_ID", "")] = time
        self.by_order = dict(self._in_slot_order(origin / 1000))
        self.spans: dict[str, Span] = {}
        self.guessed: dict[str, None] = {}  # the names of tiers, in order

    def _in_slot_order(self, start: float) -> Iterator[tuple[str, float]]:
        """Times for the unaligned slots, evenly between the aligned ones around them."""
        waiting: list[str] = []
        for slot, time in self.slots.items():
            if time is None:
                waiting.append(slot)
                continue
            parts = equal_parts(start, max(start, time), len(waiting) + 1)
            yield from zip(waiting, (end for _, end in parts))
            start, waiting = time, []
        yield from ((slot, start) for slot in waiting)

    def add_tier(self, tier: Element) -> None:
        name = tier.get("TIER_ID", "")
        aligned = tier.findall("ANNOTATION/ALIGNABLE_ANNOTATION")
        edges = [(a.get("TIME_SLOT_REF1", ""), a.get("TIME_SLOT_REF2", "")) for a in aligned]
        for slot in (slot for pair in edges for slot in pair):
            if slot not in self.slots:
                raise _missing_reference(name, "time slot", slot)
            if self.slots[slot] is None:
                self.guessed[name] = None
        self._fill_unaligned_runs(dict(edges))
        for annotation, (first, last) in zip(aligned, edges):
            self._add(annotation, (self._time(first), self._time(last)))
        self._add_references(name, tier.findall("ANNOTATION/REF_ANNOTATION"))

    def _add(self, annotation: Element, span: Span) -> None:
        key = annotation.get("ANNOTATION_ID", "")
        if key in self.spans:
            raise ProsodyError(f"two annotations have the id {quoted(key)}; change one")
        self.spans[key] = span

    def _time(self, slot: str) -> float:
        time = self.slots[slot]
        return self.by_order[slot] if time is None else time

    def _fill_unaligned_runs(self, following: dict[str, str]) -> None:
        """Annotations that meet at unaligned slots share the time between two aligned ones."""
        for first in [slot for slot in following if self.slots[slot] is not None]:
            run = [following.pop(first)]
            while self.slots[run[-1]] is None and run[-1] in following:
                run.append(following.pop(run[-1]))
            if len(run) > 1:
                parts = equal_parts(self._time(first), self._time(run[-1]), len(run))
                self.slots.update(zip(run, (end for _, end in parts)))

    def _add_references(self, name: str, annotations: list[Element]) -> None:
        """A symbolic annotation has its parent's time, and shares it with the other children."""

        def parent_of(annotation: Element) -> str:
            return annotation.get("ANNOTATION_REF", "")

        for parent, group in groupby(sorted(annotations, key=parent_of), parent_of):
            if parent not in self.spans:
                raise _missing_reference(name, "annotation", parent)
            children = _in_sequence(list(group))
            if len(children) > 1:
                self.guessed[name] = None
            for child, span in zip(children, equal_parts(*self.spans[parent], len(children))):
                self._add(child, span)


def _missing_reference(tier: str, what: str, key: str) -> ProsodyError:
    return ProsodyError(
        f"tier {quoted(tier)} refers to the {what} {quoted(key)}, which is missing; "
        "save the file again from ELAN"
    )


def _in_sequence(children: list[Element]) -> list[Element]:
    """In the order that each one's PREVIOUS_ANNOTATION gives; failing that, in the file's."""
    after = {child.get("PREVIOUS_ANNOTATION"): child for child in children}
    ordered, key = [], None
    while key in after:
        ordered.append(after.pop(key))
        key = ordered[-1].get("ANNOTATION_ID")
    return ordered if len(ordered) == len(children) else children


def _tier(element: Element, spans: dict[str, Span], text: str) -> Tier:
    name = element.get("TIER_ID", "")
    annotations = [
        annotation
        for kind in ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION")
        for annotation in element.iterfind(f"ANNOTATION/{kind}")
    ]
    annotations.sort(key=lambda a: spans[a.get("ANNOTATION_ID", "")])
    intervals = [
        Interval(*spans[a.get("ANNOTATION_ID", "")], a.findtext("ANNOTATION_VALUE", ""))
        for a in annotations
    ]

    def place(index: int) -> str:
        key = re.escape(annotations[index].get("ANNOTATION_ID", ""))
        found = re.search(f"ANNOTATION_ID=.{key}[\"']", text)
        return line_at(text, found.start()) if found else f"tier {quoted(name)}"

    check_intervals(intervals, place)
    if element.get("LINGUISTIC_TYPE_REF") == _POINT_TYPE:
        return PointTier(name, [Point(start, label) for start, _, label in intervals])
    return IntervalTier(name, intervals)


class Annotation(NamedTuple):
    """A label with its times in whole milliseconds."""

    start: int
    end: int
    label: str


def dumps(utterance: Utterance) -> str:
    """Each tier stands on its own. ELAN has no points, so a point is an annotation of 1 ms."""
    tiers = without_pitch_tiers(utterance.tiers)
    if not tiers:
        raise ProsodyError("holds no labels; write it to a .PitchTier, .csv or .f0 instead")
    annotations = [_annotations(tier) for tier in tiers]
    root = Element("ANNOTATION_DOCUMENT", _DOCUMENT)
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    times = [ms for own in annotations for start, end, _ in own for ms in (start, end)]
    slots = iter(_add_slots(root, times))
    count = 0
    for tier, name, own in zip(tiers, _distinct_names(tiers), annotations):
        kind = _POINT_TYPE if isinstance(tier, PointTier) else _INTERVAL_TYPE
        element = SubElement(root, "TIER", LINGUISTIC_TYPE_REF=kind, TIER_ID=name)
        for annotation in own:
            count += 1
            aligned = SubElement(
                SubElement(element, "ANNOTATION"),
                "ALIGNABLE_ANNOTATION",
                ANNOTATION_ID=f"a{count}",
                TIME_SLOT_REF1=next(slots),
                TIME_SLOT_REF2=next(slots),
            )
            SubElement(aligned, "ANNOTATION_VALUE").text = _xml_text(annotation.label)
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    for kind in (_INTERVAL_TYPE, _POINT_TYPE):
        attributes = {"GRAPHIC_REFERENCES": "false", "TIME_ALIGNABLE": "true"}
        SubElement(root, "LINGUISTIC_TYPE", attributes, LINGUISTIC_TYPE_ID=kind)
    ElementTree.indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_slots(root: Element, times: list[int]) -> list[str]:
    """Give each time a slot of its own, in order of time, and return their ids."""
    order = SubElement(root, "TIME_ORDER")
    ids = [""] * len(times)
    for count, index in enumerate(sorted(range(len(times)), key=times.__getitem__), 1):
        ids[index] = f"ts{count}"
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=ids[index], TIME_VALUE=str(times[index]))
    return ids


def _annotations(tier: Tier) -> list[Annotation]:
    """ELAN wants each annotation to last, and none to overlap another of its tier."""
    intervals = labelled_intervals(tier)
    if not intervals and isinstance(tier, IntervalTier) and len(tier) > 1:
        intervals = list(tier.items)  # only the boundaries count, as in a tier of phrases
    annotations: list[Annotation] = []
    for seconds, end_seconds, label in intervals:
        start, end = round(seconds * 1000), round(end_seconds * 1000)
        if start < 0:
            raise ProsodyError(f"an .eaf cannot hold the time {seconds:g} s; shift the labels")
        if abs(start - seconds * 1000) + abs(end - end_seconds * 1000) > 1e-3:
            note("times-rounded", "an .eaf holds whole milliseconds, so the times were rounded")
        if isinstance(tier, PointTier):
            if annotations and annotations[-1].start == start:
                label = f"{annotations.pop().label} {label}"
            annotations.append(Annotation(start, start + 1, label))
            continue
        if annotations and start < annotations[-1].end:
            note(
                "overlaps-cut",
                f"an .eaf cannot hold overlaps in a tier; cut them out of {quoted(tier.name)}",
            )
            start = annotations[-1].end
        if end > start:
            annotations.append(Annotation(start, end, label))
        else:
            note(
                "empty-intervals-dropped",
                f"an .eaf cannot hold intervals of no length; left them out of {quoted(tier.name)}",
            )
    if isinstance(tier, PointTier) and len(annotations) < len(intervals):
        note_joined_points(tier, "an .eaf")
    return annotations


def _distinct_names(tiers: list[Tier]) -> list[str]:
    """ELAN knows a tier by its name, so an empty or repeated one gets the tier's number."""
    names: dict[str, None] = {}
    for count, tier in enumerate(tiers, 1):
        name = own = _xml_text(tier.name)
        while not name.strip() or name in names:
            name = f"{name.strip() or 'tier'} {count}"
        if name != own:
            note(
                "tier-renamed",
                f"tiers of an .eaf need names of their own, so tier {count} is {quoted(name)}",
            )
        names[name] = None
    return list(names)


def _xml_text(text: str) -> str:
    allowed = _NOT_IN_XML.sub(" ", text)
    if allowed != text:
        note(
            "control-characters-replaced",
            "an .eaf cannot hold control characters, so they became blanks",
        )
    return allowed
