"""Upper bounds on A_m = F_0·Δ_m that see how fast the determinants shrink. The sources are normalised."""

import math
from fractions import Fraction
from typing import NamedTuple

from verifier.checker.arithmetic import Clock, Gaussian, modulus

NEAR, FAR = Fraction(3), Fraction(12)


class DeterminantBounds(NamedTuple):
    """|A_m| ≤ 2^logs[m] on a circle. Moments that are off by η move A_m by (2m² + 2)·η·2^(logs[m] + loss)."""

    logs: list[int]
    loss: int


def hadamard_log(m: int) -> int:
    """The norms of the rows of A_m have a product of at most 2^this, for |s| ≤ FAR."""
    return (2**16 * (m + 1) ** 3 * (math.isqrt(m**m) + 1)).bit_length()


def determinant_bounds(
    weights: list[Gaussian], nodes: list[Gaussian], bits: int, radius: Fraction, top: int, clock: Clock
) -> DeterminantBounds:
    """For m = 0 … top on |s| = radius ≤ FAR. Weights and nodes are in units of 2^−bits, and off by under 3.

    Up to NEAR, the moments are those of a measure on the segments from 0 to the nodes. Then |Δ_m| is at most
    the product of the integrals of |p_a|² against its modulus, for any monic p_a of the degrees a < m.
    Each p_a takes its next zero where the last one is largest. Beyond NEAR, this is Hadamard's inequality.
    """
    if radius > NEAR:
        return DeterminantBounds([hadamard_log(m) for m in range(top + 1)], 0)
    spread, pieces = radius / (4 - radius), 8 + 4 * top // len(nodes)
    discs, masses = [], []  # for each source, one disc holds its node and `pieces` more cover its segment
    for weight, (x, y) in zip(weights, nodes, strict=True):
        reach = modulus((x, y)) // (2 * pieces) + 6
        discs += [(x, y, 3)]
        discs += [(x * k // (2 * pieces), y * k // (2 * pieces), reach) for k in range(1, 2 * pieces, 2)]
        mass = modulus(weight) + 3
        masses += [mass] + [math.ceil(mass * spread)] * pieces
    logs, loss, product = [1], 0, 2  # |F_0| ≤ 2
    for a in range(top):  # masses[i] bounds mass·|p_a|² on disc i
        starts = range(0, len(discs), pieces + 1)
        integral = sum(masses[i] + max(masses[i + 1 : i + 1 + pieces]) for i in starts)
        product *= integral
        logs.append(product.bit_length() - (a + 1) * bits)
        loss = max(loss, 2 * a + 2 + bits - integral.bit_length())  # the coefficients of p_a sum to about 2^a
        u, v, _ = discs[masses.index(max(masses))]
        for i, (x, y, reach) in enumerate(discs):
            clock.tick()
            masses[i] = (masses[i] * (modulus((x - u, y - v)) + reach) ** 2 >> 2 * bits) + 1
    return DeterminantBounds(logs, loss)
