"""Finds the labels with which the generator, and its table at one size, best explain a recording.

This is exact for speech whose accents keep to a table, as resynthesised and very even speech do.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...core.contour import Array, within
from ...core.scales import semitones
from ...structure.sentences import opens_sentence
from ...structure.speech import Speech
from ...structure.voicing import MIN_VOICE_S, Audible
from ..analysis.weighted_f0 import WeightedF0
from ..base import Labels
from ..config.parameters import Parameters
from .costs import FEWEST_FRAMES, place_cost
from .elements import element_of, end_f0
from .parts import Part, parts_of
from .phrasing import TAILS
from .scoring import SIZES, Scorer
from .synthesis import Peak

# What each label must gain in log likelihood.
_ACCENT_COSTS = {
    "H": 2.0,
    "Hd": 2.0,
    "Hl": 2.3,
    "He": 2.8,
    "Hdl": 2.5,
    "Hle": 3.3,
    "Hde": 4.5,
    "Hdle": 5.0,
    "L": 3.5,
    "La": 5.0,
}
_OTHER_COSTS = {"Cr": 4.0, "B": 2.5, "Bi": 2.0, **dict.fromkeys(TAILS, 8.0)}
_CLASH = 1.5  # for accents on neighbouring syllables
_NOTHING_TO_STEP_FROM = 2.0  # for an Hd with no peak before it
_FIRST_TRIED = ("H", "Hl", "Hd", "L")  # on a syllable that has no accent yet

_LEAST_ACCENT = 1.5  # semitones: an H that is smaller would not be heard as one
_SIZE_SPREAD = 0.5  # of the logarithm of the accents' size, about that in the table
_FIRST_SIZES = (0.7, 1.1)
_ELEVATION = 8  # steps of SIZES, by which every He could as well be an H
_GLIDE = 0.04  # seconds
_MOST_SWEEPS = 6
_MOST_FRAMES = 600  # of one part, whose cost grows with their square

Choice = frozenset[tuple[int, str]]  # labels, each with the index of its syllable


def table_labels(
    speech: Speech, evidence: WeightedF0, parameters: Parameters
) -> tuple[Array, Labels]:
    """The weighted squared error that the best labels leave in each frame, and those labels."""
    evidence = _without_glides(speech, evidence)
    parts = [part for part in parts_of(speech, parameters) if _heard(part, evidence) is not None]
    size_costs = _size_costs(speech, evidence, parameters)
    smallest = int(np.isfinite(size_costs).argmax())
    first_sizes = np.maximum(np.searchsorted(SIZES, _FIRST_SIZES), smallest).tolist()
    rough: list[list[Choice]] = []
    high = None
    for part in parts:
        search = Search(speech, part, evidence, parameters, high)
        choice: Choice = frozenset()
        for size in first_sizes:
            choice = search.descend(choice, size)
        choice, size = search.best(size_costs)
        for other in (size, size + _ELEVATION, size - _ELEVATION):
            search.descend(choice, min(max(other, smallest), len(SIZES) - 1))
        search.descend(*search.best(size_costs))
        costs, choices = search.profile()
        rough.append(choices)
        size_costs = size_costs + costs - costs.min()
        high = search.high_after(choices[int(size_costs.argmin())])
    size = int(size_costs.argmin())
    found: set[tuple[int, str]] = set()
    left, high = [np.zeros(0)], None
    for part, choices in zip(parts, rough):
        search = Search(speech, part, evidence, parameters, high)
        choice = search.descend(choices[size], size)
        high = search.high_after(choice)
        found |= {(index, label) for index, label in choice if index in part.kept}
        times = search.scorer.heard.times
        start, end = speech.syllables[part.kept[0]].start, speech.syllables[part.kept[-1]].end
        errors = search.scorer.errors(_as_labels(choice), SIZES[size])
        left.append(errors[(times >= start) & (times < end)])
    return np.concatenate(left), _as_labels(frozenset(found))


def _without_glides(speech: Speech, evidence: WeightedF0) -> WeightedF0:
    """Where no pause parts two phrases, the voice glides from one to the other, by no label."""
    abutting = [b.start for a, b in pairwise(speech.phrases) if b.start - a.end < _GLIDE]
    glides = [(time - _GLIDE / 2, time + _GLIDE) for time in abutting]
    return evidence._replace(
        weights=evidence.weights * np.where(within(evidence.times, glides), 0.02, 1)
    )


def _size_costs(speech: Speech, evidence: WeightedF0, parameters: Parameters) -> Array:
    level = float(np.median(evidence.f0))
    rise = element_of("rise", "H", speech.syllables[0], parameters.values)
    heights = semitones(1 + SIZES * (end_f0(rise, level) / level - 1))
    audible = heights >= min(_LEAST_ACCENT, heights[-1])
    return np.where(audible, (np.log(SIZES) / _SIZE_SPREAD) ** 2 / 2, np.inf)


def _heard(part: Part, evidence: WeightedF0) -> WeightedF0 | None:
    heard = evidence.between(part.stretch.phrase.start, part.stretch.phrase.end)
    step = math.ceil(len(heard.times) / _MOST_FRAMES)
    if len(heard.times) < FEWEST_FRAMES:
        return None
    return WeightedF0(*(values[::step] for values in heard))


def _as_labels(choice: Choice) -> Labels:
    order = {"Bi": 0, "Cr": 2, **dict.fromkeys(TAILS, 3), "B": 4}
    labels: Labels = {}
    for index, label in sorted(choice, key=lambda item: (item[0], order.get(item[1], 1))):
        labels.setdefault(index, []).append(label)
    return labels


class Search:
    """Improves the labels of one part, a change at a time, and remembers all that it has tried."""

    def __init__(
        self,
        speech: Speech,
        part: Part,
        evidence: WeightedF0,
        parameters: Parameters,
        high: Peak | None,
    ) -> None:
        heard, phrase = _heard(part, evidence), part.stretch.phrase
        assert heard is not None
        self.first, self.last = phrase.syllables[0].index, phrase.syllables[-1].index
        self.opens = phrase.syllables[0] is part.whole.syllables[0]
        self.closes = phrase.syllables[-1] is part.whole.syllables[-1]
        self.high = None if self.opens and opens_sentence(speech, part.whole) else high
        self.scorer = Scorer(speech, part.stretch, parameters, heard, self.high)
        audible = Audible.of(speech, phrase)
        self.place_costs = {
            syllable.index: place_cost(speech, syllable)
            for syllable in phrase.syllables
            if audible.seconds(syllable.start, syllable.end) >= MIN_VOICE_S
        }
        self.tried: dict[Choice, Array] = {}

    def costs(self, choice: Choice) -> Array:
        """The misfit of some labels and their own cost, for each of SIZES."""
        if choice not in self.tried:
            self.tried[choice] = self.scorer.misfit(_as_labels(choice)) + self._own_cost(choice)
        return self.tried[choice]

    def _own_cost(self, choice: Choice) -> float:
        accents = _accents(choice)
        cost = sum(_OTHER_COSTS.get(label, 0.0) for _, label in choice)
        cost += sum(_ACCENT_COSTS[label] + self.place_costs[at] for at, label in accents.items())
        cost += _CLASH * sum(at + 1 in accents for at in accents)
        peaks = [label for label in accents.values() if label[0] == "H"]
        if peaks and "d" in peaks[0] and not self.high:
            cost += _NOTHING_TO_STEP_FROM
        return cost

    def profile(self) -> tuple[Array, list[Choice]]:
        """For each of SIZES, the least cost so far and the labels that have it."""
        choices, costs = list(self.tried), np.array(list(self.tried.values()))
        return costs.min(0), [choices[row] for row in costs.argmin(0)]

    def best(self, size_costs: Array) -> tuple[Choice, int]:
        """The best labels so far, and the index of their size."""
        costs, choices = self.profile()
        size = int((costs + size_costs).argmin())
        return choices[size], size

    def high_after(self, choice: Choice) -> Peak | None:
        """The peak that the next phrase steps down from."""
        realiser = self.scorer.realiser(_as_labels(choice))
        realiser.knots()
        return realiser.first or self.high

    def descend(self, choice: Choice, size: int) -> Choice:
        """Take the best change at each place in turn, until none helps."""

        def cost(other: Choice) -> float:
            return float(self.costs(other)[size])

        for _ in range(_MOST_SWEEPS):
            before = choice
            for index in sorted(self.place_costs, key=self.place_costs.__getitem__):
                choice = min([choice, *self._changes_at(choice, index)], key=cost)
            choice = min([choice, *self._changes_of_edges(choice)], key=cost)
            if choice == before:
                break
        return choice

    def _changes_at(self, choice: Choice, index: int) -> Iterator[Choice]:
        """Another accent or none, a rising connection after it, or the accent on a neighbour."""
        accents = _accents(choice)
        if index not in accents:
            yield from (choice | {(index, label)} for label in _FIRST_TRIED)
            return
        own, rising = (index, accents[index]), (index, "Cr")
        without = choice - {own, rising}
        yield without
        yield from (choice - {own} | {(index, label)} for label in _ACCENT_COSTS)
        yield from (choice - {own} ^ {rising} | {(index, x)} for x in (own[1], *_FIRST_TRIED))
        for other in (index - 1, index + 1):
            if other in self.place_costs:
                cleared = without - {(other, accents.get(other, "")), (other, "Cr")}
                if rising in choice:
                    cleared |= {(other, "Cr")}
                yield from (cleared | {(other, label)} for label in (own[1], *_FIRST_TRIED))

    def _changes_of_edges(self, choice: Choice) -> Iterator[Choice]:
        """Bi, B or a tail comes or goes. The last accent may change with the ending."""
        if self.opens:
            yield choice ^ {(self.first, "Bi")}
        if self.closes:
            tails = [{(self.last, tail)} for tail in TAILS]
            bare = choice.difference(*tails)
            for ending in (choice ^ {(self.last, "B")}, bare, *(bare | tail for tail in tails)):
                yield ending
                for index in list(_accents(choice))[-1:]:
                    yield from self._changes_at(ending, index)


def _accents(choice: Choice) -> dict[int, str]:
    return {index: label for index, label in sorted(choice) if label in _ACCENT_COSTS}
