"""Re-prove a saved certificate or audit. This module, like the checker, loads none of the proof code."""

import os
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from verifier.base.budget import DEFAULT_TIMEOUT, valid_timeout
from verifier.base.errors import InputError
from verifier.base.result import Judgement, Result, Verdict, all_of
from verifier.checker import Finding, MalformedCertificate, check_document

_MAX_BYTES = 16_000_000
_INPUT_KEYS = ("sources", "radius", "ranges", "within", "strength_within")
_VERDICTS: dict[str, Verdict] = {"confirmed": "proved", "false": "refuted", "undecided": "undecided"}


@dataclass(frozen=True)
class CertificateCheck(Judgement):
    """Proved if every claim in `findings` is confirmed, and refuted if one is false.

    `unchecked` names each part of the document that the verdict does not cover, and says why. `given` is
    the input that the claims are about, as the document writes it: the sources, the contour, the set, and
    `max_order`.
    """

    command: ClassVar[str] = "check"

    findings: tuple[Finding, ...]
    unchecked: tuple[str, ...] = ()
    given: dict[str, Any] | None = field(default=None, compare=False, repr=False)

    @property
    def verdict(self) -> Verdict:
        verdicts = [_VERDICTS[finding.status] for finding in self.findings]
        return all_of(*verdicts) if verdicts else "undecided"

    def to_dict(self) -> dict[str, Any]:
        claims = [asdict(finding) for finding in self.findings]
        return {"verdict": self.verdict, "claims": claims, "unchecked": list(self.unchecked)}


def check(
    certificate: Result | dict[str, Any] | str | os.PathLike[str], *, timeout: float | None = DEFAULT_TIMEOUT
) -> CertificateCheck:
    """Re-prove each claim of a certificate or an audit from its sources alone, with separate code.

    `certificate` is a result of `certify` or `audit`, its JSON as text or parsed, or the path of a file
    that holds that. Claims still open after `timeout` seconds are undecided; None means no limit.
    """
    seconds = valid_timeout(timeout)
    if not isinstance(certificate, str | os.PathLike):
        return _check(certificate.to_dict() if isinstance(certificate, Result) else certificate, seconds)
    if isinstance(certificate, str) and certificate.lstrip().startswith("{") and '"' in certificate:
        return _check(_parsed(certificate), seconds)

    from verifier.files.decoding import file_name, naming
    from verifier.files.documents import read_json

    document = read_json(certificate, _MAX_BYTES)
    with naming(file_name(certificate)):
        return _check(document, seconds)


def _parsed(text: str) -> object:
    from verifier.files.documents import parse_json

    if len(text) > _MAX_BYTES:
        raise InputError(f"the text is longer than {_MAX_BYTES:,} characters. Check a smaller certificate.")
    return parse_json(text, integer=_integer, decimal=float, constant=float)


def _integer(typed: str) -> int | float:
    """A count has few digits. A longer number becomes a float, which every field refuses by name."""
    return int(typed) if len(typed) < 100 else float(typed)


def _check(document: object, seconds: float) -> CertificateCheck:
    if not isinstance(document, dict) or not {"format", "orders"} & set(document):
        raise InputError(
            "this is not a certificate or an audit. Save one with `verifier certify CONFIG --json`."
        )
    try:
        findings, unchecked = check_document(document, seconds)
    except MalformedCertificate as error:
        raise InputError(str(error)) from None
    given = {key: deepcopy(document.get(key)) for key in _INPUT_KEYS} | {"max_order": len(document["orders"])}
    return CertificateCheck(tuple(findings), tuple(unchecked), given)
