"""The exact solver, and the reference for all the others."""

from dataclasses import dataclass
from typing import Literal

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .program import Program


@dataclass(frozen=True)
class Optimum:
    """A vertex that minimises a `Program`.

    `dual` has one entry a row, at most the row's weight in size, and of its residual's sign.
    """

    u: NDArray[np.float64]
    dual: NDArray[np.float64]
    energy: float
    iterations: int


def solve(program: Program, method: Literal["ipm", "simplex"] = "ipm") -> Optimum:
    """Minimise `program` with HiGHS, by interior point with crossover or by simplex."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", method)
    highs.passModel(_standard_form(program))
    highs.run()
    status = highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS found no optimum: {highs.modelStatusToString(status)}")
    solution, info = highs.getSolution(), highs.getInfo()
    u = np.clip(solution.col_value[: program.cost.size], program.lower, program.upper)
    dual = np.clip(-np.array(solution.row_dual), -program.weights, program.weights)
    iterations = max(info.ipm_iteration_count, 0) + max(info.simplex_iteration_count, 0)
    return Optimum(u, dual, program.energy(u), iterations)


def _standard_form(program: Program) -> highspy.HighsLp:
    """The paper's form: `Mu − b = x⁺ − x⁻` with `x⁺, x⁻ ≥ 0`, at a cost of their weighted sum."""
    rows = program.target.size
    identity = sparse.identity(rows, format="csc")
    matrix = sparse.hstack([program.matrix, -identity, identity], format="csc")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = np.concatenate([program.cost, program.weights, program.weights])
    lp.col_lower_ = np.concatenate([program.lower, np.zeros(2 * rows)])
    lp.col_upper_ = np.concatenate([program.upper, np.full(2 * rows, np.inf)])
    lp.row_lower_ = lp.row_upper_ = program.target
    lp.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    lp.a_matrix_.start_ = matrix.indptr
    lp.a_matrix_.index_ = matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp
