"""Polynomial models, on a circle, of F_0·H_m and of F_0·adj H_m, where H_m holds the scaled moments."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_mat, arb

from verifier.arithmetic.balls import approx_log2, ball, precision
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.family import MAX_POINTS, precisions, probe_direction
from verifier.determinants.hankel import hankel
from verifier.determinants.majorant import OUTER_RADIUS, entry_bounds
from verifier.determinants.matrices import adjugate, powers
from verifier.determinants.models import PolynomialModel, interpolation_error, points_needed
from verifier.determinants.moments import MomentCircle, roots_of_unity
from verifier.determinants.nodes import nodes
from verifier.problem.source import Source

_BITS = 24

# The entries of a matrix at one point, from F_0 and the moments there; None if the precision is too low.
Entries = Callable[[acb, list[acb]], list[acb] | None]


class MatrixModel(NamedTuple):
    """Polynomials, one row of coefficients an entry, whose errors on |z| = 1 add up to at most `error`.

    `slope` bounds the sum of the moduli of their derivatives there.
    """

    coefficients: acb_mat
    slope: arb
    error: arb

    @classmethod
    def of(cls, rows: Sequence[Sequence[acb]], error: arb) -> "MatrixModel":
        """Drop the negligible last coefficients, which join the error."""
        sizes = [total_modulus(column) for column in zip(*rows, strict=True)]
        negligible = sum(sizes, arb(0)) * arb(2) ** -_BITS
        while len(sizes) > 1 and sizes[-1] < negligible:
            error += sizes.pop()
        slope = sum((k * size for k, size in enumerate(sizes)), arb(0))
        return cls(acb_mat([row[: len(sizes)] for row in rows]), slope, error)

    @classmethod
    def scalar(cls, model: PolynomialModel) -> "MatrixModel":
        """One function, up to a power of z, which has modulus 1."""
        row = [acb(re, im) * model.unit for re, im in zip(model.re, model.im, strict=True)]
        return cls.of([row], model.error * model.unit)

    def near(self, z: acb, angle: arb) -> tuple[list[acb], arb]:
        """The entries at z, and a bound on the summed distance of the true ones within this `angle`."""
        column = acb_mat([[power] for power in powers(z, self.coefficients.ncols())])
        return (self.coefficients * column).entries(), self.error + self.slope * angle


def total_modulus(values: Sequence[acb]) -> arb:
    return sum((value.abs_upper() for value in values), arb(0))


def hankel_model(sources: Sequence[Source], radius: Fraction, order: int) -> MatrixModel:
    """F_0·H_m."""

    def entries(f0: acb, moments: list[acb]) -> list[acb]:
        return [f0 * moment for row in hankel(moments, order) for moment in row]

    return _model(sources, radius, order, entries, entry_bounds(sources, order)[0])


def adjugate_model(sources: Sequence[Source], radius: Fraction, order: int) -> MatrixModel:
    """F_0·adj H_m, for an order whose determinant has no zero on the circle."""

    def entries(f0: acb, moments: list[acb]) -> list[acb] | None:
        rows = adjugate(hankel(moments, order))
        return None if rows is None else [f0 * entry for row in rows for entry in row]

    return _model(sources, radius, order, entries, entry_bounds(sources, order)[1])


def _model(
    sources: Sequence[Source], radius: Fraction, order: int, entries: Entries, bound: arb
) -> MatrixModel:
    """Interpolate entries that are at most `bound` for |s| ≤ OUTER_RADIUS, at the precision that it takes."""
    ratio = ball(radius / OUTER_RADIUS)
    for bits in precisions(96 + 12 * order):
        with precision(bits):
            circle = MomentCircle(nodes(sources), 2 * order - 1, ball(radius))
            probe = _accurate(entries, circle, [probe_direction()])
            if probe is None:
                continue
            count = max(
                2, points_needed(bound, ratio, approx_log2(total_modulus(probe[0]) / order**2) - _BITS)
            )
            if count > MAX_POINTS:
                raise UndecidedError(f"the series need over {MAX_POINTS} terms; try a smaller radius")
            values = _accurate(entries, circle, roots_of_unity(count))
        if values is not None:
            return MatrixModel.of(_spectra(values), order**2 * interpolation_error(bound, ratio, count))
    raise UndecidedError("the Hankel matrix could not be inverted on the contour; try another radius")


def _accurate(entries: Entries, circle: MomentCircle, units: Sequence[acb]) -> list[list[acb]] | None:
    values = []
    for f0, moments in circle.at(units):
        checkpoint()
        point = entries(f0, moments)
        if point is None or not sum((v.rad() for v in point), arb(0)) * 2 ** (_BITS + 8) < total_modulus(
            point
        ):
            return None
        values.append(point)
    return values


def _spectra(values: Sequence[Sequence[acb]]) -> list[list[acb]]:
    """The coefficients of each entry, from its values at the roots of unity."""
    spectra = []
    for entry in zip(*values, strict=True):
        checkpoint()
        spectra.append([c / len(values) for c in acb.dft(list(entry))])
    return spectra
