"""Share a pass over a large image among the cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

from .._jit import thread_limit

# Waking a thread costs about as much as a pass over this many pixels.
PIXELS_PER_THREAD = 250_000


class Team:
    """The threads of one solve.

    They end with it, so a process may fork afterwards and several threads may solve at once,
    neither of which numba's own parallel loops promise. NUMBA_NUM_THREADS limits their number.
    """

    def __init__(self, pixels: int) -> None:
        self.size = max(1, min(thread_limit(), pixels // PIXELS_PER_THREAD))
        self._pool = ThreadPoolExecutor(self.size - 1) if self.size > 1 else None

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown()

    def run(self, function: Callable[..., Any], calls: list[tuple]) -> None:
        """Call `function` with each tuple of arguments, all at once."""
        if self._pool is None:
            for call in calls:
                function(*call)
            return
        futures = [self._pool.submit(function, *call) for call in calls[1:]]
        for call in calls[:1]:
            function(*call)
        for future in futures:
            future.result()

    def split(self, function: Callable[..., Any], length: int, *arguments: Any) -> None:
        """Call `function(start, stop, *arguments)` on parts that cover `range(length)`."""
        if self.size == 1:
            function(0, length, *arguments)
        else:
            cuts = [length * part // self.size for part in range(self.size + 1)]
            self.run(function, [(*span, *arguments) for span in pairwise(cuts)])
