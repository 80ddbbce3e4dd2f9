"""The members of grids and of random draws."""

import decimal
import hashlib
import math
from fractions import Fraction
from itertools import combinations

import pytest
from support import EXAMPLES

from verifier import Configuration, InputError, load
from verifier.jobs.sweep import RandomDraws
from verifier.jobs.sweep.draws import Sample
from verifier.jobs.sweep.grid import Grid
from verifier.jobs.sweep.values import axis

PAIR = Configuration([("0.3", "0.2", 1), ("-0.2", "0.4", 2)])


def sources(family, index):
    return Configuration.from_dict(family.member(index).document).sources


def squared_distance(a, b):
    return (a.x - b.x) ** 2 + (a.y - b.y) ** 2


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0.1, 1/3,−2", "0.1 1/3 -2"),
        ([0.1, "1/3"], "0.1 1/3"),
        (0.1, "0.1"),
        ("0:1:4", "0 1/3 2/3 1"),
        ("5:3", "5 4 3"),
        ("4:4", "4"),
        ("1e-300:1e300:4:log", "1e-300 1e-100 1e100 1e300"),
        ("-1:-10:3:log", "-1 -3.16228 -10"),
        ("1/3:3:3:LOG", "1/3 1 3"),
    ],
)
def test_values_are_exact(typed, values):
    assert list(axis(typed, "q")) == [Fraction(word) for word in values.split()]


def test_a_narrow_logarithmic_range_has_distinct_values_whatever_the_decimal_context():
    values = list(axis("1:1.0000001:50:log", "q"))
    assert values == sorted(set(values))
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        assert list(axis("1:1.0000001:50:log", "q")) == values


@pytest.mark.parametrize(
    "typed",
    ["", "1,,2", "1,1.0", "nan", "0.1:0.5", "0:1:0.1", "0:1:1", "1:1:3", "-1:1:3:log", "1:2:3:4", None],
)
def test_bad_values_name_their_field(typed):
    with pytest.raises(InputError, match=r"^q2: "):
        axis(typed, "q2")


def test_a_grid_is_lazy_and_its_last_field_varies_fastest():
    grid = Grid(PAIR, {"Q2": "1:100000", "radius": "0.0001:1:10000"})
    assert grid.size == 10**9
    assert grid.member(1).parameters == {"q2": 1, "radius": Fraction(2, 10000)}
    last = Configuration.from_dict(grid.member(10**9 - 1).document)
    assert last == Configuration([PAIR.sources[0], ("-0.2", "0.4", 100000)], radius=1)


@pytest.mark.parametrize("distance", [Fraction(1, 3), Fraction(1, 10**40)])
def test_a_separation_is_exact_and_keeps_the_direction(distance):
    first, second = sources(Grid(PAIR, {"separation": distance, "q2": 5}), 0)
    assert (first, second.q) == (PAIR.sources[0], 5)
    assert squared_distance(first, second) == distance**2
    assert math.atan2(second.y - first.y, second.x - first.x) == pytest.approx(
        math.atan2(0.2, -0.5), abs=2e-6
    )


def test_a_rational_direction_is_kept_exactly():
    base = Configuration([(0, "0.5", 1), ("0.3", "-0.4", 1), (0, 0, 1)])
    assert sources(Grid(base, {"separation_3_2": "0.05"}), 0)[1].to_dict() == {
        "x": "0.03",
        "y": "-0.04",
        "q": "1",
    }


def test_polar_sources_can_be_separated():
    base = load(EXAMPLES / "radians.toml")
    first, second = sources(Grid(base, {"separation": "0.01"}), 0)
    assert squared_distance(first, second) == Fraction(1, 10**4)
    assert float(first.y) == pytest.approx(base.sources[0].rho * math.sin(base.sources[0].phi), abs=1e-15)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"q": 1}, "not a field"),
        ({"q3": 1}, "numbered from 1 to 2"),
        ({"rho1": 0.1}, "has no rho"),
        ({"q1": 1, "Q_1": 2}, "given twice"),
        ({"separation_2_2": 1}, "one source twice"),
        ({"separation": 0.1, "x1": 0}, "both place source 1"),
    ],
)
def test_bad_fields_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        Grid(PAIR, vary)


def test_a_draw_follows_the_documented_recipe():
    x, y, q = (int(hashlib.sha256(f"3 1 1 {k}".encode()).hexdigest()[:16], 16) for k in range(3))
    (source,) = sources(Sample(RandomDraws(1, 1, seed=3), None, None), 0)
    unit = Fraction(8, 10**6)
    assert (source.x, source.y) == ((x % 200001 - 100000) * unit, (y % 200001 - 100000) * unit)
    assert source.q == Fraction(1, 2) + Fraction(3, 2) * (q % 100001) / 100000


def test_a_draw_depends_on_the_seed_but_not_on_the_rest_of_the_family():
    small, large = Sample(RandomDraws(3, 4), None, None), Sample(RandomDraws(10, "1:5"), None, None)
    assert small.member(2) == large.member(32)
    assert small.member(2) != Sample(RandomDraws(3, 4, seed=1), None, None).member(2)


def test_draws_obey_their_law():
    law = RandomDraws(300, 4, max_rho="0.5", min_separation="0.1", strengths=(1, 3), mixed_signs=True)
    sample = Sample(law, None, None)
    draws = [sources(sample, index) for index in range(sample.size)]
    assert min(squared_distance(*pair) for draw in draws for pair in combinations(draw, 2)) >= Fraction(
        1, 100
    )
    every = [source for draw in draws for source in draw]
    assert all(source.position.rho_squared < 0.25 and 1 <= abs(source.q) <= 3 for source in every)
    assert sum(source.q < 0 for source in every) / 1200 == pytest.approx(0.5, abs=0.05)
    assert sum(draw[0].position.rho_squared < 0.125 for draw in draws) / 300 == pytest.approx(0.5, abs=0.1)


def test_members_that_cannot_be_built_are_invalid_rows():
    crowded = Sample(RandomDraws(1, 9, min_separation=1), None, None).member(0).row("s", 1, 1)
    negative = Grid(PAIR, {"separation": -1}).member(0).row("s", 1, 1)
    assert crowded.verdict == negative.verdict == "invalid"
    assert "no room" in crowded.reason
