"""Lays the vowels of a pronunciation over the syllables that a file has for the word."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..speech import Syllable
from .vowels import CHART, SCHWA, Vowel, quality_of

Stresses = Sequence[int | None]

# The costs of an alignment. Two vowels that are quite unlike cost 1.
_FAR = 2.5  # on the chart
_UNSAID, _UNSAID_SCHWA, _UNSAID_STRESS = 0.7, 0.4, 5.0
_EXTRA, _STRESSED_SCHWA, _NO_VOWEL = 0.7, 0.5, 2.0
_SHIFT, _SHIFT_WHEN_HEARD = 0.5, 2.0  # for each word length between the places of two vowels


class Fit(NamedTuple):
    """The stress of each of the file's syllables, and how badly the pronunciation suits them.

    A syllable that the pronunciation lacks has None.
    """

    cost: float
    stresses: Stresses


def can_be_stressed(syllable: Syllable) -> bool:
    """Whether a syllable has a vowel or a sonorant, as Czech `br` has and `v` has not."""
    return not syllable.phones or any(
        phone.is_nucleus or phone.kind not in ("voiced", "unvoiced") for phone in syllable.phones
    )


def fit(vowels: Sequence[Vowel], syllables: Sequence[Syllable], phone_set: str) -> Fit:
    """The cheapest alignment, in which either side may have vowels that the other lacks.

    The result has one primary stress: the last, as in a number or a string of letters.
    """
    primary = max(at for at, vowel in enumerate(vowels) if vowel.stress == 1)
    stresses = [1 if at == primary else 2 if v.stress else 0 for at, v in enumerate(vowels)]
    own = _own_vowels(syllables, phone_set)
    # Each cell is the best fit of the vowels so far to the first so many syllables.
    row = [Fit(_EXTRA * count, [None] * count) for count in range(len(own) + 1)]
    for vowel, stress in zip(vowels, stresses):
        unsaid = _UNSAID_SCHWA if vowel.quality == SCHWA else _UNSAID
        unsaid = _UNSAID_STRESS if stress == 1 else unsaid
        above, row = row, [Fit(row[0].cost + unsaid, [])]
        for at, (syllable, other) in enumerate(zip(syllables, own)):
            paired = _cost(vowel._replace(stress=stress), other, syllable)
            choices = (
                Fit(above[at].cost + paired, [*above[at].stresses, stress]),
                Fit(above[at + 1].cost + unsaid, above[at + 1].stresses),
                Fit(row[at].cost + _EXTRA, [*row[at].stresses, None]),
            )
            row.append(min(choices, key=lambda choice: choice.cost))
    return row[-1]


def _own_vowels(syllables: Sequence[Syllable], phone_set: str) -> list[Vowel]:
    """Their places go by the count of phones, or with no phones by time."""
    phones = [phone for syllable in syllables for phone in syllable.phones]
    start, length = syllables[0].start, max(syllables[-1].end - syllables[0].start, 1e-6)
    vowels = []
    for syllable in syllables:
        nucleus = syllable.nucleus
        if nucleus is None:
            vowels.append(Vowel("", 0, (syllable.middle - start) / length))
        else:
            quality = SCHWA if nucleus.kind == "reduced" else quality_of(nucleus.name, phone_set)
            vowels.append(Vowel(quality, 0, (phones.index(nucleus) + 0.5) / len(phones)))
    return vowels


def _cost(vowel: Vowel, own: Vowel, syllable: Syllable) -> float:
    cost = abs(vowel.place - own.place) * (_SHIFT if syllable.nucleus else _SHIFT_WHEN_HEARD)
    if vowel.quality and own.quality:
        cost += min(math.dist(CHART[vowel.quality], CHART[own.quality]) / _FAR, 1.0)
    if vowel.stress == 1 and own.quality == SCHWA != vowel.quality:
        cost += _STRESSED_SCHWA
    if vowel.stress and not can_be_stressed(syllable):
        cost += _NO_VOWEL
    return cost
