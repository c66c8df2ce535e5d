"""Aligns the vowels of a pronunciation with the syllables that a file has for the word.

This is a weighted edit distance, found by dynamic programming. Either side may have vowels that
the other lacks: "family" has three in the dictionary, and may be said with two.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..speech import Syllable
from .dictionaries import SCHWA, VOWEL_CHART, Vowel, vowel_quality

Stresses = Sequence[int | None]  # of each syllable of a word

# Pairing two vowels of quite unlike quality costs 1. The other costs are on that scale.
_UNLIKE_DISTANCE = 2.5  # on the vowel chart
_DELETION_COST = 0.7  # for a vowel of the pronunciation that was not said
_SCHWA_DELETION_COST = 0.4
_PRIMARY_DELETION_COST = 5.0
_INSERTION_COST = 0.7  # for a syllable that the pronunciation lacks
_STRESSED_SCHWA_COST = 0.5
_STRESSED_OBSTRUENT_COST = 2.0
_SHIFT_COST = 0.5  # for each word length between the positions of two vowels
_ACOUSTIC_SHIFT_COST = 2.0  # the same for a nucleus from a recording, whose quality is unknown


class VowelMatch(NamedTuple):
    """How badly a pronunciation suits a word, and the stress that it gives each of its syllables.

    A syllable that the pronunciation lacks has None.
    """

    cost: float
    stresses: Stresses


def can_be_stressed(syllable: Syllable) -> bool:
    """Whether a syllable has a vowel or a sonorant, as Czech `br` has and `v` has not."""
    return not syllable.phones or any(
        phone.is_nucleus or phone.kind not in ("voiced", "unvoiced") for phone in syllable.phones
    )


def match_vowels(
    vowels: Sequence[Vowel], syllables: Sequence[Syllable], phone_set: str
) -> VowelMatch:
    """The cheapest alignment of a pronunciation, which must have a primary stress, with a word."""
    said = _vowels_of_syllables(syllables, phone_set)
    # Cell n of a row is the best match of the vowels so far to the first n syllables.
    row = [VowelMatch(_INSERTION_COST * count, [None] * count) for count in range(len(said) + 1)]
    for vowel in _with_one_primary(vowels):
        deletion = _deletion_cost(vowel)
        above, row = row, [VowelMatch(row[0].cost + deletion, [])]
        for at, syllable in enumerate(syllables):
            pairing = _pairing_cost(vowel, said[at], syllable)
            paired = VowelMatch(above[at].cost + pairing, [*above[at].stresses, vowel.stress])
            deleted = VowelMatch(above[at + 1].cost + deletion, above[at + 1].stresses)
            inserted = VowelMatch(row[at].cost + _INSERTION_COST, [*row[at].stresses, None])
            row.append(min(paired, deleted, inserted, key=lambda match: match.cost))
    return row[-1]


def _with_one_primary(vowels: Sequence[Vowel]) -> list[Vowel]:
    """Of several primary stresses the last stays, as in a number or a string of letters."""
    primary = max(at for at, vowel in enumerate(vowels) if vowel.stress == 1)
    return [
        vowel._replace(stress=2) if vowel.stress and at != primary else vowel
        for at, vowel in enumerate(vowels)
    ]


def _vowels_of_syllables(syllables: Sequence[Syllable], phone_set: str) -> list[Vowel]:
    """The vowels that were said. Their positions go by the count of phones, or else by time."""
    phones = [phone for syllable in syllables for phone in syllable.phones]
    start, length = syllables[0].start, max(syllables[-1].end - syllables[0].start, 1e-6)
    vowels = []
    for syllable in syllables:
        nucleus = syllable.nucleus
        if nucleus is None:
            vowels.append(Vowel("", 0, (syllable.middle - start) / length))
        else:
            quality = SCHWA if nucleus.kind == "reduced" else vowel_quality(nucleus.name, phone_set)
            vowels.append(Vowel(quality, 0, (phones.index(nucleus) + 0.5) / len(phones)))
    return vowels


def _deletion_cost(vowel: Vowel) -> float:
    if vowel.stress == 1:
        return _PRIMARY_DELETION_COST
    return _SCHWA_DELETION_COST if vowel.quality == SCHWA else _DELETION_COST


def _pairing_cost(vowel: Vowel, said: Vowel, syllable: Syllable) -> float:
    shift_cost = _SHIFT_COST if syllable.nucleus else _ACOUSTIC_SHIFT_COST
    cost = abs(vowel.position - said.position) * shift_cost
    if vowel.quality and said.quality:
        distance = math.dist(VOWEL_CHART[vowel.quality], VOWEL_CHART[said.quality])
        cost += min(distance / _UNLIKE_DISTANCE, 1.0)
    if vowel.stress == 1 and said.quality == SCHWA and vowel.quality != SCHWA:
        cost += _STRESSED_SCHWA_COST
    if vowel.stress and not can_be_stressed(syllable):
        cost += _STRESSED_OBSTRUENT_COST
    return cost
