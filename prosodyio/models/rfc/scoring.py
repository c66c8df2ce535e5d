"""How well the generator, given some labels, explains the F0 of a phrase.

What the generator leaves unexplained is taken for noise with a known correlation, so a score is a
log likelihood. A speaker's level, declination and slow drift are part of that noise: labels answer
for movements only. The size of the accents is unknown too, so there is a score for each of SIZES.
"""

from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.interpolation import s_curve
from ...core.limits import MIN_F0_HZ
from ...core.scales import ratio_of, semitones
from ...structure.speech import Speech
from ..analysis.weighted_f0 import WeightedF0
from ..base import Labels, Tune
from ..config.parameters import Parameters
from .phrasing import Stretch
from .synthesis import Peak, Realiser, start_f0
from .timing import Layout

SIZES = np.geomspace(0.25, 3.0, 63)  # factors on every amplitude of the table
_LEAST_NOISE = 0.06  # semitones; no tracker is more exact
_FINAL_RISE = 0.15  # seconds


class Noise(NamedTuple):
    """How F0 strays from the generator's, as multiples of the error of one frame.

    `drift` is forgotten in `memory` seconds, and `slope` is the change in a second.
    """

    drift: float
    memory: float
    slope: float


# A voice that keeps to the table, as a synthesizer does, and one that goes its own way.
_NOISES = (Noise(drift=0.7, memory=0.05, slope=0.0), Noise(drift=5.0, memory=0.3, slope=5.0))
_FREE_LEVEL, _FREE_FINAL_RISE = 300.0, 25.0


class Scorer:
    """Scores labels for one stretch. `high` is the peak that a first Hd steps down from."""

    def __init__(
        self,
        speech: Speech,
        stretch: Stretch,
        parameters: Parameters,
        heard: WeightedF0,
        high: Peak | None,
    ) -> None:
        self.speech, self.stretch, self.parameters = speech, stretch, parameters
        self.heard, self.high = heard, high
        self.level = float(np.median(heard.f0))
        self.least_variance = (self.level * (ratio_of(_LEAST_NOISE) - 1)) ** 2
        self.whiteners = {rises: self._whiteners(rises) for rises in (False, True)}

    def _whiteners(self, rises: bool) -> tuple[Array, Array, Array]:
        """For each noise: the matrix that makes it white, the F0 through that, and its own cost.

        A final rise is partly free in size, since it does not grow with the accents, and in time,
        since it ends where the voice does.
        """
        times, f0, weights = self.heard
        apart, centred = np.abs(times[:, None] - times), times - times.mean()
        shared = np.diag(1 / weights) + _FREE_LEVEL**2
        if rises:
            rise = s_curve(np.clip((times - times[-1]) / _FINAL_RISE + 1, 0, 1))
            for shape in (rise, 4 * rise * (1 - rise)):
                shared += _FREE_FINAL_RISE**2 * np.outer(shape, shape)
        roots = np.linalg.cholesky(
            [
                shared + drift**2 * np.exp(-apart / memory) + slope**2 * np.outer(centred, centred)
                for drift, memory, slope in _NOISES
            ]
        )
        matrices = np.linalg.inv(roots)
        spread = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(1)
        return matrices, matrices @ (f0 - self.level), spread

    def realiser(self, labels: Labels) -> Realiser:
        """The generator, set to these labels."""
        tune, stretch = Tune(labels, "tier"), self.stretch
        layout = Layout(self.speech, stretch.phrase, tune, self.parameters)
        start = start_f0(stretch, tune, self.parameters, self.level)
        return Realiser(layout, stretch, start, self.high)

    def _made(self, labels: Labels) -> Array:
        """The generator's F0 at the frames, less the level."""
        knots, f0, straight = self.realiser(labels).knots()
        position = np.interp(self.heard.times, knots, np.arange(len(knots)))
        left = np.minimum(position.astype(int), len(knots) - 2)
        share = position - left
        share = np.where(np.array(straight)[left + 1], share, s_curve(share))
        return np.asarray(f0[left] + (f0[left + 1] - f0[left]) * share - self.level)

    def errors(self, labels: Labels, size: float) -> Array:
        """The weighted squared error of each frame, in semitones, at the best level."""
        _, f0, weights = self.heard
        rest = f0 - size * self._made(labels)
        made = f0 - rest + np.average(rest, weights=weights)
        return np.asarray(weights * semitones(np.maximum(made, MIN_F0_HZ) / f0) ** 2)

    def misfit(self, labels: Labels) -> Array:
        """Minus the log likelihood of the F0, for each of SIZES."""
        made = self._made(labels)
        rises = "B" in labels.get(self.stretch.phrase.syllables[-1].index, ())
        matrices, measured, spread = self.whiteners[rises]
        white = matrices @ made
        squares = (
            (measured * measured).sum(1)[:, None]
            - 2 * (measured * white).sum(1)[:, None] * SIZES
            + (white * white).sum(1)[:, None] * SIZES**2
        )
        count = len(made)
        misfits = count / 2 * np.log(squares / count + self.least_variance) + spread[:, None]
        return np.asarray(misfits.min(0))
