"""From what was found to a verdict."""

from dataclasses import dataclass, field, replace

from verifier.approx.heat.fit import SeriesFit
from verifier.base.words import plural
from verifier.jobs.recover.estimate import Exploration
from verifier.jobs.recover.findings import Findings
from verifier.jobs.recover.result import Recovery
from verifier.measurement.last_row import LastRow
from verifier.measurement.reduced_record import Model


@dataclass
class Circumstances:
    """What explains a verdict, and does not decide it.

    The last row showed `undoubted` sources, and `located` so many; `excess` or `objection` says why they
    cannot be all. It was `limited` by more than the noise. `stop` is why a step gave up, and `late` whether
    for lack of time. The search was `hurried` if it spent the work that the time limit allows.
    """

    row: LastRow | None = None
    undoubted: int = 0
    located: int = 0
    limited: bool = False
    excess: str | None = None
    objection: str | None = None
    model: Model | None = None
    exploration: Exploration = field(default_factory=Exploration)
    fit: SeriesFit | None = None
    stop: str | None = None
    late: bool = False
    hurried: bool = False


def concluded(result: Recovery, found: Findings, seen: Circumstances) -> Recovery:
    """The verdict follows from `found` alone."""
    if found.flaw is not None:
        return replace(result, verdict="refuted", reason=found.flaw)
    result = replace(result, at_least=found.least, sources=found.sources, exactly=found.exactly)
    if found.census is not None:
        census = found.census
        result = replace(
            result, regions=census.regions, strength_outside=census.outside, advice=census.advice
        )
    sources = plural(found.least or 0, "source")
    if found.exactly is not None and found.exactly == len(found.sources):
        reason = f"the number of sources is exactly {found.exactly}, and each is in its enclosure"
        return replace(result, verdict="proved", reason=reason)
    if found.sources:
        reason = f"if there are no more than {sources}, then each is in its enclosure"
        return replace(result, verdict="proved", reason=reason)
    if seen.late:
        return replace(result, reason=str(seen.stop))
    if seen.stop is not None and seen.row is None:
        return replace(result, reason=seen.stop, at_least=found.least or 0)
    if not found.least:
        return replace(result, reason="no source stands out from the errors that the bounds allow")
    if seen.hurried:
        cause = "spent the work that the time limit allows. A higher --timeout may finish it"
        return replace(result, reason=f"the search for {sources} {cause}")
    return replace(result, reason=f"the data are not enough to locate {sources}")
