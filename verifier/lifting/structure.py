"""Structural proofs that a determinant is identically zero."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from flint import acb, fmpq_poly, fmpz, fmpz_poly

from verifier.base.budget import checkpoint
from verifier.determinants.hankel import hankel
from verifier.determinants.nodes import nodes
from verifier.exact.balls import fraction, precision, rational
from verifier.exact.source import Source

_MAX_CONDUCTOR = 100_000


def identically_zero(sources: Sequence[Source], top: int) -> set[int]:
    """Orders m ≤ top for which Δ_m ≡ 0 is proved. The others may be identically zero too.

    If the entries of H_m that are not identically zero admit no perfect matching of rows to columns,
    then every term of the determinant has a zero factor.
    """
    silent = silent_moments(sources, 2 * top - 1)
    if not silent:
        return set()
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import structural_rank

    pattern = [n not in silent for n in range(2 * top - 1)]
    return {m for m in range(1, top + 1) if structural_rank(csr_matrix(hankel(pattern, m))) < m}


def silent_moments(sources: Sequence[Source], count: int) -> set[int]:
    """Indices n < count for which M_n ≡ 0 is proved: Σ q·p^n = 0 on each circle that holds sources."""
    rings = defaultdict(list)
    for source in sources:
        rings[source.position.rho_squared].append(source)
    silent = set(range(count))
    for rho_squared, ring in sorted(rings.items(), key=lambda item: len(item[1])):
        if rho_squared == 0:
            silent.discard(0)
        elif len(ring) == 1:
            return set()
        else:
            with precision(64 + count):
                balls = nodes(ring)
                likely = [
                    n for n in silent if sum((b.strength * b.value**n for b in balls), acb(0)).contains(0)
                ]
            silent = {n for n in likely if power_sum_vanishes(ring, n)}
    return silent


def power_sum_vanishes(sources: Sequence[Source], n: int) -> bool:
    """True only if Σ q·p^n = 0, shown by splitting it into parts that each vanish exactly.

    The split loses nothing: different radian angles are independent, and by Mann's theorem a minimal
    vanishing sum of k roots of unity has ratios whose orders divide the product of the primes up to k.
    """
    period = 2 * math.prod(p for p in range(2, 2 * len(sources) + 1) if fmpz(p).is_prime())
    parts: dict[tuple[Fraction, Fraction], list[tuple[Fraction, Fraction]]] = defaultdict(list)
    for source in sources:
        checkpoint()
        re, im, turn, radians = source.position
        power = fmpq_poly([rational(re), rational(im)]) ** n % fmpq_poly([1, 0, 1]) * rational(source.q)
        for k, part in enumerate(power.coeffs()):
            angle = n * turn + Fraction(k, 4)
            parts[n * radians, angle * period % 1].append((fraction(part), angle))
    return all(_roots_cancel(terms) for terms in parts.values())


def _roots_cancel(terms: Sequence[tuple[Fraction, Fraction]]) -> bool:
    """True only if Σ weight·exp(2πi·turn) = 0, by reduction modulo a cyclotomic polynomial."""
    turns = [(turn - terms[0][1]) % 1 for _, turn in terms]
    conductor = math.lcm(*(turn.denominator for turn in turns))
    if conductor > _MAX_CONDUCTOR:
        return False
    total = fmpq_poly([])
    for (weight, _), turn in zip(terms, turns, strict=True):
        total += fmpq_poly([rational(weight)]).left_shift(int(turn * conductor))
    return (total % fmpq_poly(fmpz_poly.cyclotomic(conductor))).is_zero()
