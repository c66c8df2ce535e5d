"""From labels to a contour, by Taylor's `rules` and our `extensions`; and from analysed events."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ...core.contour import Contour, check_f0
from ...core.diagnostics import Diagnostic, report
from ...core.interpolation import spline
from ...core.tilt import Event
from ...structure.sentences import opens_sentence
from ...structure.speech import Phrase, Speech
from ...structure.voicing import PhraseVoicing
from ..base import Labels, Tune
from ..config.parameters import Parameters
from ..continuity import join_phrases
from . import extensions, rules
from .extensions import LevelElement, Scaling, ScalingStep
from .parameters import entry_names
from .rules import Anchor, Breakpoint, Element, Layout, RangedPhrase

_MIN_SHORTFALL_HZ = 0.5  # an element that misses its end by less gets no note
_MIN_CONNECTION_S = 0.001  # analysed events that are closer meet

# An element that does not get as far as it should, and the F0 at which it ends.
Shortfall = tuple[Element, float]


def synthesize(
    speech: Speech, phrases: Sequence[RangedPhrase], tune: Tune, parameters: Parameters
) -> Contour:
    """The contour of the phrases. Here `literal` decides which of our steps are taken.

    Each phrase is rewritten as elements, laid out in time, given its F0, and drawn.
    """
    adapted = parameters.adapted
    pieces, previous_end_hz, last_peak = [], 0.0, None
    for ranged in phrases:
        phrase = ranged.phrase
        first_word = phrase.words[0].syllables
        first_labels = [label for s in first_word for label in tune.labels.get(s.index, ())]
        if "Bb" in first_labels:
            ranged = ranged._replace(marked=True)
        if opens_sentence(speech, phrase):
            last_peak = None

        layout, tail = _rewrite_labels(speech, phrase, tune.labels, parameters)
        start_hz = rules.phrase_start_f0(ranged, previous_end_hz)
        if adapted:
            voicing = PhraseVoicing.of(speech, phrase)
            extensions.fit_timing_to_voice(layout, tail, voicing, parameters)
            table = parameters.at(first_word[0])
            start_hz = extensions.raise_start(start_hz, ranged, first_labels, table)
            steps = extensions.ADAPTED_SCALING
        else:
            extensions.add_leading_targets(layout)
            if tail:
                extensions.add_tail(layout, tail, latest_start=phrase.end)
            rules.align_final_rise(layout)
            steps = extensions.LITERAL_SCALING
        moved = extensions.keep_anchors_in_order(layout)
        report(check_moved_peaks(moved, speech, tune, parameters))

        scaling = Scaling(layout, ranged, parameters, start_hz, last_peak)
        shortfalls = _scale_elements(scaling, steps)
        if tune.source == "tune":
            report(check_shortfalls(shortfalls, speech, layout, ranged))

        pieces.append(rules.rfc_to_f0(scaling.breakpoints))
        previous_end_hz, last_peak = scaling.breakpoints[-1].f0, scaling.first_peak or last_peak
    keep_endings = adapted and not _has_only_initial_boundaries(tune.labels)
    return join_phrases(pieces, keep_endings=keep_endings)


def _rewrite_labels(
    speech: Speech, phrase: Phrase, labels: Labels, parameters: Parameters
) -> tuple[Layout, LevelElement | None]:
    """The elements of a phrase on their anchors, and any tail, which has no place yet."""
    layout, tail = Layout(phrase), None
    for syllable in phrase.syllables:
        # Connections come last, since they follow the accent of their own syllable.
        for label in sorted(labels.get(syllable.index, ()), key=lambda label: label[0] == "C"):
            table = parameters.at(syllable)
            if label[0] in "BC" and parameters.local:  # a word's settings are on its stress
                table = table | parameters.at(speech.words[syllable.word].stressed)
            table = extensions.with_h_amp(table)
            if label[0] in "HL":
                rules.add_accent(layout, label, syllable, table)
            elif label in ("B", "Bi"):
                rules.add_boundary_rise(layout, label, syllable, table)
            elif label == "Cr":
                rules.add_rising_connection(layout, syllable, table)
            elif label in extensions.TAIL_LEVELS:
                tail = extensions.tail_element(label, syllable, table)
    return layout, tail


def _scale_elements(scaling: Scaling, steps: Sequence[ScalingStep]) -> list[Shortfall]:
    """Give each element its F0, from left to right. Returns the labelled ones that fall short."""
    layout, phrase = scaling.layout, scaling.phrase
    shortfalls = []
    scaling.hold_until(layout.anchors[0].time)
    for element in rules.fill_with_connections(layout, scaling.table):
        start_hz, seconds = scaling.f0, element.end - scaling.time
        if element.label == "C":
            wanted_hz = rules.decline(start_hz, seconds, phrase, scaling.table)
        else:
            wanted_hz = rules.add_amplitude(start_hz, element)
        wanted_hz = rules.final_lowering(wanted_hz, element, layout, phrase)
        for step in steps:
            wanted_hz = step(wanted_hz, element, scaling)
        end_hz = extensions.limit_speed(start_hz, rules.clip_to_range(wanted_hz, phrase), seconds)
        if element.label != "C" and abs(end_hz - wanted_hz) > _MIN_SHORTFALL_HZ:
            shortfalls.append((element, end_hz))
        scaling.advance(element, end_hz)
    scaling.hold_until(layout.phrase.end)
    return shortfalls


def _has_only_initial_boundaries(labels: Labels) -> bool:
    """Whether a tune has Bi or Bb and no B. A glide between phrases then spares their starts."""
    used = {label for own in labels.values() for label in own}
    return bool(used & {"Bi", "Bb"}) and "B" not in used


def check_moved_peaks(
    moved: Iterable[Anchor], speech: Speech, tune: Tune, parameters: Parameters
) -> list[Diagnostic]:
    """A note for each peak that could not be where the user's tune or `peak_pos` put it."""
    diagnostics = []
    for anchor in moved:
        if not anchor.before or isinstance(anchor.before[0], LevelElement):
            continue
        label, syllable = anchor.before[0].label, anchor.before[0].syllable
        if tune.source == "tune" or parameters.given.intersection(entry_names(label, "peak_pos")):
            text = (
                f"the peak of {speech.place(syllable)} would pass a neighbour or the edge of its "
                f"phrase, so it stays at {anchor.time:.3f} s"
            )
            diagnostics.append(Diagnostic("peak-held", "note", text))
    return diagnostics


def check_shortfalls(
    shortfalls: Iterable[Shortfall], speech: Speech, layout: Layout, phrase: RangedPhrase
) -> list[Diagnostic]:
    """A note for each element that crowding or the pitch range has made smaller.

    That the fall after a peak stops at the bottom of the range is usual, and gets none.
    """
    diagnostics = []
    for element, end_hz in shortfalls:
        where = f"{element.label} on {speech.place(element.syllable)}"
        if end_hz not in (phrase.min_hz, phrase.max_hz):
            text = f"{where} is crowded, so smaller"
            diagnostics.append(Diagnostic("element-crowded", "note", text))
        elif element.kind != "fall" or any(element in anchor.before for anchor in layout.anchors):
            text = (
                f"{where} is cut off by the pitch range, {phrase.min_hz:.0f} to "
                f"{phrase.max_hz:.0f} Hz; widen it"
            )
            diagnostics.append(Diagnostic("element-clipped", "note", text))
    return diagnostics


def contour_of_events(events: Sequence[Event]) -> Contour:
    """The contour of analysed events, joined by straight connections.

    Where a fall and the next rise overlap, both shorten in proportion and share one valley.
    """
    first, last = events[0], events[-1]
    points = [Breakpoint(*first.start, True), Breakpoint(first.time, first.f0, False)]
    for left, right in pairwise(events):
        room, wanted = right.time - left.time, left.fall_dur + right.rise_dur
        scale = room / wanted if wanted > room else 1.0
        fall_end = Breakpoint(left.time + left.fall_dur * scale, left.end[1], False)
        rise_start = Breakpoint(right.time - right.rise_dur * scale, right.start[1], True)
        if rise_start.time - fall_end.time > _MIN_CONNECTION_S:
            points += [fall_end, rise_start]
        elif left.fall_dur and right.rise_dur:
            points.append(fall_end._replace(f0=(fall_end.f0 + rise_start.f0) / 2))
        points.append(Breakpoint(right.time, right.f0, False))
    points.append(Breakpoint(*last.end, False))
    # A foot with no duration lies at the time of its peak, and the peak's F0 counts there.
    peaks = {event.time: event.f0 for event in events}
    distinct = [points[0], *(b for a, b in pairwise(points) if b.time > a.time)]
    times = [point.time for point in distinct]
    f0 = [peaks.get(point.time, point.f0) for point in distinct]
    check_f0(times, f0)
    return spline(times, f0, [point.straight for point in distinct])
