"""A command under a memory limit runs in a child process, so that it always ends, with a true exit code.

When an allocation fails, FLINT and GMP abort, OpenBLAS exits with 1 or spins, and so may the interpreter.
"""

import ctypes
import mmap
import os
import signal
import sys
from collections.abc import Callable

from verifier.base.memory import is_short, out_of_memory

_PR_SET_PDEATHSIG = 1
_UNFINISHED = 255
# Seconds of processor time in one library call, which normally takes one at most.
_PATIENCE_WHEN_SHORT, _PATIENCE = 8, 120


def supervised(command: Callable[[], int]) -> int:
    """The exit code of `command`, or 3 if its process fails first. It returns in both processes."""
    outcome, parent = mmap.mmap(-1, 1), os.getpid()
    outcome[0] = _UNFINISHED
    watched = {signal.SIGCHLD, signal.SIGINT}
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, watched)
    if (child := os.fork()) == 0:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(_UNFINISHED)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        outcome[0] = _watched(command)
        return outcome[0]
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        received = signal.sigwaitinfo(watched)
        if received.si_signo == signal.SIGINT and received.si_pid:  # a terminal signals the child itself
            os.kill(child, signal.SIGINT)
    if outcome[0] != _UNFINISHED:
        return outcome[0]
    if (stop := -os.waitstatus_to_exitcode(ended[1])) in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        return 128 + stop
    print(f"Undecided: a library stopped, most likely because {out_of_memory()}", file=sys.stderr)
    return 3


def _watched(command: Callable[[], int]) -> int:
    """Run with a timer that ends this process, and that is put back whenever Python code gets to run."""

    def put_back(*_: object) -> None:
        signal.setitimer(signal.ITIMER_PROF, _PATIENCE_WHEN_SHORT if is_short() else _PATIENCE)

    put_back()
    signal.signal(signal.SIGVTALRM, put_back)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1, 0.1)
    try:
        return command()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
