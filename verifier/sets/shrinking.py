"""The largest neighbourhood that can be proved, found by shrinking one that cannot."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from verifier.arithmetic.numbers import round_down
from verifier.sets.bisection import RangeBisection
from verifier.sets.enclosure.spread import Spread
from verifier.sets.prover import Piece, SetProver
from verifier.sets.region import Region, Values

_MOST_STEPS, _PATIENCE, _MOST_BISECTIONS = 300, 4, 6
# The load to stay below at one value of the fields. The rest is room for arcs and pieces of ranges.
_LOAD, _LOAD_IN_RANGES, _LOAD_OF_STRENGTHS = 0.85, 0.7, 0.97


class Shrinker:
    """It shrinks `within`, and with it `strength_within` unless `keep_strengths` is set."""

    def __init__(self, region: Region, prover: SetProver, *, keep_strengths: bool) -> None:
        self.region, self._prover, self._keep = region, prover, keep_strengths
        self._load = _LOAD_IN_RANGES if region.free else _LOAD
        self._loads: list[float] = []

    def run(self, hardest: Sequence[Values] = ()) -> list[Piece] | None:
        """Proved pieces that cover `region`, as it is afterwards; or None. `hardest` values come first."""
        points = (
            [*hardest, self.region.witness, *self.region.corners]
            if self.region.free
            else [self.region.witness]
        )
        for _ in range(_MOST_BISECTIONS):
            for values in points:
                if (piece := self._fit(values)) is None:
                    return None
                if not self.region.free:
                    return [piece]
            bisection = RangeBisection(self.region, self._prover)
            bisection.run(to_the_end=False)
            if bisection.complete or not bisection.stuck:
                return bisection.pieces if bisection.complete else None
            points = bisection.stuck
        return None

    def _fit(self, values: Values) -> Piece | None:
        """Shrink until the members with these values are proved. Arcs proved on the way stay proved."""

        def shrink(load: float) -> list[Spread] | None:
            return self.region.at(values).spreads() if self._step(load) else None

        while (least := self._prover.least(self.region.at(values), self._load, shrink, self._keep)) is None:
            if self._load == _LOAD_OF_STRENGTHS or not self._keep or not self.region.strength_within:
                return None
            self._load = _LOAD_OF_STRENGTHS
        return Piece(self.region.at(values), least)

    def _step(self, load: float) -> bool:
        """Shrink once, by what the load suggests. False if that has stopped helping."""
        self._loads.append(load)
        recent = self._loads[-_PATIENCE:]
        if len(self._loads) > _MOST_STEPS or (
            len(recent) == _PATIENCE and 0.999 * max(recent) < min(recent) < 1
        ):
            return False
        factor = Fraction(max(0.3, (0.95 * self._load / load) ** 0.7) if load < 1e9 else 0.3)
        share = self.region.strength_within
        self.region = replace(
            self.region,
            within=round_down(self.region.within * factor, 2),
            strength_within=share if self._keep else round_down(share * factor, 2),
        )
        return True
