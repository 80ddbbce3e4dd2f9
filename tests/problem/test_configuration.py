"""Which sources, radii and orders make a valid configuration."""

import itertools
import pickle
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier import Configuration, InputError, Source
from verifier.problem.radius import valid_radius

ONE = [(0.1, 0.2, 1)]


def test_spellings_give_equal_configurations():
    first, *others = (Configuration([(tenth, 0, tenth)], tenth) for tenth in (0.1, "0.1", "1/10"))
    assert others == [first, first]
    assert first.to_dict() == {
        "radius": "0.1",
        "max_order": 4,
        "source": [{"x": "0.1", "y": "0", "q": "0.1"}],
    }


def test_a_configuration_survives_pickle_and_its_dictionary():
    sources = [Source("1/3", 0, 1), {"rho": 0.5, "phi": 2, "q": -1}, Source(rho=0.5, phi_deg=2, q="1e-12")]
    configuration = Configuration(sources, "1/7", 9)
    assert pickle.loads(pickle.dumps(configuration)) == configuration
    assert Configuration.from_dict(configuration.to_dict()) == configuration


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"x": 0.5, "y": 0}, {"x": "1/2", "y": "-0"}),
        ({"x": 0.5, "y": 0}, {"rho": 0.5, "phi": 0}),
        ({"x": 0, "y": 0.5}, {"rho": 0.5, "phi_deg": 90}),
        ({"x": -0.5, "y": 0}, {"rho": 0.5, "phi_deg": -180}),
        ({"x": 0, "y": -0.5}, {"rho": 0.5, "phi_deg": 630}),
        ({"x": 0, "y": 0}, {"rho": 0, "phi": 1}),
        ({"rho": 0, "phi_deg": 17}, {"rho": 0, "phi": 2}),
        ({"rho": 0.5, "phi": 0}, {"rho": 0.5, "phi_deg": 360}),
    ],
)
def test_coincidence_is_seen_across_forms(first, second):
    with pytest.raises(InputError, match="sources 1 and 3 coincide"):
        Configuration([{**first, "q": 1}, (0.1, 0.1, 1), {**second, "q": 2}])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"x": 0, "y": 0}, {"x": "1e-1000", "y": 0}),
        ({"x": -0.5, "y": 0}, {"rho": 0.5, "phi": "3.14159265358979323846264338327950288"}),
        ({"x": 0.3, "y": 0.4}, {"rho": 0.5, "phi_deg": "53.13010235415597870"}),
        ({"rho": 0.5, "phi": 1}, {"rho": 0.5, "phi_deg": 1}),
    ],
)
def test_close_sources_are_distinct(first, second):
    assert len(Configuration([{**first, "q": 1}, {**second, "q": 1}]).sources) == 2


@given(st.fractions(-720, 720, max_denominator=50), st.integers(-8, 8))
def test_only_whole_turns_return_to_a_position(degrees, quarters):
    first, second = (Source(rho=0.5, phi_deg=angle, q=1) for angle in (degrees, degrees + 90 * quarters))
    assert (first.position == second.position) == (quarters % 4 == 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no sources"),
        (("abc",), "not a list"),
        (([(0.1, 0.2)],), "source 1: .* is not a source"),
        (([(0.1, 0.2, 0)],), "source 1: q: the strength is zero"),
        (([(0.6, 0.8, 1)],), "not inside the unit disk"),
        (([{"rho": 1, "phi": 0, "q": 1}],), "rho: 1 is not inside"),
        (([{"rho": -0.1, "phi": 0, "q": 1}],), "rho: -0.1 is not inside"),
        (([{"x": 0.1, "phi": 0, "q": 1}],), "found x, phi, q"),
        (([{"x": 0, "y": 0, "q": 1, "z": 0}],), "unknown key 'z'"),
        (([{"x": 0, "y": 0, "q": 1, "radius": 1}],), "above the first source"),
        ((ONE, 0), "radius: 0 is not positive"),
        ((ONE, 6), "radius: 6 is not below the first pole"),
        ((ONE, None, 1), "max_order: 1 does not exceed"),
        ((ONE, None, 257), "max_order: 257 is not valid"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        Configuration(*arguments)


def test_the_limits_themselves_are_allowed():
    configuration = Configuration([(Fraction(k, 200), 0, 1) for k in range(200)], max_order=256)
    assert (len(configuration.sources), configuration.max_order) == (200, 256)
    assert Source(0.6, Fraction("0.8") - Fraction(1, 10**900), 1).position.rho_squared < 1


def test_endless_sources_are_refused():
    with pytest.raises(InputError, match="more than 200 sources"):
        Configuration(itertools.repeat((0, 0, 1)))


@pytest.mark.parametrize("places", [15, 900])
def test_radii_on_both_sides_of_the_pole(places):
    with mpmath.workdps(places + 30):
        zero = mpmath.findroot(lambda x: mpmath.besselj(0, x), mpmath.mpf("2.404825557695773"))
        below = Fraction(int(zero**2 * 10**places), 10**places)
    assert valid_radius(below) == below
    with pytest.raises(InputError, match="not below the first pole"):
        valid_radius(below + Fraction(1, 10**places))


def test_a_radius_past_the_second_pole_is_refused():
    with pytest.raises(InputError, match="not below the first pole"):
        valid_radius(40)
