"""The set in which the error of a reduced record lies, given by a bound on each linear function of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.rounding import Reals, inflate, norm


class LocalEvent(NamedTuple):
    """The Gaussian noise in a few combinations of the averages, the `rows`, has a norm of at most `quantile`.

    The rows must be combinations of those of the `mixing` of an ErrorSet. A `wider` event holds too.
    """

    rows: Balls
    quantile: float
    wider: "LocalEvent | None" = None


@dataclass(frozen=True, eq=False)
class ErrorSet:
    """An error mixing·(deviations∘g + b) + directions·η + f.

    Each |b_i| is at most `bounded[i]`, each |η_i| at most 1, and ‖f‖ at most `floor`. The part of the
    Gaussian vector g in the row space of mixing·diag(deviations) has a norm of at most `quantile`: that is an
    event. Any positive `shares`, one for g and one for each b_i and η_i, serve to enclose the set in a ball.
    """

    mixing: Balls
    deviations: Reals
    quantile: float
    bounded: Reals
    directions: Balls
    floor: float
    shares: Reals

    @cached_property
    def generators(self) -> Balls:
        """The columns that b and η multiply, if each is scaled to [−1, 1]."""
        return Balls.joined([self.mixing * self.bounded, self.directions], axis=1)

    @cached_property
    def radius(self) -> float:
        """A bound on the norm of the error.

        With each part multiplied by the root of its share, g, b and η together have a norm of at most the
        root of the sum of the shares. The columns are divided by the same roots.
        """
        columns = Balls.joined(
            [self.mixing * inflate(self.quantile * self.deviations), self.generators], axis=1
        )
        factors = inflate(np.sqrt(self.shares.sum() / self.shares))
        factors = np.concatenate([factors[:1].repeat(len(self.deviations)), factors[1:]])
        return float(inflate((columns * factors).spectral_norm() + self.floor))

    def leading(self, size: int) -> "ErrorSet":
        """The set for the first components."""
        return replace(self, mixing=self.mixing[:size], directions=self.directions[:size])

    def bound(self, duals: Reals, event: LocalEvent | None = None) -> Reals:
        """A bound on |c·error| for each row c, however it was chosen.

        With a further `event`, c·mixing is split into a combination of its rows and a rest. Only the rest
        pays the larger quantile.
        """
        mixed, length = duals @ self.mixing, norm(duals)
        sizes = mixed.size
        gaussian = self._gaussian(mixed, event)
        return inflate(
            gaussian + sizes @ self.bounded + (duals @ self.directions).size.sum(axis=1) + self.floor * length
        )

    def _gaussian(self, mixed: Balls, event: LocalEvent | None) -> Reals:
        """A bound on the Gaussian noise in each combination of the averages."""
        whole = self.quantile * norm(mixed.size * self.deviations)
        if event is None:
            return whole
        part = self._approx_parts(mixed.mid, event) @ event.rows
        rest = self._gaussian(mixed - part, event.wider)
        return np.fmin(whole, event.quantile * norm(part.size * self.deviations) + rest)

    def _approx_parts(self, mixed: Reals, event: LocalEvent) -> Reals:
        """About the best combination of the event's rows for each row of `mixed`. Any would be sound.

        It stops short of the nearest one, as the noise along these rows counts in the wider event too.
        """
        rows, scaled = event.rows.mid * self.deviations, mixed * self.deviations
        parts = scaled @ np.linalg.pinv(rows)
        along, wider = parts @ rows, (event.wider or self).quantile
        slope = event.quantile / np.sqrt(max(wider**2 - event.quantile**2, 1e-9))
        return np.asarray(parts * np.fmax(0, 1 - slope * norm(scaled - along) / norm(along))[:, None])
