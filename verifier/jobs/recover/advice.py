"""What stands in the way of a proof, and what the user could try."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from verifier.approx.heat.fit import SeriesFit
from verifier.arithmetic.numbers import brief, round_down, round_up, text
from verifier.base.attempt import attempt
from verifier.base.words import plural
from verifier.files.flux.flux import Flux
from verifier.inversion.moments.rank import MAX_MOMENTS
from verifier.jobs.recover.pipeline import Diagnostics
from verifier.jobs.recover.result import Recovery
from verifier.jobs.recover.ring_advice import Limits, limits, sufficient_noise
from verifier.jobs.recover.work import usual_timeout
from verifier.measurement.reduced_record import ReducedRecord

# A proof usually succeeds at this crowding, and no noise would do beyond the second.
_ROOMY, _SINGULAR = 0.15, 1e4
_MOST_SEARCHED = 6
_MIMICRY = " A wrong --start, angle or unit also looks like further sources."


def advised(result: Recovery, flux: Flux, seen: Diagnostics) -> Recovery:
    """Add advice, and explain an undecided result."""
    further = result.advice
    result = replace(result, advice=())
    if result.verdict == "undecided" and not seen.late:
        result = attempt(lambda: _obstacle(result, flux, seen), result)
    elif result.sources and seen.last_row.limited and seen.last_row.located == len(result.sources):
        needs, advice = attempt(lambda: _ring(result, flux, seen, seen.last_row.located), (None, list[str]()))
        result = replace(result, limits=needs, advice=tuple(advice))
    return replace(result, advice=(*_warnings(result, flux, seen), *result.advice, *further))


def _warnings(result: Recovery, flux: Flux, seen: Diagnostics) -> Iterator[str]:
    if result.suspect is not None:
        yield (
            f"Sensor {result.suspect} contradicts the rest, unless it alone sees a further source: a fit "
            f'without it agrees with all the others. If it is faulty, give --ignore "{result.suspect}".'
        )
    strengths = [source.q.upper for source in result.sources] or (result.fit.strengths if result.fit else ())
    if strengths and all(strength < 0 for strength in strengths):
        cure = "are ∂u/∂ν, leave out" if result.units.heat_flux else "are outward heat flux, give"
        yield f"Every strength is negative. If the sources are heaters and the readings {cure} --heat-flux."
    wider = seen.exploration.likeliest
    if result.sources and result.exactly is None and wider and len(wider.positions) > len(result.sources):
        yield (
            f"{len(wider.positions)} sources fit the data better. That is not proved, but if there are so "
            "many, the enclosures say nothing. Smaller errors or more sensors would settle it."
        )
    bounded = result.bounds.sigma is None and not result.bounds.angle_error
    if result.sources and bounded and result.fit and result.fit.floor > result.bounds.noise:
        yield (
            f"No fit near these sources seems to miss every reading by less than {result.fit.floor:.3g}. That "
            "is not proved, but it suggests more sources, or a larger noise."
        )
    few = flux.sensors <= 2 and result.verdict != "refuted"
    if few and abs(np.sin(float(flux.direction(0)) - float(flux.direction(flux.sensors - 1)))) < 1e-9:
        yield "All sensors lie on one diameter, so a mirror image fits as well. Add a sensor off it."
    sigma = None if result.bounds.angle_error else result.bounds.sigma
    if (
        sigma is not None
        and result.sources
        and result.fit
        and result.fit.rms > 2 * (sigma + result.bounds.noise)
    ):
        yield (
            f"The fit misses the readings by {result.fit.rms:.2g}, far more than the stated errors allow. That "
            "is not proved, but it suggests a false assumption: check --sigma, --start and the units."
        )


def _obstacle(result: Recovery, flux: Flux, seen: Diagnostics) -> Recovery:
    least, fit, located = seen.conclusion.least or 0, result.fit, plural(seen.last_row.located, "source")
    if seen.last_row.excess is not None and least == seen.last_row.located + 1:
        reason = f"{located} cannot explain the data: {seen.last_row.excess}. Either that bound is wrong or there are more"
        cure = "Raise that bound (--max-rho or --max-total-strength), unless you can vouch for it."
        return _doubted(result, flux, seen, reason, cure)
    if seen.last_row.objection is not None and least == seen.last_row.located + 1:
        reason = f"{located} cannot explain the data ({seen.last_row.objection})"
        result = replace(result, reason=f"{reason}, and the errors are too large to locate more")
    elif fit is not None and least > len(fit.positions) >= seen.last_row.undoubted:
        return _doubted(result, flux, seen, *_misfit(result, flux, fit, seen))
    count = max(1, least, len(fit.positions) if fit and seen.exploration.explained else 0)
    needs, advice = _ring(result, flux, seen, count)
    lacks = (
        {"the record is too short": needs.duration, "the sensors are too few": needs.sensors} if needs else {}
    )
    causes = " and ".join(words for words, cure in lacks.items() if cure is not None)
    reason = f"{result.reason}. {causes.capitalize()}" if causes else result.reason
    advice += attempt(lambda: list(_cures(result, seen, count, bool(advice))), [])
    return replace(result, reason=reason, limits=needs, advice=tuple(advice))


def _doubted(result: Recovery, flux: Flux, seen: Diagnostics, reason: str, cure: str) -> Recovery:
    """Some sources are proved too few, but a wrong assumption is as likely as a further source."""
    least = seen.conclusion.least or 0
    needs, advice = _ring(result, flux, seen, least)
    further = [f"If there are more sources: {words[0].lower()}{words[1:]}" for words in advice]
    return replace(result, reason=reason, limits=needs, advice=(cure, *further))


def _misfit(result: Recovery, flux: Flux, fit: SeriesFit, seen: Diagnostics) -> tuple[str, str]:
    """The reason and the cure, for a fit with fewer sources than there are proved to be."""
    bounds, sources = result.bounds, plural(len(fit.positions), "source")
    rho, total = max(map(abs, fit.positions)), sum(map(abs, fit.strengths))
    if seen.exploration.outside and (rho > bounds.max_rho or total > bounds.max_total_strength):
        return (
            f"{sources} cannot explain the data within the bounds: the best fit reaches ρ = {rho:.4g} and "
            f"Σ|q| = {total:.4g}. Either a bound is wrong or there are more",
            "Raise that bound (--max-rho or --max-total-strength), unless you can vouch for it.",
        )
    claim = f"{sources} cannot explain the whole time series"
    if seen.last_row.located == len(fit.positions):
        claim = f"{sources} would match the last readings, but not the whole time series"
    size, stated, cover = f"{fit.floor:.2g} or more", bounds.noise, f"--noise {_short(fit.largest)}"
    if bounds.sigma is not None:
        size, stated = f"{fit.rms:.2g} (root mean square)", bounds.sigma
        cover = f"--sigma {_short(1.1 * max(fit.rms, float(stated)))}, or a --noise for an offset,"
    return (
        f"{claim}: the best fit misses by {size}, against a noise of {brief(stated)}, and most at "
        f"t = {fit.worst_time:g}, sensor {flux.names[fit.worst_sensor]}. Either there are more sources, or "
        "the noise is larger, or another assumption fails",
        "Check that reading, the angles, the unit of time and the moment of switching on. If the readings "
        f"may err by more than stated, {cover} would cover the misfit.",
    )


def _short(value: float | Fraction) -> str:
    return text(round_up(Fraction(value), 2))


def _ring(result: Recovery, flux: Flux, seen: Diagnostics, count: int) -> tuple[Limits | None, list[str]]:
    """The experiment at which the last row alone would be limited only by its noise."""
    if seen.last_row.row is None:
        return None, []
    needs, advice, units = limits(seen.last_row.row, count), [], result.units
    if needs.duration is not None:
        needs = needs._replace(duration=(end := units.start + round_up(needs.duration / units.rate, 3)))
        advice.append(
            f"Record until t = {text(end)}. At t = {flux.times[-1]:g} the transient may still be "
            f"{_short(needs.transient / units.disk_radius)}, which is above the noise."
        )
    if needs.sensors is not None:
        advice.append(
            f"Use {needs.sensors:,} sensors, or a smaller --max-rho if you can vouch for it. With so many, "
            f"aliasing is negligible for up to {count + 1} sources; add 4 sensors for each further one."
        )
    return needs, advice


def _cures(result: Recovery, seen: Diagnostics, count: int, advised: bool) -> Iterator[str]:
    """What else would let so many sources be located."""
    if 2 * count > MAX_MOMENTS:
        yield f"No more than {MAX_MOMENTS // 2} sources can be located."
        return
    if seen.last_row.row is not None and not advised:
        enough = sufficient_noise(seen.last_row.row, count) if count <= seen.last_row.undoubted else None
        target = f": about {_short(enough / result.units.disk_radius)} may do" if enough else ""
        yield (
            "The record is long enough and the sensors are enough. It takes more accurate readings to "
            f"locate {plural(count, 'source')}{target}."
        )
    elif seen.model is not None:
        yield _design(result, seen, seen.model, count)
    if result.bounds.sigma is None:
        yield "If the errors are independent and Gaussian, --sigma proves much more than --noise."


def _design(result: Recovery, seen: Diagnostics, model: ReducedRecord, count: int) -> str:
    bounds, guesses, sources = result.bounds, seen.exploration.candidates, plural(count, "source")
    if bounds.max_rho > Fraction("0.97") * result.units.disk_radius:
        return "Sources so near the sensors cannot be followed. Lower --max-rho, if you can vouch for that."
    if not result.at_least:
        return (
            "Check that the noise and --max-total-strength are not far too large, and that --start is right."
        )
    crowding = guesses[count - 1].crowding if count <= len(guesses) else 1 / _ROOMY
    if 3 * count > len(model.data) or crowding > _SINGULAR:
        return f"These sensors and times do not determine {sources}. Add sensors, or early rows.{_MIMICRY}"
    if crowding > _ROOMY or count > _MOST_SEARCHED:
        option, size = ("--noise", bounds.noise) if bounds.sigma is None else ("--sigma", bounds.sigma)
        enough = round_down(size * Fraction(min(_ROOMY / crowding, 0.5)), 1)
        return (
            f"It takes more sensors, more readings or smaller errors to locate {sources}. Errors that "
            f"allow {option} {text(enough)}, with all others cut alike, may do.{_MIMICRY * (crowding > 1)}"
        )
    longer = f" The search for {sources} needs a --timeout above {usual_timeout(count):,}." * (count > 4)
    return (
        "Sets of sources that are far apart could not all be excluded. Add sensors where there are none, or "
        f"lower --max-rho, --max-total-strength or --angle-error if you can vouch for that.{longer}"
    )
