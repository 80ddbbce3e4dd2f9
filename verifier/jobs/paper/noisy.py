"""Checks of the count under noise. A difference is believed only if 95% intervals show it."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

from verifier.approx.confidence import Confidence, proportion
from verifier.arithmetic.numbers import text
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.finding import Finding, answer, distinct, support
from verifier.jobs.paper.record import Entry
from verifier.jobs.paper.studies import CountTrials


def noiseless_success(entry: Entry, bench: PaperComputations) -> Finding:
    tallies = [bench.tally(entry.family, value, Fraction(0)) for value in entry.at]
    return answer(entry, bench, distinct(f"{100 * t.success.value:g}%" for t in tallies), "double")


def success_by_noise(entry: Entry, bench: PaperComputations) -> Finding:
    rows = [[tally.success for tally in _by_level(entry, bench, value)] for value in entry.at]
    detail = f"{_percentages([row[-1] for row in rows])} at σ = {text(bench.setup.data_noise[-1])}"
    return answer(entry, bench, distinct(map(drift, rows)), "statistical", detail)


def success_by_sources(entry: Entry, bench: PaperComputations) -> Finding:
    rates = [_pooled(entry, bench, value).success for value in entry.at]
    return answer(entry, bench, drift(rates), "statistical", f"{_percentages(rates)} over all σ")


def success_rate(entry: Entry, bench: PaperComputations) -> Finding:
    """Our rates, for a figure that has no values to compare them with."""
    rates = [bench.tally(entry.family, value, entry.noise).success for value in entry.at]
    return Finding("not-checkable", f"{_percentages(rates)} at σ = {text(entry.noise)}", "statistical")


def dominant_failure(entry: Entry, bench: PaperComputations) -> Finding:
    """The kind that makes up more than half of all failures. Trials with no estimate are of neither kind."""
    (value,) = entry.at
    tally = _pooled(entry, bench, value)
    failures = tally.trials - tally.right
    over, under = proportion(tally.over, failures), proportion(tally.under, failures)
    kind = "too high" if over.low > 0.5 else "too low" if under.low > 0.5 else "neither"
    hits, share = (tally.under, under) if kind == "too low" else (tally.over, over)
    detail = f"{hits}/{failures} ({100 * share.low:.0f}–{share.high:.0%})"
    if kind == "neither":
        return Finding("not-checkable", f"unclear: {detail} high", "statistical")
    return answer(entry, bench, kind, "statistical", detail)


def estimates_seen(entry: Entry, bench: PaperComputations) -> Finding:
    """Each estimate that the paper lists occurs."""
    (value,) = entry.at
    seen = dict(enumerate(_pooled(entry, bench, value).histogram))
    times = [seen.get(int(estimate), 0) for estimate in entry.paper.split(",")]
    return Finding(
        support(entry, bench, all(times)), f"in {', '.join(map(str, times))} trials", "statistical"
    )


def underestimates(entry: Entry, bench: PaperComputations) -> Finding:
    (value,) = entry.at
    tallies = _by_level(entry, bench, value)
    last, level = tallies[-1], text(bench.setup.data_noise[-1])
    direction = drift([proportion(tally.under, tally.trials) for tally in tallies])
    detail = f"{last.under} low, {last.over} high at σ = {level}"
    return answer(entry, bench, direction, "statistical", detail)


def drift(rates: Sequence[Confidence]) -> str:
    """A direction, if the last interval lies beyond the first and no two intervals show the opposite."""
    pairs = list(combinations(rates, 2))
    if rates[-1].high < rates[0].low and not any(a.high < b.low for a, b in pairs):
        return "falls"
    if rates[0].high < rates[-1].low and not any(b.high < a.low for a, b in pairs):
        return "rises"
    return "mixed"


def _by_level(entry: Entry, bench: PaperComputations, value: Fraction) -> list[CountTrials]:
    return [bench.tally(entry.family, value, level) for level in bench.setup.data_noise]


def _pooled(entry: Entry, bench: PaperComputations, value: Fraction) -> CountTrials:
    first, *rest = _by_level(entry, bench, value)
    return sum(rest, first)


def _percentages(rates: Sequence[Confidence]) -> str:
    return ", ".join(f"{100 * rate.value:.0f}" for rate in rates) + "%"
