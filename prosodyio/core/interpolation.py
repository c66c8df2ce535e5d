"""Curve shapes that several models and formats share."""

from collections.abc import Sequence

import numpy as np

from .contour import Array, Contour, frame_times, through


def s_curve(x: Array) -> Array:
    """Two half parabolas from 0 at x = 0 to 1 at x = 1, flat at both ends (Taylor, equation 1)."""
    return np.where(x < 0.5, 2 * x * x, 1 - 2 * (1 - x) ** 2)


def spline(
    times: Sequence[float] | Array,
    f0: Sequence[float] | Array,
    straight: Sequence[bool] | None = None,
) -> Contour:
    """The quadratic spline that is flat at each target, sampled at every frame and target.

    `straight[i]` makes the stretch that arrives at target i a straight line instead.
    """
    targets = through(times, f0)
    return Contour(*sample_spline(targets.times, targets.f0, straight))


def sample_spline(knots: Array, f0: Array, straight: Sequence[bool] | None) -> tuple[Array, Array]:
    """The times and values of `spline`, for knots that are known to be in order."""
    count = len(knots)
    if count == 1:
        return knots, f0
    at = with_frames(knots)
    position = np.interp(at, knots, np.arange(count))
    index = np.minimum(position.astype(int), count - 2)
    x = position - index
    shape = s_curve(x)
    if straight is not None:
        shape = np.where(np.array(straight)[index + 1], x, shape)
    return at, f0[index] + (f0[1:] - f0[:-1])[index] * shape


def with_frames(knots: Sequence[float] | Array) -> Array:
    """Ordered times together with every frame between the first and the last."""
    at = np.sort(np.concatenate([knots, frame_times(knots[0], knots[-1])]))
    distinct = np.ones(len(at), dtype=bool)
    distinct[1:] = at[1:] - at[:-1] > 1e-8
    return at[distinct & (at <= knots[-1])]
