"""Decides which high accents of natural speech are downstepped, and which elevated.

The generator decides, with a table that has the recording's own declination and the broad, modest
accents of natural speech. It chooses only among the features that the order of the peaks allows.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.scales import semitones
from ...structure.sentences import closes_sentence
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0
from ..base import Labels, Tune
from ..config.parameters import Parameters, Quantity
from .chain import Found
from .costs import FEWEST_FRAMES, Voice
from .elements import element_of, end_f0
from .parts import MOST_SYLLABLES, Part, parts_of
from .synthesis import synthesise

_STEP = 0.5  # semitones by which a peak is plainly lower or higher than another
_SIZE, _ELEVATION = 0.5, 0.7  # H as a share of the table's, and what e adds as a share of that
_RISE, _FALL = 160.0, 300.0  # ms
_AGAINST_THE_PEAKS = 3.0  # the cost of any but the feature that the peaks alone suggest


def with_heights(
    speech: Speech,
    found: Sequence[Found],
    evidence: WeightedF0,
    voice: Voice,
    parameters: Parameters,
) -> Labels:
    """The labels that were found, with the features d and e."""
    options = _options(speech, found, voice)
    labels: Labels = {}
    for item in found:
        label = options[item.syllable.index][0] if item.label[0] == "H" else item.label
        labels.setdefault(item.syllable.index, []).append(label)
    for run in _runs(speech, parameters):
        heard = evidence.between(run[0].stretch.phrase.start, run[-1].stretch.phrase.end)
        if len(heard.times) < FEWEST_FRAMES:
            continue
        table = _own_table(run[0], heard, parameters)
        indices = [syllable.index for part in run for syllable in part.stretch.phrase.syllables]
        near = {index: labels[index] for index in indices if index in labels}
        for index in (index for part in run for index in part.kept if index in options):
            own = labels[index]
            place = own.index(options[index][0])
            costs = {}
            for rank, option in enumerate(options[index]):
                own[place] = option
                error = _error(speech, run, near, table, heard)
                costs[option] = error / (2 * voice.noise**2) + (_AGAINST_THE_PEAKS if rank else 0)
            own[place] = min(costs, key=costs.__getitem__)
    return labels


def _options(speech: Speech, found: Sequence[Found], voice: Voice) -> dict[int, list[str]]:
    """For each high accent, the labels that it may have; first what the peaks alone suggest.

    An Hd has a peak before it in its sentence and is no higher than the last that was not stepped
    down. An He is high in the voice, and not plainly lower than the peak before it.
    """
    options = {}
    top, last, word = None, -np.inf, 0
    for label, syllable, _, pitch in (item for item in found if item.label[0] == "H"):
        if any(closes_sentence(speech, passed) for passed in speech.words[word : syllable.word]):
            top, last = None, -np.inf
        stepped, elevated = "Hd" + label[1:], label + "e"
        if top is not None and pitch <= top - _STEP:
            allowed = [stepped, label]
        else:
            allowed = [label, stepped] if top is not None and pitch <= top + _STEP else [label]
            top = pitch
        if pitch >= max(voice.middle + 2 * _STEP, last - _STEP):
            allowed.append(elevated)
        options[syllable.index], last, word = allowed, pitch, syllable.word
    return options


def _runs(speech: Speech, parameters: Parameters) -> Iterator[list[Part]]:
    """Parts that are generated together: a marked one, and the unmarked ones that follow."""
    run: list[Part] = []
    for part in parts_of(speech, parameters):
        count = sum(len(other.whole.syllables) for other in [*run, part])
        if run and (part.stretch.marked or count > MOST_SYLLABLES):
            yield run
            run = []
        run.append(part)
    yield run


def _own_table(first: Part, heard: WeightedF0, parameters: Parameters) -> Parameters:
    low, syllable = first.stretch.low, first.stretch.phrase.syllables[0]
    size = _SIZE * (end_f0(element_of("rise", "H", syllable, parameters.values), low) - low)
    times = heard.times - heard.times[0]
    slope = max(-np.polyfit(times, heard.f0, 1, w=np.sqrt(heard.weights))[0], 0.0)
    values = {
        "H.rise_dur": Quantity(_RISE, "ms"),
        "H.fall_dur": Quantity(_FALL, "ms"),
        "C.fall_amp": Quantity(slope * first.stretch.reach, "Hz"),
        "start": Quantity(slope * times[-1], "Hz"),
    }
    for amplitude in ("rise_amp", "fall_amp"):
        values[f"H.{amplitude}"] = Quantity(size, "Hz")
        values[f"elevated.{amplitude}"] = Quantity(_ELEVATION * size, "Hz", "+=")
    return Parameters(parameters.values | values | {"literal": "no"})


def _error(
    speech: Speech, run: Sequence[Part], labels: Labels, table: Parameters, heard: WeightedF0
) -> float:
    """The weighted squared error in semitones, at the best level and scale."""
    stretches = [run[0].stretch._replace(marked=True), *(part.stretch for part in run[1:])]
    contour = synthesise(speech, stretches, Tune(labels, "tier"), table)
    made, measured = (
        semitones(f0) - np.average(semitones(f0), weights=heard.weights)
        for f0 in (contour.at(heard.times), heard.f0)
    )
    scale = max(heard.weights @ (made * measured) / (heard.weights @ made**2 + 1e-9), 0.0)
    return float(heard.weights @ (measured - scale * made) ** 2)
