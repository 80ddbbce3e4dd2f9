"""Taylor models in a few variables hold their functions at the corners, and their remainders are close."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.expansions import Expansion, monomials

FUNCTIONS = {
    "fourth power": (lambda x: x * x * x * x, lambda x: x**4),
    "decay": (Expansion.decay, lambda x: np.exp(-x)),
    "mean decay": (Expansion.mean_decay, lambda x: -np.expm1(-x) / x),
    "reciprocal": (lambda x: x.reciprocal(0.01), lambda x: 1 / x),
}


def usage(name, centre, slopes, radius=0.0):
    modelled, true = FUNCTIONS[name]
    start = Expansion.affine(
        Balls(np.array([centre]), np.array([radius])), dict(enumerate(slopes)), len(slopes)
    )
    terms, shares = modelled(start).terms, []
    for *point, side in product([-1, 0.3, 1], repeat=len(slopes) + 1):
        value = np.prod(np.power(point, monomials(len(slopes)).exponents), axis=1) @ terms.mid[:, 0]
        shares.append(abs(value - true(centre + np.dot(slopes, point) + side * radius)) / terms.rad.sum())
    return max(shares)


@pytest.mark.parametrize("name", FUNCTIONS)
@given(centre=st.floats(0.1, 200), first=st.floats(1e-3, 0.4), second=st.floats(0, 0.4))
def test_a_model_holds_its_function(name, centre, first, second):
    assert usage(name, centre, [first * centre, -second * centre]) <= 1


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_remainder_and_the_radius_are_nearly_attained(name):
    assert 0.7 < usage(name, 2.0, [0.1, 0.15]) <= 1
    assert 0.7 < usage(name, 2.0, [0.0], radius=1e-3) <= 1
