"""Arrays of balls hold the exact results, and are no wider than they need be."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import ball, lower, precision, upper
from verifier.arithmetic.rounding import above, norm

exactly = np.vectorize(Fraction, otypes=[object])
OPERATIONS = {
    "sum": lambda a, b: a + b,
    "difference": lambda a, b: a - b,
    "product": lambda a, b: a * b,
    "matrix product": lambda a, b: a @ b,
    "total": lambda a, b: a.sum(axis=0),
}


def held(balls, values):
    return (abs(exactly(balls.mid) - values) <= exactly(balls.rad)).all()


@pytest.mark.parametrize("name", OPERATIONS)
@given(seed=st.integers(0, 10**6), width=st.sampled_from([0, 1e-16, 0.5]))
def test_an_operation_holds_its_result_at_the_ends_of_the_balls(name, seed, width):
    random = np.random.default_rng(seed)
    mids, rads, signs = (
        random.normal(size=(2, 3, 3)),
        width * random.random((2, 3, 3)),
        random.choice([-1, 1], 2),
    )
    mids = np.abs(mids) if seed % 2 else mids
    balls = OPERATIONS[name](*map(Balls, mids, rads))
    assert held(
        balls, OPERATIONS[name](*(exactly(mids) + signs[:, None, None].astype(object) * exactly(rads)))
    )
    assert balls.rad.max() < 1e-13 + 30 * width


def test_complex_products_and_sums_of_runs_hold_their_results():
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 6, 6))
    product = Balls.exact(a + 1j * b) @ (c + 1j * d)
    real, imaginary = (
        exactly(a) @ exactly(c) - exactly(b) @ exactly(d),
        exactly(a) @ exactly(d) + exactly(b) @ exactly(c),
    )
    gaps = (exactly(product.mid.real) - real) ** 2 + (exactly(product.mid.imag) - imaginary) ** 2
    assert (gaps <= exactly(product.rad) ** 2).all()
    assert held(
        Balls.exact(a).sums(np.array([0, 4])), [exactly(a[:4]).sum(axis=0), exactly(a[4:]).sum(axis=0)]
    )


@pytest.mark.parametrize("width", [0, 1e-3, 1])
def test_decay_holds_the_exponential(width):
    points = np.linspace(0, 128, 41)
    values = Balls(points, np.full(41, float(width))).decay()
    with precision(200):
        for point, mid, rad in zip(points, values.mid, values.rad, strict=True):
            assert all(arb(mid, rad).contains((side * arb(width) - point).exp()) for side in (-1, 1))
    assert (values.rad / values.mid).max() < 1e-11 + 2.1 * width
    beyond = Balls.exact([-1.0, 129.0, 1e9]).decay()
    assert np.isinf(beyond.rad[0])
    assert ((beyond.lower[1:] <= 0) & (beyond.upper[1:] < 1e-55)).all()


@pytest.mark.parametrize("scale", [1e-40, 1, 1e40])
def test_the_spectral_norm_is_just_above_the_true_one(scale):
    matrix = scale * np.random.default_rng(0).normal(size=(30, 50))
    assert 1 <= Balls.exact(matrix).spectral_norm() / np.linalg.norm(matrix, 2) < 1.01
    assert Balls(0 * matrix, np.abs(matrix)).spectral_norm() >= np.linalg.norm(np.abs(matrix), 2)


def test_the_size_of_a_huge_complex_ball_is_never_too_small():
    with np.errstate(over="ignore"):
        assert Balls.exact([1e200 + 1e200j]).size[0] >= 1.5e200


def test_conversions_and_norms_round_outward():
    with precision(200):
        thirds = [arb(k) / 3 for k in range(1, 30)]
        assert held(Balls.of(thirds), [Fraction(k, 3) for k in range(1, 30)])
        assert held(Balls.of([arb(1, 0.5)]), [Fraction(3, 2)])
        assert all(above(third) >= upper(third) for third in thirds)
        for k in range(1, 30):
            assert norm(np.ones(k)) >= lower(ball(k).sqrt())
    assert held(Balls.typed(np.arange(1, 30) / 10), [Fraction(k, 10) for k in range(1, 30)])
