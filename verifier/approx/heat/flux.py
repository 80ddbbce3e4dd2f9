"""What point sources give at the rim of the unit disk, in double precision, and its derivatives.

With heat loss h and k² = s + h, the angular mode n of a unit source at radius ρ has the Laplace transform
I_n(kρ)/(2πs·I_n(k)) for the outward heat flux at a cold rim, and I_n(kρ)/(2πs·k·I_n′(k)) for the temperature
at an insulated one. The steady state without loss is summed in closed form. The rest is inverted along a
hyperbola around the poles, which converges as fast at early times as at late ones.

This shares no code with the forward model of the proofs, and so serves as a check on it.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ive

from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
# A number L of sensors at the angles 2πl/L, or any angles in radians.
Sensors = int | Reals

# From this time on, the transient at a cold rim is below 1e-19 of the steady flux.
SETTLED = 8.0
# Terms below e^−40 are dropped.
NEGLIGIBLE = 40.0
_MAX_MODES = 50_000
_BLOCK = 1 << 18
# A hyperbola that serves a decade of times: the angle, the half-length in its parameter, and the steps.
_ANGLE, _LENGTH, _STEPS = 1.0236, 3.374, 36


class Plate(NamedTuple):
    """The unit disk's rim, the heat loss of its faces, and the time at which the sources switch off."""

    insulated: bool = False
    loss: float = 0.0
    stop: float = math.inf


PAPERS_PLATE = Plate()


class Response(NamedTuple):
    """What sources that stay on give at each time (rows) and sensor (columns).

    `sources[j]` has the value for source j at unit strength, and its derivatives by x and by y. `by_time`
    and `by_loss` are derivatives of the sum of all sources, at their strengths.
    """

    sources: Reals
    by_time: Reals
    by_loss: Reals


def unit_roots(sensors: int) -> Complexes:
    return np.exp(2j * math.pi * np.arange(sensors) / sensors)


def sensor_points(sensors: Sensors) -> Complexes:
    return np.exp(1j * sensors) if isinstance(sensors, np.ndarray) else unit_roots(sensors)


def rim_values(
    positions: Complexes, strengths: Reals, times: Reals, sensors: Sensors, plate: Plate = PAPERS_PLATE
) -> Reals:
    """The outward heat flux at a cold rim, or the temperature at an insulated one. It is zero for t ≤ 0.

    Rows are the `times`, and columns the sensors.
    """
    values = _switched_on(positions, strengths / math.tau, times, sensors, plate)
    if plate.stop < math.inf:
        values -= _switched_on(positions, strengths / math.tau, times - plate.stop, sensors, plate)
    return values


def heat_flux(positions: Complexes, strengths: Reals, times: Reals, sensors: Sensors) -> Reals:
    """The paper's flux ∂u/∂ν, which is the negative of the outward heat flux."""
    return 0.0 - rim_values(positions, strengths, times, sensors)


def heat_accuracy(
    positions: Complexes, strengths: Reals, times: Reals, sensors: Sensors, plate: Plate = PAPERS_PLATE
) -> float:
    """A cautious estimate of the error of `rim_values`. It grows as a source nears a sensor."""
    elapsed = np.concatenate([times, times - plate.stop])
    spread, points = math.sqrt(elapsed[elapsed > 0].min(initial=1)), sensor_points(sensors)
    nearest = np.array([np.abs(points - position).min() for position in positions])
    lengths = np.maximum(1 - np.abs(positions), np.minimum(nearest, spread))
    # An insulated plate warms until the loss balances the sources.
    warming = 1 / (plate.loss + 1 / times.max(initial=1)) if plate.insulated else 0
    margin = 1e-13 if plate == PAPERS_PLATE else 1e-12
    return float(margin * (np.abs(strengths) / lengths**2 + np.abs(strengths) * warming).sum())


def response(
    positions: Complexes, strengths: Reals, times: Reals, angles: Reals, plate: Plate, cutoff: float
) -> Response:
    """The values and their derivatives, for a fit. It drops terms below e^−cutoff, and ignores the stop.

    As the loss h multiplies ∂u/∂t by e^{−ht}, the derivative by h is ∫u dt − t·u.
    """
    sources = np.zeros((len(positions), 3, len(times), len(angles)))
    by_time, by_loss = np.zeros((2, len(times), len(angles)))
    for rows, end in _decades(times):
        felt = np.flatnonzero(_felt(positions, end, plate, cutoff))
        if not len(felt):
            break
        s, rule = _hyperbola(end, min(_STEPS, math.ceil(1.2 * cutoff)))
        transforms = _transforms(positions[felt], s, end / 10, angles, plate, cutoff)
        waves, elapsed = rule * np.exp(np.outer(times[rows], s)), times[rows, None]
        kernel, slope = _steady(positions[felt, None], np.exp(1j * angles), plate)
        steady = np.stack([kernel, slope.real, -slope.imag], axis=1)[:, :, None]
        sources[np.ix_(felt, np.arange(3), rows)] = steady - (waves @ transforms).real
        total = np.tensordot(strengths[felt], transforms[:, 0], axes=1)
        by_time[rows] = -(waves * s @ total).real
        by_loss[rows] = (waves * (elapsed - 1 / s) @ total).real
    return Response(sources / math.tau, by_time / math.tau, by_loss / math.tau)


def _switched_on(positions: Complexes, weights: Reals, times: Reals, sensors: Sensors, plate: Plate) -> Reals:
    points = sensor_points(sensors)
    values = np.zeros((len(times), len(points)))
    for rows, end in _decades(times):
        felt = _felt(positions, end, plate, NEGLIGIBLE)
        steady = np.zeros(len(points))
        for position, weight in zip(positions[felt], weights[felt], strict=True):
            steady += _steady(position, points, plate, weight)[0]
        values[rows] = steady
        if felt.any() and (end <= SETTLED or plate.insulated or plate.loss):
            for block, transient in _transient(
                positions[felt], weights[felt], times[rows], end, sensors, plate
            ):
                values[rows[block]] -= transient
    return values


def _decades(times: Reals) -> Iterator[tuple[Indices, float]]:
    """The rows whose times lie in (end/10, end], with that end, from the latest to the earliest."""
    end, left, times = SETTLED, np.flatnonzero(times > 0), np.minimum(times, 1e300)
    while end < times.max(initial=0):
        end *= 10
    while len(left):
        inside = times[left] > end / 10
        if inside.any():
            yield left[inside], end
        end, left = end / 10, left[~inside]


def _felt(positions: Complexes, end: float, plate: Plate, cutoff: float) -> NDArray[np.bool_]:
    """Which sources' heat has reached the rim by the time `end`, and is not all lost on the way."""
    depths = (1 - np.abs(positions)) ** 2
    return np.asarray((depths < 5 * cutoff * end) & (depths * plate.loss < 2 * cutoff**2))


def _steady(
    position: Complexes, points: Complexes, plate: Plate, weight: float = 1
) -> tuple[Reals, Complexes]:
    """The sum of the steady modes without loss, which is the real part of an analytic function of the
    position; and that function's derivative. The modes are ρ^n at a cold rim, and ρ^n/n for n > 0 at an
    insulated one.
    """
    gaps = points - position
    if plate.insulated:
        return -2 * weight * np.log(np.abs(gaps)), 2 * weight / gaps
    return weight * (1 - abs(position) ** 2) / np.abs(gaps) ** 2, 2 * weight * points / gaps**2


def _hyperbola(end: float, steps: int) -> tuple[Complexes, Complexes]:
    """The nodes and weights of the trapezoidal rule that inverts a transform at times in (end/10, end]."""
    step = _LENGTH / steps
    size = (4 * _ANGLE - math.pi) * math.pi / (step * end)
    phase = 1j * step * np.arange(steps + 1) - _ANGLE
    rule = size * np.cos(phase) * step / math.pi
    rule[0] /= 2
    return np.asarray(size * (1 + np.sin(phase))), np.asarray(rule)


def _transient(
    positions: Complexes, weights: Reals, times: Reals, end: float, sensors: Sensors, plate: Plate
) -> Iterator[tuple[slice, Reals]]:
    """The steady values less the true ones, at times in (end/10, end], in blocks of rows.

    The modes are summed once for each point of the rule, or for each time if those are fewer.
    """
    s, rule = _hyperbola(end, _STEPS)
    few = len(times) < len(s)
    mixing = rule[:, None] * (np.exp(np.outer(s, times)) if few else np.eye(len(s)))

    def modes() -> Iterator[tuple[Complexes, float]]:
        for position, weight in zip(positions, weights, strict=True):
            count = _mode_count(abs(position), end / 10, NEGLIGIBLE, math.inf if plate.loss else 0)
            transient = _modes(np.array([abs(position)]), s, count, plate, NEGLIGIBLE)[0][0]
            yield weight * transient @ mixing, float(np.angle(position))

    total = np.zeros((len(sensor_points(sensors)), mixing.shape[1]), dtype=np.complex128)
    transform = (
        _at_angles(modes(), sensors, total) if isinstance(sensors, np.ndarray) else _on_ring(modes(), total)
    )
    if few:
        yield slice(None), transform.real
        return
    rows = max(1, _BLOCK // (len(total) + len(s)))
    for start in range(0, len(times), rows):
        checkpoint()
        block = slice(start, start + rows)
        yield block, (np.exp(np.outer(times[block], s)) @ transform).real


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


def _transforms(
    positions: Complexes, s: Complexes, earliest: float, angles: Reals, plate: Plate, cutoff: float
) -> Complexes:
    """The transient's transform and its derivatives by x and y. The axes are source, kind, s and sensor."""
    rho, phi = np.maximum(np.abs(positions), 1e-30), np.angle(positions)[:, None, None]
    # The highest modes are taken as free of heat loss, which matters only at the very edge.
    count = 1 + _mode_count(rho.max(), earliest, cutoff, cutoff**2 / 5)
    modes, excess = _modes(rho, s, count, plate, cutoff)
    n = np.arange(count)[:, None]
    turns = np.where(n, 2, 1) * np.exp(1j * n * (angles - phi))
    cosines, sines = np.ascontiguousarray(turns.real), np.ascontiguousarray(turns.imag)
    scaled = modes * (n / rho[:, None, None])
    outward, sideways = (scaled + excess).swapaxes(1, 2) @ cosines, scaled.swapaxes(1, 2) @ sines
    by_x, by_y = (
        np.cos(phi) * outward - np.sin(phi) * sideways,
        np.sin(phi) * outward + np.cos(phi) * sideways,
    )
    return np.stack([modes.swapaxes(1, 2) @ cosines, by_x, by_y], axis=1)


def _mode_count(rho: float, earliest: float, cutoff: float, lossy: float) -> int:
    """Mode n is below ρ^n. Without loss it is also below e^{−n²t}, which cuts only modes above `lossy`."""
    by_time, by_radius = math.sqrt(cutoff / earliest), cutoff / -math.log(max(rho, 1e-300))
    count = 1 + math.ceil(min(max(by_time, lossy), by_radius))
    if count > _MAX_MODES:
        raise UndecidedError(
            f"the flux of a source {1 - rho:.2g} from the boundary cannot be computed accurately "
            + (
                "on a plate that loses heat; keep the sources within 0.999 of the disk's radius"
                if lossy == math.inf
                else f"before t = {10 * earliest:g}; use later times, or a longer time step"
            )
        )
    return count


def _modes(rho: Reals, s: Complexes, count: int, plate: Plate, cutoff: float) -> tuple[Complexes, Complexes]:
    """The transform m of the steady mode less the true one, indexed by source, n and s; and ∂m/∂ρ − n·m/ρ."""
    square, radii, n = s + plate.loss, rho[:, None], np.arange(count)[:, None, None]
    root, squares = np.sqrt(square), np.vstack([radii**2 * square, square])
    ratios = np.empty((count, *squares.shape), dtype=np.complex128)
    ratio = np.zeros_like(squares)  # I_n(z)/(z·I_{n−1}(z)), by its continued fraction
    for order in range(8 + math.ceil(math.sqrt(count**2 + 5 * cutoff * np.abs(root).max())), 0, -1):
        if order % 4096 == 1:
            checkpoint()
        ratio = 1 / (2 * order + squares * ratio)
        if order <= count:
            ratios[order - 1] = ratio
    first = ive(0, radii * root) / ive(0, root) * np.exp((radii - 1) * root.real)
    # The true mode and the steady one, each over ρ^n.
    true = np.cumprod(np.concatenate([first[None], ratios[:-1, :-1] / ratios[:-1, -1:]]), axis=0)
    steady = np.ones(n.shape)
    if plate.insulated:
        true, steady = true / (n + square * ratios[:, -1:]), (n > 0) / np.maximum(n, 1)
    powers = radii**n
    excess = -(powers * radii) * (square / s) * ratios[:, :-1] * true
    return (powers * (steady - true) / s).swapaxes(0, 1), excess.swapaxes(0, 1)
