"""An overview of the paper's claims, and its figures redrawn."""

from verifier.plots.paper.overview import draw

__all__ = ["draw"]
