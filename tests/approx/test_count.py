"""The double-precision cross-check keeps the counts of the plain recipe, where that means anything."""

import pytest
from support import CASES, EXAMPLES

import verifier
from verifier.approx.count import approx_counts, sampled_counts, sampled_moments


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", CASES)
def test_it_is_right_wherever_elimination_at_every_point_is(name):
    result = verifier.certify(EXAMPLES / f"{name}.toml")
    top = len(result.orders)
    plain = approx_counts(sampled_moments(result.sources, float(result.radius), top), top)
    for order, count in zip(result.orders, plain, strict=True):
        assert order.winding is None or count != order.winding or order.double_precision == count


def test_orders_far_beyond_double_precision_get_no_count():
    counts = sampled_counts(verifier.load(EXAMPLES / "one-high-order.toml").sources, 0.1, 60)
    assert counts[:8] == list(range(8))
    assert None not in counts[:16]
    assert counts[:16] != list(range(16))
    assert counts[30:] == [None] * 30


def test_it_goes_on_past_the_zero_determinants_of_a_polygon():
    sources = [verifier.Source(rho=0.9, phi_deg=15 * k, q=1) for k in range(24)]
    counts = sampled_counts(sources, 0.1, 25)
    assert (counts[0], counts[23], counts[24]) == (0, 0, 1)
