"""The counts on one contour, and how large an error in the moments each of them tolerates."""

from dataclasses import dataclass, field
from fractions import Fraction

from verifier.counts.contour import Contour
from verifier.counts.tolerance import paper_tolerance, sharp_tolerance
from verifier.determinants.family import Family


@dataclass
class ContourTolerances:
    """What is proved so far on |s| = `radius`, by order m. Each method keeps what it found if it is stopped.

    Errors of at most `sharp[m]` in each of M_0 … M_{2m−2}, all along the contour, leave `windings[m]`
    unchanged. So do errors of at most `paper[m]`, which comes from the paper's own condition.
    """

    radius: Fraction
    contour: Contour | None = None
    windings: dict[int, int] = field(default_factory=dict)
    sharp: dict[int, Fraction] = field(default_factory=dict)
    paper: dict[int, Fraction] = field(default_factory=dict)

    def find_sharp(self, family: Family) -> None:
        if self.contour is None:
            self.contour = Contour(family, self.radius)
        self.windings.update(self.contour.windings())
        for m in sorted(self.windings.keys() - self.sharp.keys()):
            self.sharp[m] = sharp_tolerance(self.contour, m)

    def find_paper(self) -> None:
        if self.contour is not None:
            for m, margin in self.contour.margins():
                self.paper[m] = paper_tolerance(self.contour, m, margin)
                self.sharp[m] = max(self.sharp[m], self.paper[m])

    def up_to(self, order: int) -> list[Fraction] | None:
        """The tolerances of the orders 1 to `order`. None unless every one of them is proved positive."""
        tolerances = [self.sharp.get(m, Fraction(0)) for m in range(1, order + 1)]
        return tolerances if all(tolerances) else None
