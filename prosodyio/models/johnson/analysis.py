"""The labels and numbers of a recording: the best outline, and the equation solved for S."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...core.diagnostics import collect_diagnostics, note
from ...structure.speech import Phrase, Speech
from ..analysis.weighted_f0 import WeightedF0, weighted_f0
from ..base import Example, Findings, Labels, Model, Tune
from ..config.audibility import audible_tune
from ..config.parameters import Parameters, Values
from . import stored
from .contour import render
from .heights import FRAME, Fit, Heights
from .lookahead import WORDS, make_plan, outline_of, prominence_vector
from .prominence import scaling
from .readings import Reading
from .search import Search, inside
from .sentence import planned_together

_FEWEST_FRAMES = 5
_CLEARLY_BETTER = 0.6  # of the error, which the paper's bare rules must get under to be chosen
_TIE = 1.0  # nats within which the F0 does not tell the styles apart
_FINAL_ROUNDS = 5
_LEAST, _MOST = 0.05, 99.0  # prominence
_UNACCENTED_PEAK = 1.25  # of the prehead: the `peak` of a phrase that has none, for a later edit


class _Heard(NamedTuple):
    """A phrase with its best reading."""

    search: Search
    reading: Reading

    @property
    def cost(self) -> float:
        return self.search.cost(self.reading)


def analyze(model: Model, example: Example, parameters: Parameters) -> Findings:
    """Choose each phrase's labels in each style, keep the better style, and fit the numbers."""
    speech, tune = example.speech, example.tune
    parameters = parameters.updated({"variation": 0.0})
    given = tune if tune.chosen else None
    if given and parameters.adapted:
        given = audible_tune(model, speech, given)
    evidence = _thinned(weighted_f0(speech, example.track))
    styles = model.declared["style"].choices
    trials = []
    for style in [parameters["style"]] if "style" in parameters.given else styles:
        trial = parameters.updated({"style": style})
        heard = _hear(speech, evidence, trial, given)
        if parameters.adapted and "literal" not in parameters.given and not tune.tobi:
            literal = trial.updated({"literal": "yes"})
            if _suits_better(heard, literal):
                trial, heard = literal, _hear(speech, evidence, literal, given)
        trials.append((sum(each.cost for each in heard), trial, heard))
    least = min(cost for cost, _, _ in trials)
    described = [
        _describe(model, example, trial, heard)
        for cost, trial, heard in trials
        if cost <= least + _TIE
    ]
    _note_unheard(speech, evidence)
    return min(described, key=_unevenness)


def _thinned(evidence: WeightedF0) -> WeightedF0:
    """About one frame in each FRAME, whatever the step of the track."""
    times = evidence.times
    step = float((times[1:] - times[:-1]).min(initial=FRAME))
    return WeightedF0(*(values[:: round(FRAME / step)] for values in evidence))


def _has_voice(evidence: WeightedF0, phrase: Phrase) -> bool:
    return len(evidence.between(phrase.start, phrase.end).times) >= _FEWEST_FRAMES


def _note_unheard(speech: Speech, evidence: WeightedF0) -> None:
    for phrase in speech.phrases:
        if not _has_voice(evidence, phrase):
            note(
                "phrase-not-fitted",
                f"the phrase at {phrase.start:.2f} s has too little voice, so nothing was fitted",
            )


def _hear(
    speech: Speech, evidence: WeightedF0, parameters: Parameters, given: Tune | None
) -> list[_Heard]:
    heard = []
    for phrase in speech.phrases:
        if _has_voice(evidence, phrase):
            heights = Heights(
                speech, phrase, evidence.between(phrase.start, phrase.end), parameters
            )
            outline = outline_of(phrase, given, parameters.values) if given else None
            search = Search(heights, outline)
            heard.append(_Heard(search, search.best()))
    return heard


def _suits_better(heard: Sequence[_Heard], literal: Parameters) -> bool:
    """Whether the same accents fit far better under the paper's bare rules, as its stimuli do."""
    usual = bare = 0.0
    for search, reading in heard:
        old = search.heights
        untimed = reading._replace(marks=tuple(m._replace(time=None) for m in reading.marks))
        heights = Heights(old.speech, old.phrase, old.evidence, literal)
        usual += old.seconds * search.fit(reading).error
        bare += old.seconds * Search(heights).fit(untimed).error
    return bare < _CLEARLY_BETTER * usual


def _describe(
    model: Model, example: Example, parameters: Parameters, heard: Sequence[_Heard]
) -> Findings:
    """The findings for these readings."""
    speech, tune = example.speech, example.tune
    labels: Labels = {i: list(given) for i, given in tune.labels.items()} if tune.chosen else {}
    local = {index: dict(values) for index, values in parameters.local.items()}
    conditions: dict[int, Values] = {}
    peaks: dict[int, stored.Peak] = {}
    for search, reading in heard:
        phrase, (reading, fit) = search.heights.phrase, _settled(search, reading)
        if not tune.chosen:
            labels |= _labels(phrase, reading, steps=parameters["style"] == "read")
        for mark, f0 in zip(reading.marks, fit.peaks):
            peaks[mark.syllable] = stored.Peak(mark.time or 0.0, round(f0, 1), 1.0)
        first = fit.peaks[0] if fit.peaks else _UNACCENTED_PEAK * fit.own["prehead"]
        own = {"prehead": fit.own["prehead"], "peak": first, "tail": fit.own["tail"]}
        own = {name: round(f0, 1) for name, f0 in own.items()}
        own |= search.ratios(reading)
        conditions[phrase.syllables[0].index] = own
        local.setdefault(phrase.syllables[0].index, {}).update(own)
    found = Tune(dict(sorted(labels.items())), "tier", breaks=tune.breaks, joins=tune.joins)
    heights = {index: peak.f0 for index, peak in peaks.items() if peak.f0}
    for index, value in _prominences(speech, found, parameters, conditions, heights).items():
        found.labels[index] = [f"{value:g}", *(x for x in found.labels[index] if x in WORDS)]
        peaks[index] = peaks[index]._replace(prominence=value)
    for _, reading in heard:
        for mark in reading.marks[:1]:  # its F0 stands in the phrase's `peak`
            peaks[mark.syllable] = peaks[mark.syllable]._replace(f0=None)
    return _findings(model, speech, found, replace(parameters, local=local), peaks)


def _findings(
    model: Model, speech: Speech, tune: Tune, parameters: Parameters, peaks: dict[int, stored.Peak]
) -> Findings:
    """All that is stored. The peaks have their times, which `peak_pos` would override."""

    def untimed(values: Values) -> Values:
        return {name: value for name, value in values.items() if name != "peak_pos"}

    changed = untimed(
        {p.name: parameters[p.name] for p in model.parameters if parameters[p.name] != p.default}
    )
    local = {index: untimed(values) for index, values in parameters.local.items()}
    read_back = replace(parameters, local=local, given=frozenset(changed).union(*local.values()))
    with collect_diagnostics():
        sounding = audible_tune(model, speech, tune) if parameters.adapted else tune
        made = render(speech, sounding, read_back, 0, peaks)
    tiers = [stored.tier(peaks), *made.tiers] if peaks else made.tiers
    return Findings(tune, changed | {"style": parameters["style"]}, local, tiers)


def _settled(search: Search, reading: Reading) -> tuple[Reading, Fit]:
    """The reading with a time for every peak, as its tier will hold it, and its final fit."""
    plan, syllables = search.fit(reading).plan, search.heights.speech.syllables
    marks = tuple(
        mark._replace(time=inside(syllables[mark.syllable], time))
        for mark, time in zip(reading.marks, plan.peaks if plan else ())
    )
    reading = reading._replace(marks=marks)
    return reading, search.fit(reading, _FINAL_ROUNDS)


def _labels(phrase: Phrase, reading: Reading, *, steps: bool) -> Labels:
    """A reading's labels, each accent as 1. A shape is written where it is not the style's."""
    labels = {mark.syllable: ["1"] for mark in reading.marks}
    for mark in reading.marks[:-1]:
        if mark.steps != steps:
            labels[mark.syllable].append("step" if mark.steps else "peak")
    if reading.ending.labels:
        labels.setdefault(phrase.syllables[-1].index, []).extend(sorted(reading.ending.labels))
    return labels


def _prominences(
    speech: Speech,
    tune: Tune,
    parameters: Parameters,
    conditions: Mapping[int, Values],
    heights: Mapping[int, float],
) -> dict[int, float]:
    """The prominences from which the bare tune would give these peaks.

    So the phrases of a sentence are compared as they are planned, from the prehead of the first to
    the tail of the last, and a sentence's first accent is compared with the utterance's.
    """
    measured = {
        index: [label for label in given if label in WORDS or index in heights]
        for index, given in tune.labels.items()
    }
    tune, found = replace(tune, labels=measured), dict[int, float]()
    opening = next(iter(heights.values()), 0.0)
    for run in planned_together(speech, tune, parameters):
        accented = [conditions[p.syllables[0].index] for p in run if prominence_vector(p, tune)]
        if not accented:
            continue
        whole = Phrase([word for phrase in run for word in phrase.words])
        last = parameters.values | accented[-1]
        own = parameters.at(whole.syllables[0]) | accented[0]
        own |= {name: last[name] for name in ("tail", "tail_start")}
        plan = make_plan(speech, whole, tune, parameters, own)
        indices = [syllable.index for syllable, _ in prominence_vector(whole, tune)]
        peaks = [heights[index] for index in indices]
        value, previous, previous_peak = 1.0, plan.accent(0, [opening]), opening
        for i, (index, peak) in enumerate(zip(indices, peaks)):
            accent = plan.accent(i, peaks) if i else previous
            value *= scaling(previous, previous_peak, accent, peak, plan.r)
            value = min(max(value, _LEAST), _MOST)
            found[index] = round(value, 2)
            previous, previous_peak = plan.accent(i, peaks), peak
    return found


def _unevenness(findings: Findings) -> float:
    """How far the prominences are from equal. Of two styles that fit alike, the evener is kept."""
    labels = findings.tune.labels.values() if findings.tune else ()
    return sum(math.log(float(x)) ** 2 for given in labels for x in given if x not in WORDS)
