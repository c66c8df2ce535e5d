"""Syllables for a recording that has no labels at all."""

from bisect import bisect_left
from itertools import pairwise

from ..core.tiers import Interval
from .build import Acoustics

_PAUSE = 0.2  # seconds without voice; less is taken for consonants
_SHORTEST = 0.05  # seconds of voice that make a syllable, though too weak for a nucleus


def heard_syllables(acoustics: Acoustics, duration: float) -> list[Interval]:
    """One syllable for each nucleus, numbered from 1. Together they cover the voice around them."""
    stretches: list[list[float]] = []
    for start, end in acoustics.voiced:
        if stretches and start - stretches[-1][1] < _PAUSE:
            stretches[-1][1] = end
        else:
            stretches.append([start, end])
    middles = [(start + end) / 2 for start, end in acoustics.nuclei]
    syllables: list[Interval] = []
    for start, end in stretches:
        nuclei = acoustics.nuclei[bisect_left(middles, start) : bisect_left(middles, end)]
        between = [(left[1] + right[0]) / 2 for left, right in pairwise(nuclei)]
        if not nuclei and end - start < _SHORTEST:
            continue
        for edges in pairwise([max(start, 0.0), *between, min(end, duration)]):
            first, last = (round(float(edge), 4) for edge in edges)
            syllables.append(Interval(first, last, str(len(syllables) + 1)))
    return syllables
