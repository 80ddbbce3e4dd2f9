"""With no symmetry to force it, det B_1 vanishes at one ratio of two strengths."""

from sympy import QQ, Rational, ring

from ._hankel import Source, lifting_determinant, vanishing_orders
from .check import Check

SOURCES = (("0.5", "0", "85"), ("-0.25", "0", "-128"))


def holds(ratio: str = "-128/85", orders: tuple[int, ...] = (0, 0, 2, 2, 3)) -> bool:
    polynomials, _, q = ring("s, q", QQ)
    first, second = (polynomials(Rational(x)) for x, _, _ in SOURCES)
    sources = [Source(polynomials.one, first, first**2), Source(q, second, second**2)]
    only_root = lifting_determinant(sources, 1).monic() == q - polynomials(Rational(ratio))
    return bool(only_root) and vanishing_orders(SOURCES, len(orders)) == orders


CHECK = Check(
    "lifting-fails",
    "For sources at 1/2 and −1/4, lifting fails at order 3 exactly when q_2/q_1 = −128/85; then τ_3 = 2.",
    "instance",
    holds,
)
