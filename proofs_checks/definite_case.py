"""The identities that make B_k definite for sources of one sign on a diameter.

A rotation makes the nodes real and multiplies Δ_m by a unit. The quadratic form of B_k is then a sum of
integrals of squares, with coefficients of one sign, to which a source at the centre adds nothing.
"""

from collections.abc import Callable, Sequence
from functools import partial

from sympy.polys.rings import PolyElement

from ._hankel import Source, annihilator, delta, hankel, lifting_entry, segment_mean, symbolic_sources
from .check import Check

SIZE = 3


def sum_of_squares(sources: Sequence[Source], polynomial: PolyElement) -> PolyElement:
    """Σ w (ρ² − 1)/4 · ∫₀¹ (P·v)(tλ)² dt for the polynomial v, over the sources off the centre."""
    square = (annihilator(sources) * polynomial) ** 2
    return sum(w * (rho2 - 1) / 4 * segment_mean(square, node) for w, node, rho2 in sources if node)


def rotation_exponent(m: int) -> int:
    return m * (m - 1)


def _is_quadratic_form(form: Callable[[Sequence[Source], PolyElement], PolyElement], count: int) -> bool:
    sources = symbolic_sources(count, *(f"v{a}" for a in range(SIZE)))
    x, *v = sources[0].weight.ring.gens[: SIZE + 1]
    centred = [sources[0]._replace(node=0 * x, rho_squared=0 * x), *sources[1:]]
    return all(
        form(case, sum(v[a] * x**a for a in range(SIZE)))
        == sum(
            v[a] * entry * v[b]
            for a, row in enumerate(hankel(partial(lifting_entry, case), SIZE))
            for b, entry in enumerate(row)
        )
        for case in (sources, centred)
    )


def _scales_under_rotation(exponent: Callable[[int], int], m: int) -> bool:
    sources = symbolic_sources(SIZE, "turn")
    turn = sources[0].weight.ring.gens[1]
    turned = [source._replace(node=turn * source.node) for source in sources]
    return bool(delta(turned, m, 2) == turn ** exponent(m) * delta(sources, m, 2))


def holds(
    form: Callable[[Sequence[Source], PolyElement], PolyElement] = sum_of_squares,
    exponent: Callable[[int], int] = rotation_exponent,
) -> bool:
    return all(
        _is_quadratic_form(form, i) and _scales_under_rotation(exponent, i) for i in range(1, SIZE + 1)
    )


CHECK = Check(
    "definite-case",
    "vᵀ B_k v is a sum of integrals of squares, one for each source off the centre, so B_k is definite "
    "when those sources have one sign and lie on one diameter.",
    f"symbolic for N, k ≤ {SIZE}",
    holds,
)
