"""An Executor of worker processes, in which a crash fails one call and no worker outlives its parent.

ProcessPoolExecutor differs on both points. It also runs the caller's main script again in each worker.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")

_SERVE = f"from {__name__} import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerDiedError(Exception):
    """The process that ran a call ended before it answered."""


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes(Executor):
    """Each of `workers` threads passes calls to a process of its own. `shutdown` abandons running calls."""

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        return self._threads.submit(self._call, pickle.dumps(partial(fn, *args, **kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        while self._workers:
            _reap(self._workers.popitem()[1])

    def _call(self, call: bytes) -> Any:
        worker = self._worker()
        assert worker.stdin is not None
        assert worker.stdout is not None
        try:
            pickle.dump(call, worker.stdin)
            worker.stdin.flush()
            value, error = pickle.load(worker.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            with self._lock:
                del self._workers[threading.get_ident()]
            raise WorkerDiedError(f"exit code {_reap(worker)}") from None
        if error is not None:
            raise error
        return value

    def _worker(self) -> "subprocess.Popen[bytes]":
        """This thread's process. It has its own session, so that Ctrl-C reaches only the parent."""
        with self._lock:
            if self._closed:
                raise WorkerDiedError("the executor is shut down")
            if threading.get_ident() not in self._workers:
                path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
                self._workers[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._workers[threading.get_ident()]


def _reap(worker: "subprocess.Popen[bytes]") -> int:
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
    return worker.wait()


def serve() -> None:
    """The life of a worker: answer the calls that come on standard input."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the answers
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            answers.write(pickle.dumps(_answer(calls.get())))
            answers.flush()
    os._exit(0)


def _listen(calls: "queue.SimpleQueue[bytes]") -> None:
    """The pipe closes when the parent ends, however it ends. The worker then stops, even in mid-call."""
    try:
        with open(0, "rb", closefd=False) as pipe:
            while True:
                calls.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _answer(call: bytes) -> tuple[object, Exception | None]:
    try:
        return pickle.loads(call)(), None
    except Exception as error:
        return None, error
