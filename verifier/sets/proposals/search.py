"""Looking for a configuration that fails near given places. Floats propose; exact tests decide."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from verifier.arithmetic.numbers import log10
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.problem.separation import cartesian, direction
from verifier.problem.source import Source
from verifier.sets.proposals.descent import Descent
from verifier.sets.prover import Failure, SetProver
from verifier.sets.region import Region, Values
from verifier.sets.taylor.cover import MOST_ORDERS

Proposal = Callable[[], Sequence[tuple[Source, ...]]]

_MOST_POINTS, _MOST_DESCENTS, _RESTARTS = 6, 3, 3
# A later failure must be this much nearer, in the square, to replace one that fails more plainly.
_NEARER = Fraction(998, 1000)


def failures(region: Region, points: Sequence[Values], prover: SetProver, *, auto: bool) -> Iterator[Failure]:
    """Members that `certify` refutes, each nearer than the last, with values of the fields among `points`.

    Under `auto`, they may be at any distance. To find none proves nothing.
    """
    limit = Fraction(4) if auto else region.within**2
    if len(points) > _MOST_POINTS:
        points = [points[k * (len(points) - 1) // (_MOST_POINTS - 1)] for k in range(_MOST_POINTS)]
    points = [{**values, "radius": prover.radius} if "radius" in values else values for values in points]
    for values, proposal in _proposals(region, points, prover.radius, auto or region.within > 0):
        for sources in attempt(proposal, ()):
            if failure := prover.failure(region, values, sources, limit):
                limit = failure.square_distance * _NEARER
                yield failure
        checkpoint()


def _proposals(
    region: Region, points: Sequence[Values], radius: Fraction, move: bool
) -> Iterator[tuple[Values, Proposal]]:
    if move:
        yield from ((values, partial(_collapsed, region.places(values), radius)) for values in points)
    descents = []
    for values, m in itertools.product(points, range(1, min(region.base.max_order, MOST_ORDERS) + 1)):
        start = partial(Descent, region.places(values), m, radius, region.strength_within, move)
        if (descent := attempt(start, None)) is not None:
            descents.append((values, descent))
    descents.sort(key=lambda pair: pair[1].unit)
    for seed in range(1 + min(_RESTARTS, len(region.base.sources) - 1)):
        for values, descent in descents[: _MOST_DESCENTS if seed == 0 else 2 * move]:
            yield values, partial(descent.members, seed)


def _collapsed(sources: tuple[Source, ...], radius: Fraction) -> list[tuple[Source, ...]]:
    """Failures that every configuration has: one source at the centre, or the nearest two almost merged."""
    if len(sources) == 1:
        return [(Source(0, 0, sources[0].q),)]
    points = [cartesian(source) for source in sources]
    i, j = min(
        itertools.combinations(range(len(sources)), 2),
        key=lambda pair: sum((a - b) ** 2 for a, b in zip(points[pair[0]], points[pair[1]], strict=True)),
    )
    (x, y), (other_x, other_y) = points[i], points[j]
    dx, dy = direction(points[i], points[j])
    members = []
    for digits in (2, 4, 12, 40):
        gap = Fraction(1, 10 ** (digits - round(log10(radius) / 2)))
        pair = {
            k: Source((x + other_x) / 2 + side * dx, (y + other_y) / 2 + side * dy, sources[k].q)
            for k, side in ((i, -gap), (j, gap))
        }
        members.append(tuple(pair.get(k, source) for k, source in enumerate(sources)))
    return members
