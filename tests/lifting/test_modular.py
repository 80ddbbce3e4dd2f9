"""Residues prove lifting at high orders, and never at an order at which it fails."""

import random
from fractions import Fraction

import pytest
from flint import nmod_mat
from hypothesis import given
from strategies import triples
from support import EXAMPLES, run

import verifier
from verifier import Configuration, Source, audit
from verifier.checker.arithmetic import Clock
from verifier.checker.audit import residues
from verifier.checker.fields import read_sources
from verifier.determinants.hankel import hankel
from verifier.lifting import modular, verdict
from verifier.lifting.closed_form import lifting_moments
from verifier.lifting.modular import Residues, lifted_orders
from verifier.lifting.vanishing import departs, vanishing_orders

LATE = [(-0.75, 0, 920), (-0.5, 0, -1575), (-0.25, 0, 504)]
LONG = Fraction("12.345678901234567890123")


def reached(sources, top):
    """The last order that one prime proves. The checker's own residues must reach the same."""
    sources = Configuration(sources).sources
    last = max(lifted_orders(Residues(sources, random.Random(0)), top), default=len(sources))
    assert (
        residues.lifted_up_to(read_sources([source.to_dict() for source in sources]), top, Clock(None))
        == last
    )
    return last


def polygon(count, turn=0):
    return [Source(rho=0.5, phi_deg=Fraction(360 * k, count) + turn, q=1) for k in range(count)]


def test_a_failure_above_the_highest_order_is_named_and_changes_no_verdict():
    result = audit(Configuration(LATE, max_order=4))
    assert (result.verdict, result.lifting_up_to, result.lifting_fails_at) == ("proved", 4, 5)
    assert "But lifting fails at m = 5" in result.reason
    result = audit(Configuration(LATE, max_order=5))
    assert (result.verdict, result.lifting_up_to, result.lifting_fails_at) == ("refuted", 4, 5)


@pytest.mark.parametrize(
    ("name", "options", "wanted"),
    [
        ("pair", [], 1000),
        ("pair", ["--lifting-up-to", 0], 5),
        ("pair", ["--lifting-up-to", 1500], 1500),
        ("radians", ["--lifting-up-to", 100_000], 100_000),
        ("lifting-fails", [], 2),
        ("triangle", ["--max-order", 4], 4),
    ],
)
def test_how_far_lifting_is_proved(name, options, wanted):
    document = run("audit", EXAMPLES / f"{name}.toml", "--json", "--series-up-to", 0, *options).json
    assert document["lifting_up_to"] == wanted
    assert document["lifting_fails_at"] == {"lifting-fails": 3, "triangle": 5}.get(name)


@pytest.mark.parametrize("order", [-1, 100_001, 2.5, "many"])
def test_an_order_out_of_range_is_refused(order):
    with pytest.raises(verifier.InputError, match="lifting_up_to"):
        audit(EXAMPLES / "pair.toml", lifting_up_to=order)


@given(triples(3))
def test_residues_stop_where_the_vanishing_orders_depart(rows):
    sources, top = Configuration(rows).sources, len(rows) + 3
    failing = [
        m for m, f in vanishing_orders(sources, top).items() if m > len(rows) and departs(m, f, len(rows))
    ]
    assert reached(rows, top) == min(failing, default=top + 1) - 1


@pytest.mark.parametrize(
    ("sources", "last"),
    [
        (LATE, 4),
        ([(0.45, 0.6, 920), (0.3, 0.4, -1575), (0.15, 0.2, 504)], 4),
        (polygon(3), 4),
        (polygon(7, LONG), 8),
        ([*polygon(4)[1:], Source(0.5, 0, 1)], 5),
        ([(0.1, 0.3, 1), (-0.3, 0.1, 1), (-0.1, -0.3, 1), (0.3, -0.1, 1)], 5),
        ([Source(rho=Fraction(k, 4), phi="2/3", q=q) for k, q in ((3, 920), (2, -1575), (1, 504))], 4),
        ([Source(rho=0.5, phi_deg=LONG, q=85), Source(rho=0.25, phi_deg=LONG + 180, q=-128)], 2),
    ],
)
def test_residues_keep_every_exact_relation(sources, last):
    assert reached(sources, 12) == last
    *others, moved = Configuration(sources).sources
    assert (
        reached([*others, Source.from_dict(moved.to_dict() | {"q": moved.q + Fraction(1, 10**40)})], 12)
        > last
    )


def test_both_recurrences_stop_at_the_first_minor_that_vanishes(monkeypatch):
    """Modulo 61, minors of every size vanish by chance. Elimination says which."""
    monkeypatch.setattr(modular, "_primes", lambda order, draws: iter([61]))
    counts = set()
    for q in range(1, 31):
        field = Residues([Source(0.5, 0.1, q), Source(-0.2, 0.3, 1)], random.Random(0))
        moments = [int(entry) for entry in lifting_moments(field, 2 * 20 - 1)]
        count = next((k for k in range(20) if nmod_mat(hankel(moments, k + 1), 61).det() == 0), 20)
        assert list(lifted_orders(field, 22)) == list(range(3, 3 + count))
        assert residues._nonzero_minors(residues.Residues(61, Clock(None)), moments) == count
        counts.add(count)
    assert len(counts) > 5


def test_a_root_of_unity_has_its_whole_order():
    """With a root of lower order, two vertices of a polygon would share a residue."""
    for seed in range(20):
        assert len({int(node) for node in Residues(polygon(12), random.Random(seed)).nodes}) == 12


def test_a_prime_that_divides_a_denominator_is_passed_over():
    prime = Residues([Source(0.5, 0, 1)], random.Random(0)).prime
    assert reached([(0.5, 0, Fraction(1, prime)), (0, 0.5, 1)], 9) == 9


def test_a_residue_of_zero_refutes_nothing(monkeypatch):
    """Small primes give zeros by chance. Exact sums then show that the order lifts, and the proof goes on."""
    monkeypatch.setattr(modular, "_primes", lambda order, draws: iter([29]))
    exact, fails = [], verdict._fails_exactly
    monkeypatch.setattr(verdict, "_fails_exactly", lambda sources, m: exact.append(m) or fails(sources, m))
    result = audit(Configuration([(0.5, 0, 29), (0, 0.5, 58)], max_order=3), series_up_to=0, lifting_up_to=6)
    assert (result.lifting_up_to, result.lifting_fails_at, exact) == (6, None, [4, 5, 6])


def test_a_denominator_that_cannot_be_factored_is_named():
    sources = [Source(rho=0.5, phi_deg=Fraction(1, 2**61 - 1), q=1), Source(0, 0.5, 1)]
    result = audit(Configuration(sources), series_up_to=0)
    assert (result.verdict, result.lifting_up_to) == ("proved", 5)
    assert "write the angles as decimals" in result.reason
    assert verifier.check(result).proved
