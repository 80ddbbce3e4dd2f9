"""One point source, exactly as given, and a normal form of its position."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.foreign import multiple_of_pi
from verifier.arithmetic.numbers import Number, brief, exact, text
from verifier.base.errors import InputError, quote
from verifier.base.pickling import stored

POSITION_KEYS = (("x", "y"), ("rho", "phi"), ("rho", "phi_deg"))
SOURCE_KEYS = ("x", "y", "rho", "phi", "phi_deg", "q")
_CURE = "Give q with x and y, with rho and phi (radians), or with rho and phi_deg."

_disk_radius: ContextVar[Fraction] = ContextVar("disk_radius", default=Fraction(1))


@contextmanager
def disk_of(radius: Fraction) -> Iterator[None]:
    """Let sources built in this scope lie in a disk of this radius. No proof may get them unscaled."""
    token = _disk_radius.set(radius)
    try:
        yield
    finally:
        _disk_radius.reset(token)


@stored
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


@stored
@dataclass(frozen=True, init=False)
class Source:
    """A source of strength q at (x, y), or at radius rho and angle phi (radians) or phi_deg.

    Each value is exact: an integer, text such as "1/3", a Fraction, a Decimal, or a rational or binary number
    of SymPy, mpmath or python-flint. A float means its shortest decimal. `phi` may be a SymPy multiple of π,
    such as 2*pi/3, and is then kept exactly as `phi_deg`.
    """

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
        if (half_turns := multiple_of_pi(phi)) is not None:
            given |= {"phi": None, "phi_deg": 180 * exact(half_turns, "phi")}
        for key, value in given.items():
            object.__setattr__(self, key, None if value is None else exact(value, key))
        if self.q == 0:
            raise InputError("q: the strength is zero. Give a nonzero strength, or remove the source.")
        self._check_inside(_disk_radius.get())

    def _check_inside(self, radius: Fraction) -> None:
        disk = "the unit disk" if radius == 1 else f"the disk of radius {brief(radius)}"
        if self.rho is not None and not 0 <= self.rho < radius:
            raise InputError(f"rho: {brief(self.rho)} is not inside {disk}. Give 0 ≤ rho < {brief(radius)}.")
        if self.position.rho_squared >= radius**2:
            raise InputError(f"x, y: the point is not inside {disk}. Give x² + y² < {brief(radius**2)}.")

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
