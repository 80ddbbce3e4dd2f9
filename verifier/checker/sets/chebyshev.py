"""Chebyshev's polynomials T_k, and interpolation at the zeros of one of them, in fixed point."""

from fractions import Fraction

from verifier.checker.sets.arcs import rotation


def points(count: int, bits: int) -> list[Fraction]:
    """The zeros of T_count, each within 2^(1 − bits), and in [−1, 1]."""
    return [Fraction(max(-1 << bits, _cosine(2 * i + 1, count, bits)), 1 << bits) for i in range(count)]


def analysis(count: int, bits: int) -> list[list[int]]:
    """The matrix from the values at those zeros to the coefficients of T_0, T_1, ….

    Its entries are in units of 2^−bits, and within 2 units.
    """
    finer = (bits // 64 + 2) * 64  # so that near precisions share their cosines
    cosines = [_cosine(k, count, finer) for k in range(4 * count)]
    return [
        [
            (2 if k else 1) * cosines[k * (2 * i + 1) % (4 * count)] // (count << finer - bits)
            for i in range(count)
        ]
        for k in range(count)
    ]


def substitution(offset: Fraction, slope: Fraction, count: int, bits: int) -> list[list[int]]:
    """The matrix from coefficients of T_k(offset + slope·t) to those of T_i(t), in units of 2^−bits.

    Row i has the entries for k ≥ i, rounded down, as the others are 0.
    """
    a, b = offset.numerator * slope.denominator, slope.numerator * offset.denominator
    c = offset.denominator * slope.denominator
    columns = [[1], [a, b]]  # column k is multiplied by c^k
    while len(columns) < count:
        last, before = [*columns[-1], 0, 0], [*columns[-2], 0, 0]
        lower = [0, 2 * last[0], *last[1:]]  # 2t·T_i = T_(i+1) + T_|i−1|
        columns.append(
            [2 * a * last[i] + b * (lower[i] + last[i + 1]) - c * c * e for i, e in enumerate(before)]
        )
    scales = [c**k for k in range(count)]
    return [[(columns[k][i] << bits) // scales[k] for k in range(i, count)] for i in range(count if b else 1)]


def _cosine(k: int, count: int, bits: int) -> int:
    """cos(kπ/(2·count))."""
    return rotation(Fraction(k, 4 * count), Fraction(0), bits)[0]
