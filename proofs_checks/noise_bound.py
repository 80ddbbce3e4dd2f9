"""The paper's bound on the transform of noise with L² norm δ.

By the Cauchy–Schwarz inequality, taken as known, |s ∫₀ᵀ e^{−st} η dt|² ≤ r² δ² ∫₀ᵀ e^{2rt} dt on |s| = r,
with equality at s = −r for η proportional to e^{rt}. The square of the bound exceeds this by a gap that
starts at zero and never decreases with T.
"""

from collections.abc import Callable

from sympy import Expr, exp, expand, integrate, sqrt, symbols

from .check import Check


def paper_bound(r: Expr, delta: Expr, duration: Expr) -> Expr:
    return r * delta * sqrt(duration) * exp(r * duration)


def holds(bound: Callable[[Expr, Expr, Expr], Expr] = paper_bound) -> bool:
    r, delta, duration, t = symbols("r delta T t", positive=True)
    gap = bound(r, delta, duration) ** 2 - (r * delta) ** 2 * integrate(exp(2 * r * t), (t, 0, duration))
    signs = [bound(r, delta, duration), expand(gap.subs(duration, 0)), expand(gap.diff(duration))]
    return all(value.is_nonnegative for value in signs)


CHECK = Check(
    "noise-bound",
    "Noise of L² norm δ moves the truncated transform by at most r δ √T e^{rT} on |s| = r.",
    "general, given the Cauchy–Schwarz inequality",
    holds,
)
