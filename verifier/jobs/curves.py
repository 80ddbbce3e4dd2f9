"""Samples and zeros of each determinant of a certificate, for drawing. They prove nothing."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from verifier.arithmetic.balls import job
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint
from verifier.counts.certificate import Certificate
from verifier.determinants.family import Family
from verifier.determinants.models import PolynomialModel, approx_coefficients

Complexes = NDArray[np.complex128]

# Just inside the first pole.
_WIDEST = Fraction(23, 4)


def curves(
    certificate: Certificate, orders: list[int], timeout: float | None = DEFAULT_TIMEOUT
) -> dict[int, Complexes]:
    """Δ_m on the closed contour, divided by its largest modulus there, for orders that have a count."""
    if certificate.radius is None or not orders:
        return {}
    with job(timeout):
        models = _family(certificate, orders).models(certificate.radius, orders, 53)
    z = np.exp(2j * np.pi * (np.arange(2049) + 0.5) / 2048)
    k = np.arange(1, 20)[:, None]
    f0 = 1 + np.cumprod(float(certificate.radius) * z / (4 * k**2), axis=0).sum(axis=0)
    result = {}
    for m, model in models.items():
        values = (-1) ** m * z**model.shift * np.polyval(approx_coefficients(model)[::-1], z) / f0
        result[m] = values / np.abs(values).max()
    return result


def zeros(
    certificate: Certificate, orders: list[int], timeout: float | None = DEFAULT_TIMEOUT
) -> dict[int, list[complex]]:
    """The zeros of Δ_m other than s = 0, out to the first pole, where a model places them to 1%."""
    scales = {4 * radius for radius in (certificate.isolation_radius, certificate.radius) if radius}
    found: dict[int, list[complex]] = {m: [] for m in orders}
    inner = Fraction(0)
    with job(timeout):
        family = _family(certificate, orders)
        for radius in sorted({min(scale, _WIDEST) for scale in (*scales, _WIDEST)}):
            for m, model in family.models(radius, orders, 53).items():
                checkpoint()
                found[m] += [z * float(radius) for z in _roots(model) if inner / radius < abs(z) <= 1]
            inner = radius
    return found


def _family(certificate: Certificate, orders: list[int]) -> Family:
    shifts = {o.m: o.vanishing_order for o in certificate.orders if isinstance(o.vanishing_order, int)}
    return Family(certificate.sources, shifts | {m: 0 for m in orders if m not in shifts}, ())


def _roots(model: PolynomialModel) -> list[complex]:
    terms = np.array(approx_coefficients(model)[::-1])
    roots = np.roots(terms)
    roots = roots[np.abs(roots) <= 1]
    return list(roots[np.abs(roots * np.polyval(np.polyder(terms), roots)) > 1e-13])
