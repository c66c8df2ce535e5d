"""From a recording to its findings: the style, each phrase's labels, and their numbers.

The search finds the accents and the F0 of their peaks. The paper's equation, solved for S, then
gives each its prominence.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....core.diagnostics import Diagnostic, collect_diagnostics, report
from ....structure.speech import Phrase, Speech
from ...analysis.weighted_f0 import WeightedF0, weighted_f0
from ...base import Example, Findings, Labels, Model, Tune
from ...config.audibility import audible_tune
from ...config.parameters import Parameters, Values
from .. import rules, tiers
from ..contour import (
    WORD_LABELS,
    Planner,
    StoredPeaks,
    accents_of,
    joined,
    phrase_contours,
    phrase_labels,
    planning_groups,
    prominence_vector,
)
from ..extensions import StoredPeak
from .heights import FRAME_S, HeightFitter
from .hypotheses import TUNING, Ending, Fit, Hypothesis
from .search import Search, storable_time

_MIN_PHRASE_FRAMES = 5
_FINAL_ROUNDS = 5
_MIN_PROMINENCE = 0.05
_MAX_PROMINENCE = 99.0
_UNUSED_PEAK_RATIO = 1.25  # over the prehead: the `peak` of a phrase with none, for a later edit


class _PhraseAnalysis(NamedTuple):
    """A phrase's best hypothesis, its cost, and the fitter that holds the phrase."""

    fitter: HeightFitter
    hypothesis: Hypothesis
    cost: float


class _Trial(NamedTuple):
    """The analysis of each phrase that has enough voice, under one style."""

    parameters: Parameters
    phrases: Sequence[_PhraseAnalysis]

    @property
    def cost(self) -> float:
        return sum(phrase.cost for phrase in self.phrases)


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """Choose each phrase's labels in each style, keep the better style, and fit the numbers."""
    speech, tune = example.speech, example.tune
    parameters = parameters.updated({"variation": 0.0})
    given = _sounding(model, speech, tune, parameters) if tune.chosen else None
    observed = _decimated(weighted_f0(speech, example.track))
    may_be_literal = parameters.adapted and "literal" not in parameters.given and not tune.tobi
    styles = model.declared["style"].choices
    trials = []
    for style in [parameters["style"]] if "style" in parameters.given else styles:
        trial = _search_phrases(speech, observed, parameters.updated({"style": style}), given)
        literal = trial.parameters.updated({"literal": "yes"})
        if may_be_literal and _fits_far_better(trial, literal):
            trial = _search_phrases(speech, observed, literal, given)
        trials.append(trial)
    highest_cost = min(trial.cost for trial in trials) + TUNING.style_tie
    tied = [_findings(model, example, trial) for trial in trials if trial.cost <= highest_cost]
    report(check_voice(speech, observed))
    return min(tied, key=_unevenness)


def check_voice(speech: Speech, observed: WeightedF0) -> list[Diagnostic]:
    """A note for each phrase that has too few voiced frames to be fitted."""
    return [
        Diagnostic(
            "phrase-not-fitted",
            "note",
            f"the phrase at {phrase.start:.2f} s has too little voice, so nothing was fitted",
        )
        for phrase in speech.phrases
        if not _has_voice(observed, phrase)
    ]


def _has_voice(observed: WeightedF0, phrase: Phrase) -> bool:
    return len(observed.between(phrase.start, phrase.end).times) >= _MIN_PHRASE_FRAMES


def _sounding(model: Model, speech: Speech, tune: Tune, parameters: Parameters) -> Tune:
    """The tune as `generate` will get it."""
    return audible_tune(model, speech, tune) if parameters.adapted else tune


def _decimated(observed: WeightedF0) -> WeightedF0:
    """About one frame in each FRAME_S, whatever the step of the track."""
    times = observed.times
    step = float((times[1:] - times[:-1]).min(initial=FRAME_S))
    return observed.decimated(round(FRAME_S / step))


def _search_phrases(
    speech: Speech, observed: WeightedF0, parameters: Parameters, tune: Tune | None
) -> _Trial:
    """The best hypothesis of each phrase; with a `tune`, the best that has its labels."""
    phrases = []
    for phrase in speech.phrases:
        if not _has_voice(observed, phrase):
            continue
        given = None
        if tune:
            accents = accents_of(phrase, tune, parameters.values)
            given = Hypothesis(accents, Ending(phrase_labels(phrase, tune)))
        frames = observed.between(phrase.start, phrase.end)
        search = Search(HeightFitter(speech, phrase, frames, parameters), given)
        best = search.best()
        phrases.append(_PhraseAnalysis(search.fitter, best, search.cost(best)))
    return _Trial(parameters, phrases)


def _fits_far_better(trial: _Trial, literal: Parameters) -> bool:
    """Whether the same accents fit far better under the paper's bare rules, as its stimuli do."""
    adapted_error = literal_error = 0.0
    for fitter, hypothesis, _ in trial.phrases:
        untimed = tuple(accent._replace(time=None) for accent in hypothesis.accents)
        literal_fitter = HeightFitter(fitter.speech, fitter.phrase, fitter.observed, literal)
        literal_fit = literal_fitter.fit(hypothesis._replace(accents=untimed))
        adapted_error += fitter.weighted_seconds * fitter.fit(hypothesis).error_st
        literal_error += fitter.weighted_seconds * literal_fit.error_st
    return literal_error < TUNING.literal_error * adapted_error


def _unevenness(findings: Findings) -> float:
    """How far the prominences are from equal. Of two styles that fit alike, the evener is kept."""
    tune = findings.tune.labels.values() if findings.tune else ()
    prominences = (float(label) for labels in tune for label in labels if label not in WORD_LABELS)
    return sum(math.log(prominence) ** 2 for prominence in prominences)


def _findings(model: Model, example: Example, trial: _Trial) -> Findings:
    """The labels, the values of each phrase and the peaks that a trial stands for."""
    speech, given, parameters = example.speech, example.tune, trial.parameters
    labels: Labels = {i: list(own) for i, own in given.labels.items()} if given.chosen else {}
    phrase_values: dict[int, Values] = {}  # under each phrase's first syllable
    peak_times, peak_f0 = dict[int, float](), dict[int, float]()
    for fitter, hypothesis, _ in trial.phrases:
        if not given.chosen:
            labels |= _labels(fitter.phrase, hypothesis, parameters["style"])
        fit = fitter.fit(_with_storable_times(fitter, hypothesis), _FINAL_ROUNDS)
        for accent, planned, f0 in zip(hypothesis.accents, fit.plan.accents, fit.peaks):
            peak_times[accent.syllable], peak_f0[accent.syllable] = planned.time, round(f0, 1)
        first = fitter.phrase.syllables[0].index
        phrase_values[first] = _initial_conditions(fit) | fitter.ratios(hypothesis)

    tune = Tune(dict(sorted(labels.items())), "tier", breaks=given.breaks, joins=given.joins)
    prominences = _prominences(speech, tune, parameters, phrase_values, peak_f0)
    # The F0 of a phrase's first peak is stored once, as the phrase's `peak`.
    openers = {accent.syllable for each in trial.phrases for accent in each.hypothesis.accents[:1]}
    peaks = {}
    for index, prominence in prominences.items():
        words = [label for label in tune.labels[index] if label in WORD_LABELS]
        tune.labels[index] = [f"{prominence:g}", *words]
        stored_f0 = None if index in openers else peak_f0[index]
        peaks[index] = StoredPeak(peak_times[index], stored_f0, prominence)

    local = dict(parameters.local)
    for index, values in phrase_values.items():
        local[index] = local.get(index, {}) | values
    return _with_tiers(model, speech, tune, replace(parameters, local=local), peaks)


def _with_tiers(
    model: Model, speech: Speech, tune: Tune, parameters: Parameters, peaks: StoredPeaks
) -> Findings:
    """All that is stored, with the ppu of the contour that `generate` will make from it."""
    changed = _without_peak_pos(
        {p.name: parameters[p.name] for p in model.parameters if parameters[p.name] != p.default}
    )
    local = {index: _without_peak_pos(values) for index, values in parameters.local.items()}
    read_back = replace(parameters, local=local, given=frozenset(changed).union(*local.values()))
    with collect_diagnostics():
        sounding = _sounding(model, speech, tune, parameters)
        phrases = list(phrase_contours(speech, sounding, read_back, 0, peaks))
    own_tiers = tiers.ppu_tiers(speech, phrases, read_back)
    if peaks:
        own_tiers.insert(0, tiers.peak_tier(peaks))
    return Findings(tune, changed | {"style": parameters["style"]}, local, own_tiers)


def _without_peak_pos(values: Values) -> Values:
    """A stored `peak_pos` would override the times of the stored peaks."""
    return {name: value for name, value in values.items() if name != "peak_pos"}


def _labels(phrase: Phrase, hypothesis: Hypothesis, style: str) -> Labels:
    """The labels of a hypothesis, each accent as 1, with its shape if that is not the style's."""
    labels = {accent.syllable: ["1"] for accent in hypothesis.accents}
    for accent in hypothesis.accents[:-1]:
        if accent.is_step != (style == "read"):
            labels[accent.syllable].append("step" if accent.is_step else "peak")
    if hypothesis.ending.labels:
        labels.setdefault(phrase.syllables[-1].index, []).extend(sorted(hypothesis.ending.labels))
    return labels


def _with_storable_times(fitter: HeightFitter, hypothesis: Hypothesis) -> Hypothesis:
    """The hypothesis with a time for every peak, as its tier will hold it."""
    accents = [
        accent._replace(time=storable_time(fitter.speech.syllables[accent.syllable], planned.time))
        for accent, planned in zip(hypothesis.accents, fitter.plan(hypothesis).accents)
    ]
    return hypothesis._replace(accents=tuple(accents))


def _initial_conditions(fit: Fit) -> Values:
    prehead, tail = fit.plan.values["prehead"], fit.plan.values["tail"]
    peak = fit.peaks[0] if fit.peaks else _UNUSED_PEAK_RATIO * prehead
    return {"prehead": round(prehead, 1), "peak": round(peak, 1), "tail": round(tail, 1)}


def _prominences(
    speech: Speech,
    tune: Tune,
    parameters: Parameters,
    phrase_values: Mapping[int, Values],
    peak_f0: Mapping[int, float],
) -> dict[int, float]:
    """The prominences from which the bare tune would give these peaks.

    So the phrases of a sentence are compared as they are planned, from the prehead of the first to
    the tail of the last, and a sentence's first accent is compared with the utterance's.
    """
    measured = {
        index: [label for label in labels if label in WORD_LABELS or index in peak_f0]
        for index, labels in tune.labels.items()
    }
    tune = replace(tune, labels=measured)
    opening_peak = next(iter(peak_f0.values()), 0.0)
    prominences = {}
    for group in planning_groups(speech, tune, parameters):
        fitted = [phrase_values[p.syllables[0].index] for p in group if prominence_vector(p, tune)]
        if not fitted:
            continue
        whole, last = joined(group), parameters.values | fitted[-1]
        values = parameters.at(whole.syllables[0]) | fitted[0]
        values |= {"tail": last["tail"], "tail_start": last["tail_start"]}
        plan = Planner(speech, whole, parameters).plan_tune(tune, values)
        indices = [syllable.index for syllable, _ in prominence_vector(whole, tune)]
        peaks = [peak_f0[index] for index in indices]
        prominence, previous_peak = 1.0, opening_peak
        previous = rules.pitch_accent(plan, 0, [opening_peak])
        for i, (index, peak) in enumerate(zip(indices, peaks)):
            accent = rules.pitch_accent(plan, i, peaks) if i > 0 else previous
            prominence *= rules.scaling_factor(previous, previous_peak, accent, peak, values["R"])
            prominence = min(max(prominence, _MIN_PROMINENCE), _MAX_PROMINENCE)
            prominences[index] = round(prominence, 2)
            previous, previous_peak = rules.pitch_accent(plan, i, peaks), peak
    return prominences
