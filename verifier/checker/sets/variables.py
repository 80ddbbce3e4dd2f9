"""The variables of a set's Taylor models."""

from fractions import Fraction
from typing import NamedTuple

from verifier.checker.arithmetic import Clock
from verifier.checker.rings import Rational
from verifier.checker.sets.document import Region
from verifier.checker.taylor import Arithmetic, Taylor, model


class Patch(NamedTuple):
    """x + iy + radius·variable stands in the place of a variable."""

    x: Fraction
    y: Fraction
    radius: Fraction


class SetRing(Arithmetic):
    """A disc variable for each place, and a real one for an arc, for each strength and for each field."""

    def __init__(self, region: Region, bits: int, clock: Clock) -> None:
        count = len(region.keys)
        super().__init__(bits, clock, count, 1 + count + len(region.settings))
        self.places = [self.disc(j) for j in range(count)]
        self.arc, self.strengths = self.real(0), [self.real(1 + j) for j in range(count)]
        self.fields = {name: self.real(1 + count + index) for index, name in enumerate(region.settings)}
        self.patches: dict[int, Patch] = {}

    def variable(self, monomial: int, factor: Rational = 1) -> Taylor:
        if monomial not in self.patches:
            return self.number(factor, monomial)
        x, y, radius = (factor * part for part in self.patches[monomial])
        parts = [self.number(x), self.number(y), self.number(radius, monomial)]
        return self.dot(parts, [self.one, model({0: (0, 1)}), self.one])
