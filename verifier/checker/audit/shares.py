"""The share of a leading coefficient: |det| of H_m(0) or of B_k, over the Gram determinant that bounds it."""

from contextlib import suppress
from fractions import Fraction

from verifier.checker.arithmetic import Clock, Interval
from verifier.checker.audit.forms import gram_matrix, lifting_matrix, lifting_weights
from verifier.checker.elimination import minors
from verifier.checker.fields import Source
from verifier.checker.intervals import intervals
from verifier.checker.rings import combine
from verifier.checker.taylor import Arithmetic, TooWide
from verifier.checker.zeros import Exact, TooLarge


def scales(sources: list[Source], top: int, bits: int, clock: Clock) -> list[Interval]:
    """Entry m − 1 is the leading coefficient of |Δ_m| if nothing cancelled. Few `bits` may give few."""
    ring, iv, found = Arithmetic(bits, clock), intervals(bits), []
    nodes, product = [ring.from_interval(source.position(ring.iv)) for source in sources], iv.one
    with suppress(TooWide):
        for lifted, size in ((False, len(sources)), (True, top - len(sources))):
            rows = [row[a:] for a, row in enumerate(gram_matrix(ring, sources, nodes, lifted, size))]
            for _, _, pivot in minors(ring, rows, [ring.one] * size, ring.conjugate):
                product *= pivot.enclosed(iv).real / (2 * iv.pi)
                found.append(product)
    return found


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
