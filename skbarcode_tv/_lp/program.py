"""The one description of the program: minimise a weighted ‖Mu − b‖₁ within bounds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse


@dataclass(frozen=True)
class Term:
    """The sum over rows of `weight · |matrix @ u − target|`.

    `target` and `weight` are scalars, or have one entry a row. Weights are not negative.
    """

    matrix: sparse.sparray
    target: ArrayLike = 0.0
    weight: ArrayLike = 1.0


@dataclass(frozen=True)
class Program:
    """Minimise `Σ weights · |matrix @ u − target| + cost @ u` for `lower ≤ u ≤ upper`."""

    matrix: sparse.csr_array
    target: NDArray[np.float64]
    weights: NDArray[np.float64]
    cost: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]

    @classmethod
    def of(
        cls,
        *terms: Term,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> "Program":
        """Stack `terms`. The keywords are scalars, or have one entry an unknown.

        Equal bounds pin an unknown.
        """
        matrix = sparse.csr_array(sparse.vstack([term.matrix for term in terms]), dtype=np.float64)
        unknowns = matrix.shape[1]
        return cls(
            matrix,
            np.concatenate([_spread(term.target, term.matrix.shape[0]) for term in terms]),
            np.concatenate([_spread(term.weight, term.matrix.shape[0]) for term in terms]),
            _spread(cost, unknowns),
            _spread(lower, unknowns),
            _spread(upper, unknowns),
        )

    def energy(self, u: ArrayLike) -> float:
        """The objective at `u`, whether or not it is within the bounds."""
        u = np.ravel(u)
        return float(self.weights @ np.abs(self.matrix @ u - self.target) + self.cost @ u)


def _spread(values: ArrayLike, length: int) -> NDArray[np.float64]:
    return np.broadcast_to(np.ravel(values), length).astype(np.float64)
