"""The paper's truncated transform vanishes at s = 0, and its error grows with T where Re s < 0."""

from sympy import Expr, exp

from ._transform import ANY_FLUX, MODE, amplitude, duration, misses_mode_by, rate, s, steady, truncated
from .check import Check

ERROR = -steady * exp(-s * duration) + amplitude * s / (s + rate) * exp(-(s + rate) * duration)


def holds(error: Expr = ERROR) -> bool:
    return bool(truncated(ANY_FLUX).subs(s, 0) == 0) and misses_mode_by(truncated(MODE), error)


CHECK = Check(
    "truncated-transform",
    "s ∫₀ᵀ e^{−st} f dt vanishes at s = 0, and is off by −f(∞) e^{−sT} plus decaying terms.",
    "general identity, mode by mode",
    holds,
)
