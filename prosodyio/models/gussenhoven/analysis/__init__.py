"""Analysis: the tune of a recording, then its range and downstep, then each accent's values.

`labelling` finds the tune, by a `search` among `hypotheses` that `likelihood` scores. `fitting`
fits the parameters to that tune.
"""

from dataclasses import replace

import numpy as np

from ....core.contour import FRAME_S, Track
from ....core.diagnostics import collect_diagnostics, note
from ....core.fields import point_rows, read_fields
from ....structure.speech import Speech
from ...analysis.weighted_f0 import WeightedF0, weighted_f0
from ...base import Example, Findings, Model, Tune
from ...config.audibility import audible_tune
from ...config.parameters import Parameters, Values
from ...config.tune import tone_tier_name
from ..extensions import star_times, transcribe_speech
from ..labels import attachment_of
from ..targets import star_time
from ..todi import todi_tier
from .fitting import fit_accents, fit_utterance
from .free_parameters import ACCENT_PARAMETERS, RANGE_PARAMETERS
from .labelling import find_tune

_FRAME_STEP_S = 0.01  # between the frames that are fitted


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """The labels and values for a recording. A tune that a person chose is kept."""
    speech, tune, track = example
    frames, frame_step = _frames_to_fit(speech, track)
    settings = _user_settings(model, speech, parameters)
    with collect_diagnostics():  # they are about contours that were only tried
        if tune.chosen:
            audible = audible_tune(model, speech, tune) if parameters.adapted else tune
            timings = _timings_by_rule(speech, audible, settings)
        else:
            settings = _without_trained_values(model, settings)
            found, timings = find_tune(speech, frames, frame_step, settings)
            tune = audible = replace(found, breaks=tune.breaks, joins=tune.joins)
        start = _starting_values(settings, timings)
        # A tune that was found has its accentual downstep as labels.
        kinds = model.declared["downstep"].choices if example.tune.chosen else ("none", "phrasal")
        values = fit_utterance(model, speech, audible, frames, start, settings, kinds)
        fitted = replace(start.updated(values), given=start.given.union(values))
        domains = transcribe_speech(speech, audible, fitted)
        local = fit_accents(domains, frames, fitted, settings)
    if "da" not in values and "dp" not in values and "Fr" not in settings.given:
        note(
            "reference-not-fitted",
            "without downstep the F0 settles only two of Fr, N and W, so Fr was not fitted",
        )
    for index, own in settings.local.items():
        local[index] = local.get(index, {}) | own
    tier = todi_tier(model, speech, audible, domains)
    return Findings(tune, _settings_to_store(model, settings) | values, local, [tier])


def _frames_to_fit(speech: Speech, track: Track) -> tuple[WeightedF0, float]:
    """About one voiced frame in 10 ms, and the seconds between two of them."""
    step = float(np.median(np.diff(track.times))) if len(track) > 1 else FRAME_S
    stride = max(round(_FRAME_STEP_S / step), 1)
    return weighted_f0(speech, track).decimated(stride), step * stride


def _user_settings(model: Model, speech: Speech, parameters: Parameters) -> Parameters:
    """The parameters without the values that an earlier analysis left in the tone tier.

    Their `given` names only what is set for the whole utterance.
    """
    local = {index: dict(own) for index, own in parameters.local.items()}
    stored = set()
    for row in point_rows(speech.utterance.tier(tone_tier_name(model))):
        own = local.get(speech.syllable_at(row.start).index, {})
        for name, text in read_fields(row.label)[1].items():
            if name in ACCENT_PARAMETERS and own.get(name) == model.parameter(name).parse(text):
                del own[name]
                stored.add(name)
    placed = {name for own in local.values() for name in own}
    only_placed = {name for name in placed if parameters[name] == model.parameter(name).default}
    only_stored = stored - placed
    return replace(parameters, local=local, given=parameters.given - only_placed - only_stored)


def _without_trained_values(model: Model, settings: Parameters) -> Parameters:
    """The paper's values in place of a trained speaker's, so that only the recording decides."""
    trained = [p for p in model.parameters if p.fit or p.name == "downstep"]
    kept = settings.given.union(RANGE_PARAMETERS)
    return settings.updated({p.name: p.default for p in trained if p.name not in kept})


def _timings_by_rule(speech: Speech, tune: Tune, settings: Parameters) -> dict[int, Values]:
    """For each accent of a tune, the STARTIME that puts its * where generation would."""
    accented = [
        index
        for index, labels in tune.labels.items()
        if any(attachment_of(label) == "accent" for label in labels)
    ]
    local = {index: {"high": settings["high"]} for index in accented}  # so that they may be mixed
    for index, own in settings.local.items():
        local[index] = local.get(index, {}) | own
    timings = {}
    for domain in transcribe_speech(speech, tune, replace(settings, local=local)):
        for accent, time in zip(domain.accents, star_times(domain, settings)):
            vowel = max(accent.syllable.vowel_end - accent.syllable.vowel_start, 0.001)
            moved = 100 * (time - star_time(accent)) / vowel
            timings[accent.syllable.index] = {"STARTIME": accent.values["STARTIME"] + moved}
    return timings


def _starting_values(settings: Parameters, timings: dict[int, Values]) -> Parameters:
    """The parameters as the analysed tiers will give them, before any is fitted.

    What the tiers hold counts as set, so the fit sees no adaptation that `generate` would not make.
    """
    local = {index: dict(own) for index, own in settings.local.items()}
    for index, timing in timings.items():
        free = {name: value for name, value in timing.items() if name not in settings.given}
        local[index] = {"high": settings["high"]} | free | local.get(index, {})
    stored = {*RANGE_PARAMETERS, "downstep", "TOTIME", "FROMTIME"}.union(*local.values())
    return replace(settings, local=local, given=settings.given | stored, restated=frozenset())


def _settings_to_store(model: Model, settings: Parameters) -> Values:
    """The range, each value that is not the default, and each that would adapt if left out."""
    return {
        p.name: settings[p.name]
        for p in model.parameters
        if p.name in RANGE_PARAMETERS
        or settings[p.name] != p.default
        or (p.adapts and p.name in settings.given)
    }
