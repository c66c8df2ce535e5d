"""The two solvers that fit a model's numbers to F0: ridge regression, and a bounded search."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Array


class NormalEquations(NamedTuple):
    """A weighted linear least-squares problem, or a stack of them along the first axis.

    Attributes:
        gram: The weighted sum over the frames of the product of each two basis functions.
        moments: The weighted sum of each basis function times the observed values.
    """

    gram: Any
    moments: Array

    @classmethod
    def of(cls, basis: Any, observed: Array, weights: Array) -> "NormalEquations":
        """The problem of fitting a basis to frames.

        Args:
            basis: A row for each coefficient and a column for each frame. It may be sparse.
            observed: The value of each frame.
            weights: The weight of each frame's squared error, for all problems or for each.
        """
        weighted = basis * weights[..., None, :]
        transposed = basis.swapaxes(-1, -2) if isinstance(basis, np.ndarray) else basis.T
        return cls(weighted @ transposed, weighted @ observed)

    def solve(self, precision: Any, pull: Array | float = 0.0) -> Array:
        """The coefficients under a Gaussian prior (ridge regression, or Tikhonov regularisation).

        Args:
            precision: The inverse of the prior's covariance matrix; sparse if the basis is.
            pull: The product of `precision` and the prior's mean.
        """
        matrix, vector = self.gram + precision, self.moments + pull
        if not isinstance(self.gram, np.ndarray):
            from scipy.sparse.linalg import spsolve

            return np.asarray(spsolve(matrix.tocsc(), vector))
        return np.linalg.solve(matrix, vector[..., None])[..., 0]

    def squared_error(self, coefficients: Array, sum_of_squares: Array | float) -> Array:
        """The weighted sum of squared errors under some coefficients, for a dense basis.

        `sum_of_squares` is the weighted sum of the squared observed values.
        """
        fitted = np.einsum("...ij,...j->...i", self.gram, coefficients)
        change = np.einsum("...i,...i->...", coefficients, fitted - 2 * self.moments)
        return np.asarray(np.maximum(sum_of_squares + change, 0.0))  # rounding can pass zero


def bounded_least_squares(
    residuals: Callable[[Array], Array],
    start: Sequence[float] | Array,
    bounds: Sequence[tuple[float, float]] | Array,
    *,
    max_steps: int = 60,
    tolerance: float = 1e-5,
    sparsity: Any = None,
) -> Array:
    """The values within bounds that minimise the squared residuals (trust region reflective).

    Args:
        residuals: The residuals for given values.
        start: The values to search from.
        bounds: The lowest and the highest of each value.
        max_steps: The most steps to try.
        tolerance: The search ends when a step lowers the cost by less than this share.
        sparsity: A sparse matrix that marks, for each residual, the values that can change it.
    """
    from scipy import optimize

    low, high = np.array(bounds, dtype=float).T
    width = np.maximum(high - low, 1e-9)
    # The search runs from 1 to 2 in every dimension, so that one step size suits all.
    first = 1 + np.clip((np.asarray(start) - low) / width, 0.001, 0.999)
    found = optimize.least_squares(
        lambda scaled: residuals(low + (scaled - 1) * width),
        first,
        bounds=(1, 2),
        diff_step=1e-4,
        ftol=tolerance,
        max_nfev=max_steps,
        jac_sparsity=sparsity,
    )
    return np.asarray(low + (found.x - 1) * width)
