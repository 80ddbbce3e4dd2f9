"""The one way to run a step that only proposes, advises or cross-checks."""

from collections.abc import Callable
from typing import TypeVar

from verifier.base.errors import ContradictionError

T = TypeVar("T")
U = TypeVar("U")


def attempt(step: Callable[[], T], fallback: U) -> T | U:
    """The value of `step`, or `fallback` if it fails in any way, running out of time included.

    The proof must be able to go on from the fallback, and must check whatever it takes from the step.
    Only two rigorous routes that disagree stop the job. The cause is logged at the level DEBUG.
    """
    try:
        return step()
    except ContradictionError:
        raise
    except Exception:
        import logging

        logging.getLogger("verifier").debug("A step that proves nothing failed.", exc_info=True)
        return fallback
