"""Tilt's intonation labels, which give the interval of each event, as the input of an analysis."""

from dataclasses import replace

import numpy as np

from ...core.diagnostics import note
from ...core.tiers import Interval, IntervalTier, labelled_points
from ...core.tilt import (
    ACCENT_NAMES,
    EVENT_TIER,
    INTONATION_TIER,
    PHRASE_END,
    PHRASE_START,
    TILT_TIER,
    Event,
    are_event_names,
    read_events,
)
from ...core.utterance import Utterance
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0
from ..base import Tune
from .fitting import Region

_SHORTEST = 0.02  # seconds of a connection that is worth an interval


def with_event_labels(utterance: Utterance) -> Utterance:
    """Events with no words or phones, as in a .il or .tilt file, get intervals and syllables."""
    if utterance.phones or utterance.words or utterance.syllables:
        return utterance
    intervals = _event_intervals(utterance)
    if not intervals and (tier := utterance.tier(EVENT_TIER) or utterance.tier(TILT_TIER)):
        intervals = _intervals_of(read_events(tier)) if labelled_points(tier) else []
        utterance = utterance.with_tiers([IntervalTier(INTONATION_TIER, intervals)])
    spoken = [Interval(a, b, "syl") for a, b, label in intervals if label not in ("", "sil")]
    if not spoken:
        return utterance
    note(
        "events-as-syllables",
        "the file has no words or phones, so each event and connection counts as one syllable",
    )
    utterance = replace(utterance, end=max(utterance.end, spoken[-1].end))
    return utterance.with_tiers([IntervalTier("syllables", spoken)])


def _event_intervals(utterance: Utterance) -> list[Interval]:
    tier = utterance.role("tones")
    if isinstance(tier, IntervalTier) and are_event_names([item.label for item in tier.items]):
        return list(tier.items)
    return []


def _intervals_of(events: list[Event]) -> list[Interval]:
    """Each event from the start of its rise to the end of its fall, with `c` between."""
    intervals: list[Interval] = []
    time, speaking = max(events[0].start[0], 0.0), events[0].name != PHRASE_START
    for event, limit in zip(events, [*(later.time for later in events[1:]), np.inf]):
        start, end = max(event.start[0], time), min(event.end[0], limit)
        if start - time >= _SHORTEST:
            intervals.append(Interval(time, start, "c" if speaking else "sil"))
            time = start
        if event.rise_dur + event.fall_dur and end > time:
            intervals.append(Interval(time, end, _name_of(event)))
            time = end
        speaking = event.name != PHRASE_END
    return intervals


def _name_of(event: Event) -> str:
    """An event that is no accent or boundary of Tilt's, such as an initial rise, gets no label."""
    if event.name in ("", "a"):
        return "l" if event.rise_amp + event.fall_amp < 0 else "a"
    return event.name if event.name in (*ACCENT_NAMES, "fb", "rb") else "c"


def labelled_regions(speech: Speech, tune: Tune, evidence: WeightedF0) -> dict[int, Region]:
    """Under its syllable, the interval of each accent that has one, and the extreme F0 in it."""
    regions = {}
    for start, end, label in _event_intervals(speech.utterance) if tune.source == "tobi" else ():
        heard = evidence.between(start, end)
        if label in ACCENT_NAMES and len(heard.times):
            trusted = heard.trusted()
            peak = trusted.times[trusted.f0.argmin() if label == "l" else trusted.f0.argmax()]
            regions[speech.syllable_at((start + end) / 2).index] = Region(float(peak), start, end)
    return regions
