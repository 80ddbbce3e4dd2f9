"""Each bound behind `certify`, for truth and for tightness, with its error term made to matter."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, acb_mat, arb, fmpz, fmpz_poly
from hypothesis import assume, example, given
from hypothesis import strategies as st
from reference import delta, det, from_ball, hankel, inside, moment, mp, real
from strategies import triples
from support import EXAMPLES

import verifier
from verifier import Configuration
from verifier.arithmetic.balls import ball, precision
from verifier.counts.circle import _far_half, _zeros_squared, least_ratio, winding
from verifier.counts.contour import _decimal, margin
from verifier.determinants import family as family_module
from verifier.determinants.family import Family
from verifier.determinants.hankel import chebyshev_minors, minors
from verifier.determinants.majorant import INNER_RADIUS, OUTER_RADIUS, entry_bounds, majorants, mode_profiles
from verifier.determinants.matrices import determinant, gram_minors
from verifier.determinants.models import (
    PolynomialModel,
    f0_model,
    interpolate,
    interpolation_error,
    restricted,
    rounded,
)
from verifier.determinants.moments import MomentCircle, bessel_terms, roots_of_unity
from verifier.determinants.nodes import nodes

FIVE = verifier.load(EXAMPLES / "five.toml").sources
CIRCLE = np.exp(2j * np.pi * np.arange(20000) / 20000)
gaussian = st.lists(st.tuples(st.integers(-99, 99), st.integers(-99, 99)), min_size=1, max_size=9)


def model(pairs, error=0, scale=1):
    return PolynomialModel(
        [fmpz(a * scale) for a, _ in pairs], [fmpz(b * scale) for _, b in pairs], fmpz(error), arb(1), 0
    )


def values(pairs):
    return np.polyval([complex(*pair) for pair in reversed(pairs)], CIRCLE)


def miss(fit, function, z):
    """The error of a model at z, as a share of its bound."""
    polynomial = mp.polyval([mp.mpc(int(a), int(b)) for a, b in zip(fit.re, fit.im, strict=True)][::-1], z)
    return abs(function(z) / from_ball(fit.unit) / z**fit.shift - polynomial) / int(fit.error)


def f0(s):
    return mp.besseli(0, mp.sqrt(s))


def cleared(sources, m, s):
    return f0(s) * delta(sources, m, s) * (-2 * mp.pi) ** m


@pytest.mark.parametrize("length", [3, 5, None])
@pytest.mark.parametrize(
    "sources", [FIVE, Configuration([(0.99, 0, 1)]).sources, Configuration([(0, 0, 1)]).sources]
)
def test_moment_balls_contain_the_truth_even_from_short_series(sources, length, monkeypatch):
    monkeypatch.setattr(
        "verifier.determinants.moments.bessel_terms", lambda *a: [r[:length] for r in bessel_terms(*a)]
    )
    with precision(128):
        ((ball_f0, balls),) = MomentCircle(nodes(sources), 4, arb(2)).at([acb(1)])
        for value, truth in [(ball_f0, f0(2))] + [
            (b, -2 * mp.pi * moment(sources, n, 2)) for n, b in enumerate(balls)
        ]:
            assert value.overlaps(acb(str(truth.real), str(truth.imag)))
            assert length or value.rad() < 1e-34


def test_the_tail_of_the_numerator_is_counted_on_its_own(monkeypatch):
    monkeypatch.setattr(
        "verifier.determinants.moments.bessel_terms", lambda *a: [r[:3] for r in bessel_terms(*a)]
    )
    with precision(128):
        circle = MomentCircle(nodes(Configuration([(0.5, 0, 1)]).sources), 1, arb(12))
        assert sum(circle._rows[0], acb(0)).overlaps(acb(str(f0(3))))


def test_the_profiles_behind_the_majorant_count_their_tails(monkeypatch):
    monkeypatch.setattr(
        "verifier.determinants.majorant.bessel_terms", lambda *a: [r[:3] for r in bessel_terms(*a)]
    )
    rows = mode_profiles(nodes(Configuration([(0.5, 0, 1)]).sources), 3, arb(1))
    for n, (value,) in enumerate(rows):
        assert value.overlaps(arb(str(mp.besselj(n, 0.5) / mp.besselj(n, 1))))
        assert value.rad() < 0.1


@given(triples(3), st.sampled_from([Fraction(1, 100), 1, INNER_RADIUS, 6, OUTER_RADIUS]), st.integers(0, 7))
def test_majorants_are_true(sources, reach, eighth):
    assume(any(x or y for x, y, _ in sources))
    sources = Configuration(sources).sources
    with precision(256):
        bounds = majorants(nodes(sources), 4, ball(reach))
    s = real(reach) * mp.expjpi(mp.mpf(eighth) / 4)
    for m, bound in enumerate(bounds, 1):
        assert abs(cleared(sources, m, s)) <= from_ball(bound).real * (1 + 1e-12)


@pytest.mark.parametrize(
    ("sources", "m", "s", "most"),
    [
        ([(0.5, 0, 1)], 1, 13, 1.0001),
        ([(0.5, 0, 1)], 2, -13, 60),
        ([(0.5, 0, 1)], 14, -0.01, 1.01),
        ([(0.99999, 0, 1)], 1, 4, 1.001),
        ([(0.5, 0, 1), (0, 0, 1000)], 2, 0.01, 1.1),
        ([(0.5, 0, 1), (0, 0, 1000)], 2, -6, 1.5),
        ([(0.5, 0, 1), (-0.5, 0, 1), (0, 0, 1000)], 3, 0.01, 1.1),
        ([(s.x, s.y, s.q) for s in FIVE], 8, -1, 1000),
    ],
)
def test_majorants_are_tight(sources, m, s, most):
    sources = Configuration(sources).sources
    with precision(256):
        bound = majorants(nodes(sources), m, arb(abs(s)))[-1]
    assert 1 - 1e-12 <= from_ball(bound).real / abs(cleared(sources, m, mp.mpf(s))) < most


def test_the_border_term_of_the_majorant_is_needed():
    sources = Configuration([(0.01, 0, 1)]).sources
    with precision(256):
        bound = majorants(nodes(sources), 2, arb(13))[-1]
        corner = majorants(nodes(sources), 1, arb(13))[0]
    share = abs(cleared(sources, 2, mp.mpf(-13))) / from_ball(bound).real
    assert 0.01 < share <= 1
    assert corner < 1.001


@example([(0.5, 0, 1000), (0, 0.6, 1000), (-0.7, 0, 1000)], 4, 1)
@given(triples(3), st.integers(1, 4), st.sampled_from([1, -1, 1j]))
def test_bounds_on_entries_and_cofactors_are_true(sources, m, direction):
    sources, s = Configuration(sources).sources, mp.mpc(OUTER_RADIUS * direction)
    matrix = [[-2 * mp.pi * entry for entry in row] for row in hankel(sources, m, s)]
    on_entries, on_cofactors = (from_ball(bound).real * (1 + 1e-12) for bound in entry_bounds(sources, m))
    for a in range(m):
        for b in range(m):
            minor = det([row[:b] + row[b + 1 :] for row in matrix[:a] + matrix[a + 1 :]])
            assert abs(f0(s) * matrix[a][b]) <= on_entries
            assert abs(f0(s) * minor) <= on_cofactors + 1e-100


@pytest.mark.parametrize("shift", [0, 3])
def test_the_interpolation_error_is_true_and_attained_by_a_pure_power(shift):
    """(z/8)^(D + v) is at most 1 on |z| = 8, and is the worst case."""
    with precision(128):
        samples = [(z / 8) ** (6 + shift) for z in roots_of_unity(6)]
        fit = interpolate(samples, shift, interpolation_error(arb(1), arb(1) / 8, 6 + shift), 60)
    assert 0.87 < miss(fit, lambda z: (z / 8) ** (6 + shift), mp.expjpi(mp.mpf(1) / 6)) <= 1


def test_the_interpolation_error_sums_all_omitted_terms():
    omitted = sum(3 / 2**k for k in range(4, 60))
    assert float(interpolation_error(arb(3), arb(1) / 2, 4)) == pytest.approx(2 * omitted)


@pytest.mark.parametrize(
    ("coefficients", "least"),
    [([1] + [2**-13] * 40, 0.8), ([Fraction(2**18 + 999, 1000)] * 40, 0.1), ([arb(1, 2**-5)], 0.9)],
)
def test_rounding_counts_dropped_terms_lost_digits_and_radii(coefficients, least):
    balls = [acb(ball(c) if isinstance(c, Fraction) else c) for c in coefficients]
    fit = rounded(balls, arb(0), 10)
    truth = sum(from_ball(value.real.upper()) for value in balls)
    assert least < miss(fit, lambda _: truth, mp.mpf(1)) <= 1


@pytest.mark.parametrize("error", [0, 10**4])
def test_a_restricted_model_keeps_its_error_and_its_power_of_z(error):
    wide = model([(5, -2), (7, 1), (-3, 9)], error, 10**6)._replace(unit=arb(3), shift=2)
    fit = restricted(wide, ball(Fraction(1, 3)), 20)

    def function(z):
        return 3 * (z / 3) ** 2 * (10**6 * mp.polyval([-3 + 9j, 7 + 1j, 5 - 2j], z / 3) + error)

    assert (0.99 if error else 0) <= max(miss(fit, function, mp.expj(k)) for k in range(6)) <= 1
    assert error or fit.error < 10


def test_a_folded_series_gives_the_same_moments():
    with precision(256):
        circle, units = MomentCircle(nodes(FIVE), 5, arb(3)), roots_of_unity(3)
        for (_, plain), (_, folded) in zip(circle.at(units), circle.at(units, 3), strict=True):
            assert all(abs(a - b) < 1e-70 for a, b in zip(plain, folded, strict=True))


def test_the_model_of_f0_counts_its_tail(monkeypatch):
    monkeypatch.setattr(
        "verifier.determinants.models.bessel_terms", lambda *a: [r[:4] for r in bessel_terms(*a)]
    )
    assert 0.5 < miss(f0_model(arb(5), 40), lambda z: f0(5 * z), mp.mpf(1)) <= 1


@pytest.mark.parametrize("points", [2, 4, None])
@pytest.mark.parametrize("radius", [Fraction(1, 10), Fraction(11, 2)])
def test_models_of_the_determinants_are_true_however_few_the_points(radius, points, monkeypatch):
    if points:
        monkeypatch.setattr(family_module, "points_needed", lambda *_: points)
    fits = Family(FIVE, {m: max(m - 5, 0) for m in range(1, 8)}, ()).models(radius, [1, 4, 7], 32)
    for m, fit in fits.items():
        for z in (mp.mpf(-1), mp.expj(1), mp.mpc(0.3, 0.2)):
            assert miss(fit, lambda z, m=m: cleared(FIVE, m, real(radius) * z), z) <= 1
        assert points or fit.error * 2**26 < max(map(abs, fit.re + fit.im))


@given(gaussian)
def test_winding_counts_the_roots_inside_and_respects_the_error(pairs):
    least = np.abs(values(pairs)).min()
    assume(least > 0.5)
    roots = np.roots([complex(*pair) for pair in reversed(pairs)])
    assert winding(model(pairs, int(300 * least), 1000)) == np.sum(np.abs(roots) < 1)
    assert winding(model(pairs, int(1000 * least) + 1, 1000)) is None


@pytest.mark.parametrize("pairs", [[(5, 0), (3, 4)], [(1, 0), (1, 0)], [(3, 0), (0, 0), (0, 0), (2, 2)]])
def test_a_zero_on_or_near_the_circle_gives_no_winding(pairs):
    assert winding(model(pairs, 1)) is None


@pytest.mark.parametrize("error", [0, 50, 161])
def test_squaring_the_zeros_carries_the_error_along(error):
    """(10 + 6z)² has no dominant term, and comes within 16 of zero."""
    assert winding(model([(100, 0), (120, 0), (36, 0)], error, 10)) == (0 if error < 160 else None)


def test_a_squared_model_covers_the_worst_function():
    fit = _zeros_squared(model([(7, 0)], 5))
    assert (fit.re, fit.error) == ([49], 12**2 - 49)


def test_the_dominant_term_allows_for_rounded_square_roots():
    """4 exceeds 1 + 1 + 1, but not √2 + √2 + √2."""
    pairs = [(4, 0)] + [(-1, -1) if k % 8 == 1 else (0, 0) for k in range(1, 18)]
    roots = np.roots([complex(*pair) for pair in reversed(pairs)])
    assert winding(model(pairs)) == np.sum(np.abs(roots) < 1) == 1


@given(gaussian)
def test_least_ratio_encloses_the_sampled_minimum(pairs):
    below = [(10, 0), (3, 2), (0, -1)]
    sampled = (np.abs(values(pairs) / values(below)) ** 2).min()
    assume(sampled > 0.01)
    low, high = least_ratio(model(pairs), model(below), Fraction(1, 1000))
    assert low <= sampled * (1 + 1e-12)
    assert sampled * 0.99 < high < low * (1 + 2**-21)
    assert least_ratio(model(pairs), model(below), Fraction(sampled) * Fraction(101, 100)) is None


def test_long_coefficients_are_cut_and_rounded_without_harm(monkeypatch):
    """|10^30·(3 + z)| is least at z = −1, where the search starts its second piece."""
    monkeypatch.setattr("verifier.counts.circle._BITS_AT_ONCE", 1)
    low, high = least_ratio(model([(3, 0), (1, 0)], scale=10**30), model([(1, 0)], scale=2**100), Fraction(1))
    assert low < Fraction(2 * 10**30, 2**100) ** 2 <= high < low * (1 + 2**-21)
    poly = fmpz_poly([3**200, -(5**90), 7])
    assert _far_half(poly) == poly(fmpz_poly([1, 2]))


def test_least_ratio_gives_up_the_slack_that_it_prunes_with():
    """|2^26 + (3 + 4i)z|² varies by less than the tolerance, so its minimum is never visited."""
    low, high = least_ratio(model([(2**26, 0), (3, 4)]), model([(1, 0)]), Fraction(1))
    assert low <= (2**26 - 5) ** 2 < high


@pytest.mark.parametrize("exponent", [-300, -40, 0, 30])
def test_a_margin_is_rounded_outward_to_ten_digits(exponent):
    value = Fraction(2, 3) * Fraction(10) ** exponent
    found = _decimal(ball(value))
    assert value in found
    assert found.width == Fraction(10) ** (exponent - 10)


def test_a_margin_spans_both_bounds_of_the_search(monkeypatch):
    monkeypatch.setattr("verifier.counts.contour.least_ratio_at_single_minimum", lambda *_: None)
    monkeypatch.setattr("verifier.counts.contour.least_ratio", lambda *_: (Fraction(99**2), Fraction(100**2)))
    found = margin(0, model([(100, 0)]), model([(1, 0)]), arb(1))
    assert 98.9 < found.lower <= 99 < 100 <= found.upper < 100.1


@pytest.mark.parametrize(("top_error", "bottom_error"), [(50, 0), (0, 50)])
def test_a_margin_covers_every_function_that_fits_the_models(top_error, bottom_error):
    top, bottom = model([(10**9, 0)], top_error), model([(10**9, 0)], bottom_error)
    found = margin(0, top, bottom, arb(10**9 - bottom_error))
    for sign in (1, -1):
        assert inside(mp.mpf(10**9 + sign * top_error) / (10**9 + sign * bottom_error), found)
    assert found.width < 1e-6
    rough = model([(10**9, 0)], top_error * 100), model([(10**9, 0)], bottom_error * 100)
    assert margin(0, *rough, arb(10**9 - 100 * bottom_error)) is None


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-1, 1)), min_size=9, max_size=9))
def test_hankel_minors_agree_with_flint_past_zero_pivots_too(pairs):
    with precision(128):
        entries = [acb(*pair) for pair in pairs]
        quick, slow = chebyshev_minors(entries, 5), minors(entries, range(1, 6), 0)
        for m in range(1, 6):
            truth = acb_mat([entries[a : a + m] for a in range(m)]).det()
            for value in [slow[m], *quick[m - 1 : m]]:
                assert value.overlaps(truth)
                assert truth.contains(0) or value.rad() < 1e-20


def test_a_pivot_that_may_be_zero_is_not_divided_by():
    doubt = acb(arb(0, 1))
    assert not determinant([[doubt, 1], [doubt, 2]]).is_finite()
    assert not gram_minors([[doubt, acb(1)], [acb(1)]])[2].is_finite()
    assert not minors([doubt, acb(1), acb(1)], [2], 2)[2].is_finite()
