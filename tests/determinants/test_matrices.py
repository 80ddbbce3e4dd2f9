"""Matrix operations in steps, and the bounds on Gram minors, against exact arithmetic."""

import random

import pytest
from flint import acb, acb_mat, arb, fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

from verifier.arithmetic.balls import precision
from verifier.base.budget import time_limit
from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.determinants.gram import raised_minors
from verifier.determinants.matrices import adjugate, determinant, multiply, powers
from verifier.determinants.moments import bessel_terms


def gaussian_matrix(seed, rows, columns):
    draw = random.Random(seed)
    return [[acb(draw.randint(-3, 3), draw.randint(-3, 3)) for _ in range(columns)] for _ in range(rows)]


def triangle(rows):
    return [row[a:] for a, row in enumerate(rows)]


@pytest.mark.parametrize("count", [1, 2, 3, 64, 65, 129, 300])
def test_powers_are_right_and_lose_few_bits(count):
    with precision(64):
        found = powers(acb(3, 4) / 5, count, 7)
    with precision(2000):
        assert len(found) == count
        assert all(value.contains(7 * (acb(3, 4) / 5) ** k) for k, value in enumerate(found))
        assert found[-1].rel_accuracy_bits() > 45


@pytest.mark.parametrize("step", [1, 12, 50, 1e6])
def test_a_product_is_the_same_however_it_is_cut(step, monkeypatch):
    monkeypatch.setattr("verifier.determinants.matrices._STEP", step)
    left, right = gaussian_matrix(0, 7, 4), gaussian_matrix(1, 4, 5)
    with precision(64):
        assert acb_mat(multiply(left, right)) == acb_mat(left) * acb_mat(right)


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_the_adjugate_times_the_matrix_is_its_determinant(seed, size):
    rows = gaussian_matrix(seed, size, size)
    with precision(128):
        found, truth = adjugate(rows), acb_mat(rows).det()
        assert (found is None) == truth.contains(0)
        for a, row in enumerate(multiply(found, rows) if found else []):
            assert all(abs(entry - truth * (a == b)) < 1e-25 for b, entry in enumerate(row))


@pytest.mark.parametrize(
    "step",
    [adjugate, determinant, lambda rows: multiply(rows, rows), lambda rows: powers(rows[0][0], 200)],
)
def test_long_operations_heed_the_time_limit(step):
    with time_limit(1e-9), pytest.raises(OutOfTimeError):
        step([[acb(2), acb(1)], [acb(1), acb(3)]])


def test_a_table_too_large_for_memory_is_refused():
    with precision(1 << 16), pytest.raises(UndecidedError, match="memory"):
        bessel_terms(511, arb(5))


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(0, 2), st.sampled_from([10, 16, 128]))
def test_raised_minors_are_true_at_any_precision_and_tight_at_a_high_one(seed, size, deficiency, bits):
    with precision(256):
        factor = acb_mat([[*row, 1] for row in gaussian_matrix(seed, size, max(1, size - deficiency))])
        rows = (factor * factor.conjugate().transpose()).tolist()
        truths = [acb_mat([row[:m] for row in rows[:m]]).det().real for m in range(1, size + 1)]
    with precision(bits):
        bounds = raised_minors(triangle(rows))[1:]
    for bound, truth in zip(bounds, truths, strict=True):
        assert not bound.upper() < truth
        assert bits < 128 or bound - truth < 1e-15


@pytest.mark.parametrize(("bits", "most"), [(24, 1e200), (48, 1e100), (128, 1.001)])
def test_raised_minors_of_the_hilbert_matrix(bits, most):
    hilbert = fmpq_mat.hilbert(16, 16)
    with precision(256):
        rows = acb_mat(hilbert).tolist()
    with precision(bits):
        assert 1 < raised_minors(triangle(rows))[-1] / hilbert.det() < most


def test_raised_minors_cover_every_matrix_in_the_balls():
    with precision(64):
        assert raised_minors([[acb(1), acb(arb(1, 1 / 64))], [acb(1)]])[2] > 1 - fmpq(63, 64) ** 2
        assert not raised_minors([[acb(1), acb(arb(0, 9))], [acb(1)]])[2].is_finite()
        assert not raised_minors([[acb(1), acb(2)], [acb(1)]])[2].is_finite()


def test_raised_minors_cover_the_rounding_of_the_factor():
    """All balls are exact here, and the square root of the small second pivot is rounded down."""
    for k in range(1, 9):
        entry = 1 - fmpq(k, 2**20)
        with precision(30):
            assert raised_minors([[acb(1), acb(arb(entry))], [acb(1)]])[2] > 1 - entry**2
