"""Fits new voice into the middle of a recording's own, so that their periods meet in step."""

import numpy as np

from ...core.contour import Array

SEAM = 0.02  # seconds at a cut edge in which the old and the new voice are mixed
_EASING = 0.13  # seconds from a cut edge over which the new voice may be a little early or late


def align_phase(
    spoken: Array, first: int, old: Array, periods: tuple[float | None, float | None], rate: int
) -> Array:
    """The samples of `spoken` from `first` on that are to replace `old`.

    `periods` holds the period in samples at each edge that is cut out of voice. The new voice is
    shifted by up to half of that, and what the two edges differ by is made up for near them.
    """
    width, count = min(round(SEAM * rate), len(old) // 2), len(old)
    slack = 2 * round(max(period or 0 for period in periods)) + 2
    padded = np.pad(spoken, (slack, slack + max(first + count - len(spoken), 0)))
    first += slack

    def best(sign: int) -> tuple[float, int, list[int]]:
        total, lags = 0.0, list[int]()
        for at, period in zip((0, count - width), periods):
            if period:
                around, reach = lags[0] if lags else 0, round(period / 2) + 1
                near = padded[first + at + around - reach : first + at + around + reach + width]
                own = old[at : at + width]
                energy = np.r_[0, np.cumsum(near**2)]
                sizes = np.sqrt((energy[width:] - energy[:-width]) * (own @ own)) + 1e-12
                likeness = sign * np.correlate(near, own) / sizes
                total += float(likeness.max())
                lags.append(around - reach + int(likeness.argmax()))
        return total, sign, lags

    _, sign, lags = max(best(1), best(-1))  # a vocoder does not keep the recording's polarity
    middle, easing = round((lags[0] + lags[-1]) / 2), max(min(_EASING * rate, count / 2), width)
    shifts = np.interp(
        np.arange(count),
        [width, easing, count - easing, count - width],
        [lags[0], middle, middle, lags[-1]],
    )
    return sign * np.interp(first + np.arange(count) + shifts, np.arange(len(padded)), padded)
