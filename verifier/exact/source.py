"""One point source, exactly as given, and a normal form of its position."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from verifier.base.errors import InputError, quote
from verifier.exact.numbers import Number, brief, exact, text

POSITION_KEYS = (("x", "y"), ("rho", "phi"), ("rho", "phi_deg"))
SOURCE_KEYS = ("x", "y", "rho", "phi", "phi_deg", "q")
_CURE = "Give q with x and y, with rho and phi (radians), or with rho and phi_deg."


class Position(NamedTuple):
    """The point (re + i·im) · exp(2πi·turn) · exp(i·radians), with 0 ≤ turn < 1/4.

    Two sources coincide exactly when these tuples are equal: the only roots of unity in Q(i) are the
    powers of i, and exp(iφ) is transcendental for every rational φ ≠ 0.
    """

    re: Fraction
    im: Fraction
    turn: Fraction = Fraction(0)
    radians: Fraction = Fraction(0)

    @property
    def rho_squared(self) -> Fraction:
        return self.re**2 + self.im**2

    def rotated(self, turn: Fraction, radians: Fraction = Fraction(0)) -> "Position":
        """This point times exp(2πi·turn + i·radians)."""
        if self.rho_squared == 0:
            return self
        quarters, rest = divmod(self.turn + turn, Fraction(1, 4))
        re, im = self.re, self.im
        for _ in range(quarters % 4):
            re, im = -im, re
        return Position(re, im, rest, self.radians + radians)


@dataclass(frozen=True, init=False)
class Source:
    """A source of strength q at (x, y), or at radius rho and angle phi (radians) or phi_deg."""

    x: Fraction | None
    y: Fraction | None
    rho: Fraction | None
    phi: Fraction | None
    phi_deg: Fraction | None
    q: Fraction

    def __init__(
        self,
        x: Number | None = None,
        y: Number | None = None,
        q: Number | None = None,
        *,
        rho: Number | None = None,
        phi: Number | None = None,
        phi_deg: Number | None = None,
    ) -> None:
        given = dict(zip(SOURCE_KEYS, (x, y, rho, phi, phi_deg, q), strict=True))
        keys = tuple(key for key, value in given.items() if value is not None)
        if keys not in [(*pair, "q") for pair in POSITION_KEYS]:
            raise InputError(f"found {', '.join(keys) or 'no values'}. {_CURE}")
        for key, value in given.items():
            object.__setattr__(self, key, None if value is None else exact(value, key))
        if self.q == 0:
            raise InputError("q: the strength is zero. Give a nonzero strength, or remove the source.")
        if self.rho is not None and not 0 <= self.rho < 1:
            raise InputError(f"rho: {brief(self.rho)} is not inside the unit disk. Give 0 ≤ rho < 1.")
        if self.position.rho_squared >= 1:
            raise InputError("x, y: the point is not inside the unit disk. Give x² + y² < 1.")

    @classmethod
    def from_dict(cls, fields: Mapping[str, Number]) -> "Source":
        """The source with these keys, as in a configuration file."""
        for key in fields:
            if key not in SOURCE_KEYS:
                hint = " Put it above the first source." if key in ("radius", "max_order") else f" {_CURE}"
                raise InputError(f"unknown key {quote(key)}.{hint}")
        return cls(**fields)

    def to_dict(self) -> dict[str, str]:
        """Exact strings, keyed as in the input."""
        return {key: text(value) for key in SOURCE_KEYS if (value := getattr(self, key)) is not None}

    @property
    def position(self) -> Position:
        zero = Fraction(0)
        if self.rho is None:
            return Position(self.x or zero, self.y or zero)
        return Position(self.rho, zero).rotated((self.phi_deg or zero) / 360, self.phi or zero)

    def __repr__(self) -> str:
        return f"Source({', '.join(f'{key}={value!r}' for key, value in self.to_dict().items())})"
