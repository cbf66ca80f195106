import numpy as np
import pytest
from scipy import optimize, sparse

from skbarcode_tv._lp import highs
from skbarcode_tv._lp.pixels import restoration_program
from skbarcode_tv._lp.program import Program, Term


@pytest.mark.parametrize("method", ["ipm", "simplex"])
def test_optimum_is_that_of_the_papers_form(method):
    rng = np.random.default_rng(0)
    matrix, target, weights = rng.normal(size=(30, 6)), rng.normal(size=30), rng.random(30)
    cost = rng.normal(size=6)
    lower, upper = [-np.inf, 0, 0.5, -np.inf, 0.3, -1], [np.inf, 1, np.inf, -0.4, 0.3, 1]
    term = Term(sparse.csr_array(matrix), target, weights)
    optimum = highs.solve(Program.of(term, cost=cost, lower=lower, upper=upper), method)

    reference = optimize.linprog(
        np.concatenate([cost, weights, weights]),
        A_eq=np.hstack([matrix, -np.eye(30), np.eye(30)]),
        b_eq=target,
        bounds=[*zip(lower, upper, strict=True), *[(0, None)] * 60],
    )
    assert optimum.energy == pytest.approx(reference.fun)
    assert optimum.u == pytest.approx(reference.x[:6], abs=1e-6)
    residual = matrix @ optimum.u - target
    assert optimum.dual @ residual == pytest.approx(weights @ np.abs(residual))


def test_an_unbounded_program_is_an_error():
    with pytest.raises(RuntimeError, match="no optimum"):
        highs.solve(Program.of(Term(sparse.csr_array(np.ones((1, 1)))), cost=2.0))


def test_a_time_limit_ends_the_solve():
    program = restoration_program(np.random.default_rng(0).random((40, 40)), 1.0)
    with pytest.raises(TimeoutError):
        highs.solve(program, "simplex", time_limit_s=1e-9)
