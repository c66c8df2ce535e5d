"""From F0 to HLCB labels, and to an RFC event for each."""

from bisect import bisect_right
from typing import NamedTuple

from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.tiers import Point, labelled_points
from ...core.tilt import EVENT_TIER, TILT_TIER, event_tier
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example, Findings, Model, Tune
from ..config.parameters import Parameters
from ..config.tune import tone_tier
from .costs import thinned
from .fitting import Fitted, Region, fit_events
from .labelling import find_labels
from .regions import labelled_regions
from .tilt_edits import Recorded, record_tier


class Description(NamedTuple):
    """The labels of a recording, their events, and the F0 that those were fitted to."""

    speech: Speech
    tune: Tune
    events: list[Fitted]
    evidence: WeightedF0


def describe(example: Example, parameters: Parameters) -> Description:
    """Find the labels, unless a person chose them, and fit their events."""
    speech, tune = example.speech, example.tune
    evidence = thinned(weighted_f0(speech, example.track))
    if tune.chosen:
        regions = labelled_regions(speech, tune, evidence)
    else:
        speech, tune, peaks = find_labels(speech, evidence, parameters)
        regions = {index: Region(peak) for index, peak in peaks.items()}
    return Description(
        speech, tune, fit_events(speech, tune.labels, regions, evidence, parameters), evidence
    )


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """The labels, and the tiers of their events."""
    speech, tune, fitted, _ = describe(example, parameters)
    if not fitted:
        raise ProsodyError(
            "the recording has almost no voice within the labelled speech; check that the labels "
            "are its own, or give --pitch-floor and --pitch-ceiling"
        )
    if tune.joins and not example.tune.chosen:
        note(
            "boundary-not-heard",
            "`_` in rfc-tones marks a boundary of the file at which no new phrase can be heard",
        )
    events = [item.event for item in fitted]
    record = _record(fitted, labelled_points(tone_tier(model, speech, tune, {})), speech)
    tiers = [event_tier(events, EVENT_TIER), event_tier(events, TILT_TIER), record_tier(record)]
    return Findings(tune, tiers=tiers)


def _record(fitted: list[Fitted], points: list[Point], speech: Speech) -> list[Recorded]:
    """Each label goes with its own event, or else with the last event before it."""
    owners = {(item.syllable.index, item.label): at for at, item in enumerate(fitted)}
    times = [item.event.time for item in fitted]
    labels: list[list[Point]] = [[] for _ in fitted]
    for time, text in points:
        for label in text.split(","):
            owner = owners.pop((speech.syllable_at(time, closing=label == "B").index, label), None)
            if owner is None:
                labels[max(bisect_right(times, time) - 1, 0)].append(Point(time, label))
            else:
                labels[owner].insert(0, Point(time, label))
    return [Recorded(item.event, own) for item, own in zip(fitted, labels)]
