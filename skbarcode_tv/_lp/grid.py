"""F3 with one unknown a cell of a grid, each of which shows in the image as a small stamp."""

from dataclasses import dataclass

import numpy as np

from . import grid_kernels

# The ratio of dual to primal steps: residuals are about a tenth of the dual's range.
_BALANCE = 4.0


@dataclass(frozen=True, eq=False)
class Stamps:
    """The matrix of the data term, in the form that `grid_kernels` describes."""

    stamps: np.ndarray
    places: np.ndarray
    area: np.ndarray
    image_shape: tuple[int, int]

    def only(self, columns: np.ndarray) -> "Stamps":
        return Stamps(self.stamps, self.places[columns], self.area[columns], self.image_shape)

    def apply(self, values: np.ndarray) -> np.ndarray:
        image = np.zeros(self.image_shape, np.float32)
        amounts = (self.area * values.ravel()).astype(np.float32, copy=False)
        grid_kernels.scatter(self.stamps, self.places, amounts, image)
        return image

    def adjoint(self, image: np.ndarray) -> np.ndarray:
        sums = np.empty(len(self.area), np.float32)
        grid_kernels.gather(self.stamps, self.places, np.ascontiguousarray(image, np.float32), sums)
        return sums * self.area

    def adjoint_channels(self, images: np.ndarray) -> np.ndarray:
        sums = np.zeros((len(self.area), grid_kernels.CHANNELS), np.float32)
        grid_kernels.gather_channels(self.stamps, self.places, images, sums)
        return sums * self.area[:, None]


@dataclass(frozen=True, eq=False)
class GridProblem:
    """Minimise `tv_weight·TV(u) + Σ weights·|matrix u − target|`, with the free `u` in [0, 1].

    The stamps of neighbouring cells add up to one, as those of a blur do.
    """

    matrix: Stamps
    target: np.ndarray
    weights: np.ndarray
    tv_weight: float
    free: np.ndarray


def solve(problem: GridProblem, start: np.ndarray, iterations: int) -> np.ndarray:
    """Improve `start`, which also gives the values of the cells that are not free."""
    matrix = problem.matrix
    # Diagonal steps (Pock and Chambolle, 2011): rows sum to one, and columns to their area.
    steps = problem.free / (_BALANCE * (1.05 * matrix.area.reshape(start.shape) + 0.4))
    u = start.astype(np.float32)
    dual = np.zeros(matrix.image_shape, np.float32)
    grid_kernels.primal_dual(
        matrix.stamps,
        matrix.places,
        matrix.area,
        problem.target,
        problem.weights,
        problem.tv_weight,
        steps.astype(np.float32),
        _BALANCE,
        iterations,
        u,
        dual,
    )
    return u
