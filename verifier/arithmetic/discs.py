"""Complex discs with exact centres and radii. Unlike rectangles, they do not grow when they are turned."""

from typing import NamedTuple

from flint import acb, arb


class Disc(NamedTuple):
    """The complex numbers within `radius` of `centre`. Both are exact."""

    centre: acb
    radius: arb

    @classmethod
    def around(cls, value: acb, radius: arb | int = 0) -> "Disc":
        """A disc that holds every number within `radius` of the ball."""
        centre = value.mid()
        return cls(centre, ((value - centre).abs_upper() + radius).upper())

    @property
    def largest(self) -> arb:
        """An upper bound on the modulus."""
        return (self.centre.abs_upper() + self.radius).upper()

    @property
    def smallest(self) -> arb:
        """A lower bound on the modulus. It is negative if the disc may hold zero."""
        return (self.centre.abs_lower() - self.radius).lower()
