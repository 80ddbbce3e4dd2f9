"""Every rim, heat loss and a stop, against a finite-volume solve and the eigenfunction series."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy.linalg import eigh_tridiagonal
from scipy.special import iv, ivp, jn_zeros, jnp_zeros, jv

from verifier import UndecidedError
from verifier.approx.heat.constants import Constants
from verifier.approx.heat.flux import Plate, heat_accuracy, response, rim_values
from verifier.problem.rig import Rig

ANGLES = np.array([5.9, 0.03, 1.7, 3.0])
PLATES = [Plate(False, 0.7), Plate(True), Plate(True, 0.1), Plate(True, 30, 0.3), Plate(False, 0, 0.3)]


@cache
def roots(n, insulated):
    return (jnp_zeros if insulated else jn_zeros)(n, 24)


def eigenfunction_mode(n, rho, t, plate):
    h, j = plate.loss, roots(n, plate.insulated)
    k, decay = math.sqrt(h), np.exp(-np.outer(t, j * j + h)) / (j * j + h)
    if not plate.insulated:
        steady = iv(n, k * rho) / iv(n, k) if h else rho**n
        return steady - decay @ (2 * j * jv(n, j * rho) / jv(n + 1, j))
    if h:
        steady = iv(n, k * rho) / (k * ivp(n, k)) - (n == 0) * 2 * np.exp(-h * t) / h
    else:
        steady = rho**n / n if n else 2 * t + rho**2 / 2 - 0.25
    return steady - decay @ (2 * jv(n, j * rho) / ((1 - (n / j) ** 2) * jv(n, j)))


def finite_volume_mode(n, rho, t, plate, cells=105):
    """Rings of equal width, exact in time. It uses no Bessel function. The source is at a ring's middle."""
    middles, faces = (np.arange(cells) + 0.5) / cells, np.arange(1.0, cells)
    areas, leak = middles / cells, 0 if plate.insulated else 2 * cells
    diagonal = (np.r_[0, faces] + np.r_[faces, leak]) / areas + (n / middles) ** 2 + plate.loss
    rates, shapes = eigh_tridiagonal(diagonal, -faces / np.sqrt(areas[1:] * areas[:-1]))
    shapes, rates = shapes / np.sqrt(areas)[:, None], np.maximum(rates, 1e-12)
    return -np.expm1(-np.outer(t, rates)) / rates @ (shapes[int(rho * cells)] * shapes[-1]) * (leak or 1)


def summed(mode, position, times, plate, modes):
    total = np.zeros((len(times), len(ANGLES)))
    for sign, elapsed in ((1, times), (-1, times - plate.stop)):
        for n in range(modes if (on := elapsed > 0).any() else 0):
            waves = (2 if n else 1) * np.cos(n * (ANGLES - np.angle(position)))
            total[on] += sign * np.outer(mode(n, abs(position), elapsed[on], plate), waves)
    return total / math.tau


@pytest.mark.parametrize("plate", PLATES)
@pytest.mark.parametrize("position", [0, 0.3 - 0.4j])
def test_it_matches_the_eigenfunction_series_to_the_stated_accuracy(plate, position):
    times = np.array([-1, 0.0079, 0.0081, 0.03, 0.1, 0.31, 0.8, 0.81, 3, 8, 8.1, 100])
    model = np.array([position], dtype=complex), np.ones(1), times, ANGLES, plate
    error = np.abs(rim_values(*model) - summed(eigenfunction_mode, position, times, plate, 48)).max()
    assert error < heat_accuracy(*model) < 1e-9


@pytest.mark.parametrize("plate", PLATES)
def test_it_matches_a_finite_volume_solve(plate):
    times, position = np.array([0.02, 0.1, 0.35, 2]), 0.3 - 0.4j
    values = rim_values(np.array([position]), np.ones(1), times, ANGLES, plate)
    error = np.abs(values - summed(finite_volume_mode, position, times, plate, 16)).max()
    assert error < 1e-3 * np.abs(values).max()


@pytest.mark.parametrize("plate", [Plate(False, 0.7), Plate(True, 0.1)])
def test_the_derivatives_match_differences(plate):
    positions, strengths = np.array([0, 0.5 - 0.6j]), np.array([2.0, -1.0])
    times, step = np.array([-1, 0.004, 0.05, 0.6, 9]), 1e-6

    def slope(position=0, time=0, loss=0):
        ahead, behind = (
            rim_values(
                positions + d * position,
                strengths,
                times + d * time,
                ANGLES,
                Plate(plate[0], plate[1] + d * loss),
            )
            for d in (step, -step)
        )
        return pytest.approx((ahead - behind) / (2 * step), abs=2e-6)

    found = response(positions, strengths, times, ANGLES, plate, 30)
    value, by_x, by_y = np.tensordot(strengths, found.sources, axes=1)
    assert value == pytest.approx(rim_values(positions, strengths, times, ANGLES, plate), abs=1e-11)
    assert (by_x, by_y) == (slope(position=1), slope(position=1j))
    assert (found.by_time, found.by_loss) == (slope(time=1), slope(loss=1))


def test_an_insulated_plate_keeps_the_heat_of_a_pulse():
    rig = Rig(disk_radius=Fraction(2), rim="insulated", conductivity=Fraction(5))
    constants = replace(Constants.nominal(rig, ANGLES), diffusivity=3, start=1, stop=8, offset=np.full(4, 20))
    readings = constants.readings(np.array([1 + 0.5j]), np.array([11.0]), np.array([0.5, 99]))
    rise = 11 * 7 / (math.pi * 2**2) * 3 / 5  # Energy over area, over the heat capacity K/A.
    assert readings == pytest.approx(np.array([[20] * 4, [20 + rise] * 4]), abs=1e-9)


def test_heat_loss_at_the_very_edge_is_refused():
    with pytest.raises(UndecidedError, match="loses heat"):
        rim_values(np.array([0.9999 + 0j]), np.ones(1), np.ones(1), 4, Plate(loss=1))
