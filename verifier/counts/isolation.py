"""A radius within which no determinant has a zero other than s = 0. Floats propose it; counts prove it."""

import cmath
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import acb

from verifier.base.budget import checkpoint
from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.counts.contour import Contour
from verifier.determinants.family import Family, probe_direction
from verifier.determinants.models import Model, approx_coefficients
from verifier.exact.balls import approx_log2, ball
from verifier.exact.numbers import round_down, round_nearest
from verifier.lifting.vanishing import Vanishing

# The share of the nearest zero's modulus that is proposed. Nearer than this, the margins get thin.
_CLEARANCE = Fraction(4, 5)
_MAX_ROUNDS = 60


class StrayZero(NamedTuple):
    """Roughly where the zero nearest to s = 0 lies, and whose it is. This is not proved."""

    order: int
    re: Fraction
    im: Fraction


class Isolation(NamedTuple):
    contour: Contour
    nearest: StrayZero | None


def isolate(
    family: Family, facts: Mapping[int, Vanishing], limit: Fraction, given: Contour | None
) -> Isolation:
    """The contour at `limit` if that isolates s = 0; otherwise one at about 0.8 of the nearest other zero.

    Only the orders whose τ_m is known take part. `given` is a contour whose work may be reused.
    """
    known = {m: fact for m, fact in facts.items() if fact.coefficient is not None}
    if not known:
        raise UndecidedError(facts[len(family.sources)].why_undecided)

    def contour_at(radius: Fraction) -> Contour:
        return given if given is not None and given.radius == radius else Contour(family, radius)

    if given is not None and given.radius == limit and _isolates(given, known):
        return Isolation(given, None)
    radius = _first_guess(family, known, limit)
    for _ in range(_MAX_ROUNDS):
        contour = contour_at(radius)
        order, root = _nearest_root({m: f for m, f in contour.models.items() if m in known})
        if abs(root) > 0.99 and radius == limit and _isolates(contour, known):
            return Isolation(contour, None)
        if abs(root) > 1.1 and radius < limit:
            radius = min(limit, 4 * radius)
        elif abs(root) < 2**-10:
            radius /= 2**9
        else:
            proposal = contour_at(round_down(_CLEARANCE * Fraction(min(abs(root), 1.1)) * radius, 2))
            if _isolates(proposal, known):
                return Isolation(proposal, _stray_zero(order, root, radius))
            radius = proposal.radius
    raise UndecidedError("the search for an isolating radius did not settle; give one with --radius")


def _stray_zero(order: int, root: complex, radius: Fraction) -> StrayZero | None:
    if not cmath.isfinite(root):
        return None
    parts = (Fraction(part) if abs(part) > 1e-4 * abs(root) else 0 for part in (root.real, root.imag))
    return StrayZero(order, *(round_nearest(part * radius, 3) for part in parts))


def _isolates(contour: Contour, known: Mapping[int, Vanishing]) -> bool:
    """True only if each count is proved to equal the vanishing order, leaving no room for another zero."""
    missing = set(known)
    try:
        for m, count in contour.windings():
            if m in known and count != known[m].order:
                return False
            missing.discard(m)
            if not missing:
                return True
    except OutOfTimeError:
        raise
    except UndecidedError:
        pass
    return False


def _first_guess(family: Family, known: Mapping[int, Vanishing], limit: Fraction) -> Fraction:
    """A radius near that at which the determinants first stray from their leading terms.

    It gallops and then bisects over the number of halvings of `limit`, until the drift is small but
    measurable. From there on, the drift is about proportional to the radius.
    """
    if _drift(family, known, limit) <= 1:
        return limit
    too_few, too_many, halvings = 0, None, 8
    while True:
        drift = _drift(family, known, limit / 2**halvings)
        if drift > -1:
            too_few = halvings
        elif drift > -24:
            break
        else:
            too_many = halvings
        if too_many is not None and too_many - too_few <= 1:
            break
        halvings = 2 * halvings if too_many is None else (too_few + too_many) // 2
    return round_down(limit / 2 ** max(too_few, halvings + math.floor(drift) - 1), 2)


def _drift(family: Family, known: Mapping[int, Vanishing], radius: Fraction) -> float:
    """About log2 of the largest relative gap between a determinant and its leading term, at one point."""
    s = probe_direction() * ball(radius)
    gaps = (
        abs(value / (acb(known[m].coefficient or 0) * s ** known[m].at_least) - 1)
        for m, value in family.probe(radius, list(known), 32).items()
    )
    return max(-32, *map(approx_log2, gaps))


def _nearest_root(models: Mapping[int, Model]) -> tuple[int, complex]:
    """The order and the approximate place of the root of least modulus; infinity if none is near the disk."""
    import numpy as np

    nearest = 0, complex(cmath.inf)
    for m, model in models.items():
        checkpoint()
        terms = np.array(approx_coefficients(model))
        reach = min(1.1, abs(nearest[1]))
        if 2 * abs(terms[0]) <= np.polyval(np.abs(terms[::-1]), reach):
            roots = [(m, complex(root)) for root in np.roots(terms[::-1])]
            nearest = min([nearest, *roots], key=lambda pair: abs(pair[1]))
    return nearest
