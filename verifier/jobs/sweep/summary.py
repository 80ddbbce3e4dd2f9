"""The result of a sweep: where its table is, and what the rows add up to."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import Any, ClassVar

from verifier.arithmetic.numbers import round_down, text
from verifier.base.errors import InputError
from verifier.base.pickling import stored
from verifier.base.result import Result
from verifier.files.atomic import PathLike
from verifier.files.sweep_table import FORMAT, SweepRow, read_rows

PERCENTS = (0, 5, 25, 50, 75, 95, 100)


@stored
@dataclass(frozen=True)
class Tally:
    """The rows with n sources. Each has one of five outcomes, from `proved` to `errors`.

    A row is undecided if its pattern, estimate or audit is. `isolation_radii` maps a percentage p to the
    least radius that p% of the `isolated` rows do not exceed, rounded down to three digits.
    """

    n: int
    rows: int
    proved: int
    refuted: int
    undecided: int
    invalid: int
    errors: int
    estimate_right: int
    estimate_wrong: int
    no_estimate: int
    lifting_fails: int
    leading_minors_fail: int
    isolated: int
    isolation_radii: dict[int, Fraction]

    def to_dict(self) -> dict[str, Any]:
        radii = {str(percent): text(radius) for percent, radius in self.isolation_radii.items()}
        return {**asdict(self), "isolation_radii": radii}


@dataclass(frozen=True)
class Sweep(Result):
    """A summary of the table at `path`, by number of sources. `computed` of its rows are from this run."""

    command: ClassVar[str] = "sweep"

    path: Path
    name: str
    parameters: tuple[str, ...]
    members: int
    computed: int
    tallies: tuple[Tally, ...]

    def rows(self) -> Iterator[SweepRow]:
        """The rows, read from the table one at a time."""
        for row in read_rows(self.path):
            if row.sweep != self.name:
                raise InputError(f"{self.path}: it now holds a different sweep. Load it again.")
            yield row

    def total(self, count: str) -> int:
        """One of the counts of a Tally, such as "refuted", over all numbers of sources."""
        return sum(getattr(tally, count) for tally in self.tallies)

    @property
    def status(self) -> str:
        """A refuted member is an answer, and an invalid one is a gap in the family: neither is a failure."""
        if self.total("errors"):
            return "failed"
        if self.total("undecided") or self.total("rows") < self.members:
            return "undecided"
        return "invalid" if self.total("invalid") == self.members else "complete"

    @property
    def exit_code(self) -> int:
        return {"complete": 0, "invalid": 2, "undecided": 3, "failed": 4}[self.status]

    def to_dict(self) -> dict[str, Any]:
        outcomes = ("rows", "proved", "refuted", "undecided", "invalid", "errors")
        return {
            "format": FORMAT,
            "status": self.status,
            "table": str(self.path),
            "sweep": self.name,
            "parameters": list(self.parameters),
            "members": self.members,
            "computed": self.computed,
            **{count: self.total(count) for count in outcomes},
            "by_sources": [tally.to_dict() for tally in self.tallies],
        }


def load_sweep(path: PathLike) -> Sweep:
    """The summary of a saved table, finished or not. Nothing is computed or written."""
    counters: defaultdict[int, _Counter] = defaultdict(_Counter)
    row = None
    for row in read_rows(path):
        counters[row.n].add(row)
    if row is None:
        raise InputError(f"{path}: the table has no rows yet. Run its sweep.")
    tallies = tuple(counters[n].tally(n) for n in sorted(counters))
    return Sweep(Path(path).absolute(), row.sweep, tuple(row.parameters), row.members, 0, tallies)


@dataclass
class _Counter:
    """Radii are counted by their first three digits, so that memory does not grow with the rows."""

    events: Counter[str] = field(default_factory=Counter)
    radii: Counter[Fraction] = field(default_factory=Counter)

    def add(self, row: SweepRow) -> None:
        outcome = row.verdict if row.decided or row.verdict in ("invalid", "error") else "undecided"
        self.events.update(
            ("row", outcome, row.estimate, f"lifting {row.lifting}", f"minors {row.leading_minors}")
        )
        if row.isolation_radius is not None:
            self.radii[round_down(row.isolation_radius, 3)] += 1

    def tally(self, n: int) -> Tally:
        events = self.events
        return Tally(
            n=n,
            rows=events["row"],
            proved=events["proved"],
            refuted=events["refuted"],
            undecided=events["undecided"],
            invalid=events["invalid"],
            errors=events["error"],
            estimate_right=events["right"],
            estimate_wrong=events["wrong"],
            no_estimate=events["none"],
            lifting_fails=events["lifting refuted"],
            leading_minors_fail=events["minors refuted"],
            isolated=self.radii.total(),
            isolation_radii=self._quantiles() if self.radii else {},
        )

    def _quantiles(self) -> dict[int, Fraction]:
        radii = sorted(self.radii)
        ranks = list(accumulate(self.radii[radius] for radius in radii))
        return {p: radii[bisect_left(ranks, math.ceil(Fraction(p * ranks[-1], 100)))] for p in PERCENTS}
