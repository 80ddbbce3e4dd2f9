"""What models prove on the unit circle, in integer arithmetic. None means that they are too coarse."""

from collections.abc import Iterator
from itertools import accumulate
from math import isqrt

from verifier.checker.arithmetic import Clock, Gaussian, Interval, dot, norm
from verifier.checker.models import SeriesModel


def count_zeros(model: SeriesModel, clock: Clock) -> int | None:
    """The number of zeros in |z| < 1, with a proof that none lies on |z| = 1.

    Graeffe's step f(z)·f(−z) = g(z²) squares every zero. It is repeated until one term outweighs the
    rest, which gives the count by Rouché's theorem, or until the error outweighs everything.
    """
    for bits in _precisions(model):
        terms, error, _ = model.trimmed(bits)
        while (size := norm(terms)) > error:
            for k, (re, im) in enumerate(terms):
                if isqrt(re**2 + im**2) > size - norm([(re, im)]) + error:
                    return k
            mirrored = [(-re, -im) if k % 2 else (re, im) for k, (re, im) in enumerate(terms)]
            squared = _even_product(terms, mirrored, clock)
            terms, error, _ = SeriesModel(squared, error * (2 * size + error), 0).trimmed(bits)
    return None


def minimum_exceeds(top: SeriesModel, bottom: SeriesModel, level: Interval, clock: Clock) -> bool | None:
    """True if min |top / bottom| > level ≥ 0 on the circle, False if it is below. Needs bottom(0) = 1.

    This is the sign of |top|² − level²·|bottom|², which z = (1 + it)/(1 − it) makes a real polynomial.
    """
    iv = level.ctx
    if level.a > iv.ldexp(norm(top.coefficients) + top.error, top.exponent).b:
        return False  # |bottom| reaches 1 somewhere on the circle
    for bits in _precisions(top):
        p, q = top.trimmed(bits), bottom.trimmed(bits)
        degree = max(len(p.coefficients), len(q.coefficients)) - 1
        pp, qq, one = (_square_on_line(c, degree, clock) for c in (p.coefficients, q.coefficients, [(1, 0)]))
        p_error, q_error = (f.error * (2 * norm(f.coefficients) + f.error) for f in (p, q))
        shift = 4 * bits
        square = iv.ldexp(level**2, 2 * (q.exponent - p.exponent) + shift)
        low, high = int(square.a), int(square.b) + 1
        error = (p_error << shift) + high * q_error
        under = [(a << shift) - high * b - error * c for a, b, c in zip(pp, qq, one, strict=True)]
        if _positive(under, bits, clock):
            return True
        over = [(a << shift) - low * b + (error + 1) * c for a, b, c in zip(pp, qq, one, strict=True)]
        if _positive(over, bits, clock) is False:
            return False
    return None


def _precisions(model: SeriesModel) -> Iterator[int]:
    """64, 128, … until the model has no more correct bits to give. Most questions need only the first."""
    correct = norm(model.coefficients).bit_length() - model.error.bit_length()
    bits = 64
    yield bits
    while bits < correct:
        bits *= 2
        yield bits


def _even_product(f: list[Gaussian], g: list[Gaussian], clock: Clock) -> list[Gaussian]:
    """The coefficients of z⁰, z², z⁴, … in the product of two polynomials of equal length."""
    product, backward, last = [], g[::-1], len(g) - 1
    for k in range(0, 2 * last + 1, 2):
        clock.tick()
        product.append(dot(f[max(k - last, 0) :], backward[max(last - k, 0) :]))
    return product


def _square_on_line(terms: list[Gaussian], degree: int, clock: Clock) -> list[int]:
    """The coefficients in t of (1 + t²)^degree·|f((1 + it)/(1 − it))|², where f has these terms."""
    total: list[Gaussian] = []  # Σ terms[k]·(1 + it)^k·(1 − it)^(degree − k), by Horner's rule
    power = [(1, 0)]
    for term in terms + [(0, 0)] * (degree + 1 - len(terms)):
        clock.tick()
        steps = zip([*total, (0, 0)], [(0, 0), *total], power, strict=True)
        total = [dot(step, [(1, 0), (0, -1), term]) for step in steps]
        power = [(a - d, b + c) for (a, b), (c, d) in zip([*power, (0, 0)], [(0, 0), *power], strict=True)]
    square = [0] * (2 * degree + 1)
    for j, (a, b) in enumerate(total):
        clock.tick()
        for k, (c, d) in enumerate(total):
            square[j + k] += a * c + b * d
    return square


def _positive(terms: list[int], depth: int, clock: Clock) -> bool | None:
    """Whether a polynomial of even degree is positive on the real line and at infinity.

    Each arc is held as a polynomial on 0 ≤ t ≤ ∞. Its outer coefficients have the signs at the ends, and
    it is positive if, besides, no coefficient is negative. Other arcs are halved, at most `depth` times.
    """
    arcs = [terms, [-term if k % 2 else term for k, term in enumerate(terms)]]
    for _ in range(depth):
        if any(arc[0] <= 0 or arc[-1] <= 0 for arc in arcs):
            return False
        arcs = [_half(side, clock) for arc in arcs if min(arc) < 0 for side in (arc, arc[::-1])]
        if not arcs:
            return True
    return None


def _half(arc: list[int], clock: Clock) -> list[int]:
    """f(1 + 2t), which covers 1 ≤ t ≤ ∞."""
    shifted, rest = [], arc[::-1]
    for k in range(len(arc)):
        clock.tick()
        rest = list(accumulate(rest))
        shifted.append(rest.pop() << k)
    return shifted
