"""Bounds on how a measured moment differs from the steady one, for one source of unit weight at radius ρ.

At time t, angular mode n of such a source has modulus ρ^|n|·(1 − S_|n|(ρ, t)). Here S_n(ρ, t) is the chance
that a Brownian motion in 2n + 2 dimensions, with generator Δ and started at radius ρ, has not yet left the
unit ball. So S_n lies in [0, 1], and it falls as n, ρ or t grows.

Each function returns an exact upper bound that holds for every radius up to `rho`. A sum over modes is
infinite unless `rho` is proved below one.
"""

from fractions import Fraction
from functools import cache

from flint import arb

from verifier.arithmetic.balls import ball, precision, upper
from verifier.base.errors import ContradictionError

# Just below j_{n,1}², and proved so by `_decay_constant`. Higher modes decay faster than the last.
_RATES = tuple(map(Fraction, ("5.783185", "14.681970", "26.374616", "40.706465", "57.582940", "76.938928")))
_RATE_WIDTH = Fraction(1, 10**6)
# Later times count as this one, so that a bound can still be written as a fraction.
_LATEST = 1000


def aliasing(order: int, sensors: int, rho: arb) -> arb:
    """A bound, at all times, on the modes n + kL with k ≠ 0, which L sensors take for mode n ≤ L."""
    top = rho.upper()
    if not top < 1:
        return arb.pos_inf()
    return ((top ** (sensors - order) + top ** (sensors + order)) / (1 - top**sensors)).upper()


def transient(order: int, time: arb, rho: arb) -> arb:
    """A bound on what mode n still lacks of its steady value, at `time` or later."""
    return (rho.upper() ** order * survival(order, time)).upper()


def pointwise_transient(time: arb, rho: arb) -> arb:
    """A bound on how far the flux at any one angle can still move, from `time` on: the sum over all modes."""
    if not rho.upper() < 1:
        return arb.pos_inf()
    last = len(_RATES)
    early = sum((transient(n, time, rho) for n in range(1, last)), arb(0))
    return (survival(0, time) + 2 * (early + transient(last, time, rho) / (1 - rho.upper()))).upper()


def survival(order: int, time: arb) -> arb:
    """A bound on S_n(ρ, t) for every ρ and every t ≥ `time`: min(1, C_n·exp(−j_{n,1}²·t))."""
    constant, rate = decay(order)
    earliest = arb(_LATEST) if time > _LATEST else time.lower()
    bound = (ball(constant) * (-ball(rate) * earliest).exp()).upper()
    return bound if bound < 1 else arb(1)


def decay(order: int) -> tuple[Fraction, Fraction]:
    """A constant C and a rate z with S_n(ρ, t) ≤ C·exp(−z·t) for all ρ and t ≥ 0, and every n ≥ `order`."""
    mode = min(order, len(_RATES) - 1)
    return _decay_constant(mode), _RATES[mode]


@cache
def _decay_constant(order: int) -> Fraction:
    """An upper bound on C_n = Π_{k>1} 1/(1 − z_1/z_k), where z_k = j_{n,k}²; it is 1.602 for n = 0.

    From the centre, the exit time is a sum of independent exponential times with rates z_k. Conditioning
    on all but the first gives S_n ≤ C_n·exp(−z_1·t). With φ(z) = ₀F₁(; n+1; −z/4) = Π(1 − z/z_k), the
    constant is −1/(z_1·φ′(z_1)). A change of sign puts a zero z of φ just above the tabulated rate, and
    it is the first one because 2/z² exceeds Rayleigh's sum Σ 1/z_k² = 1/(16(n+1)²(n+2)).
    """
    with precision(128):
        low, high = ball(_RATES[order]), ball(_RATES[order] + _RATE_WIDTH)
        crosses = (-low / 4).hypgeom_0f1(order + 1) > 0 > (-high / 4).hypgeom_0f1(order + 1)
        if not (crosses and high * high < 32 * (order + 1) ** 2 * (order + 2)):
            raise ContradictionError(f"the decay rate of mode {order} is not confirmed")
        zero = low.union(high)
        return upper(4 * (order + 1) / (zero * (-zero / 4).hypgeom_0f1(order + 2)))
