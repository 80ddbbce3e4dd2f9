"""The Taylor models of the matrix hold the truth, and the lower bounds from them are true and tight."""

import random
from fractions import Fraction

import pytest

from tests.checker.documents import span
from tests.checker.test_bounds import determinant, mp
from tests.checker.test_sets import POLAR, SLIVER, claim, number, polar
from verifier.checker.arithmetic import Clock
from verifier.checker.sets.arcs import Arc
from verifier.checker.sets.document import parse_set
from verifier.checker.sets.neighbourhoods.cells import Cell
from verifier.checker.sets.neighbourhoods.cover import Deviation
from verifier.checker.sets.neighbourhoods.matrix import _on_arc
from verifier.checker.sets.neighbourhoods.quadrature import quadrature
from verifier.checker.sets.neighbourhoods.taylor import DOUBLE, Arithmetic, TaylorModel

CLOCK = Clock(None)


def assert_holds(f, truth, x=1):
    """For the first entry, with every variable at x."""
    value = sum(mp.mpmathify(row[0]) * mp.mpmathify(x) ** len(key) for key, row in f.terms.items())
    assert abs(value - truth) <= f.remainder[0]


def cell_of(sources, radius, arc, bits=DOUBLE, **fields):
    region = parse_set(claim(sources, radius, **fields)).region
    factors = ((1 - region.strength_within, 1 + region.strength_within),) * len(sources)
    return Cell(region, factors, arc, 2, bits)


@pytest.mark.parametrize("bits", [DOUBLE, 106])
def test_products_keep_what_they_drop_and_round(bits):
    ring = Arithmetic(2, bits, CLOCK)
    third, half = ring.real(Fraction(1, 3)), ring.real(Fraction(1, 2))
    f = ring.affine([third], {0: [half], None: [half / 4]})
    assert_holds(ring.product(ring.product(f, f), f), (mp.mpf(23) / 24) ** 3)
    assert_holds(ring.affine([third]), mp.one / 3)
    exact = TaylorModel({(): [third]}, [0])
    assert_holds(square := ring.product(exact, exact), mp.mpf(third) ** 2)
    assert square.remainder[0] < 2.0 ** (16 - bits)


def test_underflow_is_covered():
    ring = Arithmetic(1, DOUBLE, CLOCK)
    tiny = ring.affine([1e-200])
    assert_holds(ring.product(tiny, tiny), mp.mpf(1e-200) ** 2)
    assert_holds(ring.affine([ring.real(Fraction(1, 10**400))]), mp.mpf(10) ** -400)


def side(n, s, y):
    ratio = mp.hyp0f1(n + 1, y * s / 4) / mp.hyp0f1(n + 1, s / 4)
    return mp.hyp0f1(1, s / 4) * (ratio - 1) / (s * (y - 1))


def true_weights(rule, s, y):
    nodes = list(map(number, rule.points))
    vandermonde = mp.matrix([[t**n for t in nodes] for n in range(len(nodes))])
    return [*mp.lu_solve(vandermonde, [side(n, s, y) for n in range(len(nodes))]), mp.hyp0f1(1, s / 4)]


@pytest.mark.parametrize(("radius", "bits"), [("0.1", 37), ("5.7", 37), ("5.7", 8), ("3", 2)])
def test_the_weights_of_the_quadrature_are_within_their_error(radius, bits):
    rule, y = quadrature(5, Fraction(radius), bits, CLOCK), mp.mpf("0.99")
    for z in (1, -1):
        for i, truth in enumerate(true_weights(rule, z * mp.mpf(radius), y)):
            terms = (row[i] * y**j * z**k for j, rows in enumerate(rule.terms) for k, row in enumerate(rows))
            assert abs(sum(terms) - mp.ldexp(truth, rule.precision)) <= rule.error
    assert rule.error < 2 ** (rule.precision - bits + 8)


@pytest.mark.parametrize("arc", [Arc(), Arc(2, 1), Arc(6, 40)])
def test_the_disc_of_an_arc_holds_the_square_roots_of_its_ends(arc):
    lift, _ = _on_arc(3, Fraction(4), arc, 2, DOUBLE, CLOCK)
    (centre, *_), (reach, *_) = lift.terms.values()
    distances = [abs(2 * mp.expjpi(mp.mpf(arc.number + end) / 2**arc.depth) - centre) for end in (0, 1)]
    assert all(0.9 * reach < distance <= reach + lift.remainder[0] for distance in distances)


def test_the_error_of_the_weights_reaches_their_models(monkeypatch):
    rule = quadrature(3, Fraction(1, 10**9), 8, CLOCK)
    coarse = rule._replace(error=1 << rule.precision - 8)
    monkeypatch.setattr("verifier.checker.sets.neighbourhoods.matrix.quadrature", lambda *_: coarse)
    _, by_square = _on_arc(3, Fraction(1, 10**9), Arc(), 2, DOUBLE, Clock(None))
    assert min(by_square[0].remainder) >= 2**-8


@pytest.mark.parametrize(
    ("sources", "radius", "arc", "bits", "fields"),
    [
        (POLAR, "1e-3", Arc(), DOUBLE, {"within": "0.003"}),
        (POLAR, "1e-30", Arc(), DOUBLE, {"strength_within": "0.03"}),
        (
            POLAR,
            "1e-3",
            Arc(),
            DOUBLE,
            {"ranges": {"phi1": span("0.39", "0.41"), "rho2": span("0.6", "0.61")}},
        ),
        (POLAR, "1e-3", Arc(), DOUBLE, {"ranges": {"phi_deg2": span(199, 201), "q1": span("0.97", "1")}}),
        (SLIVER, "1e-3", Arc(), DOUBLE, {"ranges": {"x1": span("0.499", "0.501"), "y2": span(0, "0.001")}}),
        (POLAR, "5", Arc(8, 100), DOUBLE, {}),
        (POLAR, "0.1", Arc(), 106, {}),
        (POLAR[:1], "1e-3", Arc(), DOUBLE, {"within": "0.01"}),
    ],
)
def test_lower_bounds_are_true_and_tight(sources, radius, arc, bits, fields):
    cell, draw, least = cell_of(sources, radius, arc, bits, **fields), random.Random(0), [mp.inf] * 3
    region, bounds = cell.region, Deviation(cell, cell.sources(), Fraction(radius), 3, CLOCK).least
    for _ in range(12):
        places = region.places({name: draw.choice(ends) for name, ends in region.box.items()})
        member = [
            (rho + number(region.within) * draw.choice([1, -1]), phi, q * number(draw.choice(factors)))
            for (rho, phi, q), factors in zip(polar(places), cell.factors, strict=True)
        ]
        turn = mp.mpf(arc.number + draw.choice([0, 0.5, 1])) / 2**arc.depth
        with mp.workdps(60):
            values = [abs(determinant(member, m, mp.mpf(radius) * mp.expjpi(-2 * turn))) for m in (1, 2, 3)]
        least = list(map(min, least, values))
    assert all(0.7 * value < mp.mpf(bound) <= value for bound, value in zip(bounds, least, strict=True))


def test_the_elimination_sees_the_entries_off_the_diagonal(monkeypatch):
    """G has 1 on its diagonal and 0.9·x off it, so its determinant is at least 0.19."""
    model = TaylorModel({(): [1, 0, 1], (0,): [0, 0.9, 0]}, [0, 0, 0])
    monkeypatch.setattr("verifier.checker.sets.neighbourhoods.cover.matrix", lambda *_: (model, [1, 1]))
    cell = cell_of(POLAR, "1e-9", Arc())
    least = Deviation(cell, cell.sources(), Fraction("1e-9"), 2, CLOCK).least[1]
    assert 0.189 < mp.mpf(least) * (2 * mp.pi) ** 2 <= 0.19


@pytest.mark.parametrize(
    "fields",
    [
        {"within": "0.2"},
        {"ranges": {"phi1": span(0, 1), "rho1": span("0.3", "0.6")}},
        {"ranges": {"q1": span(1, 2)}},
    ],
)
def test_each_member_lies_within_the_bounds_of_its_source(fields):
    cell = cell_of(POLAR, "0.1", Arc(), **fields)
    bounds, slack = cell.sources()[0], mp.mpf(2) ** -300
    ((rho, phi, _),) = polar([bounds.centre])
    for places in cell.region.corners():
        (far, angle, q), _ = polar(places)
        far += number(cell.region.within)
        assert abs(far * mp.expj(angle) - rho * mp.expj(phi)) <= number(bounds.reach) + slack
        assert number(bounds.square[0]) - slack <= far**2 <= number(bounds.square[1]) + slack
        assert number(bounds.strength[0]) <= q <= number(bounds.strength[1])


def test_the_pieces_of_a_cell_cover_it():
    cell = cell_of(POLAR, "0.1", Arc(), strength_within="0.5", ranges={"q1": span(1, 2)})
    assert [piece.arc for piece in cell.pieces(None)] == [Arc(2, k) for k in range(4)]
    assert [piece.arc for piece in cell._replace(arc=Arc(2, 3)).pieces(None)] == [Arc(3, 6), Arc(3, 7)]
    assert [piece.sources()[1].strength for piece in cell.pieces(1)] == [(1, 2), (2, 3)]
    assert [piece.sources()[0].strength for piece in cell.pieces("q1")] == [(0.5, 2.25), (0.75, 3)]
