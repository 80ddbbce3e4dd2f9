"""Flux records from files and from Python objects, and back to files.

`reading` finds a table in the input, and `table` turns it into a record. On the way, `columns` gives each
column a role, `placing` gives each sensor its angle, and `body` sorts the rows. What fits no role is refused
by name, and `account` reports the rest.
"""

from verifier.files.flux.loading import as_flux, load_flux
from verifier.files.flux.saving import check_flux_target, save_flux

__all__ = ["as_flux", "check_flux_target", "load_flux", "save_flux"]
