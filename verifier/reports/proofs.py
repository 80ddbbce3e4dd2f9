"""The report on the symbolic checks."""

from verifier.jobs.proofs import ProofChecks
from verifier.reports.layout import Report, Table

_WORDS = {"proved": "holds", "refuted": "FAILS", "undecided": "not run"}


def describe(result: ProofChecks) -> Report:
    passed = sum(check.verdict == "proved" for check in result.checks)
    headline = f"{passed} of {len(result.checks)} exact checks hold, each within its stated scope."
    if any(check.verdict == "undecided" for check in result.checks):
        headline += " Time ran out before the rest; raise --timeout."
    rows = [(_WORDS[check.verdict], check.statement, check.scope) for check in result.checks]
    return Report(result.verdict, headline, [Table(("result", "statement", "scope"), rows)])
