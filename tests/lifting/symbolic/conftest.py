import pytest
import reference


@pytest.fixture
def sampled():
    """Δ_m(s)/s^order at a tiny s, from mpmath's Bessel functions: the leading coefficient to 15 digits."""

    def coefficient(sources, m, order):
        s = reference.mp.mpf(10) ** -20
        with reference.mp.workdps(120 + 20 * order):
            return reference.delta(sources, m, s) / s**order

    return coefficient
