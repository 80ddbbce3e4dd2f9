"""The boundary flux of point sources in time, in double precision.

It is the steady flux, a Poisson kernel, less the decaying part of the eigenfunction expansion. In each
angular mode the sum over radial eigenfunctions is a sum of residues, at s = −j_{n,k}². It is taken as one
integral along a hyperbola around those poles, which converges as fast at early times as at late ones.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.special import ive

from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.problem.record import Record

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
# A number L of sensors at the angles 2πl/L, or any angles in radians.
Sensors = int | Reals

# From this time on, the transient is below 1e-19 of the steady flux.
SETTLED = 8.0
# Terms below e^−40 are dropped.
_NEGLIGIBLE = 40.0
_MAX_MODES = 50_000
_BLOCK = 1 << 18
# A hyperbola that serves a decade of times: the angle, the half-length in its parameter, and the steps.
_ANGLE, _LENGTH, _STEPS = 1.0236, 3.374, 36


def first_radians(flux: Record) -> float:
    """The angle of the first sensor."""
    return math.radians(flux.first_angle % 360) if flux.unit == "deg" else float(flux.first_angle)


def unit_roots(sensors: int) -> Complexes:
    return np.exp(2j * math.pi * np.arange(sensors) / sensors)


def sensor_points(sensors: Sensors) -> Complexes:
    return np.exp(1j * sensors) if isinstance(sensors, np.ndarray) else unit_roots(sensors)


def heat_flux(positions: Complexes, strengths: Reals, times: Reals, sensors: Sensors) -> Reals:
    """The flux at increasing `times` (rows) and at the sensors (columns). It is zero for t ≤ 0."""
    points = sensor_points(sensors)
    flux = np.zeros((len(times), len(points)))
    weights = strengths / (-2 * math.pi)
    end, stop = SETTLED, int(np.searchsorted(times, SETTLED, side="right"))
    flux[stop:] = _steady(positions, weights, points)
    while stop and (felt := (1 - np.abs(positions)) ** 2 < 5 * _NEGLIGIBLE * end).any():
        start = int(np.searchsorted(times, end / 10, side="right"))
        if start < stop:
            sources = positions[felt], weights[felt]
            flux[start:stop] = _steady(*sources, points)
            _remove_transient(flux[start:stop], *sources, times[start:stop], end, sensors)
        end, stop = end / 10, start
    return flux


def heat_accuracy(positions: Complexes, strengths: Reals, times: Reals, sensors: Sensors) -> float:
    """A cautious estimate of the error of `heat_flux`. It grows as a source nears a sensor."""
    spread, points = math.sqrt(times[times > 0].min(initial=1)), sensor_points(sensors)
    nearest = np.array([np.abs(points - position).min() for position in positions])
    lengths = np.maximum(1 - np.abs(positions), np.minimum(nearest, spread))
    return float(1e-13 * (np.abs(strengths) / lengths**2).sum())


def _steady(positions: Complexes, weights: Reals, points: Complexes) -> Reals:
    total = np.zeros(len(points))
    for position, weight in zip(positions, weights, strict=True):
        total += weight * (1 - abs(position) ** 2) / np.abs(points - position) ** 2
    return total


def _remove_transient(
    flux: Reals, positions: Complexes, weights: Reals, times: Reals, end: float, sensors: Sensors
) -> None:
    """Subtract the inverse Laplace transform at times in (end/10, end], by the trapezoidal rule.

    The modes are summed once for each point of the rule, or for each time if those are fewer.
    """
    step = _LENGTH / _STEPS
    size = (4 * _ANGLE - math.pi) * math.pi / (step * end)
    phase = 1j * step * np.arange(_STEPS + 1) - _ANGLE
    s = size * (1 + np.sin(phase))
    rule = size * np.cos(phase) * step / math.pi
    rule[0] /= 2
    few = len(times) < len(s)
    mixing = rule[:, None] * (np.exp(np.outer(s, times)) if few else np.eye(len(s)))
    modes = (
        (weight * _transient_modes(abs(position), s, end / 10) @ mixing, float(np.angle(position)))
        for position, weight in zip(positions, weights, strict=True)
    )
    total = np.zeros((flux.shape[1], mixing.shape[1]), dtype=np.complex128)
    transform = (
        _at_angles(modes, sensors, total) if isinstance(sensors, np.ndarray) else _on_ring(modes, total)
    )
    if few:
        flux -= transform.real
        return
    rows = max(1, _BLOCK // (len(total) + len(s)))
    for start in range(0, len(times), rows):
        checkpoint()
        flux[start : start + rows] -= (np.exp(np.outer(times[start : start + rows], s)) @ transform).real


def _on_ring(sources: Iterable[tuple[Complexes, float]], total: Complexes) -> Complexes:
    """Σ modes[|n|]·exp(in(θ − φ)) over all n and each source's (modes, φ), by one FFT. Columns are θ."""
    for modes, angle in sources:
        n = np.arange(len(modes))
        turns = np.exp(-1j * n * angle)[:, None]
        np.add.at(total, n % len(total), modes * turns)
        np.add.at(total, -n[1:] % len(total), (modes / turns)[1:])
    return np.fft.ifft(total, axis=0, norm="forward").T


def _at_angles(sources: Iterable[tuple[Complexes, float]], angles: Reals, total: Complexes) -> Complexes:
    """The same sum at any angles, term by term."""
    for modes, angle in sources:
        n, rows = np.arange(1, len(modes)), max(1, _BLOCK // len(modes))
        for start in range(0, len(angles), rows):
            checkpoint()
            waves = np.cos(np.outer(angles[start : start + rows] - angle, n))
            total[start : start + rows] += modes[0] + 2 * waves @ modes[1:]
    return total.T


def _transient_modes(rho: float, s: Complexes, earliest: float) -> Complexes:
    """(ρ^n − I_n(ρ√s)/I_n(√s))/s in row n, as far as needed: mode n is below both ρ^n and e^{−n²t}."""
    count = 1 + math.ceil(min(math.sqrt(_NEGLIGIBLE / earliest), _NEGLIGIBLE / -math.log(max(rho, 1e-300))))
    if count > _MAX_MODES:
        raise UndecidedError(
            f"the flux of a source {1 - rho:.2g} from the boundary cannot be computed accurately before "
            f"t = {10 * earliest:g}; use later times, or a longer time step"
        )
    root = np.sqrt(s)
    squares = np.stack([rho**2 * s, s])
    factors = np.empty((count, len(s)), dtype=np.complex128)
    factors[0] = ive(0, rho * root) / ive(0, root) * np.exp((rho - 1) * root.real)
    ratios = np.zeros_like(squares)  # I_n(z)/(z·I_{n−1}(z)), by its continued fraction
    for n in range(count + math.ceil(np.abs(root).max()) + 20, 0, -1):
        if n % 4096 == 1:
            checkpoint()
        ratios = 1 / (2 * n + squares * ratios)
        if n < count:
            factors[n] = ratios[0] / ratios[1]
    return np.asarray(rho ** np.arange(count)[:, None] * (1 - np.cumprod(factors, axis=0)) / s)
