"""With the term e^{−sT} f(T) added, the truncated transform converges on the whole contour.

For any flux the repaired transform is f(0) + ∫₀ᵀ e^{−st} f'(t) dt: the two agree at T = 0 and have the same
derivative in T. The steady part of f has dropped out.
"""

from collections.abc import Callable

from sympy import Expr, exp, expand

from ._transform import ANY_FLUX, MODE, amplitude, duration, misses_mode_by, rate, s, t, truncated
from .check import Check

ERROR = -amplitude * rate / (s + rate) * exp(-(s + rate) * duration)


def tail_term(flux: Expr) -> Expr:
    return exp(-s * duration) * flux.subs(t, duration)


def holds(tail: Callable[[Expr], Expr] = tail_term, error: Expr = ERROR) -> bool:
    repaired = truncated(ANY_FLUX) + tail(ANY_FLUX)
    integrand = exp(-s * duration) * ANY_FLUX.subs(t, duration).diff(duration)
    return (
        bool(repaired.subs(duration, 0).doit() == ANY_FLUX.subs(t, 0))
        and bool(expand(repaired.diff(duration) - integrand) == 0)
        and misses_mode_by(truncated(MODE) + tail(MODE), error)
    )


CHECK = Check(
    "tail-repair",
    "With e^{−sT} f(T) added, a mode a − c e^{−μt} leaves only the error −c μ e^{−(s+μ)T} / (s + μ).",
    "general identity, mode by mode",
    holds,
)
