"""The report of a recovery from measured flux."""

import math
from collections.abc import Iterator

from verifier.approx.heat.fit import SeriesFit
from verifier.arithmetic.numbers import brief, round_up, text
from verifier.base.words import plural
from verifier.jobs.recover.result import Recovery
from verifier.reports.layout import Block, Bullets, Report, Table
from verifier.reports.prony import source_table


def describe(result: Recovery) -> Report:
    blocks = [*_chance(result), *_claims(result), *_regions(result), *_estimate(result)]
    for title, items in (
        ("To improve on this:" if result.proved else "What to try:", result.advice),
        ("Assumptions:", result.assumptions),
        ("Cross-checks in double precision, which prove nothing:", list(_cross_checks(result))),
        ("Notes on the data:", result.notes),
    ):
        if items:
            blocks.append(Bullets(title, items))
    return Report(result.verdict, _headline(result), blocks)


def _count(result: Recovery) -> str:
    count, kind = result.at_least or 0, "at least" if result.exactly is None else "exactly"
    return f"there {'is' if count == 1 else 'are'} {kind} {plural(count, 'source')}"


def _headline(result: Recovery) -> str:
    chance = "" if result.confidence is None else f", with confidence {brief(result.confidence)}"
    if result.verdict == "proved":
        return f"{_count(result)}{chance}, under the assumptions below."
    if result.verdict == "refuted":
        return f"the data contradict the assumptions{chance}: {result.reason}."
    return f"{result.reason}."


def _chance(result: Recovery) -> Iterator[Block]:
    if result.confidence is not None:
        wrong = "a refutation" if result.verdict == "refuted" else "any false claim in this report"
        yield (
            "This is a confidence statement. If the assumptions hold, the chance that the noise leads to "
            f"{wrong} is at most {brief(1 - result.confidence)}."
        )


def _claims(result: Recovery) -> Iterator[Block]:
    if result.sources:
        if result.exactly is not None:
            yield "Each is in its enclosure, with no further condition:"
        else:
            doubt = "These bounds do not rule out" if result.positive else "No data can rule out"
            yield f"{doubt} further sources that are weak or close together. If there are none, then:"
        yield source_table(result.sources)
    elif result.at_least:
        yield f"Still proved, under the assumptions below: {_count(result)}."


def _regions(result: Recovery) -> Iterator[Block]:
    if result.strength_outside is None:
        return
    most = text(round_up(result.strength_outside, 3))
    outside = f"at most {most}" if result.strength_outside else "none"
    if not result.regions:
        yield f"However many sources there are, their total strength is at most {most}."
        return
    yield f"However many sources there are, these regions hold these totals, and {outside} lies outside:"
    yield Table(["region", "x", "y", "radius", "total strength"], source_table(result.regions).rows)


def _estimate(result: Recovery) -> Iterator[Block]:
    fit = result.fit
    if fit is not None and fit.errors:
        without = "" if result.suspect is None else f" It leaves out sensor {result.suspect}."
        yield f"The least-squares estimate, with standard errors. It is unproved.{without}"
        yield Table(["estimate", "x (unproved)", "y (unproved)", "q (unproved)"], list(_estimates(fit)))


def _estimates(fit: SeriesFit) -> Iterator[list[str]]:
    for number, (place, strength, errors) in enumerate(
        zip(fit.positions, fit.strengths, fit.errors, strict=True), 1
    ):
        yield [str(number), *map(_with_error, (place.real, place.imag, strength), errors)]


def _with_error(value: float, error: float) -> str:
    digits = 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) if value and error else 6
    return f"{value:.{min(15, max(2, digits))}g} ± {error:.2g}"


def _cross_checks(result: Recovery) -> Iterator[str]:
    if (contour := result.contour) is not None:
        low = ", which is too few" if contour.sources < (result.at_least or 0) else ""
        yield (
            f"The paper's contour count, with the tail term, estimates {contour.sources}{low} "
            f"(counts {', '.join(map(str, contour.counts))} on |s| = {contour.radius:g})."
        )
    elif result.at_least is not None:
        yield "The paper's contour count, with the tail term, gives no estimate on these data."
    if (fit := result.fit) is not None:
        bounds, stated = result.bounds, f"the noise bound is {brief(result.bounds.noise)}."
        if bounds.sigma is not None:
            stated = f"--sigma is {brief(bounds.sigma)}."
            if fit.rms > 1.2 * bounds.sigma + bounds.noise and not bounds.angle_error:
                stated += " That looks too small, and every claim rests on it."
        elif result.sources and fit.largest > bounds.noise >= fit.floor:
            stated += " Least squares can pass that bound where another fit would not."
        yield (
            f"A least-squares fit of {plural(len(fit.positions), 'source')} to the whole time series "
            f"misses by {fit.rms:.2g} (root mean square) and at most {fit.largest:.2g}; {stated}"
        )
