"""Re-prove a saved certificate from its sources alone, with code that shares nothing with the prover.

This package imports only the standard library and mpmath. docs/certificates.md derives each bound.
"""

from verifier.checker.arithmetic import Clock
from verifier.checker.certificate import MalformedCertificate, parse
from verifier.checker.claims import Finding, settle

__all__ = ["Finding", "MalformedCertificate", "check_certificate"]


def check_certificate(document: object, timeout: float | None = 120) -> list[Finding]:
    """One finding for each claim of `document`, the parsed JSON of `verifier certify --json`.

    "confirmed" and "false" are proved. Claims still open after `timeout` seconds are "undecided".
    Raises MalformedCertificate if the document is not a valid certificate of format 1.
    """
    clock = Clock(timeout)
    return settle(parse(document), clock)
