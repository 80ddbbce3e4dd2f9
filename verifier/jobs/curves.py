"""Accurate samples of each determinant along a certificate's contour, for drawing."""

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.determinants.family import Family
from verifier.determinants.models import approx_coefficients
from verifier.exact.balls import job
from verifier.jobs.certificate import Certificate


def curves(
    certificate: Certificate, orders: list[int], timeout: float | None = DEFAULT_TIMEOUT
) -> dict[int, NDArray[np.complex128]]:
    """Δ_m on the closed contour, divided by its largest modulus there, for orders that have a count."""
    if certificate.radius is None or not orders:
        return {}
    shifts = {o.m: o.vanishing_order for o in certificate.orders if isinstance(o.vanishing_order, int)}
    shifts |= {m: 0 for m in orders if m not in shifts}
    with job(timeout):
        models = Family(certificate.sources, shifts, ()).models(certificate.radius, orders, 53)
    z = np.exp(2j * np.pi * (np.arange(2049) + 0.5) / 2048)
    k = np.arange(1, 20)[:, None]
    f0 = 1 + np.cumprod(float(certificate.radius) * z / (4 * k**2), axis=0).sum(axis=0)
    result = {}
    for m, model in models.items():
        values = (-1) ** m * z**model.shift * np.polyval(approx_coefficients(model)[::-1], z) / f0
        result[m] = values / np.abs(values).max()
    return result
