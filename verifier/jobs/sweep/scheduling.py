"""Running members on any Executor, a bounded number at a time, with the results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeVar

from verifier.base.errors import UndecidedError
from verifier.base.memory import is_short, memory_limit
from verifier.base.version import VERSION
from verifier.files.sweep_table import SweepRow
from verifier.jobs.sweep.member import failed, out_of_memory_row

# How far each worker may run ahead of a slow member.
WINDOW_PER_WORKER = 64
POLL_SECONDS = 0.5

_T = TypeVar("_T")
Work = Callable[[SweepRow], SweepRow]


class OverrunError(Exception):
    """A call went on long after its time limit, and its worker was killed."""


class Pool(NamedTuple):
    """An executor, the number of calls that it runs at once, and what it raises when a worker dies.

    Dask can leave a future pending for ever when its scheduler goes, so a wait also watches `connected`.
    """

    executor: Executor
    workers: int
    death: type[Exception]
    connected: Callable[[], bool] = lambda: True


def in_order(pool: Pool, work: Work, rows: Iterator[SweepRow]) -> Generator[SweepRow, None, None]:
    """The result of `work` on each row. Raises UndecidedError if the executor itself fails."""
    window: deque[tuple[SweepRow, Future[SweepRow]]] = deque()
    try:
        while True:
            for row in islice(rows, WINDOW_PER_WORKER * pool.workers - len(window)):
                with _executor_failures():
                    window.append((row, pool.executor.submit(work, row)))
            if not window:
                return
            with _executor_failures():
                result = _first(pool, work, window)
            window.popleft()
            yield result
    finally:
        for _, future in window:
            future.cancel()


def _first(pool: Pool, work: Work, window: deque[tuple[SweepRow, Future[SweepRow]]]) -> SweepRow:
    """A worker can die through no fault of its member, which therefore gets a second run, alone."""
    row, future = window[0]
    try:
        return _outcome(pool, row, future)
    except pool.death:
        for _, other in window:
            _finished(pool, other)
    try:
        return _outcome(pool, row, pool.executor.submit(work, row))
    except pool.death:
        check_workers(pool)
        if memory_limit() is not None:  # the workers inherit it
            return out_of_memory_row(row)
        return failed(row, "the worker process died each time that it ran this member")


def _outcome(pool: Pool, row: SweepRow, future: Future[SweepRow]) -> SweepRow:
    try:
        return _finished(pool, future).result()
    except OverrunError:
        return replace(row, reason="It ran far past its time limit, and was stopped; raise --timeout.")


def _finished(pool: Pool, future: Future[_T]) -> Future[_T]:
    while pool.connected():
        with suppress(TimeoutError):
            future.exception(POLL_SECONDS)
            return future
    raise ConnectionError("the connection to the scheduler is lost")


def check_workers(pool: Pool) -> None:
    """Make sure that a worker starts and has this release, so that no member is blamed if it does not."""
    with _executor_failures():
        theirs = _finished(pool, pool.executor.submit(_version)).result()
    if theirs != VERSION:
        raise UndecidedError(f"the workers have release {theirs} of this package. Install {VERSION} on them.")


def _version() -> str:
    return VERSION


@contextmanager
def _executor_failures() -> Iterator[None]:
    try:
        yield
    except UndecidedError:
        raise
    except Exception as error:
        if is_short():
            raise MemoryError from error
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        raise UndecidedError(
            f"the workers cannot run ({cause}). Check that they are up and have this package. "
            "The rows so far are kept, and the same command resumes the sweep."
        ) from error
