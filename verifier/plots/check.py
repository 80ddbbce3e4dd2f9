"""The claims of a checked certificate, by outcome."""

from matplotlib.figure import Figure

from verifier.jobs.check import CertificateCheck
from verifier.plots.canvas import tally


def draw(result: CertificateCheck) -> Figure:
    outcomes = (finding.status for finding in result.findings)
    return tally("Claims re-proved by separate code", outcomes, ("confirmed", "false", "undecided"))
