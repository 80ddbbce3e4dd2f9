"""The symbolic checks, by outcome."""

from matplotlib.figure import Figure

from verifier.jobs.proofs import ProofChecks
from verifier.plots.canvas import tally


def draw(result: ProofChecks) -> Figure:
    outcomes = (check.verdict for check in result.checks)
    return tally("Exact checks of the paper's statements", outcomes, ("proved", "refuted", "undecided"))
