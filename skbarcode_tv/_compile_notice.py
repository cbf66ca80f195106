"""Tell the user, once, that the pause they are about to see is the compiler.

This module does not import numba, so a command can register its notice and still start fast.
"""

from collections.abc import Callable

_pending: list[Callable[[], object]] = []


def announce_with(callback: Callable[[], object] | None) -> None:
    """Have `callback` called once, before the first kernel that is not in the cache compiles.

    It replaces any callback that is still waiting. `None` withdraws it.
    """
    _pending[:] = [] if callback is None else [callback]


def announce() -> None:
    """Call the waiting callback, if there is one, and forget it."""
    try:
        callback = _pending.pop()
    except IndexError:
        return
    callback()
