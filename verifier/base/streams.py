"""Standard streams that were closed before the program started, as by `2>&-`."""

import os
import sys


def open_closed_streams() -> None:
    """Point them at the null device. Otherwise the next file opened would take the place of one."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
