"""How a command ends. Exit 1 means "refuted", but Python, Click and Rich all use it for their failures."""

import io
import os
import sys
from contextlib import suppress
from typing import Any, TextIO

from verifier.base.errors import ContradictionError, InputError, UndecidedError
from verifier.base.escaping import printable
from verifier.base.memory import is_short, out_of_memory


class Finished(SystemExit):
    """A result was printed, and this is its exit code. Nothing else can end a command with 1."""


def exit_code(stop: BaseException) -> int:
    """The exit code for what ended a command. A failure is told on standard error."""
    if isinstance(stop, SystemExit) and isinstance(code := stop.code or 0, int):
        if isinstance(stop, Finished) or code in (0, 2, 130):  # from --help, a wrong option, or Ctrl-C
            return code
    elif isinstance(stop, KeyboardInterrupt):
        return 130
    if not isinstance(stop, InputError | UndecidedError | ContradictionError) and is_short():
        stop = MemoryError()  # libraries report it as a failed import, a failed thread, and much else
    code = 2 if isinstance(stop, InputError) else 3 if isinstance(stop, UndecidedError | MemoryError) else 4
    with suppress(Exception):  # even the message can fail, when memory is short
        tell(_message(stop))
    return code


def _message(stop: BaseException) -> str:
    if isinstance(stop, InputError):
        return f"Error: {stop}"
    if isinstance(stop, UndecidedError):
        return f"Undecided: {stop}"
    if isinstance(stop, MemoryError):
        return f"Undecided: {out_of_memory()}"
    if isinstance(stop, ContradictionError):
        return f"Internal error: {stop}. No verdict is given; please report this input."
    cure = "Install the package again." if isinstance(stop, ImportError) else "Please report this input."
    return f"Internal error: {type(stop).__name__}: {stop}. {cure}"


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(message, file=sys.stderr)


class Outlet:
    """A standard stream that never raises: it keeps its first `failure`, and discards what follows.

    With `escaping`, it escapes control characters, since libraries too quote the user's text in messages.
    """

    def __init__(self, stream: TextIO, escaping: bool = False) -> None:
        self._stream, self._escaping = stream, escaping
        self.failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # Click would write to it directly
            raise AttributeError(name)
        return getattr(self._stream, name)

    def unescaped(self) -> "Outlet":
        """The same stream, for our own control of the terminal."""
        return Outlet(self._stream)

    def write(self, text: str) -> int:
        try:
            # Click tells a text stream from a binary one by whether it refuses bytes.
            self._stream.write(printable(text) if self._escaping and isinstance(text, str) else text)
        except OSError as error:
            self._discard(error)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._discard(error)

    def _discard(self, error: OSError) -> None:
        """Python flushes the stream once more as it exits, and changes the exit code if that fails."""
        self.failure = self.failure or error
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
