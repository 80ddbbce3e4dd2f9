"""Taylor models of polynomials on boxes, against direct evaluation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier.arithmetic.boxes import cover, frames, meets_disc, scattered
from verifier.arithmetic.taylor_models import Polynomials, exponents


def direct(coefficients, points):
    waves = points[:, None] ** np.arange(coefficients.shape[0])
    radial = (2 * np.abs(points[:, None]) ** 2 - 1) ** np.arange(coefficients.shape[1])
    return np.einsum("pn,nm,pm->p", waves, coefficients, radial).real


def usage(coefficients, boxes, degree, width=0.0):
    """The largest share of its remainder by which a model misses its polynomial at the corners."""
    errors = np.full((1, len(coefficients)), width * coefficients.shape[1])
    terms, remainder = Polynomials(coefficients[None, None] + 0j, errors).taylor_models(boxes, degree)
    centres, reach = frames(boxes)
    shares = []
    for xi, eta in ((1, 1), (1, -1), (-1, 1), (-1, -1), (0.3, -0.6)):
        points = centres + xi * reach[:, 0] + 1j * eta * reach[:, 1]
        basis = [np.cos(a * np.arccos(xi)) * np.cos(b * np.arccos(eta)) for a, b in exponents(degree)]
        gaps = np.abs(terms[:, 0, :, 0] @ basis - direct(coefficients + width, points))
        shares += list((gaps / remainder[:, 0])[np.abs(points) <= 1])
    return max(shares)


@given(seed=st.integers(0, 10**6), halvings=st.integers(2, 7), degree=st.sampled_from([1, 4, 7]))
def test_a_model_holds_its_polynomial(seed, halvings, degree):
    random = np.random.default_rng(seed)
    coefficients = random.normal(size=(9, 5, 2)) @ [1, 1j] * (random.random((9, 5)) < 0.3)
    assert usage(coefficients, cover(halvings), degree) <= 1


@pytest.mark.parametrize(("n", "m", "degree"), [(5, 0, 4), (9, 0, 4), (0, 1, 1), (0, 5, 1), (3, 4, 3)])
def test_the_remainder_is_nearly_attained(n, m, degree):
    coefficients = np.zeros((n + 1, m + 1), dtype=complex)
    coefficients[n, m] = np.exp(-1j * n * np.pi / 4)
    assert 0.5 < usage(coefficients, np.array([[0.68, 0.7, 0.68, 0.7]]), degree) <= 1


def test_a_model_covers_the_rounding_and_the_width_of_its_coefficients():
    point = np.array([[0.9, 0.9, 0.1, 0.1]])
    assert usage(np.random.default_rng(1).normal(size=(30, 6)), point, 4) <= 1
    assert 0.5 < usage(np.ones((2, 2)), point, 4, width=1e-3) <= 1


def test_ranges_and_largest_values_are_true_and_sharp():
    coefficients = np.random.default_rng(2).normal(size=(5, 3, 2)) @ [1, 1j]
    polynomial, boxes = Polynomials(coefficients[None, None], np.zeros((1, 5))), cover(10)
    values, ranges = direct(coefficients, np.exp(0.01j * np.arange(629))), polynomial.ranges(boxes)
    values = np.append(values, direct(coefficients, scattered(3000)))
    assert ranges.lower.min() <= values.min() < ranges.lower.min() + 0.2 * np.ptp(values)
    assert ranges.upper.max() >= values.max() > ranges.upper.max() - 0.2 * np.ptp(values)
    assert 1 <= polynomial.largest(boxes)[0] / np.abs(values).max() < 1.3


def test_boxes_cover_the_disc_to_its_edge():
    boxes, points = cover(7), np.append(scattered(500), np.exp(0.1j * np.arange(63)))
    x, y = points.real[:, None], points.imag[:, None]
    assert (
        ((boxes[:, 0] <= x) & (x <= boxes[:, 1]) & (boxes[:, 2] <= y) & (y <= boxes[:, 3])).any(axis=1).all()
    )
    assert meets_disc(np.array([[0.6, 1, 0.8, 1], [0.61, 1, 0.8, 1]])).tolist() == [True, False]
    assert abs(frames(np.array([[0.6, 1, 0.8, 1]]))[0][0]) <= 1


def test_a_combination_of_components_carries_their_errors():
    coefficients = np.random.default_rng(3).normal(size=(1, 2, 4, 2, 2)) @ [1, 1j]
    dual, point = np.array([[3.0, 4.0]]), np.array([[0.5, 0.5, 0.25, 0.25]])
    values = Polynomials(coefficients, np.array([[0.1, 0, 0, 0]])).combined(dual).ranges(point)
    true = direct(np.tensordot(dual[0], coefficients[0], 1), np.array([0.5 + 0.25j]))
    assert (values.mid[0, 0], values.rad[0, 0]) == pytest.approx((true[0], 0.5))
