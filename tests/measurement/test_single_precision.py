"""A time or a reading in single precision stands for every number that rounds to it."""

from fractions import Fraction

import pytest

from verifier import Flux, recover, simulate


@pytest.mark.parametrize(("times", "readings"), [("float32", "float64"), ("float64", "float32")])
def test_rounding_to_single_precision_refutes_nothing(times, readings):
    clean = simulate([(0.3, 0.2, 1)], sensors=6, duration=0.5, step=0.1)
    flux = Flux((clean.times + 1000).astype(times), clean.readings.astype(readings))
    result = recover(flux, noise=1e-10, max_rho=0.5, max_total_strength=2, start=1000, timeout=None)
    assert result.verdict == "proved", result.reason
    (disc,) = result.to_dict()["sources"]
    x, y, radius = (Fraction(disc[key]) for key in ("x", "y", "radius"))
    assert (x - Fraction("0.3")) ** 2 + (y - Fraction("0.2")) ** 2 <= radius**2 < 1e-4
