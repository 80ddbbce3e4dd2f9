"""How near a configuration is to failure: the share of each leading coefficient that survives cancellation.

Each Hankel determinant of a complex measure is at most the Gram determinant of the measure's modulus
(Heine's formula). Their ratio lies in [0, 1], does not change when the strengths are rescaled or the disk
is turned, is 1 when nothing cancels, and is 0 exactly when the paper's order fails.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import acb, acb_poly, arb

from verifier.base.budget import checkpoint
from verifier.determinants.matrices import gram_minors, multiply, powers
from verifier.determinants.nodes import Node, nodes
from verifier.exact.balls import enclose, precision
from verifier.exact.interval import Interval
from verifier.exact.source import Source
from verifier.lifting.closed_form import annihilator, in_balls, vandermonde_minor
from verifier.lifting.vanishing import Vanishing, generic_order


def surviving_shares(sources: Sequence[Source], facts: Mapping[int, Vanishing]) -> dict[int, Interval]:
    """The share for each order whose vanishing order is known."""
    bits = 128 + 12 * len(facts)
    while True:
        with precision(bits):
            scales = _scales(sources, len(facts))
        shares = {}
        for m, fact in facts.items():
            if fact.order == generic_order(m, len(sources)) and fact.coefficient is not None:
                shares[m] = abs(fact.coefficient) / scales[m]
            elif fact.order is not None:
                shares[m] = arb(0)
        if all(share.is_finite() and share.rel_accuracy_bits() > 30 for share in shares.values()):
            return {m: _clipped(enclose(share, 6)) for m, share in shares.items()}
        bits *= 2


def _clipped(share: Interval) -> Interval:
    return Interval(share.lower, min(share.upper, Fraction(1)))


def _scales(sources: Sequence[Source], top: int) -> list[arb]:
    """Entry m is what the coefficient of order m would be if nothing cancelled."""
    balls, field = nodes(sources), in_balls(sources)
    count, excess = len(sources), top - len(sources)
    below = _gram(balls, [[abs(node.strength)] * (2 * count - 1) for node in balls], count)
    polynomial = annihilator(field, 1)
    hilbert = [[1 / arb(i + n + 1) for n in range(2 * excess - 1)] for i in range(2 * count + 1)]
    above = _gram(balls, multiply([_density(node, polynomial) for node in balls], hilbert), excess)
    full = abs(vandermonde_minor(field))
    return below[:count] + [full * minor for minor in above]


def _density(node: Node, polynomial: Sequence[acb]) -> list[acb]:
    """The coefficients in t of |q|·(1 − ρ²)/4·|P(tλ)|²."""
    checkpoint()
    along = [c * power for c, power in zip(polynomial, powers(node.value, len(polynomial)), strict=True)]
    square = acb_poly(along) * acb_poly([c.conjugate() for c in along])
    return [square[i] * abs(node.strength) * (1 - node.rho_squared) / 4 for i in range(2 * len(along) - 1)]


def _gram(balls: Sequence[Node], weights: Sequence[Sequence[acb | arb]], size: int) -> list[arb]:
    """The leading minors of Σ_j weights[j][a + b]·λ_j^a·conj(λ_j)^b."""
    rising = [powers(node.value, size) for node in balls]
    rows = []
    for a in range(size):
        checkpoint()
        terms = [
            [w[a + b] * p[b].conjugate() for b in range(a, size)]
            for w, p in zip(weights, rising, strict=True)
        ]
        rows += multiply([[p[a] for p in rising]], terms)
    return gram_minors(rows)
