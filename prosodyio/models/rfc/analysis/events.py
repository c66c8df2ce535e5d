"""Fits one RFC event to each label, with straight connections between the events.

The labels are those that analysis found, a person's, or the intervals of the Tilt model, which
also say where each accent lies. Times are in seconds.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core.contour import Array, within
from ....core.diagnostics import note
from ....core.tiers import Interval, IntervalTier, labelled_points
from ....core.tilt import (
    ACCENT,
    ACCENT_NAMES,
    EVENT_TIER,
    FINAL_RISE,
    INITIAL_RISE,
    INTONATION_TIER,
    PHRASE_END,
    PHRASE_START,
    TILT_TIER,
    Event,
    are_event_names,
    read_events,
)
from ....core.utterance import Utterance
from ....structure.speech import Phrase, Speech, Syllable
from ...analysis.weighted_f0 import WeightedF0
from ...base import Labels, Tune
from ...config.parameters import Parameters, Values
from ..phrasing import implied_phrase_starts
from ..rules import align_accent, rewrite
from .breakpoints import MIN_GAP_S, FreeBreakpoint, fit_breakpoints
from .tuning import MIN_PHRASE_FRAMES, TUNING

_MIN_ELEMENT_S = 0.06  # an accent at an edge reaches so far into the silence
_MAX_ELEMENT_S = 0.45  # from the earliest or latest peak to its foot
_RESET_S = 0.04  # in which the pitch may jump from one phrase to the next
_MAX_PEAK_LEAD_S = 0.03  # before the vowel
_MAX_PEAK_DELAY_S = 0.1  # after the syllable
_REGION_MARGIN_S = 0.1  # by which an accent may outlast its interval, as in the Speech Tools
_MIN_CONNECTION_INTERVAL_S = 0.02
_POINT_OFFSET_S = 0.0005  # a point tier holds one label at a time


class AccentRegion(NamedTuple):
    """Where an accent is known to be: its peak or trough, and any interval that labels it."""

    peak: float
    start: float = -np.inf
    end: float = np.inf


class LabelledEvent(NamedTuple):
    """An event, with its label and syllable. The edge of a phrase has the label ""."""

    label: str
    syllable: Syllable
    event: Event


class _FreeEvent(NamedTuple):
    """An event that is still to be fitted: its breakpoints, and which of them gives its time."""

    name: str
    label: str
    syllable: Syllable
    points: list[FreeBreakpoint]
    main: int = 0

    @property
    def time(self) -> float:
        return self.points[self.main].time


def fit_events(
    speech: Speech,
    labels: Labels,
    regions: Mapping[int, AccentRegion],
    frames: WeightedF0,
    parameters: Parameters,
) -> list[LabelledEvent]:
    """The events in order. `regions` holds what is known of the accents, by syllable."""
    events: list[_FreeEvent] = []
    described = []
    last_words = [word - 1 for word in implied_phrase_starts(speech, labels)]
    for phrase in speech.with_breaks(last_words).phrases:
        times = frames.between(phrase.start, phrase.end).times
        if len(times) < MIN_PHRASE_FRAMES:
            continue
        earliest = events[-1].time + _RESET_S if events else max(speech.utterance.start, 0.0)
        latest = min(phrase.end + _MIN_ELEMENT_S, speech.utterance.end)
        voice = max(times[0], earliest), max(times[-1], earliest + _MIN_ELEMENT_S)
        accents = [
            _free_accent(label, syllable, parameters.at(syllable), regions, voice)
            for syllable in phrase.syllables
            for label in labels.get(syllable.index, ())
            if label[0] in "HL"
        ]
        own = _with_edges(accents, phrase, labels, parameters, voice, limits=(earliest, latest))
        _place_feet(own)
        events += own
        described.append((phrase.start, phrase.end))
    if not events:
        return []
    inside, floor = within(frames.times, described), TUNING.min_frame_weight
    weights = floor + (1 - floor) * frames.weights[inside]
    frames = WeightedF0(frames.times[inside], frames.f0[inside], weights)
    points = [point for event in events for point in event.points]
    return list(_fitted_events(events, *fit_breakpoints(points, frames)))


def _usual_durations(label: str, syllable: Syllable, table: Values) -> list[float]:
    return [max(element.duration, _MIN_ELEMENT_S) for element in rewrite(label, syllable, table)]


def _free_accent(
    label: str,
    syllable: Syllable,
    table: Values,
    regions: Mapping[int, AccentRegion],
    voice: tuple[float, float],
) -> _FreeEvent:
    """An accent's foot, peak and foot. All three have the time of the peak, until `_place_feet`."""
    region = regions.get(syllable.index, AccentRegion(align_accent(label, syllable, table)))
    if np.isfinite(region.start):
        earliest, latest = region.start, region.end
    else:
        earliest = min(syllable.vowel_start - _MAX_PEAK_LEAD_S, region.peak)
        latest = max(syllable.end + _MAX_PEAK_DELAY_S, region.peak)
    peak, earliest, latest = np.clip([region.peak, earliest, latest], *voice).tolist()
    earliest_foot = max(earliest - _MAX_ELEMENT_S, region.start - _REGION_MARGIN_S)
    latest_foot = min(latest + _MAX_ELEMENT_S, region.end + _REGION_MARGIN_S)
    up = 1 if label[0] == "H" else -1
    first_s, second_s = _usual_durations(label, syllable, table)
    points = [
        FreeBreakpoint(peak, earliest=earliest_foot),
        FreeBreakpoint(peak, earliest, latest, direction=up, usual_s=first_s, is_turn=True),
        FreeBreakpoint(peak, latest=latest_foot, direction=-up, usual_s=second_s),
    ]
    return _FreeEvent(ACCENT, label, syllable, points, main=1)


def _with_edges(
    accents: list[_FreeEvent],
    phrase: Phrase,
    labels: Labels,
    parameters: Parameters,
    voice: tuple[float, float],
    limits: tuple[float, float],
) -> list[_FreeEvent]:
    """The events of a phrase: its start, any Bi, its accents, and B or its end.

    The edges are those of the `voice`, but make room for an accent as far as the `limits` allow.
    """
    syllable_of = {label: s for s in phrase.syllables for label in labels.get(s.index, ())}
    start, end = voice
    if accents and "Bi" not in syllable_of:
        start = max(min(start, accents[0].time - _MIN_ELEMENT_S), limits[0])
    if accents and "B" not in syllable_of:
        end = max(min(accents[-1].time + _MIN_ELEMENT_S, limits[1]), end)

    first, last = FreeBreakpoint(start, start, start), FreeBreakpoint(end, end, end)
    events = [_FreeEvent(PHRASE_START, "", phrase.syllables[0], [first])]
    if syllable := syllable_of.get("Bi"):
        (rise_s,) = _usual_durations("Bi", syllable, parameters.at(syllable))
        top = FreeBreakpoint(start, latest=start + _MAX_ELEMENT_S, direction=1, usual_s=rise_s)
        events.append(_FreeEvent(INITIAL_RISE, "Bi", syllable, [top]))
    events += accents
    if syllable := syllable_of.get("B"):
        (rise_s,) = _usual_durations("B", syllable, parameters.at(syllable))
        foot = FreeBreakpoint(end, earliest=end - _MAX_ELEMENT_S)
        top = last._replace(direction=1, usual_s=rise_s)
        events.append(_FreeEvent(FINAL_RISE, "B", syllable, [foot, top], main=1))
    else:
        events.append(_FreeEvent(PHRASE_END, "", phrase.syllables[-1], [last]))
    return events


def _place_feet(events: list[_FreeEvent]) -> None:
    """Start each element at its usual duration, or at its share of the time between two peaks."""
    for event, following in pairwise(events):
        if event.name == INITIAL_RISE:
            top, room = event.points[0], following.time - event.time
            event.points[0] = top._replace(time=top.time + min(top.usual_s, room / 2))
    for left, right in pairwise(events):
        after_s = left.points[-1].usual_s if left.name == ACCENT else 0.0
        before_s = right.points[1].usual_s if right.main else 0.0
        room = max(right.time - left.time - 2 * MIN_GAP_S, 0.0)
        scale = min(room / max(after_s + before_s, MIN_GAP_S), 1.0)
        if after_s:
            foot = left.points[-1]
            left.points[-1] = foot._replace(time=min(left.time + after_s * scale, foot.latest))
        if before_s:
            foot = right.points[0]
            right.points[0] = foot._replace(time=max(right.time - before_s * scale, foot.earliest))


def _fitted_events(
    events: list[_FreeEvent], fitted_times: Array, fitted_f0: Array
) -> Iterator[LabelledEvent]:
    """The events with the numbers of their breakpoints, rounded to 0.1 ms and 0.1 Hz."""
    times, f0 = fitted_times.round(4).tolist(), fitted_f0.round(1).tolist()
    first = 0
    for name, label, syllable, points, main in events:
        at, first = first + main, first + len(points)
        event = Event(name, times[at], f0[at])
        if label:
            amp, dur = f0[at] - f0[at - 1], times[at] - times[at - 1]
            event = event._replace(rise_amp=round(amp, 4), rise_dur=round(dur, 4))
        if name == ACCENT:
            amp, dur = f0[at] - f0[at + 1], times[at + 1] - times[at]
            event = event._replace(fall_amp=round(amp, 4), fall_dur=round(dur, 4))
        yield LabelledEvent(label, syllable, event)
        if name == FINAL_RISE:
            end = Event(PHRASE_END, round(times[at] + _POINT_OFFSET_S, 4), f0[at])
            yield LabelledEvent("", syllable, end)


# The label files of the Tilt model, as the Edinburgh Speech Tools write them


def with_tilt_syllables(utterance: Utterance) -> Utterance:
    """Events with no words or phones, as in a .il or .tilt file, get intervals and syllables."""
    if utterance.phones or utterance.words or utterance.syllables:
        return utterance
    intervals = _tilt_intervals(utterance)
    if not intervals and (tier := utterance.tier(EVENT_TIER) or utterance.tier(TILT_TIER)):
        intervals = _intervals_of_events(read_events(tier)) if labelled_points(tier) else []
        utterance = utterance.with_tiers([IntervalTier(INTONATION_TIER, intervals)])
    syllables = [item._replace(label="syl") for item in intervals if item.label not in ("", "sil")]
    if not syllables:
        return utterance
    note(
        "events-as-syllables",
        "the file has no words or phones, so each event and connection counts as one syllable",
    )
    utterance = replace(utterance, end=max(utterance.end, syllables[-1].end))
    return utterance.with_tiers([IntervalTier("syllables", syllables)])


def tilt_regions(speech: Speech, tune: Tune, frames: WeightedF0) -> dict[int, AccentRegion]:
    """Under its syllable, the interval of each accent that has one, and the extreme F0 in it."""
    if tune.source != "tobi":  # Tilt's labels are read as ToBI's
        return {}
    regions = {}
    for start, end, label in _tilt_intervals(speech.utterance):
        inside = frames.between(start, end)
        if label in ACCENT_NAMES and len(inside.times):
            reliable = inside.trusted()
            peak = reliable.times[reliable.f0.argmin() if label == "l" else reliable.f0.argmax()]
            syllable = speech.syllable_at((start + end) / 2)
            regions[syllable.index] = AccentRegion(float(peak), start, end)
    return regions


def _tilt_intervals(utterance: Utterance) -> list[Interval]:
    tier = utterance.role("tones")
    if isinstance(tier, IntervalTier) and are_event_names([item.label for item in tier.items]):
        return list(tier.items)
    return []


def _intervals_of_events(events: list[Event]) -> list[Interval]:
    """Each event from the start of its rise to the end of its fall, with `c` or `sil` between."""
    intervals: list[Interval] = []
    time, in_phrase = max(events[0].start[0], 0.0), events[0].name != PHRASE_START
    next_times = [*(event.time for event in events[1:]), np.inf]
    for event, next_time in zip(events, next_times):
        start, end = max(event.start[0], time), min(event.end[0], next_time)
        if start - time >= _MIN_CONNECTION_INTERVAL_S:
            intervals.append(Interval(time, start, "c" if in_phrase else "sil"))
            time = start
        if event.rise_dur + event.fall_dur and end > time:
            intervals.append(Interval(time, end, _tilt_label(event)))
            time = end
        in_phrase = event.name != PHRASE_END
    return intervals


def _tilt_label(event: Event) -> str:
    """An event that is no accent or boundary of Tilt's, such as an initial rise, counts as `c`."""
    if event.name in ("", "a"):
        return "l" if event.rise_amp + event.fall_amp < 0 else "a"
    return event.name if event.name in (*ACCENT_NAMES, "fb", "rb") else "c"
