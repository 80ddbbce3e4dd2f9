"""The tests of boxes against discs, held against exact arithmetic where they are nearly tangent."""

from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from verifier.inversion.positive.lower_bounds import is_void
from verifier.inversion.positive.zones import Disc, Zone

coordinates = st.floats(-1, 1)


@given(coordinates, coordinates, coordinates, coordinates, st.integers(-2, 2))
def test_a_point_on_the_edge_of_a_disc_is_never_misjudged(x, y, a, b, steps):
    radius = max(1e-5, float(np.hypot(x - a, y - b))) * (1 + steps * 2.0**-52)
    inside = (Fraction(x) - Fraction(a)) ** 2 + (Fraction(y) - Fraction(b)) ** 2 <= Fraction(radius) ** 2
    disc, box = Disc(complex(a, b), radius), np.array([[x, x, y, y]])
    assert not (disc.misses(box) if inside else disc.holds(box))[0]


def test_rounding_does_not_put_a_point_on_the_wrong_side():
    rng = np.random.default_rng(0)
    for x, y, a, b in rng.uniform(-1, 1, (300, 4)):
        test_a_point_on_the_edge_of_a_disc_is_never_misjudged.hypothesis.inner_test(x, y, a, b, 0)


def test_a_box_is_in_a_zone_or_clear_of_it_only_as_a_whole():
    ring = Zone((Disc(0, 0.8),), (Disc(0.1, 0.3),))
    boxes = np.array(
        [
            [0.5, 0.6, -0.1, 0.1],
            [0, 0.2, -0.1, 0.1],
            [0.7, 0.9, 0.7, 0.9],
            [0.3, 0.5, 0, 0.1],
            [-1, 1, 0.7, 0.75],
        ]
    )
    assert ring.holds(boxes).tolist() == [True, False, False, False, False]
    assert ring.misses(boxes).tolist() == [False, True, True, False, False]


def test_discs_that_touch_meet():
    assert Disc(0, 0.125).meets(Disc(0.375 + 0.5j, 0.5))
    assert not Disc(0, 0.125).meets(Disc(0.375 + 0.5j, 0.5 - 2.0**-54))


def test_a_zone_is_void_only_if_the_discs_cover_the_unit_disc():
    def lens(radius):
        return Zone(outside=(Disc(0.75, radius), Disc(-0.75, radius)))

    assert is_void(lens(1.26))
    assert not is_void(lens(1.25 - 1e-9))
    assert not is_void(Zone())
