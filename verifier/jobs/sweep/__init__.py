"""Certify and audit a family of configurations into a table."""

from verifier.jobs.sweep.draws import RandomDraws
from verifier.jobs.sweep.run import sweep
from verifier.jobs.sweep.summary import Sweep, load_sweep

__all__ = ["RandomDraws", "Sweep", "load_sweep", "sweep"]
