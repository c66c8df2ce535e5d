"""Fits the numbers of one event to each label, with straight connections between the events."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.contour import within
from ...core.tilt import ACCENT, FINAL_RISE, INITIAL_RISE, PHRASE_END, PHRASE_START, Event
from ...structure.speech import Phrase, Speech, Syllable
from ..analysis.weighted_f0 import WeightedF0
from ..base import Labels
from ..config.parameters import Parameters
from .costs import FEWEST_FRAMES
from .elements import element_of, peak_time
from .knots import GAP, Knot, KnotFit

_LEAST_ELEMENT = 0.06  # seconds; an accent at an edge reaches so far into the silence
_BETWEEN_PHRASES = 0.04  # seconds in which the pitch may jump from one phrase to the next
_BEFORE_VOWEL, _PAST_SYLLABLE = 0.03, 0.1  # seconds by which a peak may miss its syllable
_PAST_REGION = 0.1  # seconds by which an accent may outlast its label, as in the Speech Tools
# Once the labels are chosen, no consonant can make an event, and every frame counts a little.
_LEAST_WEIGHT = 0.2
_LONGEST_ELEMENT = 0.45  # seconds from the earliest or latest peak to its foot


class Region(NamedTuple):
    """Where an accent is known to be: its peak or trough, and any interval that labels it."""

    peak: float
    start: float = -np.inf
    end: float = np.inf


class Fitted(NamedTuple):
    """An event, with its label and syllable; the edge of a phrase has the label ""."""

    label: str
    syllable: Syllable
    event: Event


class _Plan(NamedTuple):
    """An event whose time is that of one knot, and which may own the knot before and after."""

    name: str
    label: str
    syllable: Syllable
    knots: list[Knot]
    own: int


def fit_events(
    speech: Speech,
    labels: Labels,
    regions: Mapping[int, Region],
    evidence: WeightedF0,
    parameters: Parameters,
) -> list[Fitted]:
    """The events in order. `regions` holds what is known of the accents, by syllable."""
    phrases = [
        (phrase, heard)
        for phrase in _phrases(speech, labels)
        if len((heard := evidence.between(phrase.start, phrase.end)).times) >= FEWEST_FRAMES
    ]
    if not phrases:
        return []
    plans: list[_Plan] = []
    for phrase, heard in phrases:
        free = max(speech.utterance.start, 0.0)
        if plans:
            free = plans[-1].knots[-1].time + _BETWEEN_PHRASES
        edges = max(heard.times[0], free), max(heard.times[-1], free + _LEAST_ELEMENT)
        limits = free, min(phrase.end + _LEAST_ELEMENT, speech.utterance.end)
        accents = list(_accents(phrase, labels, regions, parameters, edges))
        plans += _in_phrase(phrase, labels, accents, parameters, edges, limits)
    inside = within(evidence.times, [(phrase.start, phrase.end) for phrase, _ in phrases])
    knots = [knot for plan in plans for knot in plan.knots]
    times, f0, weights = (values[inside] for values in evidence)
    fit = KnotFit(knots, WeightedF0(times, f0, _LEAST_WEIGHT + (1 - _LEAST_WEIGHT) * weights))
    fit.improve()
    return list(_events(plans, fit))


def _phrases(speech: Speech, labels: Labels) -> list[Phrase]:
    """B ends a phrase and Bi starts one, even where the file has no boundary."""
    words = [(speech.syllables[index].word, given) for index, given in labels.items()]
    ends = [word for word, given in words if "B" in given]
    ends += [word - 1 for word, given in words if "Bi" in given or "Bb" in given]
    return speech.with_breaks(ends).phrases


def _accents(
    phrase: Phrase,
    labels: Labels,
    regions: Mapping[int, Region],
    parameters: Parameters,
    edges: tuple[float, float],
) -> Iterator[_Plan]:
    """Each accent with its three knots, of which only the second has its time yet."""
    for syllable in phrase.syllables:
        for label in (x for x in labels.get(syllable.index, ()) if x[0] in "HL"):
            values = parameters.at(syllable)
            peak, start, end = regions.get(
                syllable.index, Region(peak_time(label, syllable, values))
            )
            earliest = min(syllable.vowel_start - _BEFORE_VOWEL, peak)
            latest = max(syllable.end + _PAST_SYLLABLE, peak)
            if np.isfinite(start):
                earliest, latest = start, end
            start, end = start - _PAST_REGION, end + _PAST_REGION
            peak, earliest, latest = np.clip([peak, earliest, latest], *edges).tolist()
            up = 1 if label[0] == "H" else -1
            first, second = (
                max(element_of(kind, label, syllable, values).duration, _LEAST_ELEMENT)
                for kind in ("rise", "fall")[::up]
            )
            knots = [
                Knot(peak, earliest=max(earliest - _LONGEST_ELEMENT, start)),
                Knot(peak, earliest, latest, direction=up, usual=first, turns=True),
                Knot(peak, latest=min(latest + _LONGEST_ELEMENT, end), direction=-up, usual=second),
            ]
            yield _Plan(ACCENT, label, syllable, knots, own=1)


def _in_phrase(
    phrase: Phrase,
    labels: Labels,
    accents: list[_Plan],
    parameters: Parameters,
    edges: tuple[float, float],
    limits: tuple[float, float],
) -> list[_Plan]:
    """The events of a phrase, from its start to its end, with first times for their knots."""
    given = {label: s for s in phrase.syllables for label in labels.get(s.index, ())}
    start, end = edges
    if accents and "Bi" not in given:
        start = max(min(start, accents[0].knots[1].time - _LEAST_ELEMENT), limits[0])
    if accents and "B" not in given:
        end = max(min(accents[-1].knots[1].time + _LEAST_ELEMENT, limits[1]), end)

    def rise(label: str) -> float:
        element = element_of("rise", label, given[label], parameters.at(given[label]))
        return max(element.duration, _LEAST_ELEMENT)

    plans = [_Plan(PHRASE_START, "", phrase.syllables[0], [Knot(start, start, start)], own=0)]
    if "Bi" in given:
        top = Knot(start, latest=start + _LONGEST_ELEMENT, direction=1, usual=rise("Bi"))
        plans.append(_Plan(INITIAL_RISE, "Bi", given["Bi"], [top], own=0))
    plans += accents
    if "B" in given:
        top = Knot(end, end, end, direction=1, usual=rise("B"))
        knots = [Knot(end, earliest=end - _LONGEST_ELEMENT), top]
        plans.append(_Plan(FINAL_RISE, "B", given["B"], knots, own=1))
    else:
        plans.append(_Plan(PHRASE_END, "", phrase.syllables[-1], [Knot(end, end, end)], own=0))
    _spread(plans)
    return plans


def _spread(plans: list[_Plan]) -> None:
    """Give each element its usual length, or its share of the time between two peaks."""
    for at, plan in enumerate(plans):
        if plan.name == INITIAL_RISE:
            top, room = plan.knots[0], plans[at + 1].knots[0].time - plan.knots[0].time
            plan.knots[0] = top._replace(time=top.time + min(top.usual, room / 2))
    for left, right in pairwise(plans):
        start, end = left.knots[left.own].time, right.knots[right.own].time
        after = left.knots[-1].usual if left.name == ACCENT else 0.0
        before = right.knots[1].usual if right.own else 0.0
        scale = min(max(end - start - 2 * GAP, 0.0) / max(after + before, GAP), 1.0)
        if after:
            foot = left.knots[-1]
            left.knots[-1] = foot._replace(time=min(start + after * scale, foot.latest))
        if before:
            foot = right.knots[0]
            right.knots[0] = foot._replace(time=max(end - before * scale, foot.earliest))


def _events(plans: list[_Plan], fit: KnotFit) -> Iterator[Fitted]:
    times, f0 = fit.times.round(4).tolist(), fit.f0.round(1).tolist()
    first = 0
    for name, label, syllable, knots, own in plans:
        at, first = first + own, first + len(knots)
        shape = [0.0] * 4
        if label:
            shape[:2] = f0[at] - f0[at - 1], times[at] - times[at - 1]
        if name == ACCENT:
            shape[2:] = f0[at] - f0[at + 1], times[at + 1] - times[at]
        yield Fitted(label, syllable, Event(name, times[at], f0[at], *(round(x, 4) for x in shape)))
        if name == FINAL_RISE:  # a point tier holds one label at a time
            yield Fitted("", syllable, Event(PHRASE_END, round(times[at] + 0.0005, 4), f0[at]))
