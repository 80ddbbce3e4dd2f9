"""The moments M_n at any complex s, from FLINT's ₀F₁."""

from collections.abc import Sequence

from flint import acb, arb

from verifier.base.budget import checkpoint
from verifier.determinants.nodes import Node


def moment(nodes: Sequence[Node], n: int, s: acb) -> acb:
    """A ball for M_n(s). It is wide or not finite if the precision is too low, as it is near a pole."""
    total = acb(0)
    for node in nodes:
        checkpoint()
        total += node.strength * node.value**n * (s * node.rho_squared / 4).hypgeom_0f1(n + 1)
    return total / (s / 4).hypgeom_0f1(n + 1) / (-2 * arb.pi())
