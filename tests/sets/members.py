"""Membership and failure, decided without the code for sets."""

import math
import random
from fractions import Fraction

from reference import mp, polar, real
from support import EXAMPLES

import verifier


def example(name, count=None):
    configuration = verifier.load(EXAMPLES / f"{name}.toml")
    return configuration if count is None else verifier.Configuration(configuration.sources[:count], "0.1")


def distance(one, other):
    return abs(mp.rect(*polar(one)) - mp.rect(*polar(other)))


def assert_fails(result, places=None):
    """The counterexample lies in the set around `places`, and `certify` refutes it alone."""
    reach = result.within if result.fails_within is None else result.fails_within
    for source, place in zip(result.counterexample, places or result.sources, strict=True):
        assert distance(source, place) <= real(reach or 0) + mp.mpf(10) ** -100
        assert abs(source.q - place.q) <= (result.strength_within or Fraction(0)) * abs(place.q)
    assert all(result.counterexample_at[name] in span for name, span in result.ranges.items())
    alone = verifier.certify(result.counterexample, radius=result.radius, max_order=len(result.orders))
    assert alone.verdict == "refuted"


def assert_claims_nothing(result):
    assert (result.isolation_radius, result.paper_estimate, result.estimate) == (None, None, None)
    assert all((o.winding, o.margin, o.vanishing_order) == (None, None, None) for o in result.orders)


def member(result, values):
    """The sources with these values of fields of sources, put in by hand."""
    rows = [source.to_dict() for source in result.sources]
    for name, value in values.items():
        if name != "radius":
            rows[int(name[-1]) - 1][name[:-1]] = value
    return rows


def assert_parts_are_true(result, each=3):
    """`certify` alone agrees at corners of the smallest parts, which lie nearest to the boundary."""
    rng = random.Random(0)
    for parts in (result.proved_parts, result.failing_parts):
        for part in sorted(parts, key=lambda part: math.prod(s.width for s in part.ranges.values()))[:each]:
            values = {name: rng.choice((span.lower, span.upper)) for name, span in part.ranges.items()}
            radius = part.ranges["radius"].lower if "radius" in values else result.radius
            alone = verifier.certify(member(result, values), radius=radius, max_order=len(result.orders))
            if parts is result.proved_parts:
                assert alone.proved
            else:
                assert alone.windings[part.m - 1] == part.winding
