"""Analysis: the tune of a recording, then its range and downstep, then each accent's numbers."""

from dataclasses import replace

import numpy as np

from ...core.contour import FRAME_S, Track
from ...core.diagnostics import collect_diagnostics, note
from ...core.fields import read_fields
from ...core.tiers import labelled_points
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example, Findings, Model, Tune
from ..config.audibility import audible_tune
from ..config.parameters import Parameters, Values
from ..config.tune import tone_tier_name
from . import todi
from .labelling import choose_tune
from .labels import attachment_of
from .phonology import transcribe
from .realisation import star_times
from .targets import star_time
from .unknowns import OF_ACCENTS, RANGE, accent_values, utterance_values

_STEP = 0.01  # seconds between the frames that are fitted


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """A tune that a person chose is kept, and only its numbers are fitted."""
    speech, tune = example.speech, example.tune
    evidence, step = _thinned(weighted_f0(speech, example.track), example.track)
    users = _set_by_the_user(model, speech, parameters)
    with collect_diagnostics():  # they are about contours that were only tried
        if tune.chosen:
            heard = audible_tune(model, speech, tune) if parameters.adapted else tune
            timings = _timings_by_rule(speech, heard, users)
        else:
            users = _without_habits(model, users)
            found, timings = choose_tune(speech, evidence, step, users)
            tune = heard = replace(found, breaks=tune.breaks, joins=tune.joins)
        start = _starting_from(users, timings)
        values = utterance_values(
            model,
            Example(speech, heard, example.track),
            start,
            evidence,
            users,
            accentual=example.tune.chosen,
        )
        fitted = replace(start.updated(values), given=start.given.union(values))
        domains = transcribe(speech, heard, fitted)
        local = accent_values(domains, fitted, evidence, users)
    if "da" not in values and "dp" not in values and "Fr" not in users.given:
        note(
            "reference-not-fitted",
            "without downstep the F0 settles only two of Fr, N and W, so Fr was not fitted",
        )
    shown = {
        p.name: users[p.name]
        for p in model.parameters
        if p.name in RANGE or users[p.name] != p.default
    }
    for index, own in users.local.items():
        local[index] = local.get(index, {}) | own
    return Findings(
        tune, shown | values, local, [todi.transcription(model, speech, heard, domains)]
    )


def _thinned(evidence: WeightedF0, track: Track) -> tuple[WeightedF0, float]:
    """About one frame in 10 ms, and the time between two of them."""
    step = float(np.median(np.diff(track.times))) if len(track) > 1 else FRAME_S
    stride = max(round(_STEP / step), 1)
    return WeightedF0(*(values[::stride] for values in evidence)), step * stride


def _set_by_the_user(model: Model, speech: Speech, parameters: Parameters) -> Parameters:
    """The parameters without the numbers that an earlier analysis left in the tone tier.

    Their `given` names only what is set for the whole utterance.
    """
    local = {index: dict(own) for index, own in parameters.local.items()}
    tier, stored = speech.utterance.tier(tone_tier_name(model)), set()
    for time, label in labelled_points(tier) if tier else ():
        own = local.get(speech.syllable_at(time).index, {})
        for name, text in read_fields(label)[1].items():
            if name in OF_ACCENTS and own.get(name) == model.parameter(name).parse(text):
                del own[name]
                stored.add(name)
    placed = {name for own in local.values() for name in own}
    only_placed = {name for name in placed if parameters[name] == model.parameter(name).default}
    only_stored = {name for name in stored if name not in placed}
    return replace(parameters, local=local, given=parameters.given - only_placed - only_stored)


def _without_habits(model: Model, users: Parameters) -> Parameters:
    """The paper's values in place of a trained speaker's, so that only the recording decides."""
    trained = [p for p in model.parameters if p.fit or p.name == "downstep"]
    kept = users.given.union(RANGE)
    return users.updated({p.name: p.default for p in trained if p.name not in kept})


def _timings_by_rule(speech: Speech, tune: Tune, users: Parameters) -> dict[int, Values]:
    """For each accent of a tune, the STARTIME that puts its * where generation would."""
    accented = [
        index
        for index, labels in tune.labels.items()
        if any(attachment_of(label) == "accent" for label in labels)
    ]
    local = {index: {"high": users["high"]} for index in accented}  # so that they may be mixed
    for index, own in users.local.items():
        local[index] = local.get(index, {}) | own
    timings = {}
    for domain in transcribe(speech, tune, replace(users, local=local)):
        for accent, time in zip(domain.accents, star_times(domain, users)):
            vowel = max(accent.syllable.vowel_end - accent.syllable.vowel_start, 0.001)
            moved = 100 * (time - star_time(accent)) / vowel
            timings[accent.syllable.index] = {"STARTIME": accent.values["STARTIME"] + moved}
    return timings


def _starting_from(users: Parameters, timings: dict[int, Values]) -> Parameters:
    """The parameters as the analysed tiers will give them, before any number is fitted."""
    local = {index: dict(own) for index, own in users.local.items()}
    for index, timing in timings.items():
        free = {name: value for name, value in timing.items() if name not in users.given}
        local[index] = {"high": users["high"]} | free | local.get(index, {})
    given = users.given.union(RANGE, ["downstep", "TOTIME", "FROMTIME"], *local.values())
    return replace(users, local=local, given=given)
