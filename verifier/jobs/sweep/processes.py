"""Worker processes from loky, which does not run the caller's main script again, as Pebble's would.

When a worker dies, loky fails every call of its executor. So each worker has an executor to itself.
"""

import math
import os
import queue
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import ParamSpec, TypeVar

import psutil
from loky import ProcessPoolExecutor

from verifier.base.memory import MEGABYTE, economise, has_room
from verifier.jobs.sweep.scheduling import OverrunError

_P = ParamSpec("_P")
_T = TypeVar("_T")

_POLL_SECONDS = 0.1
# The stacks of the three threads that serve one worker. Loky would wait for ever on one that cannot start.
_ROOM_PER_WORKER = 32 * MEGABYTE
# One thread each, and no import from the folder in which the command runs.
_ENVIRONMENT = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONSAFEPATH"), "1"
)


def affordable(workers: int) -> int:
    """As many of these workers as the limit on memory lets this process serve."""
    for count in range(workers, 0, -1):
        if has_room((count + 1) * _ROOM_PER_WORKER):
            return count
    raise MemoryError


class Processes(Executor):
    """A crash fails one call, and so does a call that outlasts `patience` seconds, whose worker is killed.

    `shutdown` abandons running calls, and no worker outlives this process.
    """

    def __init__(self, workers: int, patience: float = math.inf) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()
        self._patience = patience
        self._closed = False

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        return self._threads.submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed = True
        self._threads.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().shutdown(kill_workers=True)

    def _call(self, call: Callable[[], _T]) -> _T:
        try:
            worker = self._idle.get_nowait()
        except queue.Empty:
            worker = ProcessPoolExecutor(1, initializer=_prepare, initargs=(os.getpid(),), env=_ENVIRONMENT)
        try:
            future: Future[_T] = worker.submit(call)
            deadline = time.monotonic() + self._patience
            while not wait([future], _POLL_SECONDS).done:
                if self._closed or time.monotonic() > deadline:
                    raise OverrunError
            value = future.result()
        except BaseException:
            worker.shutdown(kill_workers=True)
            raise
        self._idle.put(worker)
        return value


def _prepare(parent: int) -> None:
    """Runs in a new worker. Ctrl-C is for the parent, and what a library prints must stay out of its JSON."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    economise()
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    """End this worker once its parent has ended, however that happened."""
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    finally:
        os._exit(0)
