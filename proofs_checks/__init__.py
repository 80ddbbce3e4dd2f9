"""Exact checks of the statements in docs/proofs/findings.md, one module a statement.

The package uses SymPy alone and shares no code with `verifier`. A check supports a written proof within its
stated scope; it does not replace the proof.
"""

from . import (
    aliasing,
    bessel_ratio_expansion,
    centre,
    definite_case,
    determinant_perturbation,
    dipole,
    eigenfunction_expansion,
    equal_pair,
    extreme_coefficient,
    fourier_bessel_flux,
    genericity,
    hypergeometric_form,
    last_regular_order,
    leading_coefficient,
    lifting_fails,
    moment_sequences,
    noise_bound,
    one_source,
    rayleigh_sums,
    stray_zero,
    tail_repair,
    triangle,
    truncated_transform,
    vandermonde_factorisation,
)
from .check import Check

__all__ = ["CHECKS", "Check"]

CHECKS: tuple[Check, ...] = (
    fourier_bessel_flux.CHECK,
    hypergeometric_form.CHECK,
    bessel_ratio_expansion.CHECK,
    rayleigh_sums.CHECK,
    moment_sequences.CHECK,
    vandermonde_factorisation.CHECK,
    leading_coefficient.CHECK,
    one_source.CHECK,
    definite_case.CHECK,
    extreme_coefficient.CHECK,
    genericity.CHECK,
    last_regular_order.CHECK,
    dipole.CHECK,
    centre.CHECK,
    triangle.CHECK,
    lifting_fails.CHECK,
    equal_pair.CHECK,
    stray_zero.CHECK,
    noise_bound.CHECK,
    determinant_perturbation.CHECK,
    truncated_transform.CHECK,
    tail_repair.CHECK,
    aliasing.CHECK,
    eigenfunction_expansion.CHECK,
)
