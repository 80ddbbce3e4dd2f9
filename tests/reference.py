"""A second opinion in mpmath, from the paper's Bessel I formula. It shares no code with the product."""

from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.dps = 120


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def polar(source):
    if source.rho is None:
        return mp.polar(mp.mpc(real(source.x), real(source.y)))
    return real(source.rho), real(source.phi) if source.phi_deg is None else real(
        source.phi_deg
    ) * mp.pi / 180


def moment(sources, n, s):
    """M_n(s), for a negative n too."""
    root, total = mp.sqrt(s), 0
    for source in sources:
        rho, phi = polar(source)
        ratio = mp.besseli(abs(n), root * rho) / mp.besseli(abs(n), root) if s else rho ** abs(n)
        total += real(source.q) * ratio * mp.expj(-n * phi)
    return -total / (2 * mp.pi)


def hankel(sources, m, s):
    moments = [moment(sources, n, s) for n in range(2 * m - 1)]
    return [moments[a : a + m] for a in range(m)]


def det(rows):
    """By elimination: mpmath's own returns 0 for a badly scaled matrix."""
    rows, result = [list(row) for row in rows], mp.mpf(1)
    while rows:
        best = max(range(len(rows)), key=lambda i: abs(rows[i][0]))
        top = rows.pop(best)
        result *= (-1) ** best * top[0]
        if not result:
            break
        rows = [[x - y * row[0] / top[0] for x, y in zip(row[1:], top[1:], strict=True)] for row in rows]
    return result


def delta(sources, m, s):
    return det(hankel(sources, m, s))


def least_modulus(sources, m, radius, samples=16):
    """min |Δ_m| on the circle: the best sample, refined by parabolas through |Δ_m|²."""

    def square(angle):
        return abs(delta(sources, m, real(radius) * mp.expj(angle))) ** 2

    step = 2 * mp.pi / samples
    angle = min((k * step for k in range(samples)), key=square)
    for _ in range(6):
        left, middle, right = square(angle - step), square(angle), square(angle + step)
        angle += step * (left - right) / (2 * (left - 2 * middle + right))
        step /= 8
    return mp.sqrt(square(angle))


def inside(value, interval):
    return real(interval.lower) <= value <= real(interval.upper)


def from_ball(value):
    """The midpoint of a real or complex ball."""
    parts = (part.mid().man_exp() for part in (value.real, value.imag))
    return mp.mpc(*(mp.ldexp(int(mantissa), int(exponent)) for mantissa, exponent in parts))
