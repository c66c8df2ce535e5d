"""Writes ELAN's annotation files, in version 3.0 of their schema."""

import re
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ..core.errors import ProsodyError, note, quoted
from ..core.tiers import Interval, IntervalTier, PointTier, Tier
from ..core.utterance import Utterance
from .common import PITCH_TIER, pitch_in
from .eaf import POINT_TYPE
from .timed import labelled_intervals

_INTERVAL_TYPE = "default-lt"
_DOCUMENT = {
    "AUTHOR": "",
    "DATE": "1970-01-01T00:00:00Z",  # the schema wants one, and one input should give one output
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Annotation(NamedTuple):
    """A label with its times in whole milliseconds."""

    start: int
    end: int
    label: str


def dumps(utterance: Utterance) -> str:
    """Each tier stands on its own. ELAN has no points, so a point is an annotation of 1 ms."""
    has_pitch = pitch_in(utterance.tiers) is not None
    tiers = [tier for tier in utterance.tiers if not (has_pitch and tier.name == PITCH_TIER)]
    if not tiers:
        raise ProsodyError("holds no labels; write it to a .PitchTier, .csv or .f0 instead")
    annotations = [_annotations(tier) for tier in tiers]
    root = Element("ANNOTATION_DOCUMENT", _DOCUMENT)
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    slots = iter(_add_slots(root, [t for own in annotations for a in own for t in a[:2]]))
    count = 0
    for tier, name, own in zip(tiers, _distinct_names(tiers), annotations):
        kind = POINT_TYPE if isinstance(tier, PointTier) else _INTERVAL_TYPE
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
    for kind in (_INTERVAL_TYPE, POINT_TYPE):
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
    intervals: list[Interval] = labelled_intervals(tier)
    if not intervals and isinstance(tier, IntervalTier) and len(tier) > 1:
        intervals = list(tier.items)  # only the boundaries count, as in a tier of phrases
    annotations: list[Annotation] = []
    for seconds, end_seconds, label in intervals:
        start, end = round(seconds * 1000), round(end_seconds * 1000)
        if start < 0:
            raise ProsodyError(f"an .eaf cannot hold the time {seconds:g} s; shift the labels")
        if abs(start - seconds * 1000) + abs(end - end_seconds * 1000) > 1e-3:
            note("an .eaf holds whole milliseconds, so the times were rounded")
        if isinstance(tier, PointTier):
            if annotations and annotations[-1].start == start:
                label = f"{annotations.pop().label} {label}"
            annotations.append(Annotation(start, start + 1, label))
            continue
        if annotations and start < annotations[-1].end:
            note(f"an .eaf cannot hold overlaps in a tier; cut them out of {quoted(tier.name)}")
            start = annotations[-1].end
        if end > start:
            annotations.append(Annotation(start, end, label))
        else:
            note(
                f"an .eaf cannot hold intervals of no length; left them out of {quoted(tier.name)}"
            )
    return annotations


def _distinct_names(tiers: list[Tier]) -> list[str]:
    """ELAN knows a tier by its name, so an empty or repeated one gets the tier's number."""
    names: dict[str, None] = {}
    for count, tier in enumerate(tiers, 1):
        name = own = _xml_text(tier.name)
        while not name.strip() or name in names:
            name = f"{name.strip() or 'tier'} {count}"
        if name != own:
            note(f"tiers of an .eaf need names of their own, so tier {count} is {quoted(name)}")
        names[name] = None
    return list(names)


def _xml_text(text: str) -> str:
    held = _NOT_IN_XML.sub(" ", text)
    if held != text:
        note("an .eaf cannot hold control characters, so they became blanks")
    return held
