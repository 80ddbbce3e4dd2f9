"""Prony–Vandermonde recovery in balls: enclose all sources of a given number that fit uncertain moments."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import acb, arb

from verifier.arithmetic.balls import ball, lower
from verifier.arithmetic.discs import Disc
from verifier.arithmetic.numbers import brief, round_down, text
from verifier.arithmetic.products import from_roots
from verifier.base.budget import checkpoint
from verifier.inversion.enclosures import SourceEnclosure, decimal_disc, decimal_interval
from verifier.inversion.moments.functional import Atom, MomentDiscs
from verifier.inversion.moments.nodes import isolate_nodes
from verifier.inversion.moments.weights import useful_length, weigh

_MAX_ROUNDS = 10


def enclose_atoms(moments: MomentDiscs, count: int) -> list[Atom] | None:
    """Discs such that any `count` or fewer sources with these moments are `count`, one for each atom.

    It does not show that such sources exist; see `objection`. None means that nothing was proved.
    """
    if len(moments) < 2 * count:
        return None
    best = None
    lengths = (2 * count, 2 * count + 2, 2 * count + 6, useful_length(count))
    for length in sorted({min(length, len(moments)) for length in lengths}):
        nodes = isolate_nodes(moments, count, length)
        atoms = None if nodes is None else weigh(moments, nodes)
        if atoms is not None and (best is None or _spread(atoms) < _spread(best)):
            best = atoms
            if not are_coarse(best):
                break
    return best


def tighten(atoms: list[Atom], moments_given: Callable[[list[Atom]], MomentDiscs]) -> list[Atom]:
    """Smaller enclosures of the same sources. `moments_given(atoms)` must hold for all sources in `atoms`."""
    for _ in range(_MAX_ROUNDS):
        moments, before = moments_given(atoms), _spread(atoms)
        candidates = [atoms, weigh(moments, [atom.node for atom in atoms])]
        if are_coarse(atoms):
            candidates.append(enclose_atoms(moments, len(atoms)))
        atoms = min((candidate for candidate in candidates if candidate is not None), key=_spread)
        if not _spread(atoms) < before * 0.98:
            break
    return atoms


def _spread(atoms: Sequence[Atom]) -> arb:
    """The geometric mean of the radii, as an exact number by which to choose among valid enclosures."""
    return (
        math.prod((disc.radius for atom in atoms for disc in atom), start=arb(1)).root(2 * len(atoms)).mid()
    )


def are_coarse(atoms: Sequence[Atom]) -> bool:
    """Whether terms of second order may matter, so that isolating the nodes afresh can beat refining them."""
    return any(20 * atom.weight.radius > abs(atom.weight.centre) for atom in atoms)


def beyond(atoms: Sequence[Atom], max_rho: Fraction, length: Fraction = Fraction(1)) -> str | None:
    """Words for an atom whose node, times `length`, is proved to have modulus above `max_rho`; or None."""
    for atom in atoms:
        if atom.node.smallest > ball(max_rho / length):
            least = round_down(lower(atom.node.smallest) * length, 4)
            return f"one of them would lie at ρ ≥ {text(least)}, beyond {brief(max_rho)}"
    return None


def objection(moments: MomentDiscs, atoms: Sequence[Atom]) -> str | None:
    """A proved reason why no sources of real strength in the atoms have these moments; or None."""
    order = _contradicted_moment(moments, atoms)
    if order is not None:
        return f"the moments up to M_{order} contradict every fit"
    if any(abs(atom.weight.centre.imag) > atom.weight.radius for atom in atoms):
        return "one of them would have a strength that is not real"
    return None


def _contradicted_moment(moments: MomentDiscs, atoms: Sequence[Atom]) -> int | None:
    """The degree of the first x^a·P² on which the functional is larger than the atoms allow.

    P has the centres of the discs for roots, so P² is small there to second order.
    """
    product = from_roots([atom.node.centre for atom in atoms] * 2)
    allowed = []
    for atom in atoms:
        gaps = [abs(atom.node.centre - other.node.centre) + atom.node.radius for other in atoms]
        allowed.append(math.prod((gap * gap for gap in gaps), start=atom.weight.largest))
    for shift in range(len(moments) - 2 * len(atoms)):
        checkpoint()
        if moments.apply(product, shift).smallest > sum(allowed, arb(0)):
            return shift + 2 * len(atoms)
        allowed = [size * atom.node.largest for size, atom in zip(allowed, atoms, strict=True)]
    return None


def as_sources(atoms: Sequence[Atom], rotation: Disc | None = None) -> tuple[SourceEnclosure, ...]:
    """Decimal enclosures of p = rotation·conj(λ) and the real q = −2πw, from left to right.

    `rotation` is a disc that holds the true factor, which may change the unit of length too.
    """
    turn = Disc(acb(1), arb(0)) if rotation is None else rotation
    sources = []
    for atom in atoms:
        centre, radius = atom.node.centre.conjugate(), atom.node.radius
        position = Disc.around(centre * turn.centre, radius * turn.largest + abs(centre) * turn.radius)
        strength = -2 * arb.pi() * arb(atom.weight.centre.real, atom.weight.radius)
        sources.append(SourceEnclosure(*decimal_disc(position), decimal_interval(strength)))
    return tuple(sorted(sources, key=lambda source: (source.x, source.y)))
