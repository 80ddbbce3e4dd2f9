"""Lower bounds on c·A, and the bounds on strength that follow from them."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from inversion.positive.scenes import TWO, masses, model
from verifier.arithmetic.boxes import scattered
from verifier.inversion.positive import lower_bounds as subdivision
from verifier.inversion.positive.lower_bounds import lower_bounds
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.proposals.positive_duals import DualProposer

LEFT, RIGHT = Disc(-0.5 + 0.25j, 0.25), Disc(0.5 - 0.25j, 0.25)
POINTS = np.append(scattered(20_000), np.exp(1j * np.linspace(0, 7, 999)))


def sampled_lower_bounds(dual, zone, empty):
    values, inside = model().approx(POINTS) @ dual, zone.approx_has(POINTS, 0)
    allowed = ~empty.approx_has(POINTS, 0)
    return min(1, values[inside & allowed].min()), min(0, values[~inside & allowed].min())


@pytest.mark.parametrize("seed", range(4))
def test_lower_bounds_are_true_and_tight(seed, monkeypatch):
    dual = np.random.default_rng(seed).normal(size=len(model().data)) / model().approx(POINTS).std(axis=0)
    zone, empty = Zone((LEFT,)), Zone((Disc(0.6j, 0.7),))
    truth = np.array(sampled_lower_bounds(dual, zone, empty))
    found = np.array(lower_bounds(model(), dual, zone, [empty], 1, (0.05, 0.05))[:2])
    assert (found <= truth).all()
    assert (found > 1.1 * truth - 0.3).all()
    for limit in ("_MOST_BOXES", "_MOST_LEVELS"):
        with monkeypatch.context() as patch:
            patch.setattr(subdivision, limit, 0)
            assert (lower_bounds(model(), dual, zone, [empty], 1, (0, 0))[:2] <= truth).all()


def test_a_speck_smaller_than_any_box_still_counts(monkeypatch):
    monkeypatch.setattr(subdivision, "_MOST_LEVELS", 0)
    dual, speck = -model().data, Disc(0.3 + 0.2j, 1e-4)
    value = (model().approx(np.array([speck.centre])) @ dual)[0]
    assert lower_bounds(model(), dual, Zone((speck,)), [], 1, (0, 0)).inside <= value < 0
    assert lower_bounds(model(), dual, Zone(), [Zone(outside=(speck,))], 1, (0, 0)).inside <= value


def test_a_dual_vector_for_a_lower_bound_gives_no_upper_bound(monkeypatch):
    bounds = masses()
    proposal = bounds.proposer.propose(Zone((LEFT,)), -1)
    monkeypatch.setattr(DualProposer, "propose", lambda *_: proposal)
    assert bounds.most(Zone((LEFT,)), 0.01) == 1


def test_lower_bounds_allow_for_every_rig_within_the_tolerances():
    loose = model(angle_error="2")
    # These terms are enlarged, so that no slack in the bound on the kernel can stand in for them.
    loose = replace(loose, nuisance=replace(loose.nuisance, coefficients=50 * loose.nuisance.coefficients))
    turn = loose.approx_nuisance(np.array([0.8]))[0, 1]
    dual = turn / (turn @ turn)
    nominal = loose.approx(POINTS[::20]) @ dual
    worst = (nominal - np.abs(loose.approx_nuisance(POINTS[::20]) @ dual).sum(axis=1)).min()
    found = lower_bounds(loose, dual, Zone(), [], 0, (1e-3, 1e-3)).inside
    assert 2 * worst < found <= worst < nominal.min() - 0.1


def test_bounds_are_true_and_near_what_other_sources_attain():
    bounds, rest = masses(), Zone(outside=(LEFT, RIGHT))
    assert 0.23 < bounds.least(Zone((LEFT,)), 0) <= 0.25 <= bounds.most(Zone((LEFT,)), 0) < 0.255
    rival = bounds.proposer.propose(Zone(outside=(Disc(LEFT.centre, 0.26), Disc(RIGHT.centre, 0.26))), 1)
    residual = rival.strengths @ model().approx(rival.points) - model().data
    assert np.linalg.norm(residual) < 1
    assert 0 < bounds.most(rest, 0) < 1.5 * rival.strengths @ rest.approx_has(rival.points, 0)


def test_a_source_that_hides_in_the_errors_is_allowed_for():
    hidden = masses((*TWO, (0, 0.3, 0.001)), "1e-3", TWO)
    assert 0.001 / 4 <= hidden.most(Zone((Disc(0.6j, 0.05),)), 0) < 0.03


@pytest.mark.parametrize(("factor", "shift"), [(0.5, 0), (2, 0), (1, -0.2), (1, 0.2), (-1, 0), (0, 0)])
def test_poor_dual_vectors_with_a_flattering_estimate_give_true_bounds(factor, shift, monkeypatch):
    bounds, honest = masses().within(Fraction(5, 8)), DualProposer.propose
    constant = honest(bounds.proposer, Zone(), 1).dual
    proposals = {sign: honest(bounds.proposer, Zone((LEFT,)), sign) for sign in (1, -1)}

    def flattering(proposer, zone, sign):
        return proposals[sign]._replace(dual=factor * proposals[sign].dual + shift * constant, estimate=-9)

    monkeypatch.setattr(DualProposer, "propose", flattering)
    monkeypatch.setattr("verifier.inversion.positive.mass_bounds._ROUNDS", 1)
    assert bounds.least(Zone((LEFT,)), 0.01) <= 0.25 <= bounds.most(Zone((LEFT,)), 0.01)


def test_dual_vectors_refute_only_by_what_is_proved_of_them(monkeypatch):
    assert masses((TWO[0], (0.25, -0.125, -0.1))).impossible()
    assert masses(max_total_strength="2.4").impossible()
    assert not masses(max_total_strength="2.5").impossible()
    bounds = masses()
    lie = bounds.proposer.fit()._replace(dual=-model().data, estimate=-1e6)
    monkeypatch.setattr(DualProposer, "fit", lambda proposer: lie)
    assert not bounds.impossible()
