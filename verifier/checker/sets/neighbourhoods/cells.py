"""A cell of a set, and exact bounds on where each source can be in it, and how strong."""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from verifier.checker.arithmetic import root_above
from verifier.checker.fields import Source
from verifier.checker.sets.arcs import PI_ABOVE, Arc
from verifier.checker.sets.document import Region, middle


class SourceBounds(NamedTuple):
    """A source is within `reach` of `centre`. Its ρ² lies in `square`, and its q in `strength`."""

    centre: Source
    reach: Fraction
    square: tuple[Fraction, Fraction]
    strength: tuple[Fraction, Fraction]


class Cell(NamedTuple):
    """The members of a region whose strength j is multiplied by a number in factors[j], on an arc.

    The degree and the bits are those of the Taylor model that is tried on it.
    """

    region: Region
    factors: tuple[tuple[Fraction, Fraction], ...]
    arc: Arc
    degree: int
    bits: int

    def sources(self) -> list[SourceBounds]:
        region, halves = self.region, defaultdict[tuple[int, str], Fraction](Fraction)
        for name, settings in region.settings.items():
            for j, key, _, slope in settings:
                halves[j, key] = abs(slope) * (region.box[name][1] - region.box[name][0]) / 2
        found = []
        for j, centre in enumerate(region.places(middle(region.box))):
            radial = root_above(sum(halves[j, key] ** 2 for key in ("x", "y", "rho"))) + region.within
            angle = halves[j, "phi"] + halves[j, "phi_deg"] * PI_ABOVE / 180
            square, rho = centre.rho_squared, root_above(centre.rho_squared)
            least = max(square - 2 * rho * radial + radial**2, Fraction(0)) if radial**2 < square else 0
            squares = Fraction(least), min(square + 2 * rho * radial + radial**2, Fraction(1))
            ends = [(centre.q + side * halves[j, "q"]) * f for side, f in product((-1, 1), self.factors[j])]
            found.append(SourceBounds(centre, radial + rho * angle, squares, (min(ends), max(ends))))
        return found

    def pieces(self, variable: str | int | None) -> list["Cell"]:
        """Cells that cover this one: the halves of a field or of strength j, or for None, shorter arcs."""
        if variable is None:
            return [self._replace(arc=arc) for arc in self.arc.pieces(1 if self.arc.depth else 2)]
        low, high = self.factors[variable] if isinstance(variable, int) else self.region.box[variable]
        spans = (low, (low + high) / 2), ((low + high) / 2, high)
        if isinstance(variable, int):
            before, after = self.factors[:variable], self.factors[variable + 1 :]
            return [self._replace(factors=(*before, span, *after)) for span in spans]
        boxes = (self.region.box | {variable: span} for span in spans)
        return [self._replace(region=self.region._replace(box=box)) for box in boxes]
