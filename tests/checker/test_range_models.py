"""The polynomial models over ranges hold the true determinants, and the test on the contour is sharp."""

from fractions import Fraction
from itertools import product

import pytest

from tests.checker.documents import span
from tests.checker.test_bounds import determinant, mp
from tests.checker.test_sets import POLAR, SLIVER, claim, number, polar
from verifier.checker.arithmetic import Clock
from verifier.checker.intervals import intervals
from verifier.checker.sets.arcs import Arc, bessel_bound
from verifier.checker.sets.document import parse_set
from verifier.checker.sets.ranges.interpolation import Interpolation
from verifier.checker.sets.ranges.polynomial import Polynomial, entries
from verifier.checker.sets.ranges.winding import winding

CLOCK, ZERO, ONE = Clock(None), Fraction(0), Fraction(1)
BOX = ((-ONE, ONE), (-ONE, ONE))
UNIT = 2**40


def value(model, place, z):
    return sum(
        mp.chebyt(i, place[0]) * mp.chebyt(j, place[1]) * mp.mpc(re, im) * z**k
        for i, row in enumerate(model.terms)
        for j, line in enumerate(row)
        for k, (re, im) in enumerate(zip(line[::2], line[1::2], strict=True))
    )


def assert_holds(model, region, m):
    for place, z in [((1, 1), mp.mpf(-1)), ((-1, Fraction(1, 3)), mp.expj(1))]:
        values = (
            (low + high + t * (high - low)) / 2 for t, (low, high) in zip(place, model.box, strict=True)
        )
        sources = polar(region.places(dict(zip(region.settings, values, strict=False))))
        s = number(model.radius) * mp.conj(z)
        truth = abs(mp.hyp0f1(1, s / 4) * determinant(sources, m, s)) / mp.mpf(model.unit.a)
        found = abs(value(model, [number(Fraction(t)) for t in place], z))
        assert abs(found - truth) <= model.error


@pytest.mark.parametrize("accuracy", [-20, 24])  # with a negative one, the error of interpolation dominates
@pytest.mark.parametrize(
    ("sources", "radius", "ranges"),
    [
        (POLAR, "0.1", {"phi_deg2": span(150, 230), "rho1": span("0.45", "0.55")}),
        (POLAR, "5.5", {"q1": span("0.5", "3")}),
        (POLAR, "1e-30", {"phi1": span(-2, 2)}),
        (SLIVER, "0.01", {"x2": span("-0.9", "0.2"), "q1": span(1, 2)}),
    ],
)
def test_interpolated_models_hold_the_determinants(sources, radius, ranges, accuracy):
    region = parse_set(claim(sources, radius, ranges=ranges)).region
    box = (*(region.box[name] for name in ranges), (ZERO, ZERO))[:2]
    models = Interpolation(region, box, Fraction(radius), 3, accuracy, CLOCK).models()
    smaller = tuple((low + (high - low) / 7, low + (high - low) / 3) for low, high in box)
    for m, model in models.items():
        assert_holds(model, region, m)
        assert_holds(model.on_box(smaller, CLOCK).on_disk(Fraction(radius) / 3).trimmed(10), region, m)
        assert accuracy < 0 or model.error < sum(map(abs, model.terms[0][0])) / 2**18


@pytest.mark.parametrize(
    ("ranges", "key"),
    [({"phi1": span(-2, 2)}, "phi1"), ({"rho1": span("0.01", "0.99")}, "rho1")],
)
def test_the_bound_covers_the_growth_at_complex_values_of_a_field(ranges, key):
    """At a high order and a low accuracy, too few points would show at once."""
    region = parse_set(claim(POLAR[:1], "1e-9", top=5, ranges=ranges)).region
    model = Interpolation(region, (region.box[key], (ZERO, ZERO)), Fraction("1e-9"), 5, 8, CLOCK).models()[5]
    assert_holds(model, region, 5)


def test_the_error_of_interpolation_is_counted():
    """Δ_3 is a cubic in a strength. One point for s leaves an error, which is within the plan's target."""
    region = parse_set(claim(POLAR, "1e-9", ranges={"q1": span("0.5", "3")})).region
    plan = Interpolation(region, (region.box["q1"], (ZERO, ZERO)), Fraction("1e-9"), 3, 24, CLOCK)
    assert_holds(plan.models()[3], region, 3)
    plan.counts[2] = 1
    plan._targets = {1: -31}  # |Δ_1′(0)| is about 2⁻²·|Δ_1(0)|, and the radius is 2⁻³⁰
    assert_holds(plan.models()[1], region, 1)
    plan.counts = [3, 1, 2]
    values = [[[2**40 + k * 2**14, 0, 2**40, 0]] for k in (1, 0, 0)]
    terms, error = plan._interpolated(values, 0)
    assert len(terms) == 1
    assert abs(terms[0][0][0] - values[0][0][0]) <= error


@pytest.mark.parametrize(("m", "rho"), [(1, 40), (3, 0.9), (3, 6)])
def test_the_bound_holds_at_complex_values(m, rho):
    """One source whose ρ has left its range, where the node is ρ and the scale 1/2."""
    region = parse_set(claim(POLAR[:1], "3")).region
    plan, growth = Interpolation(region, ((ZERO, ZERO),) * 2, Fraction(3), 3, 8, CLOCK), mp.log(2 * rho, 2)
    for s in (mp.mpf(3), mp.mpf(-3)):
        truth = (
            abs(mp.hyp0f1(1, s / 4) * determinant([(rho, 0, 1)], m, s)) * (2 * mp.pi) ** m * 2 ** (m * m - m)
        )
        assert mp.log(truth, 2) <= plan._log_bound(m, 3, float(growth), float(growth))


def polynomial(terms, error=0, radius=Fraction(1, 1000), excess=0):
    rows = [
        [[round(UNIT * part) for c in line for part in (c.real, c.imag)] for line in row] for row in terms
    ]
    return Polynomial(rows, round(error * UNIT), intervals(64).one / UNIT, BOX, radius, excess)


def test_each_dropped_term_goes_into_the_error():
    for terms in ([[[1]], [[0.5]], [[1e-3]]], [[[1], [0.5], [1e-3]]], [[[1, 1e-3]], [[0.5, 0]]]):
        model = polynomial(terms)
        short = model.trimmed(4)
        assert entries(short.terms) < entries(model.terms)
        scale = mp.mpf(short.unit.a) * UNIT
        assert abs(value(short, (1, 1), 1) * scale - value(model, (1, 1), 1)) <= short.error * scale


def test_each_rounding_goes_into_the_error():
    exact = Polynomial([[[101, 0] * 6] * 4] * 4, 0, intervals(64).one, BOX, ONE, 0)
    third = Fraction(1, 3)
    disk, box = exact.on_disk(third), exact.on_box(((ZERO, third), BOX[1]), CLOCK)
    assert abs(value(disk, (1, 1), 1) - value(exact, (1, 1), number(third))) <= disk.error
    assert abs(value(box, (1, 1), 1) - value(exact, (number(third), 1), 1)) <= box.error
    coarse = exact._replace(terms=[[[2**41 - 1, 0] * 6] * 4] * 4, error=2**30)
    short = coarse.trimmed(99)
    scale = mp.mpf(short.unit.a)
    assert (
        abs(value(short, (1, 1), 1) * scale - value(coarse, (1, 1), 1)) + coarse.error <= short.error * scale
    )


@pytest.mark.parametrize("turn", [0, 0.1, 0.125, 0.37])
@pytest.mark.parametrize(("centre", "count"), [(1.2, 0), (0.8, 1)])
def test_a_zero_that_nears_the_contour_is_counted_until_it_may_reach_it(turn, centre, count):
    """f = (z − w·(centre + reach·t))·(z − 1.5i), with |w| = 1."""
    w = complex(mp.expjpi(2 * turn))

    def model(reach, error=0):
        moving = [1.5j * w * reach, -w * reach, 0]
        return polynomial([[[1.5j * w * centre, -w * centre - 1.5j, 1]], [moving]], error, excess=3)

    assert winding(model(0.18), None, CLOCK) == 3 + count
    assert winding(model(0.2001), None, CLOCK) is None
    assert winding(model(0.18, error=0.06), None, CLOCK) is None


@pytest.mark.parametrize(
    "terms",
    [
        [[[1, -0.6 - 0.8j]]],
        [[[1, 0, 0, 0, 1.0001j]], [[0.001, 0, 0, 0, 0]]],
        [[[1, 0, 0, 0, 0, 0, 0, 0, -0.9995]], [[0.001] + [0] * 8]],
        [[[1, 0, 0, 0, 0, 0, 0, 0, 0]], [[0.6, 0, 0, 0, 0.6, 0, 0, 0, 0]]],
        [[[1, 0, 0, 0, 1]]],
        [[[1.5, 0, 0, 0, 2, 0, 0, 0, 0.5]]],
        [[[3, 0, 0, 0, -2, 0, 0, 0, -1]]],
        [[[-3, 0, 0, 0, 2, 0, 0, 0, 1]], [[0.001] + [0] * 8]],
    ],
)
def test_a_zero_between_the_middles_of_the_arcs_is_seen(terms):
    assert winding(polynomial(terms, error=1e-6), None, CLOCK) is None


@pytest.mark.parametrize(("level", "expected"), [(0.2, 0), (0.255, None)])
def test_a_level_is_divided_by_the_bessel_factor(level, expected):
    """On |s| = 4, F_0 reaches 2.2796 at s = 4, where 1 − 0.42·z is least: their quotient is 0.2544."""
    model = polynomial([[[1, -0.42]]], radius=Fraction(4))._replace(error=UNIT // 1000)
    assert winding(model, intervals(64).mpf(level), CLOCK) == expected


@pytest.mark.parametrize(("radius", "arc"), list(product([0.1, 5.78], [Arc(), Arc(2, 0), Arc(5, 15)])))
def test_the_bound_on_the_bessel_factor_is_true_and_tight(radius, arc):
    turns = (mp.mpf(arc.number + k / 4) / 2**arc.depth for k in range(5))
    greatest = max(abs(mp.hyp0f1(1, radius * mp.expjpi(2 * turn) / 4)) for turn in turns)
    assert greatest <= bessel_bound(radius, arc) <= greatest + 2 * radius / 2**arc.depth
