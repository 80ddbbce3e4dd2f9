"""The Taylor model of the matrix, against the same matrix built from the moments in mpmath."""

import random
from fractions import Fraction

import pytest
from flint import acb, arb
from reference import delta, from_ball, mp, real

from verifier import Interval, Source
from verifier.arithmetic.balls import ball, job, precision
from verifier.sets.taylor import matrix_model as expansion_module
from verifier.sets.taylor.cover import Arc, ContourCover
from verifier.sets.taylor.matrix_model import MatrixModel
from verifier.sets.taylor.quadrature import Quadrature
from verifier.sets.taylor.source_bounds import SourceBounds, bound_source

ORDERS = 4
SOURCES = Source("0.5", "0.2", 1), Source("-0.3", "0.4", "-0.6")
ZERO = Fraction(0)


def true_matrix(basis, nodes, squares, strengths, u):
    """F_0 times the form in the basis P_0, …, P_(N−1), P/u, xP/u, …, changed by `basis`."""
    s, size = u * u, basis.rows
    moments = [
        mp.fsum(
            q * node**n * mp.hyp0f1(n + 1, s * y / 4)
            for node, y, q in zip(nodes, squares, strengths, strict=True)
        )
        / mp.hyp0f1(n + 1, s / 4)
        for n in range(2 * size - 1)
    ]
    plain = mp.zeros(size)
    plain[0, 0] = 1
    for b, zero in enumerate([*nodes, *[0] * size][: size - 1], 1):
        for n in range(b + 1):
            term = (plain[n - 1, b - 1] if n else 0) - zero * plain[n, b - 1]
            plain[n, b] = term / u if b == len(nodes) else term
    columns = plain * basis
    return columns.T * mp.matrix([moments[a : a + size] for a in range(size)]) * columns * mp.hyp0f1(1, s / 4)


class Model:
    """The nodes, ρ², strengths and u vary independently, each by its own reach."""

    def __init__(self, u, nodes=(0, 0), square=0, strength=0, u_reach=0):
        self.u, self.u_reach = Fraction(u), Fraction(u_reach)
        dy, dq = Fraction(square), Fraction(strength)
        self.spreads = [
            SourceBounds(s.position, Fraction(reach), Interval(y - dy, y + dy), Interval(s.q - dq, s.q + dq))
            for s, reach in zip(SOURCES, nodes, strict=True)
            for y in [s.position.rho_squared]
        ]
        with precision(128):
            table = Quadrature(2 * ORDERS - 1, (self.u + self.u_reach) ** 2)
            self.expansion = MatrixModel(self.spreads, table, acb(ball(self.u)))
        self.basis = mp.matrix([[from_ball(entry) for entry in row] for row in self.expansion.basis])

    def at(self, direction, share):
        turns, signs, s = [mp.expj(angle) * share for angle in direction[:3]], direction[3:], self.spreads
        return true_matrix(
            self.basis,
            [
                mp.mpc(real(s[j].centre.re), -real(s[j].centre.im)) + real(s[j].reach) * turns[j]
                for j in (0, 1)
            ],
            [real(s[j].square.midpoint) + real(s[j].square.width) * signs[j] * share / 2 for j in (0, 1)],
            [
                real(s[j].strength.midpoint) + real(s[j].strength.width) * signs[2 + j] * share / 2
                for j in (0, 1)
            ],
            real(self.u) + real(self.u_reach) * turns[2] + mp.mpf(10) ** -40,
        )


def directions(count):
    rng = random.Random(1)
    return [[rng.uniform(0, 7) for _ in range(3)] + rng.choices((-1, 1), k=4) for _ in range(count)]


def ratios(matrix, bounds):
    indices = range(matrix.rows)
    return [abs(matrix[a, b]) / (float(bounds[a, b]) + 1e-20) for a in indices for b in indices]


@pytest.mark.parametrize(
    "reach",
    [
        {"nodes": ("1e-8", 0)},
        {"nodes": (0, "1e-8")},
        {"square": "1e-8"},
        {"strength": "1e-8"},
        {"u_reach": "1e-8"},
    ],
)
def test_each_linear_term_is_true_and_nearly_attained(reach):
    model = Model("1.5", **reach)
    bounds = model.expansion.deviation(ball(model.u_reach))
    found = [ratios(model.at(direction, 1) - mp.eye(ORDERS), bounds) for direction in directions(6)]
    largest = [max(entry) for entry in zip(*found, strict=True)]
    assert 0.7 < min(largest[1:]) <= max(largest) <= 1


@pytest.mark.parametrize(
    ("u", "reach"),
    [
        ("0.01", {"nodes": ("0.03", 0)}),
        ("0.01", {"nodes": (0, "0.03")}),
        ("1.5", {"nodes": ("0.02", "0.02")}),
        ("1.5", {"square": "0.1"}),
        ("1.5", {"u_reach": "0.2"}),
        (0, {"u_reach": "0.3"}),
        ("1.5", {"u_reach": "1e-6", "strength": "0.3"}),
        ("0.3", {"nodes": ("0.01", "0.02"), "square": "0.02", "strength": "0.05", "u_reach": "0.05"}),
    ],
)
def test_the_rest_is_true_and_not_wasteful(u, reach):
    model, small = Model(u, **reach), mp.mpf(10) ** -15
    rest, whole = (
        bound(ball(model.u_reach)) for bound in (model.expansion.remainder, model.expansion.deviation)
    )
    found = []
    for direction in directions(4):
        linear = (model.at(direction, small) - model.at(direction, -small)) / (2 * small)
        change = model.at(direction, 1) - mp.eye(ORDERS)
        found += ratios(change - linear, rest)
        assert max(ratios(change, whole)) <= 1
    assert 0.04 < max(found) <= 1


@pytest.mark.parametrize("moving", range(4))
def test_the_model_holds_when_any_of_four_reordered_nodes_moves(moving):
    """With two sources, no P_b below P has two factors, and Leja's order changes nothing."""
    sources = [Source("0.1", "-0.5", "0.2"), Source("-0.6", "0.1", -1), SOURCES[0], Source("0.2", "0.6", 3)]
    order, u, size = [3, 1, 2, 0], mp.mpf("0.5"), 6
    squares, strengths = zip(*((real(s.position.rho_squared), real(s.q)) for s in sources), strict=True)
    with precision(128):
        table = Quadrature(2 * size - 1, Fraction(1, 4))

    def change(basis, step):
        nodes = [mp.mpc(real(s.x), -real(s.y)) + step * (j == moving) for j, s in enumerate(sources)]
        columns = ([values[j] for j in order] for values in (nodes, squares, strengths))
        return true_matrix(basis, *columns, u) - mp.eye(size)

    for reach in (Fraction(1, 10**9), Fraction(1, 100)):
        spreads = [bound_source([s], ZERO, ZERO) for s in sources]
        spreads[moving] = spreads[moving]._replace(reach=reach)
        with precision(128):
            expansion = MatrixModel(spreads, table, acb(0.5))
        basis = mp.matrix([[from_ball(entry) for entry in row] for row in expansion.basis])
        step, small = real(reach) * mp.expj(1), mp.mpf(10) ** -15
        linear = (change(basis, step * small) - change(basis, -step * small)) / (2 * small)
        found = ratios(change(basis, step), expansion.deviation(arb(0)))
        assert max(found) <= 1
        assert reach > 1e-6 or min(found[1:]) > 0.99
        assert (
            reach < 1e-6 or 0.04 < max(ratios(change(basis, step) - linear, expansion.remainder(arb(0)))) <= 1
        )


def test_a_poor_basis_counts_against_the_matrix(monkeypatch):
    good = expansion_module._orthonormal
    monkeypatch.setattr(expansion_module, "_orthonormal", lambda matrix: good(matrix) * 1.125)
    deviation = Model(1).expansion.deviation(arb(0))
    assert [float(entry) for entry in deviation.diagonal()] == pytest.approx([1.125**2 - 1] * ORDERS)


@pytest.mark.parametrize("sources", [SOURCES, SOURCES[:1]])
@pytest.mark.parametrize("u", [(2, 0), (0, 2), ("0.1", "0.2")])
def test_at_a_point_the_lower_bounds_are_the_determinants(sources, u):
    with precision(128):
        centre = acb(*(ball(Fraction(part)) for part in u))
        bounds = MatrixModel(
            [bound_source([s], ZERO, ZERO) for s in sources], Quadrature(7, Fraction(4)), centre
        ).least_minors(arb(0))
    s = from_ball(centre) ** 2
    for m, bound in enumerate(bounds, 1):
        assert float(bound) / abs(delta(sources, m, s) / s ** max(m - len(sources), 0)) == pytest.approx(1)


def test_the_bounds_hold_at_the_far_side_of_an_arc():
    """At the largest |F_0|, and where a strength that scales the whole matrix is least."""
    source, share = SOURCES[0], Fraction(1, 2)
    with precision(128):
        expansion = MatrixModel([bound_source([source], ZERO, share)], Quadrature(3, Fraction(4)), acb(1.5))
        bounds = expansion.least_minors(arb(2**-7))
    weakest = [Source(source.x, source.y, source.q * (1 - share))]
    least = min(abs(delta(weakest, 1, (1.5 + side * mp.mpf(2) ** -7) ** 2)) for side in (-1, 1))
    assert 0.9 * least < float(bounds[0]) <= least


def test_a_matrix_that_is_singular_only_through_its_corners_is_not_passed(monkeypatch):
    expansion = Model(1).expansion
    deviation = expansion.rounding.copy()
    deviation[0, 3] = deviation[3, 0] = arb(1)
    monkeypatch.setattr(expansion, "deviation", lambda reach: deviation)
    assert expansion.least_minors(arb(0)) is None


def test_the_arcs_cover_the_contour():
    arcs = [small for arc in Arc().pieces() for small in arc.pieces()]
    with job(None):
        for pieces in ([Arc()], Arc().pieces(), arcs):
            discs = [
                (from_ball(centre), float(reach))
                for centre, reach in (arc.disc(Fraction(4)) for arc in pieces)
            ]
            for u in (2 * mp.expjpi(k / 64) for k in range(64)):
                assert any(
                    abs(sign * u - centre) <= reach + 1e-12 for centre, reach in discs for sign in (-1, 1)
                )


def test_the_cover_takes_the_least_over_its_arcs():
    sources, radius = (Source("0.35", "0.1", 1), Source("0.29", "0.1", 1)), Fraction(1, 10)
    with job(None):
        bounds = ContourCover(3, radius).cover([bound_source([s], ZERO, ZERO) for s in sources], radius, 0.9)
    for m, bound in enumerate(bounds, 1):
        least = min(abs(delta(sources, m, 0.1 * mp.expjpi(k / 2))) for k in range(4)) / 0.1 ** max(m - 2, 0)
        assert 0 < float(bound) <= least


def test_one_source_is_bounded_at_its_nearest_to_the_centre():
    within, radius = Fraction(9, 100), Fraction(1, 10)
    with job(None):
        bounds = ContourCover(2, radius).cover(
            [bound_source([Source("0.1", 0, 1)], within, ZERO)], radius, 0.9
        )
    assert 0 < float(bounds[1]) <= abs(delta([Source("0.01", 0, 1)], 2, mp.mpf("0.1"))) * 10


def test_the_bounds_divide_by_the_largest_f0_on_the_arc(monkeypatch):
    expansion = Model(1, u_reach="1/4").expansion
    monkeypatch.setattr(expansion, "deviation", lambda reach: expansion.rounding)
    at_a_point, on_the_arc = (float(expansion.least_minors(arb(reach))[0]) for reach in (0, 0.25))
    assert 1 <= at_a_point / on_the_arc / (mp.hyp0f1(1, 1.25**2 / 4) / mp.hyp0f1(1, 0.25)) < 1.01
