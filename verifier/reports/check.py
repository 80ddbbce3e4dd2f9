"""The report on a checked certificate or audit."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from verifier.base.words import plural
from verifier.checker.fields import RADIUS_EXPONENT, rational
from verifier.jobs.check import CertificateCheck
from verifier.reports.hypotheses import PATTERN, configuration, set_definition
from verifier.reports.layout import Block, Bullets, Report

_TRUSTED = "The document is a saved certificate or audit. Only its input is taken on trust."


def describe(result: CertificateCheck) -> Report:
    unchecked = [Bullets("Not checked:", result.unchecked)] if result.unchecked else []
    if not result.findings:
        return Report("undecided", "The document makes no claim, so there is nothing to confirm.", unchecked)
    lists = [
        Bullets(title, items)
        for title, status in (("False:", "false"), ("Undecided:", "undecided"))
        if (items := [f"{f.claim}. {f.detail}" for f in result.findings if f.status == status])
    ]
    confirmed = sum(finding.status == "confirmed" for finding in result.findings)
    tally = f"{confirmed} of the document's {plural(len(result.findings), 'claim')}"
    word = {"proved": "confirmed", "refuted": "false", "undecided": "undecided"}[result.verdict]
    stated = next((f.claim for f in result.findings if f.claim.startswith("verdict")), "verdict = undecided")
    scope = f"The document itself says: {stated}."
    headline = f"Separate code re-proved {tally} from its sources alone."
    given = _input(result.given) if result.given else ()  # results of earlier releases did not keep it
    return Report(word, headline, [*lists, scope, *unchecked], [_TRUSTED, *given])


def _input(given: Mapping[str, Any]) -> Iterator[Block]:
    """The sources, the contour, the orders and the set, with the values that the checker read."""
    ranges = {
        name: (_number(ends["lower"]), _number(ends["upper"]))
        for name, ends in (given["ranges"] or {}).items()
    }
    radius, within, strength_within = (
        None if given[key] is None else _number(given[key]) for key in ("radius", "within", "strength_within")
    )
    yield from configuration(given["sources"], None if "radius" in ranges else radius, given["max_order"])
    if ranges or within is not None or strength_within is not None:
        yield set_definition(ranges, within, strength_within)
    if radius is not None:
        yield PATTERN


def _number(written: str) -> Fraction:
    return rational(written, "the input", RADIUS_EXPONENT)
