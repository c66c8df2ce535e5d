"""From F0 to HLCB labels, and to an RFC event for each."""

from typing import NamedTuple

from ...core.errors import ProsodyError, note
from ...core.tilt import EVENT_TIER, TILT_TIER, event_tier
from ...structure.speech import Speech
from ..base import Example, Findings, Tune
from ..config.parameters import Parameters
from ..learning.evidence import Evidence, discounted
from .costs import thinned
from .fitting import Fitted, Region, fit_events
from .labelling import find_labels


class Description(NamedTuple):
    """The labels of a recording, their events, and the F0 that those were fitted to."""

    speech: Speech
    tune: Tune
    events: list[Fitted]
    evidence: Evidence


def describe(example: Example, parameters: Parameters) -> Description:
    """Find the labels, unless a person chose them, and fit their events."""
    speech, tune = example.speech, example.tune
    evidence = thinned(discounted(speech, example.track))
    regions: dict[int, Region] = {}
    if not tune.chosen:
        speech, tune, peaks = find_labels(speech, evidence, parameters)
        regions = {index: Region(peak) for index, peak in peaks.items()}
    return Description(
        speech, tune, fit_events(speech, tune.labels, regions, evidence, parameters), evidence
    )


def analyze(example: Example, parameters: Parameters) -> Findings:
    """The labels, and the tiers of their events."""
    speech, tune, fitted, _ = describe(example, parameters)
    if not fitted:
        raise ProsodyError(
            "the recording has almost no voice within the labelled speech; check that the labels "
            "are its own, or give --pitch-floor and --pitch-ceiling"
        )
    if tune.joins and not example.tune.chosen:
        note("`_` in rfc-tones marks a boundary of the file at which no new phrase can be heard")
    events = [item.event for item in fitted]
    return Findings(tune, tiers=[event_tier(events, EVENT_TIER), event_tier(events, TILT_TIER)])
