"""A radius within which no determinant has a zero other than s = 0. Floats propose it; counts prove it."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.numbers import log10, round_down, round_nearest, round_up
from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time
from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.base.pickling import stored
from verifier.counts.approx_zeros import approx_log2_distance, approx_nearest_root
from verifier.counts.contour import Contour
from verifier.determinants.family import Family
from verifier.lifting.vanishing import Vanishing

# The share of the nearest zero's modulus that is proposed. Nearer than this, the margins get thin.
_CLEARANCE = Fraction(4, 5)
# The search ends when a circle that isolates has this share of the radius of one that does not.
_NEAR_ENOUGH = Fraction(17, 25)
# A contour's models serve circles up to this many times smaller.
_REUSE = 32
_MAX_ROUNDS = 60
_MAX_UNSETTLED = 2
# No guess, and no step of the search, goes further than this many halvings.
_MAX_HALVINGS = 1 << 13


@stored
class StrayZero(NamedTuple):
    """Roughly where the zero nearest to s = 0 lies, and whose it is. This is not proved."""

    order: int
    re: Fraction
    im: Fraction


class Isolation(NamedTuple):
    """A contour that is proved to isolate s = 0. `cut_short` says why, if a much wider one may do so too."""

    contour: Contour
    nearest: StrayZero | None
    cut_short: str = ""


def isolate(
    family: Family, facts: Mapping[int, Vanishing], limit: Fraction, given: Contour | None
) -> Isolation:
    """The contour at `limit` if that isolates s = 0; otherwise one at about 0.8 of the nearest other zero.

    Only the orders whose τ_m is known take part. `given` is a contour whose work may be reused.
    If the search is stopped, the widest contour proved so far is kept. Without one, it raises UndecidedError.
    """
    known = {m: fact for m, fact in facts.items() if isinstance(fact.order, int)}
    if not known:
        raise UndecidedError(facts[len(family.sources)].why_undecided)
    search = _Search(family, known, limit, given)
    try:
        return search.run()
    except UndecidedError as error:
        if search.inner is None:
            raise
        return Isolation(search.inner, None, str(error))


class _Search:
    """A bracket on the nearest zero. Guesses only choose the radii to test, so counts alone can finish it.

    `inner` is the widest contour proved to isolate, and `outer` the narrowest that is not.
    """

    def __init__(
        self, family: Family, known: Mapping[int, Vanishing], limit: Fraction, given: Contour | None
    ) -> None:
        self.family, self.known, self.limit = family, known, limit
        self.inner: Contour | None = None
        self.outer: Contour | None = None
        self._unsettled = 0
        self._built = [] if given is None else [given]

    def run(self) -> Isolation:
        for contour in self._built:
            self._test(contour.radius)
        if self.inner is None or self.inner.radius < self.limit:
            guess = attempt(self._first_guess, self.limit)
            if (self.inner is None or self.inner.radius < guess) and (
                self.outer is None or guess < self.outer.radius
            ):
                self._test(guess)
        searched = None
        for step in range(_MAX_ROUNDS):
            if self.outer is not None and self.outer is not searched:
                searched = self.outer
                if (found := self._follow_root(searched)) is not None:
                    return found
            if self.inner is not None and self._closed(self.inner):
                return Isolation(self.inner, None)
            self._test(self._next_radius(min(2 << step, _MAX_HALVINGS)))
        raise UndecidedError("the search for an isolating radius did not settle; give one with --radius")

    def _closed(self, contour: Contour) -> bool:
        """Whether this contour is at the limit, or one only a little wider fails to isolate."""
        if self.outer is None:
            return contour.radius == self.limit
        return contour.radius >= _NEAR_ENOUGH * self.outer.radius

    def _next_radius(self, halvings: int) -> Fraction:
        """Gallop from the one end of the bracket that is known, or halve it on a scale of logarithms."""
        if self.outer is None:
            return self.limit if self.inner is None else min(self.limit, self.inner.radius * 2**halvings)
        if self.inner is None:
            return round_down(self.outer.radius / 2**halvings, 2)
        return round_nearest(_geometric_mean(self.inner.radius, self.outer.radius), 2)

    def _test(self, radius: Fraction) -> Contour | None:
        """The contour of this radius if it is proved to isolate. Either way, the bracket learns of it."""
        contour = self._contour(radius)
        if self._isolates(contour):
            if self.inner is None or radius > self.inner.radius:
                self.inner = contour
            return contour
        if self.outer is None or radius < self.outer.radius:
            self.outer = contour
        return None

    def _isolates(self, contour: Contour) -> bool:
        """True only if each count is proved to equal τ_m, which leaves no room for another zero."""
        missing = set(self.known)
        try:
            for m, count in contour.windings():
                if m in self.known and count != self.known[m].order:
                    return False
                missing.discard(m)
                if not missing:
                    return True
        except UndecidedError as error:
            # One circle may pass too near to a zero. Several such circles have a cause that no search cures.
            self._unsettled += 1
            if isinstance(error, OutOfTimeError) or self._unsettled > _MAX_UNSETTLED:
                raise
        return False

    def _contour(self, radius: Fraction) -> Contour:
        near = [contour for contour in self._built if radius <= contour.radius <= _REUSE * radius]
        wider = min(near, key=lambda contour: contour.radius, default=None)
        if wider is None:
            self._built.append(Contour(self.family, radius))
            return self._built[-1]
        return wider if wider.radius == radius else Contour(self.family, radius, wider)

    def _first_guess(self) -> Fraction:
        """A radius a little outside the nearest zero."""
        with share_of_time(0.25):
            exponent = approx_log2_distance(self.known, len(self.family.sources)) + 1
        if not -_MAX_HALVINGS < exponent < 3:
            return self.limit
        return min(self.limit, round_down(Fraction(2) ** round(exponent), 2))

    def _follow_root(self, outer: Contour) -> Isolation | None:
        """Go to 0.8 of the models' nearest root, if counts on either side bear that root out."""
        guess = attempt(lambda: self._nearest_zero(outer), None)
        if guess is None:
            return None
        zero, modulus = guess
        proposal = self._test(round_down(_CLEARANCE * modulus, 2))
        if proposal is not None and not self._closed(proposal):
            self._test(round_up(modulus * Fraction("1.02"), 3))
        return Isolation(proposal, zero) if proposal is not None and self._closed(proposal) else None

    def _nearest_zero(self, contour: Contour) -> tuple[StrayZero, Fraction] | None:
        """The guessed zero and its modulus, unless it is outside the contour, or too small to be accurate."""
        with share_of_time(0.25):
            order, root = approx_nearest_root({m: f for m, f in contour.models.items() if m in self.known})
        if order not in self.known or not 2**-10 < abs(root) < 1.1:
            return None
        parts = (Fraction(part) if abs(part) > 1e-4 * abs(root) else 0 for part in (root.real, root.imag))
        zero = StrayZero(order, *(round_nearest(part * contour.radius, 3) for part in parts))
        return zero, Fraction(abs(root)) * contour.radius


def _geometric_mean(low: Fraction, high: Fraction) -> Fraction:
    """About √(low·high), even beyond the range of doubles."""
    fraction, whole = math.modf((log10(low) + log10(high)) / 2)
    return Fraction(10**fraction) * Fraction(10) ** int(whole)
