"""How near a contour comes to a recording's F0."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import Contour, Track
from ..core.scales import semitones


class Score(NamedTuple):
    """How near a contour comes to a recording's F0, over the recording's voiced frames."""

    rmse_hz: float
    rmse_st: float
    r: float

    @classmethod
    def of(cls, contour: Contour, measured: Track) -> "Score":
        """The RMSE in Hz and in semitones, and the correlation."""
        truth = measured.continuous()
        made = contour.at(truth.times)
        varies = made.std() > 1e-9 and truth.f0.std() > 1e-9
        return cls(
            float(np.sqrt(np.mean((made - truth.f0) ** 2))),
            float(np.sqrt(np.mean(semitones(made / truth.f0) ** 2))),
            float(np.corrcoef(made, truth.f0)[0, 1]) if varies else 0.0,
        )

    @classmethod
    def mean(cls, scores: "Sequence[Score]") -> "Score":
        """The mean over files, as in Sun's paper."""
        return cls(*np.mean(scores, axis=0).tolist())

    def __str__(self) -> str:
        return f"RMSE {self.rmse_hz:.2f} Hz, {self.rmse_st:.2f} st, r {self.r:.3f}"
