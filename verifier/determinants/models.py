"""Polynomial models: a function on the unit disk, as an integer polynomial with a proved error."""

import math
from collections.abc import Sequence
from operator import sub
from typing import NamedTuple

from flint import acb, arb, fmpz

from verifier.arithmetic.balls import approx_log2
from verifier.base.errors import UndecidedError
from verifier.determinants.matrices import powers
from verifier.determinants.moments import bessel_terms

_GUARD_BITS = 8


class PolynomialModel(NamedTuple):
    """|f(z) / (unit·z^shift) − Σ_k (re[k] + i·im[k])·z^k| ≤ error for all |z| ≤ 1."""

    re: list[fmpz]
    im: list[fmpz]
    error: fmpz
    unit: arb
    shift: int


def interpolation_error(bound: arb, ratio: arb, first_omitted: int) -> arb:
    """The error of interpolating f(z)/z^v at D roots of unity, where first_omitted = D + v.

    If |f| ≤ bound on |z| = 1/ratio, its coefficients are at most bound·ratio^k (Cauchy). Each omitted
    term counts twice: once as missing, and once as folded onto a lower one.
    """
    return 2 * bound * ratio**first_omitted / (1 - ratio)


def points_needed(bound: arb, ratio: arb, goal_log2: float) -> int:
    """About the least `first_omitted` for which `interpolation_error` is below 2^goal_log2."""
    excess = approx_log2(interpolation_error(bound, ratio, 0)) - goal_log2
    return math.ceil(excess / -approx_log2(ratio))


def interpolate(values: Sequence[acb], shift: int, error: arb, bits: int) -> PolynomialModel:
    """The model of f from its values at all roots of unity of one order, given `interpolation_error`."""
    spectrum = acb.dft(list(values))
    turn = shift % len(values)
    model = rounded(spectrum[turn:] + spectrum[:turn], error * len(values), bits)
    return model._replace(unit=model.unit / len(values), shift=shift)


def rounded(coefficients: Sequence[acb], error: arb, bits: int) -> PolynomialModel:
    """Round a ball polynomial to about `bits` bits. All that is dropped joins the error."""
    sizes = [c.abs_upper() for c in coefficients]
    if not sum(sizes, error).is_finite() or not max(sizes) > 0:
        raise UndecidedError("a determinant could not be told from zero")
    unit = arb(2) ** (math.floor(approx_log2(max(sizes))) - bits - _GUARD_BITS)
    negligible = unit * 2 ** (_GUARD_BITS - 2)
    while sizes[-1] < negligible:
        error += sizes.pop()
    scaled = [coefficient / unit for coefficient in coefficients[: len(sizes)]]
    re, im = [floor(term.real) for term in scaled], [floor(term.imag) for term in scaled]
    remainder = sum(map(acb.abs_upper, map(sub, scaled, map(acb, re, im))), error / unit)
    return PolynomialModel(re, im, floor(remainder.upper()) + 1, unit, 0)


def floor(value: arb) -> fmpz:
    """The floor of the ball's midpoint."""
    mantissa, exponent = value.mid().man_exp()
    return mantissa << int(exponent) if exponent >= 0 else mantissa >> int(-exponent)


def restricted(model: PolynomialModel, factor: arb, bits: int) -> PolynomialModel:
    """The model of z ↦ f(factor·z), for 0 < factor ≤ 1. The error holds on the whole disk, so also there."""
    scales = powers(factor, len(model.re))
    terms = [acb(re, im) * scale for re, im, scale in zip(model.re, model.im, scales, strict=True)]
    inner = rounded(terms, arb(model.error), bits)
    return inner._replace(unit=inner.unit * model.unit * factor**model.shift, shift=model.shift)


def f0_model(radius: arb, bits: int) -> PolynomialModel:
    """The model of F_0(radius·z)."""
    *terms, last = bessel_terms(1, radius)[0]
    return rounded([acb(term) for term in terms], 2 * last, bits)


def approx_coefficients(model: PolynomialModel) -> list[complex]:
    """The coefficients as doubles, scaled to be at most about 1. They serve proposals and drawings."""
    size = int(max(map(abs, model.re + model.im)))
    return [complex(int(a) / size, int(b) / size) for a, b in zip(model.re, model.im, strict=True)]
