"""Curve shapes that several models and formats share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .contour import Array, Contour, contour_through, frame_times

# Whether a spline is straight: everywhere, or on the stretch that arrives at each knot.
Straight = bool | Sequence[bool] | NDArray[np.bool_]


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
    targets = contour_through(times, f0)
    return Contour(*sample_spline(targets.times, targets.f0, straight))


def sample_spline(knots: Array, f0: Array, straight: Sequence[bool] | None) -> tuple[Array, Array]:
    """The times and values of `spline`, for knots that are known to be in order."""
    if len(knots) == 1:
        return knots, f0
    times = with_frames(knots)
    return times, spline_at(times, knots, f0, False if straight is None else straight)


def spline_at(times: Array, knots: Array, values: Array, straight: Straight = False) -> Array:
    """The quadratic spline through two or more ordered knots, and level beyond them."""
    before, share = spline_weights(times, knots, straight)
    return values[before] + (values[1:] - values[:-1])[before] * share


def spline_weights(
    times: Array, knots: Array, straight: Straight = False
) -> tuple[NDArray[np.intp], Array]:
    """For each time, the knot before it, and the share of the way from its value to the next.

    The spline is level at each knot (Hirst and Espesser, "Automatic modelling of fundamental
    frequency using a quadratic spline function", Travaux de l'Institut de Phonétique d'Aix, 1993).
    """
    position = np.interp(times, knots, np.arange(len(knots)))
    before = np.minimum(position.astype(np.intp), len(knots) - 2)
    share = position - before
    if isinstance(straight, bool):
        return before, share if straight else s_curve(share)
    return before, np.where(np.asarray(straight)[before + 1], share, s_curve(share))


def with_frames(knots: Sequence[float] | Array) -> Array:
    """Ordered times together with every frame between the first and the last."""
    at = np.sort(np.concatenate([knots, frame_times(knots[0], knots[-1])]))
    distinct = np.ones(len(at), dtype=bool)
    distinct[1:] = at[1:] - at[:-1] > 1e-8
    return at[distinct & (at <= knots[-1])]
