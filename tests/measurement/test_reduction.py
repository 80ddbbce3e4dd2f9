"""The reduced record holds the readings of every rig within the bounds, and each error can be filled."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from models import ANGLES, UNEVEN, drawn, model_of, reduction_of, rig_of

from verifier import Flux, Interval, UndecidedError
from verifier.approx.heat.flux import heat_flux
from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import precision
from verifier.measurement.error_set import ErrorSet
from verifier.measurement.grouping import phases
from verifier.measurement.shared_constants import SharedConstants
from verifier.problem.rig import Rig

TIMES = np.geomspace(0.02, 9, 25)


def record(position, times=TIMES):
    return Flux(times, heat_flux(np.array([position]), np.ones(1), times, ANGLES), angles=UNEVEN)


def usage(model, position, duals=None):
    """The largest share of its bound that the true source uses, for these duals or its residual."""
    w = np.array([position / float(model.length)])
    residual, box = model.data - model.approx(w)[0], np.c_[w.real, w.real, w.imag, w.imag]
    duals = residual[None] if duals is None else duals
    remainder = model.kernel.taylor_models(box, 1).remainder.sum() * np.linalg.norm(duals, axis=1)
    return (
        np.abs(duals @ residual)
        / (model.noise_bound(duals) + model.nuisance_bound(duals, box)[0] + remainder)
    ).max()


@pytest.mark.parametrize(("position", "rho"), [(0j, "0"), (0.3 - 0.4j, "0.5"), (0.9 * np.exp(0.05j), "0.9")])
def test_the_record_matches_the_flux_to_nine_digits(position, rho):
    model = model_of(record(position), noise="1e-11", max_rho=rho)
    assert usage(model, position) <= 1
    assert np.linalg.norm(model.data) > 1e7 * model.errors.radius


def test_gaps_many_sensors_and_units_are_part_of_the_record():
    times, random = np.linspace(-0.5, 4, 100), np.random.default_rng(0)
    readings = heat_flux(np.array([0.2 + 0.6j]), np.ones(1), times, 200) / -0.05
    readings[random.random(readings.shape) < 0.3], readings[:, 7], readings[50] = np.nan, np.nan, np.nan
    rig = replace(rig_of(diffusivity="1e-4", start=12), disk_radius=Fraction("0.05"), heat_flux=True)
    model = model_of(Flux(12 + 25 * times, readings), rig, noise="1e-7", max_rho="0.035")
    assert usage(model, 0.05 * (0.2 + 0.6j)) <= 1 < usage(model, 0.05 * (0.2 + 0.600001j))


@pytest.mark.parametrize(("name", "value"), [("reduction._DROPPED", 100), ("averaged_kernel.MAX_ORDER", 8)])
def test_a_coarse_record_allows_for_what_it_leaves_out(monkeypatch, name, value):
    monkeypatch.setattr(f"verifier.measurement.{name}", value)
    position = 0.7 * np.exp(1j * ANGLES[0])
    assert 0.05 < usage(model_of(record(position), noise="1e-6"), position) <= 1


def test_the_remainder_of_high_modes_goes_with_the_kernel():
    rig, position = rig_of(), 0.7 * np.exp(1j * ANGLES[0] + 0.1j)
    flux = Flux(
        [9.0],
        drawn(rig, np.random.default_rng(0), angle_error=10).readings(
            np.array([position]), np.ones(1), np.array([9.0])
        ),
        angles=UNEVEN,
    )
    model = model_of(flux, noise="1e-3", angle_error=10)
    assert model.kernel.errors[0, 1:].sum() > 10 * model.kernel.errors[0, 0]
    assert usage(model, position, np.eye(len(model.data))) <= 1
    with precision(128):
        reduction = reduction_of(flux, noise="1e-3", angle_error=10)
        weak, remainder = reduction.record(total=0.01), reduction._first.kernel(reduction.constants).remainder
    attained = np.linalg.norm(weak.errors.mixing.mid @ remainder[:, 1:], axis=0)
    assert (attained <= weak.kernel.errors[0, 1 : len(attained) + 1]).all()


@pytest.mark.parametrize("gain", [1, (0.5, 0.1)])
def test_a_bounded_error_can_fill_its_bound(gain):
    rig, flux = rig_of(gain=gain), record(0.3j)
    least = float(rig.gain.lower)
    model = model_of(replace(flux, readings=0 * flux.readings), rig, noise="1e-4")
    signs = np.sign(model.errors.mixing.mid[3]).reshape(flux.readings.shape)
    pushed = model.errors.mixing.mid[3] @ (1e-4 * signs.ravel() / least)
    assert 0.97 < pushed / model.noise_bound(np.eye(len(model.data))[3:4])[0] <= 1


@pytest.mark.parametrize(
    ("constants", "angle_error"),
    [
        ({"gain": (-2, 0.1)}, 0),
        ({"offset": (3, 0.01), "gain": 0.5}, 0),
        ({"diffusivity": (1, 0.001)}, 0),
        ({}, "0.1"),
    ],
)
def test_a_rig_at_a_corner_fills_its_nuisance_bound(constants, angle_error):
    rig, times = rig_of(**constants), np.r_[-1, TIMES[5:]]
    readings = drawn(rig, np.random.default_rng(1), angle_error=angle_error).readings(
        np.array([0.4j]), np.ones(1), times
    )
    model = model_of(Flux(times, readings, angles=UNEVEN), rig, noise="1e-8", angle_error=angle_error)
    residual = model.data - model.approx(np.array([0.4j / 0.7]))[0]
    directions = np.vstack([model.errors.directions.mid.T, model.approx_nuisance(np.array([0.4j / 0.7]))[0]])
    lengths = np.linalg.norm(directions, axis=1)
    picking = np.linalg.pinv(directions[lengths > 0.02 * lengths.max()]).T
    assert 0.8 < usage(model, 0.4j, np.vstack([picking, residual])) <= 1


def test_the_ball_about_the_errors_holds_them_and_is_not_much_larger():
    rig, random = rig_of(gain=(1, 0.02), offset=(0, 0.001)), np.random.default_rng(0)
    errors = model_of(record(0.3j), rig, noise="1e-5", sigma="1e-4").errors
    duals = random.normal(size=(200, len(errors.mixing.mid)))
    for _ in range(20):
        duals = duals + np.sign(duals @ errors.generators.mid) @ errors.generators.mid.T
        duals /= np.linalg.norm(duals, axis=1, keepdims=True)
    assert 0.6 < errors.bound(duals).max() / errors.radius <= 1


@pytest.mark.parametrize("shares", [[2, 3, 4], [1, 1, 1]])
def test_errors_along_one_line_add_up_in_the_ball(shares):
    one = Balls.exact(np.ones((1, 1)))
    errors = ErrorSet(one, np.ones(1), 2, np.array([3.0]), 4 * one, 0.5, np.array(shares, dtype=float))
    assert errors.bound(np.ones((1, 1)))[0] == pytest.approx(9.5)
    assert 9.5 <= errors.radius < 10


def test_the_design_does_not_depend_on_the_readings():
    flux = record(0.3j)
    with precision(128):
        first, second = (
            reduction_of(
                replace(flux, readings=factor * flux.readings), rig_of(gain=(1, 0.02)), sigma="1e-9"
            )._first
            for factor in (1, -1e6)
        )
        assert (first.mixing == second.mixing).all()


def test_a_row_is_used_only_if_it_is_on_one_side_of_each_switch():
    flux = Flux([0.85, 0.95, 1.1, 1.25, 2.0, 2.5], np.zeros((6, 1)))
    with precision(64):
        passed, ages = phases(flux, SharedConstants.of(rig_of(start=(1, 0.1), stop=2, diffusivity=(2, 1))))
    assert passed.tolist() == [0, 1, 1, 1, 2, 2]
    assert (ages > 0).tolist() == [True, False, False, True, False, True]
    assert ages[[3, 5]] == pytest.approx([0.15, 0.5])
    with pytest.raises(UndecidedError, match="ends before"):
        model_of(flux, rig_of(start=(2.5, 0.1)), noise=1)


def test_the_heat_loss_of_the_unit_disk_covers_every_diffusivity():
    loss = SharedConstants.of(rig_of(diffusivity=(3, 1), heat_loss=(6, 2))).loss
    assert loss == Interval(Fraction(1), Fraction(4))


@pytest.mark.parametrize("share", [Fraction(1, 1000), Fraction(1, 7), Fraction(1)])
def test_the_cells_cover_the_known_constants_and_their_grids_share_one_risk(share):
    stated = SharedConstants.of(rig_of(diffusivity=(1, 0.2), start=(0, 0.05)))
    known = stated.within("rate", Interval(Fraction("0.8"), Fraction("0.8") + share * Fraction("0.4")))
    known = known.within("start", Interval(Fraction("0.05") - share / 10, Fraction("0.05")))
    cells, risk = stated.cells(known)
    assert sum(cell.meet(known).rate.width * cell.meet(known).start.width for cell in cells) == share**2 / 25
    assert risk == Fraction(8, 10) if share < 0.01 else risk <= Fraction(1, 10)
    assert stated.cells(cells[0].meet(known))[1] >= risk


def test_a_record_that_is_narrowed_keeps_the_true_source():
    rig = rig_of(diffusivity=(1, 0.1))
    known = SharedConstants.of(rig).within("rate", Interval(Fraction("0.9999"), Fraction("1.001")))
    with precision(128):
        model = reduction_of(record(0.6j), rig, noise="1e-7").record(known)
    assert usage(model, 0.6j) <= 1 < usage(model, 0.61j)
    assert model_of(record(0.6j), Rig(), noise="1e-7").nuisance is None
