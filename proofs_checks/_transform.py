"""The truncated transform, and a flux with a steady part and one decaying mode.

Every Fourier mode of the true flux is a sum of such terms, and the transforms are linear.
"""

from sympy import Expr, Function, Integral, Symbol, exp, expand, laplace_transform, symbols, together

s = Symbol("s")
steady, amplitude = symbols("a c")
t, duration, rate = symbols("t T mu", positive=True)

ANY_FLUX = Function("f")(t)
MODE = steady - amplitude * exp(-rate * t)


def truncated(flux: Expr) -> Expr:
    """s ∫₀ᵀ e^{−st} f dt, left unevaluated."""
    return s * Integral(expand(exp(-s * t) * flux), (t, 0, duration))


def misses_mode_by(approximation: Expr, error: Expr) -> bool:
    """Whether approximation − s·(Laplace transform of MODE) = error, as meromorphic functions of s."""
    exact = s * laplace_transform(MODE, t, s, noconds=True)
    residual = approximation.doit(conds="none") - exact - error
    return bool(expand(together(expand(residual)).as_numer_denom()[0]) == 0)
