"""Run each claim's check, and hold what it finds against the record."""

from collections.abc import Callable

from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, time_limit
from verifier.base.errors import UndecidedError
from verifier.jobs.paper import counterexamples, noiseless, noisy, recovery
from verifier.jobs.paper.bench import Bench
from verifier.jobs.paper.finding import Finding
from verifier.jobs.paper.record import Entry, shipped_record
from verifier.jobs.paper.result import Claim, PaperRegression

_CHECKS: dict[str, Callable[[Entry, Bench], Finding]] = {
    check.__name__: check
    for check in (
        noiseless.counts,
        noiseless.estimates,
        noiseless.margin,
        noiseless.margin_by_parameter,
        noiseless.margin_by_radius,
        noisy.noiseless_success,
        noisy.success_by_noise,
        noisy.success_by_sources,
        noisy.success_rate,
        noisy.dominant_failure,
        noisy.estimates_seen,
        noisy.underestimates,
        recovery.enclosed_sources,
        recovery.machine_precision,
        recovery.mean_error,
        recovery.error_slope,
        recovery.larger_error,
        recovery.error_by_sources,
        recovery.condition,
        recovery.condition_by_sources,
        counterexamples.counting_theorem,
        counterexamples.finite_order,
        counterexamples.wrong_estimate,
        counterexamples.rouche_necessary,
        counterexamples.truncated_transform,
    )
}


def paper(
    *, timeout: float | None = DEFAULT_TIMEOUT, progress: Callable[[int, int], None] | None = None
) -> PaperRegression:
    """Check every recorded claim of the paper. Those that `timeout` does not allow are undecided.

    `progress` is called with the number done and the total.
    """
    record = shipped_record()
    bench = Bench(record.setup)
    claims: list[Claim] = []
    with time_limit(timeout):
        for entry in record.entries:
            claims.append(check_claim(entry, bench))
            if progress is not None:
                progress(len(claims), len(record.entries))
    return PaperRegression(tuple(claims), bench)


def check_claim(entry: Entry, bench: Bench) -> Claim:
    try:
        checkpoint()
        found = _CHECKS[entry.check](entry, bench)
    except UndecidedError as stop:
        found = Finding("undecided", str(stop), None)
    return Claim(
        id=entry.id,
        status=found.status if found.status in (entry.status, "undecided") else "failed",
        paper=entry.paper,
        computed=found.computed,
        recorded=entry.status,
        basis=found.basis,
        enclosure=found.enclosure,
        section=entry.section,
        statement=entry.statement,
        family=entry.family,
        note=entry.note,
    )
