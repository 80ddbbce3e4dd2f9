"""Re-prove a saved certificate. This module, like the checker, loads none of the proof code."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from verifier.base.budget import DEFAULT_TIMEOUT, valid_timeout
from verifier.base.errors import InputError
from verifier.base.result import Judgement, Result, Verdict, all_of
from verifier.checker import Finding, MalformedCertificate, check_certificate

_VERDICTS: dict[str, Verdict] = {"confirmed": "proved", "false": "refuted", "undecided": "undecided"}


@dataclass(frozen=True)
class CertificateCheck(Judgement):
    """Proved if every claim of the certificate is confirmed, and refuted if one is false."""

    command: ClassVar[str] = "check"

    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> Verdict:
        verdicts = [_VERDICTS[finding.status] for finding in self.findings]
        return all_of(*verdicts) if verdicts else "undecided"

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "claims": [asdict(finding) for finding in self.findings]}


def check(
    certificate: Result | dict[str, Any], *, timeout: float | None = DEFAULT_TIMEOUT
) -> CertificateCheck:
    """Re-prove each claim of a Certificate, or of its parsed JSON, from its sources alone."""
    document = certificate.to_dict() if isinstance(certificate, Result) else certificate
    try:
        return CertificateCheck(tuple(check_certificate(document, valid_timeout(timeout))))
    except MalformedCertificate as error:
        raise InputError(str(error)) from None
