"""The solvers, on problems whose answers can be worked out on paper."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from prosodyio.models.analysis.least_squares import NormalEquations, bounded_least_squares

TIMES = np.array([0.0, 1.0, 2.0])
LINE = np.array([np.ones(3), TIMES])  # an intercept and a slope
NO_PRIOR = np.zeros((2, 2))


def test_a_line_is_fitted_to_the_frames_that_have_weight():
    observed = np.array([1.0, 3.0, 100.0])
    assert NormalEquations.of(LINE, observed, np.array([1.0, 1.0, 0.0])).solve(NO_PRIOR) == approx(
        [1, 2]
    )


def test_a_prior_counts_like_so_many_frames_at_its_mean():
    equations = NormalEquations.of(np.ones((1, 3)), np.full(3, 10.0), np.ones(3))
    assert equations.solve(np.array([[2.0]]), pull=2.0 * 5) == approx([(3 * 10 + 2 * 5) / 5])


def test_each_problem_of_a_stack_has_its_own_weights():
    weights = np.array([[1.0, 1.0, 0.0], [0.0, 1.0, 1.0]])
    equations = NormalEquations.of(np.array([LINE, LINE]), np.array([0.0, 1.0, 4.0]), weights)
    assert equations.solve(NO_PRIOR) == approx(np.array([[0, 1], [-2, 3]]))


def test_a_sparse_basis_gives_the_ridge_solution():
    """(X X' + I) c = X y is [[4, 3], [3, 6]] c = [9, 13]."""
    equations = NormalEquations.of(sparse.csr_array(LINE), 1 + 2 * TIMES, np.ones(3))
    assert equations.solve(sparse.identity(2)) == approx([1, 5 / 3])


def test_sums_over_the_frames_give_the_fit_and_its_error():
    """The best line through 0, 1, 0 is level at 1/3."""
    equations = NormalEquations(np.array([[3.0, 3.0], [3.0, 5.0]]), np.array([1.0, 1.0]))
    coefficients = equations.solve(NO_PRIOR)
    assert coefficients == approx([1 / 3, 0])
    assert equations.squared_error(coefficients, sum_of_squares=1.0) == approx(2 / 3)


def test_a_bounded_search_finds_values_of_very_different_sizes():
    times = np.linspace(0, 0.1, 20)

    def residuals(values):
        return values[0] * np.exp(-times / values[1]) - 200 * np.exp(-times / 0.03)

    found = bounded_least_squares(residuals, [100, 0.01], [(50, 500), (0.001, 0.1)])
    assert found == approx([200, 0.03], rel=1e-3)


@pytest.mark.parametrize("sparsity", [None, sparse.identity(2)])
def test_a_bounded_search_keeps_to_its_bounds_from_any_start(sparsity):
    found = bounded_least_squares(
        lambda values: values - [3, 0.5],
        [0, -7],
        [(0, 2), (0, 1)],
        tolerance=1e-12,
        sparsity=sparsity,
    )
    assert found == approx([2, 0.5], abs=1e-3)
