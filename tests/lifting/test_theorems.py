"""The theorem for all orders is claimed where its hypotheses hold, and never where they just fail."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verifier
from verifier import Configuration, Source, audit
from verifier.base.errors import ContradictionError
from verifier.checker import check_certificate
from verifier.lifting import verdict
from verifier.lifting.theorems import lifting_theorem, set_theorem


def degrees(rho, angle, q=1):
    return Source(rho=rho, phi_deg=angle, q=q)


def radians(rho, angle, q=1):
    return Source(rho=rho, phi=angle, q=q)


# Lifting fails at m = 3 for this pair.
CANCELLING = [(0.5, 0, 85), (-0.25, 0, -128)]
PI = "3.14159265358979323846"


@pytest.mark.parametrize(
    ("sources", "covered"),
    [
        ([(0.1, 0.2, -1), (-0.2, -0.4, -3), (0, 0, 5)], True),
        ([(0.1, 0.1, 1), degrees(0.5, 225)], True),
        ([(-0.1, 0.1, 1), degrees(0.5, 135), degrees(0.2, -45, 2)], True),
        ([(0, 0.1, 1), degrees(0.5, 270)], True),
        ([radians(0.5, 1), radians(0.2, 1)], True),
        ([radians(0.5, 0), radians(0.2, PI, -1)], True),
        ([*CANCELLING, radians(0.3, "1e-300")], True),
        ([*CANCELLING, radians(0.3, -1)], True),
        ([radians(0.5, 1), radians(0.2, 1, -1), (0.1, 0.2, 1), (0.2, 0.4, 3)], True),
        ([radians(0.5, 1), radians(0.2, 1, -1), radians(0.2, 2), radians(0.3, 2)], True),
        ([(0.1, 0.1, 1), degrees(0.5, 135)], False),
        ([(0.5, 0, 1), (0, 0.5, 1)], False),
        ([(0.5, 0, 1), (0.2, 0, -2)], False),
        ([(0.5, 0, 1), (0.2, "1e-50", 1)], False),
        ([(0, 0, 1)], False),
        ([radians(0, 1)], False),
        ([*CANCELLING, radians(0, 1)], False),  # the angle of a source at the centre counts for nothing
        ([radians(0.5, 0), degrees(0.5, 90)], False),  # 0 radians is an exact angle
        ([radians(0.5, 1), radians(0.2, 1, -1)], False),
        ([radians(0.5, 1), radians(0.2, 1, -1), (0.1, 0.2, 1), (0.2, 0.41, 3)], False),
        # The only group of one sign is neither the greatest nor the least.
        ([*(radians(0.5, a) for a in (1, 2, 3)), *(radians(0.2, a, -1) for a in (1, 3))], False),
    ],
)
def test_a_theorem_is_claimed_only_where_it_applies(sources, covered):
    result = audit(Configuration(sources, max_order=len(sources) + 1), series_up_to=0, lifting_up_to=20)
    assert result.all_orders == covered
    assert ("A theorem covers every m" in str(result)) == covered
    claim = {"sources": result.to_dict()["sources"], "orders": [{"m": o.m} for o in result.orders]}
    claim |= dict.fromkeys(["verdict", "lifting", "leading_minors"], "undecided") | {"all_orders": True}
    assert [found.status for found in check_certificate(claim, None)] == ["confirmed" if covered else "false"]


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-1, 1), st.sampled_from([-2, -1, 1])), min_size=1))
def test_residues_agree_with_the_theorem(rows):
    sources = [radians(Fraction(rho, 3), angle, q) for rho, angle, q in rows]
    sources = list({source.position: source for source in sources}.values())
    search = verdict._Extension(sources, len(sources), None)
    search.run(30)
    assert search.up_to == 30 or lifting_theorem(sources) is None


def test_a_theorem_that_a_computed_order_contradicts_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(verdict, "lifting_theorem", lambda sources: "it is said so")
    with pytest.raises(ContradictionError, match="order 3"):
        verifier.audit(Configuration(CANCELLING))


def corners(*rows):
    return [Source(*row) if isinstance(row, tuple) else row for row in rows]


FIXED, CENTRE = corners((0.5, 0, 1)), corners((0, 0, -1), (0, 0, -2))


@pytest.mark.parametrize(
    ("sources", "within", "strength_within", "covered"),
    [
        ([corners((0.3, -0.1, 1), (0.4, 0.5, 2)), CENTRE], [0.29, 0], 0.9, True),
        ([corners((0.3, -0.1, 1), (0.4, 0.5, 2))], [0.3], 0, False),  # it reaches the centre
        ([corners((-0.3, -0.3, 1), (0.3, 0.3, 1))], [0], 0, False),
        ([corners(degrees(0.1, 0), degrees(0.5, 359))], [0], 0, True),
        ([corners(degrees(0, 0), degrees(0.5, 0))], [0], 0, False),
        ([FIXED], [0], 1, False),
        ([corners((0.5, 0, 1), (0.5, 0, -1))], [0], 0, False),
        ([FIXED, corners((-0.4, 0, 1), (0.3, 0, 5)), CENTRE], [0, 0, 0], 0.5, True),
        ([FIXED, corners((-0.4, 0, 1), (0.3, "1e-9", 5))], [0, 0], 0, False),
        ([FIXED, corners((-0.4, 0, -1), (0.3, 0, -5))], [0, 0], 0, False),
        ([FIXED, corners((-0.4, 0, 1))], [0, "1e-9"], 0, False),
        ([FIXED, CENTRE], [0, "1e-9"], 0, False),
        ([FIXED, corners(degrees(0.2, 0), degrees(0.2, 180))], [0, 0], 0, False),  # only its ends are on it
        ([FIXED, corners(radians(0.2, 1)), CENTRE], [0, 0, 0], 0, True),
        # Real values need not be algebraic.
        ([FIXED, corners(radians(0.2, 1))], [0, 0], "1e-9", False),
        ([FIXED, corners(radians(0.2, 1), radians(0.3, 1))], [0, 0], 0, False),
        ([FIXED, corners(radians(0.2, 1, 1), radians(0.2, 1, 2))], [0, 0], 0, False),
    ],
)
def test_a_set_is_covered_only_if_every_real_member_is(sources, within, strength_within, covered):
    reach = [Fraction(str(value)) for value in within]
    assert (set_theorem(sources, reach, Fraction(str(strength_within))) is not None) == covered
