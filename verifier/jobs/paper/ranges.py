"""Checks of a whole range of separations, strengths or radii, of which the paper claims a few values."""

from fractions import Fraction

from verifier.arithmetic.numbers import text
from verifier.base.errors import UndecidedError
from verifier.counts.certificate import Certificate
from verifier.jobs.certify import certify
from verifier.jobs.paper.computations import PaperComputations, complete_certificate
from verifier.jobs.paper.finding import Finding, answer, sequence
from verifier.jobs.paper.record import Entry
from verifier.jobs.sweep.grid import Grid
from verifier.problem.configuration import Configuration


def whole_range(entry: Entry, bench: PaperComputations) -> Finding:
    """Every member has the paper's counts, or one is proved to have others."""
    (value,), (radius,), (low, high) = entry.at, entry.radii, entry.between
    base = bench.member(entry.family, value)
    # An end that fails settles it, and saves mapping the parts of the range that hold.
    for end in entry.between:
        member = _member(base, radius, entry.vary, end)
        if member.verdict == "refuted":
            return _failure(entry, member, end)
    contour = None if entry.vary == "radius" else radius
    found = certify(base, radius=contour, ranges={entry.vary: (low, high)}, timeout=None)
    if found.proved:
        return answer(entry, bench, sequence(found.windings), "proved", "all of it")
    if not (inside := getattr(found, "counterexample_at", None)):
        raise UndecidedError(found.reason)
    return _failure(entry, _member(base, radius, entry.vary, inside[entry.vary]), inside[entry.vary])


def _member(base: Configuration, radius: Fraction, field: str, value: Fraction) -> Certificate:
    member = Configuration.from_dict(Grid(base, {field: [value]}).member(0).document)
    return complete_certificate(member, member.radius or radius)


def _failure(entry: Entry, member: Certificate, value: Fraction) -> Finding:
    """A refutation, if what the record quotes is the pattern that this member breaks."""
    pattern = sequence(max(order.m - len(member.sources), 0) for order in member.orders)
    refuted = member.verdict == "refuted" and entry.paper == pattern
    return Finding(
        "refuted" if refuted else "failed", f"{sequence(member.windings)} at {text(value)}", "proved"
    )
