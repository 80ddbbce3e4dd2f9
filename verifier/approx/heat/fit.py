"""Fitting sources to the whole time series, in double precision. It can cast doubt, but proves nothing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from verifier.approx.heat.flux import Complexes, Reals, first_radians, heat_accuracy, heat_flux
from verifier.base.budget import checkpoint
from verifier.exact.flux import Flux

_SAMPLE = 20_000
_NEWTON_STEPS = 8
_LAWSON_STEPS = 40
_LINEARISATIONS = 3
_EDGE = 1 - 1e-9


@dataclass(frozen=True)
class SeriesFit:
    """The least-squares sources and their misfit, which is largest at `worst_time` and `worst_sensor`.

    `floor` estimates from below the largest misfit of any sources near these, so a `floor` above the noise
    means that they cannot explain the data.
    """

    positions: tuple[complex, ...]
    strengths: tuple[float, ...]
    rms: float
    largest: float
    worst_time: float
    worst_sensor: int
    floor: float

    def readings(self, flux: Flux) -> Reals:
        """What these sources give at the times and sensors of `flux`."""
        turned = np.array(self.positions) * np.exp(-1j * first_radians(flux))
        return heat_flux(turned, np.array(self.strengths), flux.times, flux.sensors)


def spread_rows(times: Reals, most: int) -> NDArray[np.intp]:
    """Up to `most` rows with the first and the last: half evenly spaced, half crowded at early times."""
    if len(times) <= most:
        return np.arange(len(times))
    early = np.searchsorted(times, 3 * np.linspace(0, 1, most // 2 + 1)[1:] ** 2).clip(max=len(times) - 1)
    return np.union1d(early, np.linspace(0, len(times) - 1, most // 2).astype(np.intp))


def fit_series(flux: Flux, positions: Complexes, strengths: Reals, noise: float) -> SeriesFit:
    """Improve the sources on a sample of the rows, and then compare them with every reading."""
    scale, turn = np.abs(flux.readings).max(), np.exp(1j * first_radians(flux))
    data, most = flux.readings / scale, max(6, _SAMPLE // flux.sensors)
    rows = spread_rows(flux.times, most)
    start = _inside(positions / turn), strengths / scale
    positions, strengths = _least_squares(*start, flux.times[rows], data[rows])
    misfit = data - heat_flux(positions, strengths, flux.times, flux.sensors)
    sizes = np.abs(misfit)
    rows = np.union1d(rows, np.argsort(sizes.max(axis=1))[-most:])
    floor = _minimax_floor(positions, strengths, flux.times[rows], data[rows], noise / scale)
    row, sensor = divmod(int(sizes.argmax()), flux.sensors)
    return SeriesFit(
        positions=tuple(complex(position * turn) for position in positions),
        strengths=tuple(float(strength * scale) for strength in strengths),
        rms=float(scale * np.sqrt(np.mean(misfit**2))),
        largest=float(scale * sizes[row, sensor]),
        worst_time=float(flux.times[row]),
        worst_sensor=sensor,
        floor=float(scale * max(0, floor - heat_accuracy(positions, strengths, flux.times, flux.sensors))),
    )


def _inside(positions: Complexes) -> Complexes:
    return positions / np.maximum(1, np.abs(positions) / _EDGE)


def _stepped(positions: Complexes, strengths: Reals, change: Reals) -> tuple[Complexes, Reals]:
    dx, dy, dq = change.reshape(-1, 3).T
    return _inside(positions + dx + 1j * dy), strengths + dq


def _least_squares(
    positions: Complexes, strengths: Reals, times: Reals, data: Reals
) -> tuple[Complexes, Reals]:
    """Gauss–Newton steps, halved until they help."""
    misfit = data - heat_flux(positions, strengths, times, data.shape[1])
    for _ in range(_NEWTON_STEPS):
        jacobian = _jacobian(positions, strengths, times, data.shape[1])
        change = np.linalg.lstsq(jacobian, misfit.ravel(), rcond=None)[0]
        if np.linalg.norm(jacobian @ change) <= 0.01 * np.linalg.norm(misfit):
            break
        for share in (1, 0.5, 0.25, 0.1):
            moved = _stepped(positions, strengths, share * change)
            fresh = data - heat_flux(*moved, times, data.shape[1])
            if np.linalg.norm(fresh) < np.linalg.norm(misfit):
                (positions, strengths), misfit = moved, fresh
                break
        else:
            break
    return positions, strengths


def _jacobian(positions: Complexes, strengths: Reals, times: Reals, sensors: int) -> Reals:
    """Derivatives by x, y and q of each source in turn, from forward differences."""
    columns = []
    for position, strength in zip(positions, strengths, strict=True):
        step = 1e-6 * (1 - abs(position))
        here, across, up = (
            heat_flux(np.array([position + shift]), np.ones(1), times, sensors).ravel()
            for shift in (0, step, 1j * step)
        )
        columns += [strength * (across - here) / step, strength * (up - here) / step, here]
    return np.column_stack(columns)


def _minimax_floor(positions: Complexes, strengths: Reals, times: Reals, data: Reals, noise: float) -> float:
    """The floor of the linearised fit. One above the noise may come from curvature, so it is taken again
    about the best point of that fit.
    """
    least = np.inf
    for _ in range(_LINEARISATIONS):
        misfit = data - heat_flux(positions, strengths, times, data.shape[1])
        floor, change = _lawson(_jacobian(positions, strengths, times, data.shape[1]), misfit.ravel())
        least = min(least, floor)
        if least <= noise:
            break
        positions, strengths = _stepped(positions, strengths, change)
    return least


def _lawson(jacobian: Reals, misfit: Reals) -> tuple[float, Reals]:
    """A lower bound on min_x max |misfit − jacobian·x|, and an x near the best.

    For any weights of sum one, the weighted least-squares residual is such a bound. Reweighting raises it.
    """
    worst = np.argsort(np.abs(misfit))[-_SAMPLE:]
    (basis, triangle), misfit = np.linalg.qr(jacobian[worst]), misfit[worst]
    weights, floor = np.ones(len(misfit)), 0.0
    for _ in range(_LAWSON_STEPS):
        checkpoint()
        roots = np.sqrt(weights / weights.sum())
        best = np.linalg.lstsq(basis * roots[:, None], misfit * roots, rcond=None)[0]
        left = misfit - basis @ best
        floor = max(floor, float(np.linalg.norm(roots * left)))
        weights = roots**2 * np.abs(left)
        if not weights.sum() > 0:
            break
    return floor, np.asarray(np.linalg.lstsq(triangle, best, rcond=None)[0], dtype=np.float64)
