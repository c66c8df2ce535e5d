"""Chooses the HLCB labels of a recording.

Phrase boundaries that cannot be heard are dropped, `dp_search` finds the elements, and analysis by
synthesis then decides which high accents are downstepped and which elevated.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core.contour import Array
from ....core.scales import ratio_of, semitones
from ....structure.build import PHRASE_PAUSE_S
from ....structure.sentences import closes_sentence, has_punctuation
from ....structure.speech import Phrase, Speech
from ...analysis.least_squares import NormalEquations
from ...analysis.weighted_f0 import WeightedF0
from ...analysis.windows import overlapping_windows
from ...base import Labels, Tune
from ...config.parameters import Parameters, Quantity
from ..extensions import with_h_amp
from ..phrasing import find_spans, ranged_phrases
from ..rules import RangedPhrase, add_amplitude, rewrite
from ..synthesis import synthesize
from .dp_search import FoundLabel, PitchStatistics, search_labels
from .tuning import MIN_PHRASE_FRAMES, TUNING

# Long phrases are synthesised in overlapping windows, which keeps the work linear in their length.
_MAX_SYNTHESIS_SYLLABLES = 26
_WINDOW_CORE_SYLLABLES = 12
_WINDOW_MARGIN_SYLLABLES = 3


class Labelling(NamedTuple):
    """The speech in its audible phrases, its labels, and each accent's time by syllable."""

    speech: Speech
    tune: Tune
    peak_times: dict[int, float]


def find_labels(speech: Speech, frames: WeightedF0, parameters: Parameters) -> Labelling:
    """The labels that describe the F0 at the least cost."""
    of_phrases = (frames.between(phrase.start, phrase.end) for phrase in speech.phrases)
    if all(len(own.times) < MIN_PHRASE_FRAMES for own in of_phrases):
        return Labelling(speech, Tune({}, "tier"), {})
    joins = _inaudible_boundaries(speech, frames)
    starts = {phrase.words[0].index for phrase in speech.phrases}
    speech = speech.rephrased(starts - {word + 1 for word in joins})
    statistics = PitchStatistics.of(frames)
    found = search_labels(speech, remove_onset_jumps(frames), statistics)
    labels = _choose_height_features(speech, found, frames, statistics, parameters)
    peak_times = {item.syllable.index: item.time for item in found if item.label[0] in "HL"}
    return Labelling(speech, Tune(labels, "tier", joins=joins), peak_times)


def _inaudible_boundaries(speech: Speech, frames: WeightedF0) -> list[int]:
    """The last word of each phrase that no pause, punctuation or jump in pitch sets off."""

    def jump_st(time: float, window_s: float) -> float:
        sides = frames.between(time - window_s, time), frames.between(time, time + window_s)
        if not all(len(side.times) for side in sides):
            return 0.0
        before, after = (np.average(side.f0, weights=side.weights) for side in sides)
        return semitones(float(after / before))

    return [
        left.words[-1].index
        for left, right in pairwise(speech.phrases)
        if right.start - left.end < PHRASE_PAUSE_S - 1e-9
        and not has_punctuation(left.words[-1])
        and jump_st(left.end, TUNING.reset_window_s) < TUNING.min_reset_st
        and jump_st(left.end, TUNING.drop_window_s) > -TUNING.min_drop_st
    ]


def remove_onset_jumps(frames: WeightedF0) -> WeightedF0:
    """The frames without the jump with which F0 starts after each break in the voice.

    A low weight is not enough for a large jump, since all its frames err the same way. The jump is
    an exponential decay on a straight line, fitted by ridge regression.
    """
    times, pitch = frames.times, semitones(frames.f0)
    onsets = np.flatnonzero(np.diff(times, prepend=-np.inf) > TUNING.min_voice_break_s).tolist()
    precision = np.diag([TUNING.jump_prior_frames, TUNING.jump_slope_prior_frames, 0.0])
    for first, stop in pairwise([*onsets, len(times)]):
        since = times[first:stop] - times[first]
        decay, ones = np.exp(-since / TUNING.jump_decay_s), np.ones(len(since))
        is_early = (since < TUNING.jump_fit_s) * ones
        equations = NormalEquations.of(np.array([decay, since, ones]), pitch[first:stop], is_early)
        jump, _, _ = equations.solve(precision)
        pitch[first:stop] -= np.clip(jump, 0, TUNING.max_jump_st) * decay
    return frames._replace(f0=ratio_of(pitch))


class _Window(NamedTuple):
    """A phrase or a part of one. Only the syllables in `core` get their features from it."""

    ranged: RangedPhrase
    core: range
    phrase_syllable_count: int


def _choose_height_features(
    speech: Speech,
    found: Sequence[FoundLabel],
    frames: WeightedF0,
    statistics: PitchStatistics,
    parameters: Parameters,
) -> Labels:
    """The labels with the features d and e.

    From left to right, each high accent gets the candidate with which the generator comes nearest
    to the recording.
    """
    candidates = _height_candidates(speech, found, statistics)
    labels: Labels = {}
    for label, syllable, _, _ in found:
        first_choice = candidates[syllable.index][0] if label[0] == "H" else label
        labels.setdefault(syllable.index, []).append(first_choice)
    for windows in _window_groups(speech, parameters):
        phrases = [window.ranged for window in windows]
        phrases[0] = phrases[0]._replace(marked=True)
        measured = frames.between(phrases[0].phrase.start, phrases[-1].phrase.end)
        if len(measured.times) < MIN_PHRASE_FRAMES:
            continue
        table = _table_for_natural_speech(phrases[0], measured, parameters)
        indices = [syllable.index for ranged in phrases for syllable in ranged.phrase.syllables]
        # This tune shares its lists with `labels`, so it follows each change to them.
        tune = Tune({index: labels[index] for index in indices if index in labels}, "tier")
        for index in (index for window in windows for index in window.core if index in candidates):
            own, costs = labels[index], {}
            place = own.index(candidates[index][0])
            for rank, candidate in enumerate(candidates[index]):
                own[place] = candidate
                made = synthesize(speech, phrases, tune, table).at(measured.times)
                prior = TUNING.other_feature_cost if rank else 0.0
                costs[candidate] = statistics.cost_of(_shape_error(made, measured)) + prior
            own[place] = min(costs, key=costs.__getitem__)
    return labels


def _height_candidates(
    speech: Speech, found: Sequence[FoundLabel], statistics: PitchStatistics
) -> dict[int, list[str]]:
    """For each high accent, the labels that it may have; first what the peaks alone suggest.

    An Hd has a peak before it in its sentence, and is no higher than the last that was not stepped
    down. An He is high in the voice, and not plainly lower than the peak before it.
    """
    step = TUNING.min_peak_step_st
    candidates = {}
    unstepped_st, previous_st, previous_word = -np.inf, -np.inf, 0
    for label, syllable, _, pitch in (item for item in found if item.label[0] == "H"):
        between = speech.words[previous_word : syllable.word]
        if any(closes_sentence(speech, word) for word in between):
            unstepped_st = previous_st = -np.inf
        downstepped, elevated = "Hd" + label[1:], label + "e"
        if pitch <= unstepped_st - step:
            allowed = [downstepped, label]
        else:
            allowed = [label, downstepped] if pitch <= unstepped_st + step else [label]
            unstepped_st = pitch
        if pitch >= max(statistics.mean_st + 2 * step, previous_st - step):
            allowed.append(elevated)
        candidates[syllable.index] = allowed
        previous_st, previous_word = pitch, syllable.word
    return candidates


def _windows(speech: Speech, parameters: Parameters) -> Iterator[_Window]:
    """Every phrase as the generator has it, or its overlapping parts if it is long."""
    no_labels = Tune({}, "tier")
    spans = find_spans(speech, no_labels, parameters)
    for ranged in ranged_phrases(speech, no_labels, spans, parameters):
        first, count = ranged.phrase.syllables[0].index, len(ranged.phrase.syllables)
        if count <= _MAX_SYNTHESIS_SYLLABLES:
            yield _Window(ranged, range(first, first + count), count)
            continue
        cores = math.ceil(count / _WINDOW_CORE_SYLLABLES)
        edges = first + np.linspace(0, count, cores + 1).round().astype(int)
        for window in overlapping_windows(edges.tolist(), _WINDOW_MARGIN_SYLLABLES):
            syllables = speech.syllables[window.start : window.end]
            part = Phrase(speech.words[syllables[0].word : syllables[-1].word + 1])
            part.syllables = syllables
            yield _Window(
                ranged._replace(phrase=part), range(window.core_start, window.core_end), count
            )


def _window_groups(speech: Speech, parameters: Parameters) -> Iterator[list[_Window]]:
    """Windows that are synthesised together: a marked phrase, and short unmarked ones after it."""
    group: list[_Window] = []
    for window in _windows(speech, parameters):
        count = sum(each.phrase_syllable_count for each in [*group, window])
        if group and (window.ranged.marked or count > _MAX_SYNTHESIS_SYLLABLES):
            yield group
            group = []
        group.append(window)
    yield group


def _table_for_natural_speech(
    first: RangedPhrase, measured: WeightedF0, parameters: Parameters
) -> Parameters:
    """The definitions, with broad and modest accents and the recording's own declination."""
    rise, _ = rewrite("H", first.phrase.syllables[0], with_h_amp(parameters.values))
    size_hz = TUNING.accent_share * (add_amplitude(first.min_hz, rise) - first.min_hz)
    times = measured.times - measured.times[0]
    fall_hz_per_s = max(-np.polyfit(times, measured.f0, 1, w=np.sqrt(measured.weights))[0], 0.0)
    values = {
        "literal": "no",
        "H.rise_dur": Quantity(TUNING.rise_ms, "ms"),
        "H.fall_dur": Quantity(TUNING.fall_ms, "ms"),
        "C.fall_amp": Quantity(fall_hz_per_s * first.declination_s, "Hz"),
        "start": Quantity(fall_hz_per_s * times[-1], "Hz"),
    }
    for amplitude in ("rise_amp", "fall_amp"):
        values[f"H.{amplitude}"] = Quantity(size_hz, "Hz")
        values[f"elevated.{amplitude}"] = Quantity(TUNING.elevation_share * size_hz, "Hz", "+=")
    return Parameters(parameters.values | values)


def _shape_error(made_hz: Array, measured: WeightedF0) -> Array:
    """The weighted squared error of a contour in semitones, at its best level and scale."""
    weights = measured.weights
    made, wanted = (
        pitch - np.average(pitch, weights=weights)
        for pitch in (semitones(made_hz), semitones(measured.f0))
    )
    scale = max(weights @ (made * wanted) / (weights @ made**2 + 1e-9), 0.0)
    return np.asarray(weights @ (wanted - scale * made) ** 2)
