"""A zero test for rational expressions in Bessel functions of symbolic order.

It trusts SymPy's derivatives of J, I and K, their three-term recurrences, and the Wronskian
I_n(z) K_{n+1}(z) + I_{n+1}(z) K_n(z) = 1/z.
"""

from sympy import Expr, Symbol, besseli, besselj, besselk, expand, together

n = Symbol("n", integer=True, nonnegative=True)

# The signs (a, b) in C_{ν+1}(z) = a·C_{ν−1}(z) + b·(2ν/z)·C_ν(z).
_RECURRENCE = {besselj: (-1, 1), besseli: (1, -1), besselk: (1, 1)}


def _reduced(function: Expr) -> Expr:
    """Write a Bessel function of order n + integer in terms of J_n, J_{n+1}, I_n, I_{n+1} and K_n."""
    kind, (order, z) = function.func, function.args
    a, b = _RECURRENCE[kind]

    def shifted(step: int) -> Expr:
        return _reduced(kind(order + step, z))

    if order - n > 1:
        return a * shifted(-2) + b * 2 * (order - 1) / z * shifted(-1)
    if order - n < 0:
        return a * (shifted(2) - b * 2 * (order + 1) / z * shifted(1))
    if function == besselk(n + 1, z):
        return (1 / z - besseli(n + 1, z) * besselk(n, z)) / besseli(n, z)
    return function


def reduce_orders(expression: Expr) -> Expr:
    """The same expression in Bessel functions of orders n and n + 1 alone."""
    return expression.xreplace({f: _reduced(f) for f in expression.atoms(*_RECURRENCE)})


def vanishes(expression: Expr) -> bool:
    """True only if the expression is zero for every n and every argument where it is defined."""
    numerator, _ = together(reduce_orders(expression)).as_numer_denom()
    return bool(expand(numerator) == 0)
