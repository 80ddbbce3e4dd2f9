"""The ways in which a job can fail to give an answer, and the warning that it can give with one."""

from verifier.base.pickling import stored


@stored
class InputError(ValueError):
    """The input is not valid. The message names the place and the cure."""


class InputNote(UserWarning):
    """The input was taken in a way that the user should know of. A command prints it with its result."""


@stored
class UndecidedError(Exception):
    """A proof could not be completed. The message names the cause and what to try."""


class OutOfTimeError(UndecidedError):
    """The time limit has passed."""


class ContradictionError(RuntimeError):
    """Two rigorous routes disagree, so this program is wrong somewhere."""


def quote(value: object, limit: int = 40) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= limit else f"{text[: limit - 1]}…"
