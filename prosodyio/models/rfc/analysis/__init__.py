"""From F0 to HLCB labels, and to an RFC event for each.

`labelling` finds the labels, with `dp_search`. `events` then measures a rise and a fall for each
label, with `breakpoints`. Their numbers are in `tuning`. The method is ours: the paper only says
that such an analysis exists.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ....core.diagnostics import note
from ....core.errors import ProsodyError
from ....core.tiers import Point, labelled_points
from ....core.tilt import EVENT_TIER, TILT_TIER, event_tier
from ....structure.speech import Speech
from ...analysis.weighted_f0 import WeightedF0, weighted_f0
from ...base import Example, Findings, Model, Tune
from ...config.parameters import Parameters
from ...config.tune import tone_tier
from ..event_edits import RecordedEvent, record_tier
from .events import AccentRegion, LabelledEvent, fit_events, tilt_regions
from .labelling import find_labels
from .tuning import FRAME_S


class Description(NamedTuple):
    """The labels of a recording, their events, and the frames that those were fitted to."""

    speech: Speech
    tune: Tune
    events: list[LabelledEvent]
    frames: WeightedF0


def describe(example: Example, parameters: Parameters) -> Description:
    """Find the labels, unless a person chose them, and fit their events."""
    speech, tune = example.speech, example.tune
    frames = _at_frame_rate(weighted_f0(speech, example.track))
    if tune.chosen:
        regions = tilt_regions(speech, tune, frames)
    else:
        speech, tune, peak_times = find_labels(speech, frames, parameters)
        regions = {index: AccentRegion(time) for index, time in peak_times.items()}
    events = fit_events(speech, tune.labels, regions, frames, parameters)
    return Description(speech, tune, events, frames)


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """The labels, and the tiers of their events."""
    speech, tune, labelled, _ = describe(example, parameters)
    if not labelled:
        raise ProsodyError(
            "the recording has almost no voice within the labelled speech; check that the labels "
            "are its own, or give --pitch-floor and --pitch-ceiling"
        )
    if tune.joins and not example.tune.chosen:
        note(
            "boundary-not-heard",
            "`_` in rfc-tones marks a boundary of the file at which no new phrase can be heard",
        )
    events = [item.event for item in labelled]
    record = _make_record(labelled, labelled_points(tone_tier(model, speech, tune, {})), speech)
    tiers = [event_tier(events, EVENT_TIER), event_tier(events, TILT_TIER), record_tier(record)]
    return Findings(tune, tiers=tiers)


def _at_frame_rate(frames: WeightedF0) -> WeightedF0:
    """One weighted mean for each FRAME_S, so that no cost depends on the tracker's frame rate."""
    _, bins = np.unique(np.floor(frames.times / FRAME_S + 1e-6), return_inverse=True)
    total = np.bincount(bins, frames.weights)
    times = np.bincount(bins, frames.weights * frames.times) / total
    f0 = np.bincount(bins, frames.weights * frames.f0) / total
    return WeightedF0(times, f0, total / np.bincount(bins))


def _make_record(
    labelled: list[LabelledEvent], tones: list[Point], speech: Speech
) -> list[RecordedEvent]:
    """Each label of the tone tier goes with its own event, or else with the last one before it."""
    owners = {(item.syllable.index, item.label): at for at, item in enumerate(labelled)}
    times = [item.event.time for item in labelled]
    labels: list[list[Point]] = [[] for _ in labelled]
    for time, text in tones:
        for label in text.split(","):
            syllable = speech.syllable_at(time, closing=label == "B")
            owner = owners.pop((syllable.index, label), None)
            if owner is None:
                labels[max(bisect_right(times, time) - 1, 0)].append(Point(time, label))
            else:
                labels[owner].insert(0, Point(time, label))
    return [RecordedEvent(item.event, own) for item, own in zip(labelled, labels)]
