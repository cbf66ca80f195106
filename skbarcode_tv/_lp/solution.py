"""What every solver of a pixel problem hands back."""

from dataclasses import dataclass

from numpy.typing import NDArray


@dataclass(frozen=True)
class Proof:
    """A dual solution: the TV term's field, one image an axis, and the bound that it gives."""

    field: NDArray
    lower_bound: float


@dataclass(frozen=True)
class Solution:
    """A minimiser, or the best image at the iteration limit. `proof` is there on request."""

    u: NDArray
    iterations: int
    converged: bool
    proof: Proof | None
