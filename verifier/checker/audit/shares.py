"""The share of a leading coefficient: |det| of H_m(0) or of B_k, over the Gram determinant that bounds it."""

from collections.abc import Iterator
from fractions import Fraction

from verifier.checker.arithmetic import Clock, Interval
from verifier.checker.audit.balls import Ball, Balls
from verifier.checker.audit.forms import gram_matrix, lifting_matrix, lifting_weights
from verifier.checker.fields import Source
from verifier.checker.intervals import intervals
from verifier.checker.rings import combine
from verifier.checker.zeros import Exact, TooLarge


def scales(sources: list[Source], top: int, bits: int, clock: Clock) -> list[Interval]:
    """Entry m − 1 is the leading coefficient of |Δ_m| if nothing cancelled. Few `bits` may give few."""
    ring, iv, found = Balls(bits, clock), intervals(bits), list[Interval]()
    nodes, product = [ring.from_interval(source.position(ring.iv)) for source in sources], iv.one
    for lifted, end in ((False, len(sources)), (True, top)):
        for pivot in _pivots(ring, gram_matrix(ring, sources, nodes, lifted, end - len(found))):
            product *= pivot.enclosed(iv).real / (2 * iv.pi)
            found.append(product)
        if len(found) < end:
            break
    return found


def _pivots(ring: Balls, rows: list[list[Ball]]) -> Iterator[Ball]:
    """The ratios of successive leading minors of a Hermitian matrix, while they are proved positive."""
    one, multipliers, reduced = ring.number(1), list[dict[int, Ball]](), list[dict[int, Ball]]()
    for i, row in enumerate(rows):
        factors = [one, *(earlier[i] for earlier in multipliers)]
        entries = {j: ring.dot(factors, [row[j], *(r[j] for r in reduced)]) for j in range(i, len(rows))}
        if (inverse := ring.reciprocal(entries[i])) is None:
            return
        yield entries[i]
        scale = combine(ring, [inverse], [-1])
        multipliers.append({j: ring.dot([ring.conjugate(entry)], [scale]) for j, entry in entries.items()})
        reduced.append(entries)


def share_equals(exact: Exact, sources: list[Source], m: int, value: Fraction) -> bool:
    """True only if the share is exactly this."""
    lifted = m > len(sources)
    size = m - len(sources) if lifted else m
    try:
        if lifted:
            minor = exact.determinant(
                lifting_matrix(exact, exact.nodes, lifting_weights(exact, sources), size)
            )
        else:
            minor = exact.series(m, 1)
        gram = exact.determinant(gram_matrix(exact, sources, exact.nodes, lifted, size))
        return not exact.dot([minor, gram], [exact.conjugate(minor), combine(exact, [gram], [-(value**2)])])
    except TooLarge:
        return False
