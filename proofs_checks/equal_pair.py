"""Two equal sources on one circle break lifting at order 4, at one angle between them and at any radius.

With the nodes ρ and ρv, where v = e^{−iθ}, the coefficient of s² in Δ_4 is a multiple of a quintic in
cos θ = (v + 1/v)/2. It is taken from the series itself, and not from the closed form.
"""

from collections.abc import Sequence

from sympy import QQ, Poly, Rational, Symbol, ring

from ._hankel import Source, delta
from .check import Check


def holds(
    quintic: Sequence[int] = (14, 116, -241, 141, -24, 4),
    cosine: tuple[str, str] = ("-0.099088123722362", "-0.099088123722360"),
) -> bool:
    _, s, weight, rho, v = ring("s, w, rho, v", QQ)
    sources = [Source(weight, rho, rho**2), Source(weight, rho * v, rho**2)]
    in_v = sum(c * ((v**2 + 1) / 2) ** k * v ** (5 - k) for k, c in enumerate(quintic))
    formula = weight**4 * rho**12 * (1 - rho**2) ** 2 * (1 - v) ** 2 * in_v * s**2 / 50400
    polynomial = Poly(quintic[::-1], Symbol("c"))
    one_root = polynomial.count_roots() == polynomial.count_roots(*map(Rational, cosine)) == 1
    return bool(delta(sources, 4, 3) == formula and one_root)


CHECK = Check(
    "equal-pair",
    "For two equal sources on one centred circle, an angle θ apart, lifting fails at order 4 exactly when "
    "c = cos θ is the one real root of 4c^5 − 24c^4 + 141c^3 − 241c^2 + 116c + 14, at θ = 95.686…°.",
    "symbolic in the radius, the strength and the angle",
    holds,
)
