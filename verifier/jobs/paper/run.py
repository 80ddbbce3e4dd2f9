"""Run each claim's check, and hold what it finds against the record."""

from collections.abc import Callable

from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, time_limit
from verifier.base.errors import UndecidedError
from verifier.jobs.paper import counterexamples, noiseless, noisy, ranges, recovery
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.finding import Finding
from verifier.jobs.paper.record import Entry, shipped_record
from verifier.jobs.paper.result import Claim, PaperRegression
from verifier.jobs.paper.supplied import SetupLike, with_supplied

_Check = Callable[[Entry, PaperComputations], Finding]

_PROOFS: tuple[_Check, ...] = (
    noiseless.counts,
    noiseless.estimates,
    noiseless.margin,
    noiseless.margin_by_parameter,
    noiseless.margin_by_radius,
    ranges.whole_range,
    recovery.enclosed_sources,
    recovery.condition,
    recovery.condition_by_sources,
    counterexamples.counting_theorem,
    counterexamples.finite_order,
    counterexamples.wrong_estimate,
    counterexamples.rouche_necessary,
    counterexamples.truncated_transform,
)
# These prove nothing, so they run last, and a crash in one leaves only its own claim undecided.
_TRIALS: tuple[_Check, ...] = (
    noisy.noiseless_success,
    noisy.success_by_noise,
    noisy.success_by_sources,
    noisy.success_rate,
    noisy.dominant_failure,
    noisy.estimates_seen,
    noisy.underestimates,
    recovery.machine_precision,
    recovery.mean_error,
    recovery.error_slope,
    recovery.larger_error,
    recovery.error_by_sources,
)
_CHECKS = {check.__name__: check for check in (*_PROOFS, *_TRIALS)}


def paper(
    *,
    setup: SetupLike | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    progress: Callable[[int, int], None] | None = None,
) -> PaperRegression:
    """Check every recorded claim of the paper. Those that `timeout` does not allow are undecided.

    `setup` gives the paper's real sources, on which its claims are then reproduced or refuted. It is the
    path of a TOML or JSON file, or a dict from "counts", "close", "weak" or "recovery" to a list of
    configurations, one a run. `progress` is called with the number done and the total.
    """
    record = shipped_record() if setup is None else with_supplied(shipped_record(), setup)
    bench = PaperComputations(record.setup)
    claims: dict[str, Claim] = {}
    with time_limit(timeout):
        for entry in sorted(record.entries, key=lambda entry: _CHECKS[entry.check] in _TRIALS):
            claims[entry.id] = check_claim(entry, bench)
            if progress is not None:
                progress(len(claims), len(record.entries))
    theirs = tuple(claims[entry.id] for entry in record.entries if not entry.extension)
    ours = tuple(claims[entry.id] for entry in record.entries if entry.extension)
    return PaperRegression(theirs, bench, ours)


def check_claim(entry: Entry, bench: PaperComputations) -> Claim:
    if _CHECKS[entry.check] in _TRIALS:
        found = attempt(lambda: _find(entry, bench), Finding("undecided", "the trials failed", None))
    else:
        found = _find(entry, bench)
    supplied = bench.is_supplied(entry.family)
    return Claim(
        id=entry.id,
        status=found.status if supplied or found.status in (entry.status, "undecided") else "failed",
        paper=entry.paper,
        computed=found.computed,
        recorded=entry.status,
        basis=found.basis,
        enclosure=found.enclosure,
        section=entry.section,
        statement=entry.statement,
        family=entry.family,
        note=entry.note,
        supplied=supplied,
    )


def _find(entry: Entry, bench: PaperComputations) -> Finding:
    try:
        checkpoint()
        return _CHECKS[entry.check](entry, bench)
    except UndecidedError as stop:
        return Finding("undecided", str(stop), None)
