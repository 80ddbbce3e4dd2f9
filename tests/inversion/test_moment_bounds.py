"""Moments and refutations from a whole record hold for sources anywhere, under the worst noise."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from flint import acb_poly
from models import empty_model, with_sources, worst_noise

from verifier.arithmetic.boxes import scattered
from verifier.inversion.contradictions import by_whole_record
from verifier.inversion.moments.moment_bounds import moments


def usage(discs, coefficients, positions, strengths):
    disc = discs.apply(acb_poly(coefficients))
    true = np.dot(strengths, np.polynomial.polynomial.polyval(np.array(positions), coefficients))
    return abs(complex(disc.centre) - true) / float(disc.radius)


@pytest.mark.parametrize("coefficients", [[1], [0, 0, 1], [0.5, 1j, -1]])
def test_the_noise_can_fill_the_disc_of_a_combination_of_moments(coefficients):
    model = empty_model("even", 48)
    weights = coefficients @ moments(model).duals.mid[: len(coefficients)]
    noise = worst_noise(model, np.linalg.svd([weights.real, weights.imag])[2][0])
    discs = moments(with_sources(model, [0.3j], [0.5], noise))
    assert 0.8 < usage(discs, coefficients, [0.3j], [0.5]) <= 1


def test_aliasing_can_fill_the_disc_of_a_moment():
    model = empty_model("even", 12, sigma="1e-7")
    points = scattered(500)
    worst = points[np.abs(model.approx(points) @ moments(model).duals.mid[2] - points**2).argmax()]
    discs = moments(with_sources(model, [worst], [1]))
    assert 0.5 < usage(discs, [0, 0, 1], [worst], [1]) <= 1
    assert abs(complex(discs.discs[2].centre) - worst**2) <= float(discs.discs[2].radius)


@pytest.mark.parametrize(("strength", "verdict"), [(1, False), (1.3, True), (-1.3, True)])
def test_only_too_much_strength_is_impossible(strength, verdict):
    model = empty_model()
    noise = worst_noise(model, model.approx(np.array([1j]))[0])
    assert any(by_whole_record(with_sources(model, [1j], [strength], noise))) == verdict


@pytest.mark.parametrize(("size", "verdict"), [(1, False), (10, True)])
def test_only_too_much_noise_is_impossible(size, verdict):
    model = empty_model()
    noise = size * worst_noise(model, np.eye(len(model.data))[-1])
    assert any(by_whole_record(with_sources(model, [0.2], [0.5], noise))) == verdict


def test_moments_and_refutations_allow_for_the_nuisance_terms():
    model, point = empty_model("even", 24, sigma="1e-7", angle_error="0.2"), np.array([1j])
    moves = model.approx_nuisance(point)[0]
    dual = moments(model).duals.mid[1].real
    pushed = with_sources(model, point, [1], np.sign(moves @ dual) @ moves)
    assert 0.2 < usage(moments(pushed), [0, 1], point, [1]) <= 1
    model = empty_model(sigma="1e-7", angle_error="2")
    point = np.exp([0.3j])
    moves, values = model.approx_nuisance(point)[0], model.approx(point)[0]
    dual = np.linalg.lstsq(model.approx(scattered(300)), np.ones(300), rcond=None)[0]
    with mock.patch("verifier.inversion.contradictions.separating", return_value=dual):
        assert not any(by_whole_record(replace(model, data=values + np.sign(moves @ dual) @ moves)))
