"""Working under a limit on a process's memory, such as `ulimit -v`.

NumPy and SciPy each bring an OpenBLAS, which reserves memory for every thread. When it is refused, it does
not raise: it ends the process with exit code 1, or tries again for ever.
"""

import mmap
import os
import sys
from collections.abc import Sequence

MEGABYTE = 1 << 20
# What each library reserves, with one thread, to load and to multiply its first matrices.
_NEEDS = {"numpy": 120 * MEGABYTE, "scipy": 132 * MEGABYTE}
# With less room than this, a library that fails has most likely failed for want of memory.
_SHORT = 256 * MEGABYTE


def memory_limit() -> int | None:
    """The limit in bytes on this process's address space or data, if it has one. Only Linux enforces it."""
    if sys.platform != "linux":
        return None
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def has_room(size: int) -> bool:
    """Whether the limit leaves room for so many more bytes."""
    try:
        if memory_limit() is not None:
            mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except (OSError, MemoryError):
        return False
    return True


def is_short() -> bool:
    return not has_room(_SHORT)


def out_of_memory() -> str:
    """The reason to give when memory has run out."""
    if (limit := memory_limit()) is None:
        return "memory ran out. Try a smaller problem."
    return (
        f"memory ran out under this process's limit of {limit // MEGABYTE:,} MB. "
        "Raise the limit (ulimit -v and -d), or try a smaller problem."
    )


def economise() -> None:
    """Under a limit, use one thread, and raise MemoryError in place of loading a library that cannot fit."""
    if memory_limit() is not None:
        import ctypes

        os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MALLOC_ARENA_MAX="1")
        if hasattr(library := ctypes.CDLL(None), "mallopt"):
            library.mallopt(-8, 1)  # M_ARENA_MAX: glibc would reserve 64 MB for each thread
        sys.meta_path.insert(0, _RoomCheck)


class _RoomCheck:
    """An import hook that finds nothing."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> None:
        if name in _NEEDS and not has_room(_NEEDS[name]):
            raise MemoryError
