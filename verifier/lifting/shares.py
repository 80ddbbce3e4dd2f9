"""How near a configuration is to failure: the share of each leading coefficient that survives cancellation.

Each Hankel determinant of a complex measure is at most the Gram determinant of the measure's modulus
(Heine's formula). Their ratio lies in [0, 1], does not change when the strengths are rescaled or the disk
is turned, is 1 when nothing cancels, and is 0 exactly when the paper's order fails.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from flint import acb, acb_poly, arb

from verifier.arithmetic.balls import enclose, precision
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.products import from_roots, product
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.matrices import gram_minors, multiply, powers
from verifier.determinants.nodes import Node
from verifier.lifting.closed_form import vandermonde_minor
from verifier.lifting.enclosures import Balls, most_bits
from verifier.lifting.vanishing import Vanishing, departs
from verifier.problem.source import Source

# Word-sized multiplications in the product of one row and a matrix, which cannot be interrupted.
_MAX_STEP = 5e7


def surviving_shares(
    sources: Sequence[Source], facts: Mapping[int, Vanishing]
) -> Iterator[tuple[int, Interval]]:
    """Each order with its share, as it is found. An order that is unknown, or out of reach, is left out."""
    top, pending = len(facts), {}
    for m, fact in facts.items():
        if departs(m, fact, len(sources)):
            yield m, Interval(Fraction(0), Fraction(0))
        elif fact.coefficient is not None:
            pending[m] = abs(fact.coefficient)
    bits = 128 + 12 * top
    while pending and bits <= most_bits(top) and top**2 * (bits / 64) ** 1.5 <= _MAX_STEP:
        with precision(bits):
            scales = _scales(sources, top)
        for m, size in list(pending.items()):
            share = size / scales[m]
            if share.is_finite() and share.rel_accuracy_bits() > 30:
                checkpoint()
                del pending[m]
                with suppress(UndecidedError):  # too small to write
                    yield m, _clipped(enclose(share, 6))
        bits *= 2


def _clipped(share: Interval) -> Interval:
    return Interval(share.lower, min(share.upper, Fraction(1)))


def _scales(sources: Sequence[Source], top: int) -> list[arb]:
    """Entry m is what the coefficient of order m would be if nothing cancelled."""
    field = Balls(sources)
    balls, count, excess = field.points, len(sources), top - len(sources)
    below = _gram(balls, [[abs(node.strength)] * (2 * count - 1) for node in balls], count)
    polynomial = from_roots(field.nodes).coeffs()
    hilbert = [[1 / arb(i + n + 1) for n in range(2 * excess - 1)] for i in range(2 * count + 1)]
    above = _gram(balls, multiply([_density(node, polynomial) for node in balls], hilbert), excess)
    full = abs(vandermonde_minor(field))
    return below[:count] + [full * minor for minor in above]


def _density(node: Node, polynomial: Sequence[acb]) -> list[acb]:
    """The coefficients in t of |q|·(1 − ρ²)/4·|P(tλ)|²."""
    checkpoint()
    along = [c * power for c, power in zip(polynomial, powers(node.value, len(polynomial)), strict=True)]
    square = product(acb_poly(along), acb_poly([c.conjugate() for c in along]))
    return [square[i] * abs(node.strength) * (1 - node.rho_squared) / 4 for i in range(2 * len(along) - 1)]


def _gram(balls: Sequence[Node], weights: Sequence[Sequence[acb | arb]], size: int) -> list[arb]:
    """The leading minors of Σ_j weights[j][a + b]·λ_j^a·conj(λ_j)^b."""
    rising, rows = [], []
    for node in balls:
        checkpoint()
        rising.append(powers(node.value, size))
    for a in range(size):
        checkpoint()
        terms = [
            [w[a + b] * p[b].conjugate() for b in range(a, size)]
            for w, p in zip(weights, rising, strict=True)
        ]
        rows += multiply([[p[a] for p in rising]], terms)
    return gram_minors(rows)
