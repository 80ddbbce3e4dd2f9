"""Flux records from files and from Python objects, and back to files."""

from verifier.files.flux.loading import as_flux, load_flux, tabled_flux
from verifier.files.flux.saving import check_flux_target, save_flux

__all__ = ["as_flux", "check_flux_target", "load_flux", "save_flux", "tabled_flux"]
