"""Mapping a task over files in order, with a bounded number in flight."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from itertools import chain, islice
from typing import Any, TypeVar

Item = TypeVar("Item")

# Calls in flight for each job: enough that one slow file seldom leaves the other workers idle.
_BACKLOG_PER_JOB = 16


def run_in_order(
    task: Callable[[Item], Any],
    items: Iterable[Item],
    *,
    jobs: int,
    executor: Executor | None,
    make_pool: Callable[[], Executor],
) -> Generator[tuple[Item, Any], None, None]:
    """Each item with what `task` returned for it, or with the exception that it raised.

    Without an `executor` the work goes to `make_pool()`, or stays in this process if there is
    only one job or one item.
    """
    items = iter(items)
    first = list(islice(items, 2))
    items = chain(first, items)
    if executor is None and (jobs == 1 or len(first) < 2):
        yield from ((item, _outcome(task, item)) for item in items)
        return
    pending: deque[tuple[Item, Future[Any]]] = deque()
    with ExitStack() as stack:
        executor = executor or stack.enter_context(make_pool())
        stack.callback(lambda: [future.cancel() for _, future in pending])
        while True:
            for item in islice(items, _BACKLOG_PER_JOB * jobs - len(pending)):
                pending.append((item, _submit(executor, task, item)))
            if not pending:
                return
            outcome = _outcome(pending[0][1].result)
            if isinstance(outcome, BrokenProcessPool):
                # Such a pool fails every file for one death. Ours finds the file to blame.
                executor = stack.enter_context(make_pool())
                items = chain([item for item, _ in pending], items)
                pending.clear()
            else:
                yield pending.popleft()[0], outcome


def _outcome(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return error


def _submit(executor: Executor, task: Callable[[Item], Any], item: Item) -> Future[Any]:
    try:
        return executor.submit(task, item)
    except BrokenProcessPool as error:
        future: Future[Any] = Future()
        future.set_exception(error)
        return future
