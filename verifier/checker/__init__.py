"""Re-prove a saved certificate or audit from its sources, with code that shares nothing with the prover.

This package imports only the standard library and mpmath. docs/proofs/checker.md derives each bound.
"""

from typing import Any

from verifier.checker.arithmetic import Clock
from verifier.checker.audit.claims import AuditClaims
from verifier.checker.audit.document import parse_audit
from verifier.checker.certificate import parse
from verifier.checker.claims import Claims
from verifier.checker.fields import MalformedCertificate
from verifier.checker.findings import Checked, Finding, settle
from verifier.checker.sets.claims import SetClaims
from verifier.checker.sets.document import parse_set

__all__ = ["Checked", "Finding", "MalformedCertificate", "check_certificate", "check_document"]

_ROUNDED = "The claims are checked on the rational line given, not on the true line through the sources."
_UNREAD = {
    "reason": "It is prose.",
    "theorem": "Its wording is prose. What it says is checked as all_orders.",
    "unproved": "These values are not claimed to be proved.",
    "versions": "It says what wrote the document.",
    "routes": "They say how each order was found.",
    "hints": "They are advice.",
}


def check_certificate(document: object, timeout: float | None = 120) -> list[Finding]:
    """The findings of `check_document`."""
    return check_document(document, timeout).findings


def check_document(document: object, timeout: float | None = 120) -> Checked:
    """One finding for each claim of `document`, the parsed JSON of `verifier certify` or `verifier audit`.

    "confirmed" and "false" are proved. Claims still open after `timeout` seconds are "undecided".
    Raises MalformedCertificate if the document is not valid, or its format is unknown.
    """
    clock, table = Clock(timeout), document if isinstance(document, dict) else {}
    version = table.get("format", "audit-1" if "lifting" in table else 1)
    notes: list[str] = []
    if version in ("audit-1", "audit-2"):
        audit = AuditClaims(parse_audit(document), clock)
        stages = [settle(tests, audit.refine, clock) for tests in (audit.tests(), audit.later_tests())]
    elif type(version) is int and version == 1:
        claims = Claims(parse(document), clock)
        stages = [settle(claims.tests(), claims.refine, clock)]
    elif type(version) is int and version in (2, 3):
        claims = SetClaims(stated := parse_set(document), clock)
        stages = [settle(claims.tests(), claims.refine, clock)]
        notes = [f"ranges.{name}. {_ROUNDED}" for name in stated.rounded_lines]
    else:
        raise MalformedCertificate(
            "format: only 1, 2, 3, audit-1 and audit-2 are known. Upgrade the checker, or save it again."
        )
    return Checked([finding for stage in stages for finding in stage], notes + _unread(table))


def _unread(table: dict[str, Any]) -> list[str]:
    parts = [table, *table["orders"]]
    return [f"{key}. {why}" for key, why in _UNREAD.items() if any(part.get(key) for part in parts)]
