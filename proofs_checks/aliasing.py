"""What L evenly spaced sensors measure in place of M_n.

The sensors sit at e^{iθ} = a z^l, where z is a primitive L-th root of unity and a = e^{iθ_0}. Arithmetic is
modulo the cyclotomic polynomial of z.
"""

from collections.abc import Callable

from sympy import QQ, Expr, Symbol, cyclotomic_poly, expand, ring
from sympy.polys.rings import PolyElement

from .check import Check

MAX_SENSORS = 8

POLYNOMIALS, z, node, position = ring("z, node, position", QQ)


def alias_weight(offset: int, sensors: int, phase: Expr) -> Expr:
    """The factor with which M_{n + offset} enters the discrete moment n."""
    return phase**offset if offset % sensors == 0 else 0


def steady_numerator(n: int, sensors: int) -> PolyElement:
    """(1 − λ^L)(1 − p^L) Σ_k M_{n+kL}(0) for a unit weight, θ_0 = 0 and 0 ≤ n < L.

    The indices from n up give λ^n / (1 − λ^L), and the negative ones p^{L−n} / (1 − p^L).
    """
    return node**n * (1 - position**sensors) + position ** (sensors - n) * (1 - node**sensors)


def _discrete_moment(samples: list[PolyElement], n: int) -> PolyElement:
    sensors = len(samples)
    total = sum(sample * z ** (-n * i % sensors) for i, sample in enumerate(samples))
    return total % POLYNOMIALS(cyclotomic_poly(sensors, z.as_expr())) / sensors


def _poisson_samples(sensors: int) -> list[PolyElement]:
    """(1 − λ^L)(1 − p^L) times the steady flux (1 − λp) / ((1 − λ e^{iθ})(1 − p e^{−iθ})) at each sensor."""
    powers = range(sensors)
    return [
        (1 - node * position)
        * sum(node**a * position**b * z ** (i * (a - b) % sensors) for a in powers for b in powers)
        for i in powers
    ]


def holds(
    weight: Callable[[int, int, Expr], Expr] = alias_weight,
    numerator: Callable[[int, int], PolyElement] = steady_numerator,
) -> bool:
    phase = Symbol("a")
    for sensors in range(1, MAX_SENSORS + 1):
        for offset in range(-2 * sensors, 2 * sensors + 1):
            mean = _discrete_moment([POLYNOMIALS.one] * sensors, -offset).as_expr()
            if expand(phase**offset * mean - weight(offset, sensors, phase)) != 0:
                return False
        samples = _poisson_samples(sensors)
        if any(_discrete_moment(samples, n) != numerator(n, sensors) for n in range(sensors)):
            return False
    return True


CHECK = Check(
    "aliasing",
    "L even sensors from the angle θ_0 give Σ_k e^{ikLθ_0} M_{n+kL}; a negative index has p in place of λ.",
    f"symbolic for L ≤ {MAX_SENSORS}: modes with |k| ≤ 2, and the whole sum at s = 0",
    holds,
)
