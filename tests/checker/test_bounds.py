"""The checker's bounds, against the paper's Bessel formula and against polynomials with known zeros."""

import random
from fractions import Fraction

import mpmath
import pytest
from flint import arb

from verifier.arithmetic.balls import ball, precision
from verifier.checker import check_certificate
from verifier.checker import models as models_module
from verifier.checker.arithmetic import Clock, enclose, fixed, times
from verifier.checker.bounds import determinant_bounds
from verifier.checker.certificate import parse
from verifier.checker.circle import count_zeros, minimum_exceeds
from verifier.checker.facts import Facts
from verifier.checker.intervals import intervals
from verifier.checker.models import SeriesModel, _normalised, build, scale

mp = mpmath.mp.clone()
mp.dps = 120

GENERIC = [("0.35", "0.4", "1"), ("0.6", "2.3", "-0.7"), ("0.8", "-1", "1.3")]
EXTREME = [("0", "0", "1e12"), ("1e-9", "1", "1e-12"), ("0.999999", "1e20", "-1")]
ZERO_PIVOT = [("0.5", "0", "1"), ("0.5", "2", "-1")]
STRAY = [("0.5", "0", "1"), ("0.3", "2", "-0.999")]


def determinant(sources, m, s):
    """Δ_m(s) by the paper's formula, with I_n(ρ√s)/I_n(√s)."""
    root = mp.sqrt(s)
    values = [[mp.mpf(value) for value in source] for source in sources]
    moments = [
        sum(-q * mp.expj(-n * phi) * mp.besseli(n, rho * root) for rho, phi, q in values)
        / (2 * mp.pi * mp.besseli(n, root))
        for n in range(2 * m - 1)
    ]

    def laplace(columns):
        row = m - len(columns)
        terms = (
            (-1) ** i * moments[row + b] * laplace(columns[:i] + columns[i + 1 :])
            for i, b in enumerate(columns)
        )
        return sum(terms) if columns else 1

    return laplace(list(range(m)))


def document(sources, radius, first_order=None, **fields):
    return {
        "format": 1,
        "verdict": "undecided",
        "sources": [dict(zip(("rho", "phi", "q"), source, strict=True)) for source in sources],
        "radius": radius,
        "orders": [{"m": 1} | (first_order or {})] + [{"m": m} for m in range(2, len(sources) + 2)],
    } | fields


def statuses(*arguments, **fields):
    return [finding.status for finding in check_certificate(document(*arguments, **fields))]


@pytest.mark.parametrize("sources", [GENERIC, EXTREME, ZERO_PIVOT])
@pytest.mark.parametrize("radius", ["1e-30", "0.1", "5", "5.78"])
def test_models_are_true_and_tight(sources, radius):
    parsed = parse(document(sources, radius))
    models = build(parsed.sources, parsed.radius, 4, 100, Clock(None))
    assert all(mp.ldexp(model.error, model.exponent) < 2**-80 for model in models)
    assert_true(models, sources, radius)


@pytest.mark.parametrize("more_samples", [0, 60])
def test_models_are_true_with_few_bits(monkeypatch, more_samples):
    """Aliasing is the largest error at first, and rounding when there are more samples."""
    sources = [("0.5", "1", "1"), ("0.5", "1.000000001", "1")]
    assert_true(build(parse(document(GENERIC, "5")).sources, Fraction(5), 1, 0, Clock(None)), GENERIC, "5")
    assert_true(
        build(parse(document(GENERIC, "0.1")).sources, Fraction(1, 10), 1, 0, Clock(None)), GENERIC, "0.1"
    )

    def plan(*arguments, plan=models_module._plan):
        inner, count, tails = plan(*arguments)
        return inner, count + more_samples, [tail - more_samples * 20 for tail in tails]

    monkeypatch.setattr(models_module, "_plan", plan)
    parsed = parse(document(sources, "1e-20"))
    assert_true(build(parsed.sources, parsed.radius, 3, 8, Clock(None)), sources, "1e-20")


def assert_true(models, sources, radius):
    parsed = parse(document(sources, radius))
    for m, whole in enumerate(models):
        unit = (-1) ** m * mp.mpf(scale(intervals(400), parsed.sources, m).a)
        for z in (mp.mpc(-1), mp.expj(1), mp.expj(-2.5)):
            s = mp.mpf(radius) * mp.conj(z)
            truth = mp.conj(mp.besseli(0, mp.sqrt(s)) * determinant(sources, m, s)) / unit
            for model in (whole, whole.trimmed(30)):
                value = mp.polyval([mp.mpc(*term) for term in reversed(model.coefficients)], z)
                assert abs(truth * mp.ldexp(1, -model.exponent) - value) <= model.error


@pytest.mark.parametrize(
    "sources", [GENERIC, ZERO_PIVOT, [("0.05", "1", "1")], [("0.1", "0", "1"), ("0.2", "0", "3")]]
)
@pytest.mark.parametrize("radius", ["1e-30", "0.1", "3"])
def test_sizes_are_true_and_see_the_cancellation(sources, radius):
    parsed = parse(document(sources, radius))
    logs = determinant_bounds(
        *_normalised(parsed.sources, 300, Clock(None)), 300, parsed.radius, 5, Clock(None)
    ).logs
    for m in range(1, 6):
        unit = mp.mpf(scale(intervals(400), parsed.sources, m).a)
        with mp.workdps(250):
            points = [mp.mpf(radius) * z for z in (1, mp.j, -1)]
            size = max(abs(mp.besseli(0, mp.sqrt(s)) * determinant(sources, m, s)) for s in points) / unit
        assert size <= mp.ldexp(1, logs[m])
        assert m < len(sources) or size >= mp.ldexp(1, logs[m] - 9 * m)


def test_sizes_hold_for_every_node_within_the_rounding():
    """Two nodes that round to one point may be 5 units apart, and then Δ_2(0) = q²·(5 units)²."""
    weight, node = (1 << 200, 0), (1 << 19, 0)
    logs = determinant_bounds([weight] * 2, [node] * 2, 20, Fraction(1, 2**400), 2, Clock(None)).logs
    assert 2 ** logs[2] >= 5**2 * 2 ** (2 * (200 - 20) - 2 * 20)


def test_a_coefficient_is_enclosed():
    facts = Facts(parse(document(GENERIC, "0.1")).sources, [], Clock(None))
    facts.sharpen(1)
    facts.refine()
    value = facts.coefficient(1, 0).real
    assert mp.mpf(value.a) < mp.mpf("-0.8") / mp.pi < mp.mpf(value.b) < mp.mpf(value.a) + 1e-12


@pytest.mark.parametrize("bits", [72, 380, 420, 3000])  # mpmath changes its algorithm at 400
@pytest.mark.parametrize("angle", ["0", "1e-900", "-1/3", "355/113", "-11/7", "1e900"])
def test_the_functions_trusted_in_mpmath_agree_with_arb(angle, bits):
    value = Fraction(angle)
    iv = intervals(bits + 64 + int(value).bit_length())
    x = enclose(iv, value)
    with precision(2 * iv.prec):
        y = ball(value)
        pairs = [(+iv.pi, arb.pi()), (iv.cos(x), y.cos()), (iv.sin(x), y.sin())]
        for interval, truth in [*pairs, (iv.sqrt(2 + iv.sin(x)) ** -7, (2 + y.sin()).sqrt() ** -7)]:
            assert abs(truth * 2**bits - fixed(interval, bits)) < 2


def test_the_constants_in_the_bounds():
    assert mp.besseljzero(1, 1) ** 2 > 12
    assert mp.hyp0f1(1, 3) < 8
    assert min(mp.hyp0f1(2, -3), mp.hyp0f1(3, -3)) > mp.mpf(1) / 12
    assert min(mp.hyp0f1(1, -1.25), -mp.hyp0f1(1, -1.5)) > mp.mpf(1) / 64
    assert mp.hyp0f1(1, 1.5) < 4
    assert mp.hyp0f1(1, 0.75) < 2


@pytest.mark.parametrize(("side", "winding", "isolated"), [(-1, 0, "confirmed"), (1, 1, "false")])
def test_a_contour_within_1e_30_of_a_stray_zero(side, winding, isolated):
    zero = mp.findroot(lambda s: determinant(STRAY, 1, s), mp.mpf("0.02"))
    radius = mp.nstr(abs(zero) + side * mp.mpf("1e-30"), 50)
    least = abs(determinant(STRAY, 1, mp.sign(zero) * mp.mpf(radius)))
    margin = {"lower": mp.nstr(least * 0.99999999, 15), "upper": mp.nstr(least * 1.00000001, 15)}
    found = statuses(STRAY, radius, {"winding": winding, "margin": margin}, isolation_radius=radius)
    assert found == [isolated, "confirmed", "confirmed", "confirmed"]


@pytest.mark.parametrize("radius", ["0.1", "5.783185962946784"])
@pytest.mark.slow
def test_margin_ends_within_1e_40_of_the_truth(radius):
    sources = [("0.5", "1", "1")]  # every factor of M_0 is least at s = radius
    least = abs(determinant(sources, 1, mp.mpf(radius)))
    below, above = (mp.nstr(least * (1 + side * mp.mpf("1e-40")), 60) for side in (-1, 1))
    assert statuses(sources, radius, {"margin": {"lower": below, "upper": above}}) == ["confirmed"] * 2
    assert statuses(sources, radius, {"margin": {"lower": above, "upper": below}}) == ["false"] * 2


def with_zeros(zeros, error=0):
    """The model Π(1000·z − zero), given 80 fractional bits."""
    terms = [(1 << 80, 0)]
    for zero in zeros:
        lowered = [times(term, zero) for term in terms] + [(0, 0)]
        terms = [
            (1000 * a - c, 1000 * b - d) for (a, b), (c, d) in zip([(0, 0), *terms], lowered, strict=True)
        ]
    return SeriesModel(terms, error << 80, -80)


@pytest.mark.parametrize("seed", range(20))
def test_counts_of_known_zeros(seed):
    draw = random.Random(seed)
    zeros = [(draw.randint(-1100, 1100), draw.randint(-1100, 1100)) for _ in range(8)]
    assert count_zeros(with_zeros(zeros), Clock(None)) == sum(x * x + y * y < 1000**2 for x, y in zeros)


def test_no_count_if_a_zero_may_lie_on_the_circle():
    assert count_zeros(with_zeros([(600, 800), (1, 2)]), Clock(None)) is None
    assert count_zeros(with_zeros([(999, 0)], error=2), Clock(None)) is None


@pytest.mark.parametrize("zero", [(300, 400), (-400, 300), (-300, -400), (400, -300), (-500, 0), (0, 1500)])
def test_a_minimum_is_decided_only_beyond_the_error(zero):
    top, iv = with_zeros([zero], error=1), intervals(200)  # the minimum is 500 ± 1
    levels = [Fraction(480), Fraction(4991, 10), Fraction(5009, 10), Fraction(520)]
    answers = [
        minimum_exceeds(top, with_zeros([]), iv.mpf(level.numerator) / level.denominator, Clock(None))
        for level in levels
    ]
    assert answers == [True, None, None, False]
