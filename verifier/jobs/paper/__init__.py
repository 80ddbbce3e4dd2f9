"""Check the paper's numerical statements against the record in `claims.toml` and `setup.toml`."""

from verifier.jobs.paper.result import Claim, PaperRegression
from verifier.jobs.paper.run import paper

__all__ = ["Claim", "PaperRegression", "paper"]
