"""The largest neighbourhood that can be proved, found by shrinking one that cannot."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from verifier.arithmetic.numbers import round_down
from verifier.base.progress import report_progress
from verifier.sets.bisection import RangeBisection
from verifier.sets.prover import ProvedPiece, SetProver
from verifier.sets.region import Region, Values
from verifier.sets.taylor.source_bounds import SourceBounds

_MOST_STEPS, _PATIENCE, _MOST_BISECTIONS = 300, 4, 6
# The spectral radius to stay below at one value of the fields. The rest is room for arcs and for boxes.
_LIMIT, _LIMIT_IN_RANGES, _LIMIT_FOR_STRENGTHS = 0.85, 0.7, 0.97


class Shrinker:
    """It shrinks `within`, and with it `strength_within` unless `keep_strengths` is set."""

    def __init__(self, region: Region, prover: SetProver, *, keep_strengths: bool) -> None:
        self.region, self._prover, self._keep = region, prover, keep_strengths
        self._limit = _LIMIT_IN_RANGES if region.free else _LIMIT
        self._history: list[float] = []

    def run(self, hardest: Sequence[Values] = ()) -> list[ProvedPiece] | None:
        """Proved pieces that cover `region`, as it is afterwards; or None. `hardest` values come first."""
        points = (
            [*hardest, self.region.representative, *self.region.corners]
            if self.region.free
            else [self.region.representative]
        )
        for _ in range(_MOST_BISECTIONS):
            report_progress("Fitting the tolerances")
            for values in points:
                if (piece := self._fit(values)) is None:
                    return None
                if not self.region.free:
                    return [piece]
            bisection = RangeBisection(self.region, self._prover)
            bisection.run(to_the_end=False)
            if bisection.complete or not bisection.stuck:
                return bisection.proved if bisection.complete else None
            points = bisection.stuck
        return None

    def _fit(self, values: Values) -> ProvedPiece | None:
        """Shrink until the members with these values are proved. Arcs proved on the way stay proved."""

        def shrink(spectral_radius: float) -> list[SourceBounds] | None:
            return self.region.at(values).source_bounds() if self._step(spectral_radius) else None

        while (piece := self._prover.proved(self.region.at(values), self._limit, shrink, self._keep)) is None:
            if self._limit == _LIMIT_FOR_STRENGTHS or not self._keep or not self.region.strength_within:
                return None
            self._limit = _LIMIT_FOR_STRENGTHS
        return piece._replace(region=self.region.at(values))

    def _step(self, spectral_radius: float) -> bool:
        """Shrink once, by what the spectral radius suggests. False if that has stopped helping."""
        self._history.append(spectral_radius)
        recent = self._history[-_PATIENCE:]
        if len(self._history) > _MOST_STEPS or (
            len(recent) == _PATIENCE and 0.999 * max(recent) < min(recent) < 1
        ):
            return False
        factor = Fraction(
            max(0.3, (0.95 * self._limit / spectral_radius) ** 0.7) if spectral_radius < 1e9 else 0.3
        )
        share = self.region.strength_within
        self.region = replace(
            self.region,
            within=round_down(self.region.within * factor, 2),
            strength_within=share if self._keep else round_down(share * factor, 2),
        )
        return True
