"""The report of a recovery from measured flux."""

import math
from collections.abc import Iterator
from fractions import Fraction

from verifier.approx.heat.fit import SeriesFit
from verifier.approx.heat.regression import SHARED
from verifier.arithmetic.numbers import brief, round_up, text
from verifier.base.words import listed, plural
from verifier.jobs.recover.diagnosis import to_precision
from verifier.jobs.recover.result import Recovery
from verifier.reports.layout import Block, Bullets, Report, Table
from verifier.reports.prony import source_table

_MOST_LISTED = 32


def describe(result: Recovery) -> Report:
    blocks = [*_diagnosis(result), *_chance(result), *_claims(result), *_regions(result), *_estimate(result)]
    how_read = () if result.flux is None else result.flux.how_read
    advice = [words for words in result.advice if words != str(result.diagnosis)]
    for title, items in (
        ("To improve on this:" if result.proved else "What to try:", advice),
        ("Assumptions:", result.assumptions),
        ("Cross-checks in double precision, which prove nothing:", list(_cross_checks(result))),
        ("How the record was read:", [*how_read, *_record(result)]),
        ("Notes on the data:", [note for note in result.notes if note not in how_read]),
    ):
        if items:
            blocks.append(Bullets(title, items))
    given = [
        f"{words} Its readings are taken as given, under the assumptions below." for words in _record(result)
    ]
    return Report(result.verdict, _headline(result), blocks, hypotheses=given)


def _diagnosis(result: Recovery) -> Iterator[Block]:
    if result.diagnosis is None:
        return
    yield f"Diagnosis, unproved: {result.diagnosis.statement}\n{result.diagnosis.advice}"
    if result.verdict != "refuted":
        yield (
            "That fits better than the rig as stated. All that is proved here assumes the rig as stated, and "
            "may be false if the diagnosis is right."
        )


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
            yield "Under the same assumptions, each is in its enclosure:"
        else:
            doubt = "These bounds do not rule out" if result.positive else "No data can rule out"
            yield f"{doubt} further sources that are weak or close together. If there are none, then:"
        yield source_table(result.sources)
    elif result.at_least and result.diagnosis is not None:
        yield f"Only if the rig is as stated, and the other assumptions below hold: {_count(result)}."
    elif result.at_least:
        yield f"Still proved, under the assumptions below: {_count(result)}."
    if result.deviations:
        yield f"Within the same confidence, {_deviations(result)}."


def _deviations(result: Recovery) -> str:
    bounds = [text(round_up(deviation, 2)) for deviation in result.deviations]
    if len(bounds) > _MOST_LISTED or result.flux is None or len(bounds) != result.flux.sensors:
        return f"no sensor that the proof uses has a standard deviation above {max(bounds, key=float)}"
    each = ", ".join(f"{bound} for {name}" for bound, name in zip(bounds, result.flux.names, strict=True))
    return f"the standard deviation of the noise is at most {each}"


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
        rig = "" if result.diagnosis is None else " for the constants of the diagnosis"
        without = "" if result.suspect is None else f" It leaves out sensor {result.suspect}."
        yield f"The least-squares estimate{rig}, with standard errors. It is unproved.{without}"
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
    elif result.at_least is not None and result.rig.ideal:
        yield "The paper's contour count, with the tail term, gives no estimate on these data."
    if (fit := result.fit) is not None:
        yield (
            f"A least-squares fit of {plural(len(fit.positions), 'source')} to the whole time series misses "
            f"by {fit.rms:.2g} (root mean square) and at most {fit.largest:.2g}{_against_errors(result, fit)}"
        )
        if result.diagnosis is None and (constants := list(_constants(result, fit))):
            yield f"Within the tolerances, that fit takes {listed(constants)}."


def _against_errors(result: Recovery, fit: SeriesFit) -> str:
    bounds = result.bounds
    if bounds.sigma is None:
        excused = result.sources and fit.largest > bounds.noise >= fit.floor
        excuse = " Least squares can pass that bound where another fit would not." * bool(excused)
        return f"; the noise bound is {brief(bounds.noise)}.{excuse}"
    if bounds.sigma == "auto":
        return "."
    stated = (
        brief(bounds.sigma) if isinstance(bounds.sigma, Fraction) else f"up to {brief(max(bounds.sigma))}"
    )
    doubt = " That is too small for this misfit, and every claim rests on it." * (not fit.within_errors)
    return f"; --sigma is {stated}.{doubt}"


def _constants(result: Recovery, fit: SeriesFit) -> Iterator[str]:
    """The fitted value of each constant that all sensors share, if it has a tolerance."""
    for name in SHARED if fit.constants else ():
        if (stated := getattr(result.rig, name)) is not None and stated.width:
            value = to_precision(min(getattr(fit.constants, name), stated.upper), float(stated.width) / 20)
            yield f"the {name.replace('_', ' ')} as {value}"


def _record(result: Recovery) -> Iterator[str]:
    """What the proof took, whatever the kind of input."""
    if (flux := result.flux) is not None:
        yield (
            f"The record has {plural(flux.sensors, 'sensor')} and {plural(len(flux.times), 'row')}, from "
            f"t = {flux.times[0]:.12g} to {flux.times[-1]:.12g}."
        )
