"""The global and local components whose sum is F0 (section 4)."""

import numpy as np

from ...core.contour import Array


def phrase_component(t: Array, fa: float, ap: float, alpha: float) -> Array:
    """Pc: rises from Fa at the unit's start, peaks at t = 1/alpha and sinks back to Fa."""
    return fa * np.exp(ap * alpha * t * np.exp(-alpha * t))


def accent_component(t: Array, ta: float | Array, aa: float | Array, d: float | Array) -> Array:
    """Ac: one period of a raised cosine, 2 Aa high at Ta."""
    phase = (ta - t) / d
    return np.where(np.abs(phase) < np.pi, aa * (1 + np.cos(phase)), 0.0)


def base_curve(
    t: Array, curve: Array, settles_on: float | None, end: float, aa: float, d: float
) -> Array:
    """A phrase curve with its final movement, a cosine centred on the `end` of the voice.

    If it `settles_on` an F0, the movement also takes away what is left of the curve above that.
    """
    share = accent_component(t, end, 0.5, d)
    left = 0.0 if settles_on is None else curve - settles_on
    return curve + share * (2 * aa - left)
