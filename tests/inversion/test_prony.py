"""Prony recovery from uncertain moments, against moments summed directly in mpmath."""

import cmath
import math
import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import acb, acb_poly, arb

import verifier
from verifier import ComplexInterval, InputError, Interval
from verifier.arithmetic.balls import enclose_complex, precision
from verifier.arithmetic.discs import Disc
from verifier.inversion.enclosures import SourceEnclosure
from verifier.inversion.moments.functional import Atom, MomentDiscs, solution_bound
from verifier.inversion.moments.nodes import Guess, _root_disc, isolate_nodes
from verifier.inversion.moments.prony import as_sources, beyond, objection
from verifier.inversion.moments.rank import least_count
from verifier.inversion.moments.weights import _leak, weigh
from verifier.reports.prony import source_table

THREE = [(0.35, 0.1, 1), (-0.3, 0.45, 0.8), (-0.2, -0.55, 1.2)]
SHAPES = {
    "three": THREE,
    "centre": [(0, 0, 2)],
    "centre and others": [(0, 0, 1), (0.5, 0, -1), (0, 0.4, 3)],
    "dipole": [(0.3, 0, 1), (-0.3, 0, -1)],
    "square": [(0.5, 0, 1), (0, 0.5, 1), (-0.5, 0, 1), (0, -0.5, 1)],
    "close pair": [(0.3, 0.2, 1), (0.300001, 0.2, 1)],
    "wide range": [(0.3, 0.2, 1e12), (-0.5, 0.1, 1e-12), (0.999999, 0, 1)],
    "twelve": [(round(0.07 * j * math.cos(j), 3), round(0.07 * j * math.sin(j), 3), 1) for j in range(12)],
}


def steady_moments(sources, length):
    with mpmath.workdps(90):
        terms = [(mpmath.mpc(str(x), str(-y)), mpmath.mpf(str(q))) for x, y, q in sources]
        return [-sum(q * node**n for node, q in terms) / (2 * mpmath.pi) for n in range(length)]


def as_balls(values):
    with precision(300):
        return [acb(*(arb(mpmath.nstr(part, 85), "1e-70") for part in (v.real, v.imag))) for v in values]


def as_floats(sources, length):
    return [complex(value) for value in steady_moments(sources, length)]


def encloses(fit, sources):
    return all(sum(found.contains(*source) for found in fit.sources) == 1 for source in sources)


@pytest.mark.parametrize("surplus", [0, 3])
@pytest.mark.parametrize("name", SHAPES)
def test_accurate_moments_give_tiny_enclosures(name, surplus):
    sources = SHAPES[name]
    fit = verifier.prony(as_balls(steady_moments(sources, 2 * len(sources) + surplus)), len(sources))
    assert fit.verdict == "proved"
    assert encloses(fit, sources)
    assert all(found.radius < 1e-40 and found.q.width < 1e-40 for found in fit.sources)


def test_intervals_and_exact_numbers_are_accepted():
    boxes = [enclose_complex(value, 20) for value in as_balls(steady_moments(THREE, 6))]
    assert encloses(verifier.prony(boxes, 3), THREE)
    assert verifier.prony([-1, 0], 1).sources[0].radius < 1e-30
    (found,) = verifier.prony([-1, "-1/2", Fraction(-1, 4)], 1).sources
    assert found.contains("1/2", 0, found.q.midpoint)
    assert float(found.q.midpoint) == pytest.approx(2 * math.pi, rel=1e-15)


def test_errors_on_the_edge_of_the_bound_never_escape():
    rng, proved = random.Random(1), 0
    for _ in range(150):
        count, error = rng.randint(1, 4), 10 ** rng.uniform(-6, -1.5)
        points = [cmath.rect(rng.uniform(0, 0.9), rng.uniform(0, 7)) for _ in range(count)]
        sources = [(p.real, p.imag, rng.choice([-1, 1]) * rng.uniform(0.3, 2)) for p in points]
        clean = as_floats(sources, 2 * count + rng.randint(0, 4))
        fit = verifier.prony(
            [m + cmath.rect(0.9999 * error, rng.uniform(0, 7)) for m in clean], count, error=error
        )
        assert fit.verdict == "undecided" or encloses(fit, sources)
        proved += fit.verdict == "proved"
    assert proved > 75


def test_the_discs_reach_the_first_order_limit():
    nodes = np.array([complex(x, -y) for x, y, _ in THREE])
    weights = np.array([-q / (2 * math.pi) for *_, q in THREE])
    n = np.arange(6)[:, None]
    limits = 1e-7 * np.abs(np.linalg.inv(np.hstack([weights * n * nodes ** (n - 1), nodes**n]))).sum(axis=1)
    fit = verifier.prony(as_floats(THREE, 6), 3, error=1e-7)
    for j, source in enumerate(THREE):
        (found,) = (each for each in fit.sources if each.contains(*source))
        assert 0.999 < found.radius / limits[j] < 1.03
        assert 0.999 < found.q.width / (4 * math.pi * limits[3 + j]) < 1.03


def test_isolation_and_weights_hold_where_second_order_terms_matter():
    rng, checked = random.Random(2), 0
    truth = [(0.5, 1.0), (-0.4, 0.6)]
    with precision(128):
        for _ in range(300):
            error = rng.uniform(0.002, 0.03)
            noisy = [sum(w * z**n for z, w in truth) + rng.choice([-1, 1]) * error * 0.9999 for n in range(4)]
            moments = MomentDiscs([Disc(acb(value), arb(error)) for value in noisy])
            nodes = isolate_nodes(moments, 2, 4) or []
            assert all(any(abs(disc.centre - z) < disc.radius for z, _ in truth) for disc in nodes)
            checked += bool(nodes)
        assert checked > 100
        exact = MomentDiscs([Disc.around(acb(sum(w * z**n for z, w in truth)), arb(1e-15)) for n in range(4)])
        for offset in (0.05, -0.05, 0.05j):
            atoms = weigh(exact, [Disc(acb(z + offset), arb(0.0501)) for z, _ in truth])
            for atom, (z, w) in zip(atoms, truth, strict=True):
                assert abs(atom.node.centre - z) < atom.node.radius < 0.03
                assert abs(atom.weight.centre - w) < atom.weight.radius < 0.1


def test_a_disc_around_a_ball_holds_its_corners():
    with precision(128):
        assert 5 <= Disc.around(acb(arb(0, 3), arb(7, 4))).radius < 5.001


@pytest.mark.parametrize("other", [0.01, 0.1, 0.3, 0.47, 2])
def test_a_root_disc_holds_the_root_whatever_the_other_correction(other):
    with precision(128):
        disc = _root_disc([acb(0), acb(1)], [arb(0.04), arb(other)], 0)
    # The roots of x(x − 1)·(1 − 0.04/x + other/(x − 1)), where both corrections push the same way.
    nearest = np.abs(np.roots([1, other - 1.04, 0.04])).min()
    assert (disc is None) == (other > 0.6)
    assert disc is None or nearest < float(disc.radius) < 1.5 * nearest


def test_a_root_disc_never_reaches_another_node():
    with precision(128):
        assert _root_disc([acb(0), acb(1)], [arb(2), arb(0.1)], 0) is None


def test_isolating_discs_never_meet():
    with precision(128):
        found = [
            isolate_nodes(MomentDiscs([Disc(acb(value), arb(error)) for value in (2, 0, 0.5, 0)]), 2, 4)
            for error in np.linspace(0.01, 0.2, 40)
        ]
    assert found[0]
    assert all(discs[0].radius + discs[1].radius < 1 for discs in found if discs)


def test_isolation_allows_for_the_least_weight():
    with precision(128):
        (disc,) = isolate_nodes(MomentDiscs([Disc(acb(1), arb(0.5)), Disc(acb(0), arb(0.1))]), 1, 2)
        assert 0.2 < disc.radius < 0.21


def test_isolation_does_not_trust_the_guess(monkeypatch):
    guess = Guess([acb(0.25)], [acb_poly([1])])
    monkeypatch.setattr("verifier.inversion.moments.nodes.guess_nodes", lambda *_: guess)
    with precision(128):
        (disc,) = isolate_nodes(MomentDiscs([Disc(acb(1), arb(0)), Disc(acb(0.5), arb(0))]), 1, 2)
        assert abs(disc.centre - 0.5) < disc.radius < 0.26


def test_root_discs_that_meet_isolate_nothing(monkeypatch):
    monkeypatch.setattr("verifier.inversion.moments.nodes._root_disc", lambda z, _, i: Disc(z[i], arb(0.6)))
    with precision(128):
        assert isolate_nodes(MomentDiscs([Disc(acb(m), arb(0)) for m in (2, 0, 0.5, 0)]), 2, 4) is None


def test_enclosures_that_meet_are_not_proved(monkeypatch):
    monkeypatch.setattr("verifier.jobs.prony.as_sources", lambda atoms: as_sources([atoms[0]] * 3))
    assert verifier.prony(as_floats(THREE, 6), 3, error=1e-9).verdict == "undecided"


def test_a_weight_leaks_with_its_largest_size():
    with precision(128):
        assert _leak([arb(0.25)], [Disc(acb(1), arb(3))]) == 1


def test_the_moments_may_lie_in_a_corner_of_their_boxes():
    side = Interval(Fraction(0), Fraction("0.02"))
    (found,) = verifier.prony([-1, ComplexInterval(side, side)], 1).sources
    assert found.contains(0, 0, found.q.midpoint)
    assert found.radius < 0.0145


def test_the_table_widens_a_disc_whose_centre_it_rounds():
    third = Fraction(1, 3)
    (row,) = source_table([SourceEnclosure(third, third, Fraction(1, 10**30), Interval(third, third))]).rows
    x, y, radius = map(Fraction, row[1:4])
    assert (x - third) ** 2 + (y - third) ** 2 < radius**2 < 1e-24


def test_a_weak_weight_widens_the_disc_of_its_node():
    with precision(128):
        moments = MomentDiscs([Disc(acb(1), arb(0.5)), Disc(acb(0.1), arb(0.01))])
        ((node, weight),) = weigh(moments, [Disc(acb(0), arb(0.9))])
        farthest = arb(0.11) / 0.5 - 0.1
        assert farthest * 0.999999 < node.radius < farthest * 1.001
        assert 0.5 <= weight.radius < 0.501


def test_uncertain_weights_leak_into_each_other():
    with precision(128):
        # The test polynomials of ±1/2 sum to one, so opposite weights are the ones that shrink.
        values = [0.7**n - (-0.7) ** n for n in range(4)]
        moments = MomentDiscs([Disc(acb(value), arb(1e-15)) for value in values])
        first, _ = weigh(moments, [Disc(acb(z), arb(0.200001)) for z in (0.5, -0.5)])
        assert 0.999 < abs(first.weight.centre - 1) / first.weight.radius <= 1


@pytest.mark.parametrize(("node", "objects"), [(0.6999, False), (0.71, True)])
def test_surplus_moments_allow_for_a_node_on_the_edge_of_its_disc(node, objects):
    with precision(128):
        moments = MomentDiscs(
            [Disc.around(arb(node) ** n + arb(-0.5) ** n * 1e-9 + acb(0)) for n in range(9)]
        )
        atoms = [Atom(Disc(acb(0.6), arb(0.1)), Disc(acb(0.5), arb(0.5)))]
        atoms.append(Atom(Disc(acb(-0.5), arb(0)), Disc(acb(0), arb(1e-9))))
        assert (objection(moments, atoms) is not None) == objects


def test_only_a_disc_wholly_outside_is_beyond_the_bound():
    with precision(128):
        atoms = [Atom(Disc(acb(0.6), arb(0.1)), Disc(acb(1), arb(0)))]
        assert beyond(atoms, Fraction("0.501")) is None
        assert "beyond 0.499" in beyond(atoms, Fraction("0.499"))


def test_decimal_enclosures_are_rounded_outward():
    with precision(128):
        (found,) = as_sources([Atom(Disc(acb(1 / 1024), arb(0.125)), Disc(acb(1), arb(0.125)))])
    for side in (-1, 1):
        assert found.contains(Fraction(1 + 128 * side, 1024), 0, -2 * math.pi * (1 + side / 8))


@pytest.mark.parametrize("count", [1, 2])
def test_too_few_sources_are_refuted(count):
    assert verifier.prony(as_floats(THREE, 8), count, error=1e-6).verdict == "refuted"


def test_a_singular_leading_minor_is_refuted_by_rank():
    fit = verifier.prony(as_floats(SHAPES["square"], 8), 2, error=1e-9)
    assert (fit.verdict, fit.sources) == ("refuted", ())
    assert "rank at least 4" in fit.reason


@pytest.mark.parametrize("moments", [as_floats(THREE, 10), [0] * 8])
def test_too_many_sources_stay_undecided(moments):
    fit = verifier.prony(moments, 4, error=1e-12)
    assert (fit.verdict, fit.sources, fit.exit_code) == ("undecided", (), 3)


def test_a_surplus_moment_contradicts_the_fit():
    moments = steady_moments(THREE, 9)
    with mpmath.workdps(90):
        moments[8] += mpmath.mpf("1e-50")
    fit = verifier.prony(as_balls(moments), 3)
    assert fit.verdict == "refuted"
    assert "M_8" in fit.reason


@pytest.mark.parametrize(("moments", "words"), [([1, 2], "ρ ≥"), ([1j, 0.5j], "not real")])
def test_unphysical_sources_are_refuted(moments, words):
    fit = verifier.prony(moments, 1, error=1e-6)
    assert fit.verdict == "refuted"
    assert words in fit.reason


def test_the_estimate_survives_an_undecided_verdict():
    fit = verifier.prony(as_floats(THREE, 6), 3, error=[0.1] * 6)
    assert fit.verdict == "undecided"
    assert np.allclose(fit.estimate, [(complex(x, y), q) for x, y, q in sorted(THREE)], atol=1e-12)


@pytest.mark.parametrize(("error", "count"), [(0.49, 2), (0.51, 1), (1.01, 0)])
def test_the_rank_bound_stops_where_a_matrix_in_the_discs_is_singular(error, count):
    with precision(128):
        assert least_count(MomentDiscs([Disc(acb(value), arb(error)) for value in (1, 0, 1)])) == count


def test_the_shared_noise_term_is_attained_by_real_readings():
    angles = 2 * np.pi * np.arange(64) / 64
    with precision(128):
        moments = MomentDiscs([Disc(acb(0), arb(0))] * 3, arb(1))
        assert 1 <= moments.apply(acb_poly([1])).radius < 1.001
        radius = float(moments.apply(acb_poly([0, 1, 1])).radius)
    worst = np.abs(np.cos(angles) + np.cos(2 * angles)).mean()
    assert worst < radius < 1.25 * worst


def test_a_matrix_that_may_be_singular_gives_no_bound():
    def matrix(off):
        return [[Disc(acb(int(i == j)), arb(0 if i == j else off)) for j in range(2)] for i in range(2)]

    with precision(128):
        assert all(2 <= bound < 2.001 for bound in solution_bound(matrix(0.5), [arb(1), arb(1)]))
        assert solution_bound(matrix(1), [arb(1), arb(1)]) is None
        assert solution_bound(matrix(2), [arb(0), arb(0)]) is None


def test_the_result_pickles_and_displays():
    fit = verifier.prony(as_floats(THREE, 7), 3, error="1e-9")
    assert pickle.loads(pickle.dumps(fit)) == fit
    assert str(fit).startswith("PROVED: if these are the moments of exactly 3")
    assert Fraction(fit.to_dict()["sources"][0]["radius"]) == fit.sources[0].radius


def test_the_time_limit_gives_undecided():
    assert "time limit" in verifier.prony(as_floats(THREE, 6), 3, timeout=1e-9).reason


@pytest.mark.parametrize(
    ("moments", "count", "error", "words"),
    [
        ([1, 2, 3], 2, 0, "give 4 to"),
        ([1, 2], 0, 0, "count"),
        ([1, math.nan], 1, 0, "moment 1"),
        ([1, acb("nan")], 1, 0, "moment 1"),
        ([1, 2], 1, -1, "negative"),
        ([1, 2], 1, [1], "one for each"),
        (5, 1, 0, "not a list"),
    ],
)
def test_bad_input_is_refused(moments, count, error, words):
    with pytest.raises(InputError, match=words):
        verifier.prony(moments, count, error=error)
