"""F3 by a primal-dual step whose descent is preconditioned in the cosine basis.

With K the blur, D the differences, and a and b the step sizes of their duals, the descent solves
a system in `a·KᵀK + b·DᵀD`. The DCT diagonalises that matrix when the PSF is symmetric about each
axis, and the step is then ADMM's. For any other PSF it diagonalises an upper bound, which serves.
"""

import math

import numpy as np
from numpy.typing import NDArray

from . import tv_kernels as kernels
from .convolution import make_convolution
from .cosine import CosineSystem, solve_poisson
from .halpern import Progress, Splitting, rebalanced
from .solution import Proof
from .threads import Team

# The duals' first step sizes (the field's is per unit of weight), and their ratios to the ones that
# balance the distances travelled. These gave the fewest steps over twenty varied problems.
FIRST_DATA_STEP, FIRST_FIELD_STEP = 5.0, 2.0
DATA_STEP_BIAS, FIELD_STEP_BIAS = 0.6, 1.5
# Keeps the preconditioner invertible at a weight of zero, where the blur's symbol may vanish.
LEAST_FIELD_STEP = 1e-12
# The estimated gap allows for this share of TV(u) to move against the dual's infeasibility. Such
# moves cancel as 1/√pixels. With a margin on the slack, no trial against HiGHS has exceeded eps.
LEAST_DOUBT, DOUBT_OF_ONE_PIXEL, SLACK_MARGIN = 0.1, 10.0, 1.2


class Deblurrer(Splitting):
    """The variables and steps of `weight·TV(u) + ‖psf ∗ u − image‖₁`, for a PSF that sums to 1.

    The last row of the state is the data term's dual.
    """

    shortest_run, run_growth = 8, 0.4

    def __init__(self, image: NDArray, weight: float, team: Team, psf: NDArray) -> None:
        super().__init__(image, weight, team, extra_rows=1, scratch_rows=2)
        self._blur = make_convolution(psf, self.shape, image.dtype, team)
        # An iteration that goes badly moves to float64, and then takes no chance on padding.
        may_pad = image.dtype == np.float32
        self._system = CosineSystem(psf, self.shape, image.dtype, team, may_pad)
        self._blurred, self._gradient = (
            self.pixels(row).reshape(self.shape) for row in self.scratch
        )
        self.step_sizes = FIRST_DATA_STEP, max(FIRST_FIELD_STEP * weight, LEAST_FIELD_STEP)

    def advance(self, count: int) -> None:
        a, b = self.step_sizes
        split, size, layout = self.team.split, self.size, (self.axes, self.margin)
        (u, *_, dual), (u_anchor, *_, dual_anchor) = map(self.pixels, (self.state, self.anchor))
        fields, image = (self.field, self.anchor[1:-1]), self.pixels(self.image)
        blurred, gradient = self._blurred.ravel(), self._gradient.ravel()
        for step in range(1, count + 1):
            share = step / (step + 1)
            self._blur.apply(u.reshape(self.shape), self._blurred)
            split(kernels.data_step, size, blurred, image, dual, dual_anchor, a, share)
            self._blur.apply_transposed(self._blurred, self._gradient)
            split(kernels.field_step, size, self.state[0], *fields, *layout, b, self.weight, share)
            # The field's reflection was not stored, but follows from the new field and the anchor.
            for field, factor in zip(fields, (1 / share, 1 - 1 / share), strict=True):
                split(kernels.add_transposed_difference, size, gradient, field, *layout, factor)
            direction = self._system.solve(self._gradient, a, b).ravel()
            split(kernels.descent_step, size, u, u_anchor, direction, share)

    def rebalance(self, pull: float) -> None:
        a, b = self.step_sizes
        u, u_anchor = self.state[0], self.anchor[0]
        np.subtract(self.pixels(u), self.pixels(u_anchor), out=self._gradient.ravel())
        # Travel is measured by the symbol that sets the steps, which may far exceed KᵀK.
        blur_travel = self._system.squared_blur_norm(self._gradient)
        *_, tv_travel = kernels.tv_sums(u, u_anchor, self.field, self.axes, self.margin, 0.0)
        dual_travel = kernels.squared_distance(self.state[-1], self.anchor[-1])
        field_travel = kernels.squared_distance(self.field.ravel(), self.anchor[1:-1].ravel())
        a = rebalanced(a, DATA_STEP_BIAS**2 * dual_travel, blur_travel, pull)
        b = rebalanced(b, FIELD_STEP_BIAS**2 * field_travel, tv_travel, pull)
        self.step_sizes = a, max(b, LEAST_FIELD_STEP)

    def measure(self, eps: float) -> Progress:
        """Estimate the gap: u is unbounded, so a dual that is not quite feasible proves nothing.

        For any dual, the optimum is at least `energy − slack + c·D(u* − u)`, where c is the
        correction to the field that would make the dual feasible and u* is a minimiser. The last
        term is estimated from the size of c.
        """
        u, dual = self.state[0], self.pixels(self.state[-1])
        self._blur.apply(self.pixels(u).reshape(self.shape), self._blurred)
        misfit, slack = kernels.data_sums(self._blurred.ravel(), self.pixels(self.image), dual)
        tv, tv_slack, _ = kernels.tv_sums(u, u, self.field, self.axes, self.margin, self.weight)
        energy, slack = self.weight * tv + misfit, slack + tv_slack
        if slack > 2 * eps * energy and slack > self.rounding_noise():
            return Progress(energy, gap=energy)
        residual = self._residual(dual, self.field)
        self._blurred[...] = residual
        potential = solve_poisson(self._blurred, self.team)
        correction = math.sqrt(abs(_dot(residual, potential)) / self.size)
        doubt = max(LEAST_DOUBT, DOUBT_OF_ONE_PIXEL / math.sqrt(self.size))
        # Even a flat u may be short of one edge across the image.
        movable_tv = max(tv, self.size / max(self.shape))
        return Progress(energy, SLACK_MARGIN * slack + doubt * correction * movable_tv)

    def prove(self, wanted: float, iterations: int) -> Proof:
        """Draw the duals toward feasibility by accelerated projections, then close the rest."""
        a, b = self.step_sizes
        duals = previous = self.state[1:]
        for step in range(iterations):
            dual, field = self.pixels(duals[-1]), duals[:-1]
            potential = self._system.solve(self._residual(dual, field), a, b)
            self._blur.apply(potential, self._blurred)
            moved = duals.copy()
            self.pixels(moved[-1])[:] -= a * self._blurred.ravel()
            self._subtract_differences(moved[:-1], b * potential)
            if step % self.shortest_run == 0 or step == iterations - 1:
                proof = self._feasible_proof(moved.copy())
                if proof.lower_bound >= wanted:
                    break
            np.clip(moved[:-1], -self.weight, self.weight, out=moved[:-1])
            np.clip(moved[-1], -1, 1, out=moved[-1])
            duals, previous = moved + step / (step + 3) * (moved - previous), moved
        return proof

    def _feasible_proof(self, duals: NDArray) -> Proof:
        """Make `Kᵀ dual + Dᵀ field` vanish, and shrink both until they are within bounds."""
        dual, field = self.pixels(duals[-1]), duals[:-1]
        dual -= dual.mean(dtype=np.float64)
        self._subtract_differences(field, solve_poisson(self._residual(dual, field), self.team))
        largest = float(np.abs(field).max())
        shrink = 1 / max(float(np.abs(dual).max()), 1.0)
        if largest * shrink > self.weight:
            shrink = self.weight / largest
        return self.proof(shrink * field, -shrink * _dot(dual, self.pixels(self.image)))

    def _residual(self, dual: NDArray, field: NDArray) -> NDArray:
        """`Kᵀ dual + Dᵀ field`, in a buffer that the next call reuses."""
        self._blur.apply_transposed(dual.reshape(self.shape), self._gradient)
        kernels.add_transposed_difference(
            0, self.size, self._gradient.ravel(), field, self.axes, self.margin, 1.0
        )
        return self._gradient

    def _subtract_differences(self, field: NDArray, potential: NDArray) -> None:
        for axis, row in enumerate(field):
            component = self.pixels(row).reshape(self.shape)
            component[(slice(None),) * axis + (slice(-1),)] -= np.diff(potential, axis=axis)


def _dot(first: NDArray, second: NDArray) -> float:
    return kernels.dot(first.ravel(), second.ravel())
