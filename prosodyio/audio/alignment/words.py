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
    """An aligner's `usual` regret a frame, and the mean that casts doubt on a word or a stretch."""

    usual: float
    word: float
    stretch: float

    def misfit(self, regrets: Array, first: int, last: int) -> float:
        """The misfit of the word over these frames: its own, or that of the speech around it."""
        around = regrets[max(first - _STRETCH // 2, 0) : last + _STRETCH // 2]
        return max(
            self._excess(regrets[first:last], _WORD) / (self.word - self.usual),
            self._excess(around, _STRETCH) / (self.stretch - self.usual),
        )

    def _excess(self, regrets: Array, least: int) -> float:
        spoken = regrets[~np.isnan(regrets)]
        return float((spoken - self.usual).sum() / max(len(spoken), least))
