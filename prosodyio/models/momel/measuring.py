"""What the analyses share: the measured F0 of a stretch."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...core.contour import Contour, Track
from ...structure.build import PHRASE_PAUSE_S
from ...structure.speech import Phrase
from ..base import Example


def measured_between(track: Track, start: float, end: float, fewest: int = 2) -> Contour | None:
    """The voiced frames from `start` up to `end`; None if there are too few."""
    first, last = np.searchsorted(track.times, [start - 1e-9, end - 1e-9])
    times, f0 = track.times[first:last], track.f0[first:last]
    return Contour(times[f0 > 0], f0[f0 > 0]) if np.count_nonzero(f0) >= fewest else None


def breath_groups(example: Example) -> Iterator[tuple[Phrase, Contour]]:
    """The words between two pauses, with their voiced frames."""
    words = example.speech.words
    starts = [b.index for a, b in pairwise(words) if b.start - a.end >= PHRASE_PAUSE_S]
    for phrase in example.speech.rephrased(starts).phrases:
        # Aligners often end a phrase a little before the voice does.
        margin = 0.4 * PHRASE_PAUSE_S
        if measured := measured_between(
            example.track, phrase.start - margin, phrase.end + margin, 4
        ):
            yield phrase, measured
