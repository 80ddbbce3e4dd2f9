"""Checks of the Prony–Vandermonde recovery of positions and strengths."""

from fractions import Fraction
from itertools import pairwise
from math import log10

from verifier.arithmetic.spelling import about
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.jobs.moments import moments
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.conditioning import condition_number
from verifier.jobs.paper.finding import (
    Finding,
    answer,
    distinct,
    printed_value,
    proved_trend,
    rounds_to,
    scientific,
    support,
    trend,
)
from verifier.jobs.paper.record import Entry
from verifier.jobs.prony import PronyFit, prony
from verifier.problem.configuration import Configuration

_DIGITS = 30


def enclosed_sources(entry: Entry, bench: PaperComputations) -> Finding:
    """From moment balls, each source is in one of the proved, disjoint enclosures."""
    members = [bench.member(entry.family, value) for value in entry.at]
    fits = [_exact_fit(member) for member in members]
    found = all(
        any(disc.contains(source.position.re, source.position.im, source.q) for disc in fit.sources)
        for member, fit in zip(members, fits, strict=True)
        for source in member.sources
    )
    widest = max((max(disc.radius, disc.q.width) for fit in fits for disc in fit.sources), default=0)
    if not found:
        return answer(entry, bench, "missed", "proved")
    return answer(entry, bench, "recovered", "proved", f"to about {float(widest):.0e}")


def machine_precision(entry: Entry, bench: PaperComputations) -> Finding:
    """No noiseless error is in a higher decade than the one that the paper calls machine precision."""
    errors = [bench.errors(entry.family, value, Fraction(0)) for value in entry.at]
    worst = max(error.value for pair in errors for error in pair.values())
    holds = worst < 10 * Fraction(entry.paper.removeprefix("order "))
    return Finding(support(entry, bench, holds), f"at most {scientific(worst)}", "double")


def mean_error(entry: Entry, bench: PaperComputations) -> Finding:
    """Our mean error, beside one that depends on the authors' random draws or roundings."""
    (value,) = entry.at
    error = bench.errors(entry.family, value, entry.noise)[entry.quantity]
    if not entry.noise:
        return Finding("not-checkable", scientific(error.value), "double")
    computed = f"{scientific(error.value)} ± {(error.high - error.value) / error.value:.0%}"
    return Finding("not-checkable", computed, "statistical")


def error_slope(entry: Entry, bench: PaperComputations) -> Finding:
    """Between each two noise levels, and for each N, the log–log slope rounds to the claimed one."""
    levels = bench.setup.moment_noise
    slopes = [
        log10(_mean(entry, bench, value, high) / _mean(entry, bench, value, low)) / log10(high / low)
        for value in entry.at
        for low, high in pairwise(levels)
    ]
    holds = rounds_to(entry.paper, min(slopes), max(slopes))
    return Finding(support(entry, bench, holds), f"{min(slopes):.2f} to {max(slopes):.2f}", "statistical")


def larger_error(entry: Entry, bench: PaperComputations) -> Finding:
    """Which of E_p and E_q is the larger, at every N and noise level."""
    cases = [bench.errors(entry.family, n, level) for n in entry.at for level in bench.setup.moment_noise]
    names = {"rises": "E_q", "falls": "E_p", "mixed": "neither"}
    larger = distinct(names[trend([(c[name].low, c[name].high) for name in ("E_p", "E_q")])] for c in cases)
    ratios = [case["E_q"].value / case["E_p"].value for case in cases]
    return answer(entry, bench, larger, "statistical", f"{min(ratios):.1f} to {max(ratios):.1f} times E_p")


def error_by_sources(entry: Entry, bench: PaperComputations) -> Finding:
    """The trend in N. A mixed one, on our sources, neither supports the paper nor speaks of its own."""
    errors = [bench.errors(entry.family, value, entry.noise)[entry.quantity] for value in entry.at]
    direction = trend([(error.low, error.high) for error in errors])
    detail = f"{', '.join(f'{error.value / entry.noise:.1f}' for error in errors)} times the noise"
    found = answer(entry, bench, direction, "statistical", detail)
    return found._replace(status="not-checkable") if direction == "mixed" else found


def condition(entry: Entry, bench: PaperComputations) -> Finding:
    (value,) = entry.at
    return printed_value(entry, bench, condition_number(bench.member(entry.family, value).sources))


def condition_by_sources(entry: Entry, bench: PaperComputations) -> Finding:
    kappas = [condition_number(bench.member(entry.family, value).sources) for value in entry.at]
    return proved_trend(entry, bench, [kappas], ", ".join(about(kappa.midpoint, 4) for kappa in kappas))


def _mean(entry: Entry, bench: PaperComputations, value: Fraction, level: Fraction) -> float:
    return bench.errors(entry.family, value, level)[entry.quantity].value


def _exact_fit(configuration: Configuration) -> PronyFit:
    steady = moments(configuration, digits=_DIGITS, timeout=None)
    checkpoint()
    if steady.verdict != "proved":
        raise UndecidedError(steady.reason)
    fit = prony(steady, timeout=None)
    if fit.verdict == "undecided":
        raise UndecidedError(fit.reason)
    return fit
