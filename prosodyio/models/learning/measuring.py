"""What the analyses share: the measured F0 of a stretch, and the accents in it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...core.contour import Contour, Track
from ...structure.build import PHRASE_PAUSE
from ...structure.speech import Phrase, Speech
from ..base import Example

_ACCENT_RATIO = 1.1
_VICINITY = 0.25


def measured_between(track: Track, start: float, end: float, fewest: int = 2) -> Contour | None:
    """The voiced frames from `start` up to `end`; None if there are too few."""
    first, last = np.searchsorted(track.times, [start - 1e-9, end - 1e-9])
    times, f0 = track.times[first:last], track.f0[first:last]
    return Contour(times[f0 > 0], f0[f0 > 0]) if np.count_nonzero(f0) >= fewest else None


def breath_groups(example: Example) -> Iterator[tuple[Phrase, Contour]]:
    """The words between two pauses, with their voiced frames."""
    words = example.speech.words
    starts = [b.index for a, b in pairwise(words) if b.start - a.end >= PHRASE_PAUSE]
    for phrase in example.speech.rephrased(starts).phrases:
        # Aligners often end a phrase a little before the voice does.
        margin = 0.4 * PHRASE_PAUSE
        if measured := measured_between(
            example.track, phrase.start - margin, phrase.end + margin, 4
        ):
            yield phrase, measured


def measured_accents(speech: Speech, measured: Contour) -> dict[int, tuple[float, float]]:
    """Dobnikar's rule: a peak more than 10 % above its vicinity is an accent.

    The vicinity is the mean of the lowest F0 within 250 ms on either side, up to the next higher
    point. Gives the time of the peak and its height in Hz, for at most one peak a syllable.
    """
    times, f0 = measured.times, measured.f0
    found: dict[int, tuple[float, float]] = {}
    for at in np.flatnonzero((f0[1:-1] > f0[:-2]) & (f0[1:-1] >= f0[2:])) + 1:
        first, last = np.searchsorted(times, [times[at] - _VICINITY, times[at] + _VICINITY])
        valleys = []
        for side in (f0[first : at + 1][::-1], f0[at:last]):
            higher = np.flatnonzero(side > f0[at])
            valleys.append(side[: higher[0] if len(higher) else None].min())
        height, index = f0[at] - np.mean(valleys), speech.syllable_at(times[at]).index
        # A ripple on a slope has one deep side only.
        rises = f0[at] > _ACCENT_RATIO * np.mean(valleys) and f0[at] > 1.01 * max(valleys)
        if rises and height > found.get(index, (0, 0))[1]:
            found[index] = float(times[at]), float(height)
    return found
