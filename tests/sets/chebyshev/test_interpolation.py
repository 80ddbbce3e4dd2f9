"""Chebyshev models of the determinants, against mpmath."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpz
from reference import delta, mp, real

from sets.chebyshev.values import value
from verifier import Configuration, Interval, Source
from verifier.arithmetic.balls import job
from verifier.sets.chebyshev.interpolation import Interpolation, _interpolated
from verifier.sets.chebyshev.paths import majorants, paths
from verifier.sets.region import Region

POLAR = [Source(rho="0.6", phi="0.3", q=1), Source(rho="0.5", phi_deg=100, q="-0.4")]
CARTESIAN = [Source("0.5", "0.2", 1), Source("-0.3", "0.4", "0.7")]


def region(sources, **ranges):
    return Region(
        Configuration(sources), {name: Interval(*map(Fraction, ends)) for name, ends in ranges.items()}
    )


def errors(whole, radius, m, model, points):
    """How far the model's modulus is from the truth, as a share of its bound; and of the value."""
    found = []
    for z, *t in points:
        values = {
            name: s.midpoint + s.width * Fraction(x) / 2
            for (name, s), x in zip(whole.ranges.items(), t, strict=True)
        }
        s = real(radius) * z
        true = abs(delta(whole.places(values), m, s) * mp.hyp0f1(1, s / 4)) * (2 * mp.pi) ** m
        true /= abs(z) ** max(m - 2, 0)
        bound = int(model.error) * mp.mpf(2) ** model.exponent
        found.append((abs(abs(value(model, z, [*t, 1])) - true) / bound, bound / true))
    return [max(column) for column in zip(*found, strict=True)]


@pytest.mark.parametrize(
    ("whole", "radius"),
    [
        (region(POLAR, phi_deg2=(90, 110), q1=(1, 2)), "0.1"),
        (region(POLAR, phi1=("0.2", "0.21"), rho1=("0.59", "0.6")), "1e-9"),
        (region(POLAR, separation=("0.3", "0.8")), "0.01"),
        (region(CARTESIAN, x2=("-0.6", "0.1")), 4),
    ],
)
def test_a_model_is_within_its_error_which_is_small(whole, radius):
    with job(None):
        models = Interpolation(whole, Fraction(radius), [1, 3], 18).models()
    points = [(mp.expj(1), 1, -1), (-mp.one, -1, "1/3"), (mp.mpc(0, 0.5), "2/7", 1)]
    for m, model in models.items():
        found, bound = errors(whole, Fraction(radius), m, model, [p[: 1 + len(whole.ranges)] for p in points])
        assert found <= 1
        assert bound < 1e-3


@pytest.mark.parametrize("axis", range(3))
def test_the_error_of_too_few_points_along_any_axis_is_bounded(axis):
    whole = region(CARTESIAN, x2=("-0.6", "0.1"), q1=(1, 2))
    with job(None):
        grid = Interpolation(whole, Fraction(2), [1], 18)
        grid.shape = tuple(1 if other == axis else count for other, count in enumerate(grid.shape))
        grid._ellipses = tuple(2 if other == axis else e for other, e in enumerate(grid._ellipses))
        model = grid.models()[1]
    found, _ = errors(whole, Fraction(2), 1, model, [(-mp.one, -1, 1), (mp.one, -1, 1)])
    assert 1e-4 < found <= 1


def test_values_that_are_rough_widen_the_error():
    whole = region(CARTESIAN, x2=("-0.6", "0.1"))
    with job(None):
        grid = Interpolation(whole, Fraction(1, 10), [3], 18)
        grid._bits = 30
        model = grid.models()[3]
    assert errors(whole, Fraction(1, 10), 3, model, [(mp.one, 1), (-mp.one, -1)])[0] <= 1


def test_the_second_line_of_a_separation_is_the_true_one():
    whole = region([Source("1/2", 0, 1), Source("-1/4", "1e-7", 1)], separation=("0.5", "0.9"))
    with job(None):
        stated, true = (line[1].at([arb(1)]).value for line in paths(whole))
    assert float(stated.imag) == 0
    assert float(true.imag) == pytest.approx(-1.2e-7)


def test_the_sizes_of_a_path_are_attained_on_the_ellipses():
    with job(None):
        (sources,) = paths(region(POLAR, rho1=("0.5", "0.7"), phi1=(0, 2)))
        (strengths,) = paths(region(POLAR, q2=(-3, -1)))
        sizes = [*sources[0].sizes([arb(2), arb(4)]), strengths[1].sizes([arb(2)])[2]]
    rho = 0.6 + 0.1 * 1.25
    assert list(map(float, sizes)) == pytest.approx([rho * mp.exp(0.5 * 1.875), rho**2, 1, 3.25])


@pytest.mark.parametrize(("rho", "s"), [("0.99", 13), ("0.1", -13), ("0.1", 13)])
def test_the_majorants_are_true_up_to_the_largest_circle(rho, s):
    sources = [Source(rho=rho, phi_deg=angle, q=1) for angle in (0, 180)]
    with job(None):
        bounds = majorants(paths(region(sources))[0], 3, arb(13), [])
    ratios = [
        abs(delta(sources, m, mp.mpf(s)) * mp.hyp0f1(1, mp.mpf(s) / 4)) * (2 * mp.pi) ** m / float(bound)
        for m, bound in enumerate(bounds, 1)
    ]
    assert max(ratios) < 1 + 1e-12
    assert s < 0 or ratios[0] == pytest.approx(1)
    assert s > 0 or ratios[1] > 1e-3


def test_the_bounds_are_those_of_the_derivation():
    """Hadamard's inequality is so rough that no example would miss one of these factors."""
    whole = region([Source("0.5", 0, 2)], q1=(1, 3))
    with job(None):
        (bound,), ratio = Interpolation(whole, Fraction(1), [2], 18)._aliasing(0, 2)
    strength = 2 + (mp.mpf(9) / 8 + mp.mpf(8) / 9) / 2
    top, f0 = [mp.hyp0f1(n + 1, mp.mpf(13) / 16) for n in range(3)], mp.hyp0f1(1, mp.mpf(13) / 4)
    b = [top[0] / f0, *(top[n] / mp.hyp0f1(n + 1, -mp.mpf(13) / 4) for n in (1, 2))]
    majorant = f0 * strength**2 / 4 * mp.hypot(b[0], b[1]) * mp.hypot(b[1], b[2])
    assert float(ratio) == pytest.approx(1 / 13)
    assert float(bound) == pytest.approx(majorant / 13 * 2 / (1 - 1 / 13) * 2 / (1 - 8 / 9))


def test_errors_in_the_values_grow_in_the_coefficients():
    grid = np.zeros((2, 1, 2, 1), dtype=object)
    grid[0, 0, :, 0] = fmpz(1000), fmpz(-1000)
    coefficients, error = _interpolated(grid, fmpz(1000))
    assert 1400 < coefficients[0, 0, 1, 0] <= error < 2100
