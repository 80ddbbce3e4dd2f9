"""The report on a checked certificate or audit."""

from verifier.base.words import plural
from verifier.jobs.check import CertificateCheck
from verifier.reports.layout import Bullets, Report

_HYPOTHESES = (
    "The document is a saved certificate or audit. Its sources, its contour and its orders are taken as it "
    "states them, and nothing else in it is trusted."
)


def describe(result: CertificateCheck) -> Report:
    unchecked = [Bullets("Not checked:", result.unchecked)] if result.unchecked else []
    if not result.findings:
        return Report("undecided", "The document makes no claim, so there is nothing to confirm.", unchecked)
    lists = [
        Bullets(title, items)
        for title, status in (("False:", "false"), ("Undecided:", "undecided"))
        if (items := [f"{f.claim}. {f.detail}" for f in result.findings if f.status == status])
    ]
    confirmed = sum(finding.status == "confirmed" for finding in result.findings)
    tally = f"{confirmed} of the document's {plural(len(result.findings), 'claim')}"
    word = {"proved": "confirmed", "refuted": "false", "undecided": "undecided"}[result.verdict]
    stated = next((f.claim for f in result.findings if f.claim.startswith("verdict")), "verdict = undecided")
    scope = f"The document itself says: {stated}."
    headline = f"Separate code re-proved {tally} from its sources alone."
    return Report(word, headline, [*lists, scope, *unchecked], [_HYPOTHESES])
