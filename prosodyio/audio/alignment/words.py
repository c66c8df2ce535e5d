"""What an aligner finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.tiers import Interval

_WORD, _STRETCH = 30, 150  # frames of evidence; less is made up with frames that fit as usual


class Found(NamedTuple):
    """One word of a text with its phones, which are none if it was not heard.

    `misfit` tells how unlike the word the recording is there. Over 1, it is in doubt.
    """

    label: str
    phones: Sequence[Interval] = ()
    misfit: float = 0.0

    @property
    def start(self) -> float:
        return self.phones[0].start

    @property
    def end(self) -> float:
        return self.phones[-1].end


class Tolerance(NamedTuple):
    """How much regret an aligner's frames may have.

    `usual` is that of a clear recording of the right text, and `stretch` the mean that casts doubt
    on a second or two. A `word` is doubted if its mean lies so far over the recording's own usual
    regret, which an accent or a room raises throughout.
    """

    usual: float
    stretch: float
    word: float

    def misfits(self, regrets: Array, words: Sequence[tuple[int, int]]) -> list[float]:
        """The misfit of the word over each range of frames. Frames outside all words are NaN."""
        spoken = regrets[~np.isnan(regrets)]
        own_usual = max(float(np.percentile(spoken, 40)), self.usual) if len(spoken) else self.usual
        misfits = []
        for first, last in words:
            around = regrets[max(first - _STRETCH // 2, 0) : last + _STRETCH // 2]
            of_stretch = _mean(around - self.usual, _STRETCH) / (self.stretch - self.usual)
            of_word = _mean(regrets[first:last] - own_usual, _WORD) / self.word
            misfits.append(max(of_stretch, of_word))
        return misfits


def _mean(excess: Array, least: int) -> float:
    spoken = excess[~np.isnan(excess)]
    return float(spoken.sum() / max(len(spoken), least))
