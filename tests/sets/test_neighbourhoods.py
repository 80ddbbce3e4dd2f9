"""--within and --strength-within."""

import random
from fractions import Fraction

import pytest
from reference import delta, mp, real

import verifier
from sets.members import assert_claims_nothing, assert_fails, distance, example
from verifier import Configuration, Source
from verifier.base import budget
from verifier.sets.proposals import search
from verifier.sets.proposals.descent import Descent
from verifier.sets.shrinking import Shrinker
from verifier.sets.taylor.cover import ContourCover

PAIR = example("pair")


@pytest.mark.parametrize(
    "options", [{"within": "0.009"}, {"within": "0.01", "strength_within": "0.02", "max_order": 6}]
)
def test_five_is_proved_in_a_neighbourhood(options):
    result = verifier.certify(example("five"), **options)
    assert result.proved
    assert result.windings == (0, 0, 0, 0, 0, 1, 2, 3)[: len(result.orders)]
    assert tuple(order.vanishing_order for order in result.orders) == result.windings
    assert (result.isolation_radius, result.paper_estimate, result.estimate) == (Fraction(1, 10), 5, 5)
    assert (result.counterexample, result.proved_parts) == (None, ())


@pytest.mark.slow
def test_five_fails_within_six_hundredths(monkeypatch):
    monkeypatch.setattr(Shrinker, "run", lambda *arguments: None)
    result = verifier.certify(example("five"), within="0.06")
    assert result.verdict == "refuted"
    assert_fails(result)
    assert_claims_nothing(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sources", "radius"),
    [
        ([("0.5", 0, 1), ("-0.25", 0, "-1.506")], "1e-4"),
        ([Source(rho="0.5", phi_deg=10, q=1), Source(rho="0.5", phi="0.34", q=1)], "0.1"),
        ([Source(rho="0.001", phi=1, q=-2)], "0.1"),
        ([("0.3", "0.2", 1), ("0.300000000001", "0.2", 1)], None),
    ],
)
def test_next_to_a_failure_the_bracket_is_narrow_and_true(sources, radius):
    centre = Configuration(sources, radius, len(sources) + 1)
    result = verifier.certify(centre, within="auto")
    assert result.proved
    assert result.within < result.fails_within < 10 * result.within
    assert_fails(result)
    farthest = max(map(distance, result.counterexample, result.sources))
    assert real(result.fails_within) < 1.0001 * farthest
    assert verifier.certify(centre, radius=result.radius, within=result.within).proved
    just = verifier.certify(centre, radius=result.radius, within=result.fails_within)
    assert just.verdict == "refuted"
    assert_fails(just)


@pytest.mark.parametrize("seed", range(4))
def test_sampled_members_respect_the_margins(seed):
    rng = random.Random(seed)
    count, radius = 1 + seed % 3, ("0.1", "1e-3", "0.02", 2)[seed]
    sources = [
        (*(f"{rng.uniform(-0.6, 0.6):.2f}" for _ in "xy"), rng.choice((-2, 1, 3))) for _ in range(count)
    ]
    result = verifier.certify(
        Configuration(sources, radius, count + 2), within="0.004", strength_within="0.03"
    )
    assert result.proved
    for _ in range(5):
        turns = [Fraction(rng.randint(-99, 99), 40) for _ in sources]
        member = [
            Source(
                s.x + result.within * (1 - t * t) / (1 + t * t),
                s.y + result.within * 2 * t / (1 + t * t),
                s.q * (1 + rng.choice((-1, 1)) * result.strength_within),
            )
            for s, t in zip(result.sources, turns, strict=True)
        ]
        alone = verifier.certify(member, radius=radius, max_order=count + 2)
        assert alone.windings == result.windings
        s = real(radius) * mp.expj(rng.uniform(0, 7))
        for order, own in zip(result.orders, alone.orders, strict=True):
            assert own.margin.lower / 1000 < order.margin.lower <= own.margin.lower / 2
            assert real(order.margin.lower) < abs(delta(member, order.m, s))
    centre = verifier.certify(sources, radius=radius, max_order=count + 2)
    assert all(a.margin.upper >= b.margin.upper for a, b in zip(result.orders, centre.orders, strict=True))


def test_a_dominant_source_may_move_as_far_as_the_others():
    sources = [(0, "-0.5", "0.001"), ("0.27", "-0.4", 300), ("-0.5", "-0.3", 1)]
    assert verifier.certify(sources, radius="1e-6", max_order=4, within="0.005").proved


def test_strengths_alone_find_the_sliver():
    centre = Configuration([("0.5", 0, 1), ("-0.25", 0, "-1.45")], "1e-4", 3)
    assert verifier.certify(centre, strength_within="0.01").proved
    result = verifier.certify(centre, strength_within="0.02")
    assert result.verdict == "refuted"
    assert_fails(result)
    assert result.within is None
    assert 0 < result.proved_parts[0].strength_within < Fraction("0.0189")


def test_discs_that_overlap_give_distinct_sources_that_fail():
    result = verifier.certify(PAIR, radius="1e-20", max_order=3, within="0.18")
    assert result.verdict == "refuted"
    assert_fails(result)


@pytest.mark.slow
def test_a_set_that_is_too_large_names_one_that_is_proved():
    result = verifier.certify(PAIR, within="0.02", max_order=3)
    assert result.verdict == "undecided"
    assert result.counterexample is None
    assert_claims_nothing(result)
    (part,) = result.proved_parts
    assert f"within {float(part.within)} of its place" in result.reason
    assert verifier.certify(PAIR, within=part.within, max_order=3).proved


@pytest.mark.parametrize("within", [0, "0.001", "auto"])
@pytest.mark.parametrize("name", ["centre", "stray-zero"])
def test_a_centre_that_fails_is_the_counterexample(name, within):
    """The stray zero is well inside the contour, so no member near this centre has a zero on it."""
    result = verifier.certify(example(name), radius="0.2", within=within)
    assert (result.verdict, result.counterexample, result.proved_parts) == ("refuted", result.sources, ())
    assert result.fails_within == (0 if within == "auto" else None)
    assert_claims_nothing(result)


def test_within_zero_is_the_configuration_in_format_2():
    result = verifier.certify(PAIR, within=0)
    assert (result.verdict, result.to_dict()["format"], result.within) == ("proved", 2, 0)


def test_without_a_radius_a_smaller_contour_is_tried():
    sources = [("0.35", "0.1", 1), ("0.29", "0.1", 1)]
    assert verifier.certify(sources, radius="0.1", max_order=3, within="0.002").verdict == "refuted"
    result = verifier.certify(sources, max_order=3, within="0.002")
    assert result.proved
    assert result.radius == result.isolation_radius < Fraction("0.05")
    assert "the first choice, the set is not proved" in result.reason


def test_auto_keeps_the_strengths_and_stays_in_the_disk():
    result = verifier.certify(
        [("0.9", 0, 1)], radius="0.01", max_order=2, within="auto", strength_within="0.1"
    )
    assert result.proved
    assert result.strength_within == Fraction(1, 10)
    assert Fraction("0.03") < result.within < Fraction("0.1")


def broken(*arguments):
    raise FloatingPointError


@pytest.mark.parametrize(
    "proposal",
    [
        broken,
        lambda self, seed: [PAIR.sources],
        lambda self, seed: [PAIR.sources[:1]],
        lambda self, seed: [(PAIR.sources[0], PAIR.sources[0])],
        lambda self, seed: [(Source("0.35", "0.1", 1), Source("0.34", "0.1", 1))],
        lambda self, seed: [(Source("0.35", "0.1", 1), Source(0, "0.1", -1))],
    ],
)
def test_a_bad_proposal_refutes_nothing(monkeypatch, proposal):
    monkeypatch.setattr(Descent, "members", proposal)
    result = verifier.certify(PAIR, within="0.02", strength_within="0.01", max_order=3)
    assert (result.verdict, result.counterexample) == ("undecided", None)
    assert result.proved_parts


def test_auto_proves_without_the_search(monkeypatch):
    monkeypatch.setattr(search, "_proposals", broken)
    result = verifier.certify(PAIR, within="auto", max_order=3)
    assert (result.verdict, result.counterexample, result.fails_within) == ("proved", None, None)
    assert result.within > Fraction("0.01")


def test_what_is_proved_is_kept_when_time_runs_out(monkeypatch):
    cover, now = ContourCover.cover, [0.0]

    def last_cover(*arguments, **keywords):
        bounds = cover(*arguments, **keywords)
        now[0] += 1000 * bool(bounds)
        return bounds

    monkeypatch.setattr(budget, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    monkeypatch.setattr(ContourCover, "cover", last_cover)
    result = verifier.certify(PAIR, max_order=3, within="auto")
    assert (result.verdict, len(result.proved_parts)) == ("undecided", 1)
    assert "time limit" in result.reason
    assert_claims_nothing(result)


@pytest.mark.slow
def test_too_many_orders_are_undecided():
    result = verifier.certify([("0.5", 0, 1)], radius="0.1", max_order=49, ranges={"q": (1, 2)})
    assert result.verdict == "undecided"
    assert "up to order 48" in result.reason
