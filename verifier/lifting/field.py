"""The sources in an exact SymPy field: Gaussian rationals, or a cyclotomic field for angles in degrees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly
from sympy import QQ, QQ_I, Poly, Symbol, cyclotomic_poly, totient
from sympy.polys.agca.extensions import FiniteExtension

from verifier.determinants.nodes import unit_factor
from verifier.exact.balls import ball
from verifier.exact.source import Position, Source
from verifier.lifting.closed_form import Element, Embedding

MAX_DEGREE = 1024


@dataclass(frozen=True)
class ExactField(Embedding):
    """Nodes in Q(ζ), ζ = exp(2πi/conductor), once the disk is turned back through the angle of `rotation`.

    Turning the disk multiplies Δ_m by a constant of modulus 1, and changes nothing else.
    """

    domain: Any
    root: Element
    conductor: int
    degree: int
    rotation: Position

    @property
    def divides_cheaply(self) -> bool:
        """An inverse has coordinates about `degree` times as long, which large fields cannot afford."""
        return self.degree <= 16

    def coordinates(self, value: Element) -> list[Fraction]:
        """The rational c_k with value = Σ c_k ζ^k."""
        parts = [value.x, value.y] if self.conductor == 4 else value.rep.to_list()[::-1]
        listed = [Fraction(int(part.numerator), int(part.denominator)) for part in parts]
        return listed + [Fraction(0)] * (self.degree - len(listed))

    def conjugate(self, value: Element) -> Element:
        """The complex conjugate, which replaces ζ by its inverse."""
        inverse, total = self.root ** (self.conductor - 1), self.domain.zero
        for part in reversed(self.coordinates(value)):
            total = total * inverse + self.number(part)
        return total

    def enclose(self, value: Element) -> acb:
        """A ball that contains the value, at the current precision."""
        root = (acb(2) / self.conductor).exp_pi_i()
        return acb_poly([ball(part) for part in self.coordinates(value)])(root)

    def enclose_minor(self, value: Element, order: int) -> acb:
        """A ball for a coefficient of the determinant of this order, with the rotation put back."""
        return self.enclose(value) * unit_factor(self.rotation).conjugate() ** (order * (order - 1))


def exact_field(sources: Sequence[Source]) -> ExactField | None:
    """The sources in an exact field, or None if their angles need a transcendental or too large a one."""
    positions = [source.position for source in sources]
    rotation = next((p for p in positions if p.rho_squared), positions[0])
    turned = [p.rotated(-rotation.turn, -rotation.radians) for p in positions]
    conductor = math.lcm(4, *(p.turn.denominator for p in turned))
    if any(p.radians for p in turned) or conductor > 8 * MAX_DEGREE or totient(conductor) > MAX_DEGREE:
        return None
    if conductor == 4:
        domain, root = QQ_I, QQ_I(0, 1)
    else:
        x = Symbol("x")
        domain = FiniteExtension(Poly(cyclotomic_poly(conductor, x, polys=True), domain=QQ))
        root = domain.generator

    def number(value: Fraction) -> Element:
        return domain.convert(QQ(value.numerator, value.denominator), QQ)

    conjugates = [
        (number(p.re) - number(p.im) * root ** (conductor // 4))
        * root ** (-int(p.turn * conductor) % conductor)
        for p in turned
    ]
    return ExactField(sources, conjugates, number, domain, root, conductor, int(totient(conductor)), rotation)
