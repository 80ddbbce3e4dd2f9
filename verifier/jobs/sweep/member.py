"""One member of a family, and the work that a worker does on it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple

from verifier.arithmetic.balls import job
from verifier.base.attempt import attempt
from verifier.base.errors import ContradictionError, InputError, UndecidedError
from verifier.base.memory import is_short
from verifier.files.sweep_table import SweepRow
from verifier.jobs.certify import certify
from verifier.problem.configuration import Configuration


class Member(NamedTuple):
    """A configuration in the shape of a file, not yet validated; or None, and the `flaw` that prevents it."""

    parameters: Mapping[str, Fraction]
    n: int
    document: dict[str, Any] | None
    flaw: str = ""

    def row(self, sweep: str, number: int, members: int) -> SweepRow:
        """The member's row before any work."""
        row = SweepRow(sweep, number, members, self.parameters, self.n, "")
        if self.document is None:
            return replace(row, verdict="invalid", reason=self.flaw)
        return replace(row, document=json.dumps(self.document, separators=(",", ":")))


def evaluate(row: SweepRow, isolate_up_to: Fraction, timeout: float | None) -> SweepRow:
    """The row with its results. Every failure becomes a verdict and a reason."""
    if row.verdict == "invalid":
        return row
    try:
        # Only workers need these slow imports, which must not count against the first member's time.
        attempt(lambda: import_module("numpy"), None)
        import_module("verifier.jobs.audit")
        configuration = row.configuration
        with job(timeout):  # one clock for both jobs
            row = _certified(row, configuration, isolate_up_to, timeout)
            return _audited(row, configuration)
    except InputError as error:
        return replace(row, verdict="invalid", reason=str(error))
    except UndecidedError as error:
        return replace(row, reason=f"{row.reason} {error}")
    except Exception as error:
        if isinstance(error, MemoryError) or (is_short() and not isinstance(error, ContradictionError)):
            return out_of_memory_row(row)
        return failed(row, f"{type(error).__name__}: {error}")


def out_of_memory_row(row: SweepRow) -> SweepRow:
    """The row of a member for which memory ran out."""
    return replace(row, reason=f"{row.reason} Memory ran out.".lstrip())


def failed(row: SweepRow, cause: str) -> SweepRow:
    """The row of a member on which this program went wrong. No result in it is kept."""
    reason = f"Internal error: {cause}. Please report this configuration."
    return SweepRow(
        row.sweep, row.member, row.members, row.parameters, row.n, row.document, "error", reason=reason
    )


def _certified(
    row: SweepRow, configuration: Configuration, isolate_up_to: Fraction, timeout: float | None
) -> SweepRow:
    result = certify(configuration, timeout=timeout, isolate_up_to=isolate_up_to, cross_check=False)
    return replace(
        row,
        verdict=result.verdict,
        contour_radius=result.radius,
        paper_estimate=result.paper_estimate,
        isolation_radius=result.isolation_radius,
        counts=tuple("undefined" if o.vanishing_order == "infinite" else o.winding for o in result.orders),
        margin_n=result.orders[row.n - 1].margin,
        margin_next=result.orders[row.n].margin,
        reason="" if result.verdict == "proved" else result.reason,
    )


def _audited(row: SweepRow, configuration: Configuration) -> SweepRow:
    from verifier.jobs.audit import audit

    result = audit(configuration, series_up_to=0, lifting_up_to=0, timeout=None)
    reason = row.reason or ("" if result.verdict == "proved" else result.reason)
    return replace(row, lifting=result.lifting, leading_minors=result.leading_minors, reason=reason)
