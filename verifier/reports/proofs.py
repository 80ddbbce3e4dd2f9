"""The report on the symbolic checks."""

from verifier.jobs.proofs import ProofChecks
from verifier.reports.hypotheses import DETERMINANT
from verifier.reports.layout import Report, Table

_WORDS = {"proved": "holds", "refuted": "FAILS", "undecided": "not run"}
_NOTATION = (
    "Let the unit disk hold N point sources of strengths q_j, at p_j = ρ_j e^{iφ_j}, and put "
    f"λ_j = conj(p_j) and w_j = −q_j/2π. {DETERMINANT} Let H_m be its matrix, and τ_m its order at s = 0. "
    "A check covers the scope that stands beside it, and no more."
)


def describe(result: ProofChecks) -> Report:
    passed = sum(check.verdict == "proved" for check in result.checks)
    headline = f"{passed} of {len(result.checks)} exact checks hold, each within its stated scope."
    if any(check.verdict == "undecided" for check in result.checks):
        headline += " Time ran out before the rest; raise --timeout."
    rows = [(_WORDS[check.verdict], check.statement, check.scope) for check in result.checks]
    return Report(result.verdict, headline, [Table(("result", "statement", "scope"), rows)], [_NOTATION])
