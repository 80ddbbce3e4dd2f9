"""The verdict in words, and what the user could try."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from verifier.approx.heat.fit import SeriesFit
from verifier.base.attempt import attempt
from verifier.base.words import plural
from verifier.exact.flux import Flux
from verifier.exact.numbers import brief, optional_text, round_down, round_up, text
from verifier.inversion.model import Model
from verifier.inversion.rank import MAX_MOMENTS
from verifier.jobs.recover.estimate import Exploration
from verifier.jobs.recover.findings import Findings
from verifier.jobs.recover.locating import usual_timeout
from verifier.jobs.recover.result import Recovery
from verifier.measurement.advice import Limits, limits, sufficient_noise
from verifier.measurement.last_row import LastRow

# A proof usually succeeds at this crowding, and no noise would do beyond the second.
_ROOMY, _SINGULAR = 0.15, 1e4


@dataclass
class Circumstances:
    """What explains a verdict, and does not decide it.

    The last row showed `undoubted` sources, and `located` so many; `excess` or `objection` says why they
    cannot be all. `stop` is why a step gave up, and `late` whether for lack of time.
    """

    row: LastRow | None = None
    undoubted: int = 0
    located: int = 0
    excess: str | None = None
    objection: str | None = None
    model: Model | None = None
    exploration: Exploration = field(default_factory=Exploration)
    fit: SeriesFit | None = None
    stop: str | None = None
    late: bool = False


def concluded(result: Recovery, found: Findings, seen: Circumstances) -> Recovery:
    """The verdict follows from `found` alone."""
    if found.flaw is not None:
        return replace(result, verdict="refuted", reason=found.flaw)
    result = replace(result, at_least=found.least, sources=found.sources, exactly=found.exactly)
    if found.census is not None:
        result = replace(result, regions=found.census.regions, strength_outside=found.census.outside)
    sources = plural(found.least or 0, "source")
    if found.exactly is not None and found.exactly == len(found.sources):
        reason = f"the number of sources is exactly {found.exactly}, and each is in its enclosure"
        return replace(result, verdict="proved", reason=reason)
    if found.sources:
        reason = f"if there are no more than {sources}, then each is in its enclosure"
        return replace(result, verdict="proved", reason=reason)
    if seen.late or (seen.stop is not None and seen.row is None):
        return replace(result, reason=str(seen.stop))
    if not found.least:
        return replace(result, reason="no source stands out from the errors that the bounds allow")
    return replace(result, reason=f"the data are not enough to locate {sources}")


def advised(result: Recovery, flux: Flux, found: Findings, seen: Circumstances) -> Recovery:
    """Add what stands in the way. This may change the reason, and lower the count, of an undecided result."""
    if result.verdict == "undecided" and not seen.late:
        result = attempt(lambda: _obstacle(result, flux, seen), result)
    first = [] if result.suspect is None else [_blame(result.suspect)]
    last = [] if found.census is None or found.flaw is not None else found.census.advice
    return replace(result, advice=(*first, *_signs(result), *result.advice, *last))


def _blame(name: str) -> str:
    return (
        f"Sensor {name} contradicts the rest: without it, the estimate agrees with all the others. Check it, "
        f'or leave it out with --ignore "{name}".'
    )


def _signs(result: Recovery) -> Iterator[str]:
    strengths = [source.q.upper for source in result.sources] or (result.fit.strengths if result.fit else ())
    if strengths and all(strength < 0 for strength in strengths):
        cure = "are ∂u/∂ν, leave out" if result.units.heat_flux else "are outward heat flux, give"
        yield f"Every strength comes out negative. If the sources are heaters and the readings {cure} --heat-flux."


def _obstacle(result: Recovery, flux: Flux, seen: Circumstances) -> Recovery:
    least, fit, located = result.at_least or 0, seen.fit, plural(seen.located, "source")
    count = max(1, least)
    if seen.excess is not None and least == seen.located + 1:
        reason = (
            f"{located} cannot explain the data: {seen.excess}. Either that bound is wrong or there are more"
        )
        cure = "Raise that bound (--max-rho or --max-total-strength), unless you can vouch for it."
        return _doubted(result, seen.located, reason, cure, flux, seen)
    if seen.objection is not None and least == seen.located + 1:
        reason = f"{located} cannot explain the data ({seen.objection}), and the errors are too large to locate more"
        result = replace(result, reason=reason)
    elif fit is not None and least > (closest := max(len(fit.positions), seen.undoubted)):
        return _doubted(result, closest, *_misfit(result, flux, fit, seen), flux, seen)
    needs, advice = _ring(result, flux, seen, count)
    lacks = (
        {"the record is too short": needs.duration, "the sensors are too few": needs.sensors} if needs else {}
    )
    causes = " and ".join(words for words, cure in lacks.items() if cure is not None)
    reason = f"{result.reason}. {causes.capitalize()}" if causes else result.reason
    return replace(
        result, reason=reason, limits=needs, advice=(*advice, *_noise(result, seen, count, advice))
    )


def _doubted(
    result: Recovery, count: int, reason: str, cure: str, flux: Flux, seen: Circumstances
) -> Recovery:
    """`count` sources are proved too few, but a wrong assumption is as likely as a further source."""
    needs, advice = _ring(result, flux, seen, count + 1)
    further = [f"If there are more sources: {words[0].lower()}{words[1:]}" for words in advice]
    least = count if result.exactly is None else result.at_least
    return replace(result, at_least=least, reason=reason, limits=needs, advice=(cure, *further))


def _misfit(result: Recovery, flux: Flux, fit: SeriesFit, seen: Circumstances) -> tuple[str, str]:
    bounds, sources = result.bounds, plural(len(fit.positions), "source")
    claim = f"{sources} cannot explain the whole time series"
    if seen.located == len(fit.positions):
        claim = f"{sources} would match the last readings, but not the whole time series"
    rho, total = max(map(abs, fit.positions)), sum(map(abs, fit.strengths))
    if bounds.sigma is None:
        size, stated, cover = f"{fit.floor:.2g} or more", bounds.noise, f"--noise {_short(fit.largest)}"
    else:
        size, stated = f"{fit.rms:.2g} (root mean square)", bounds.sigma
        cover = f"--sigma {_short(1.1 * max(fit.rms, stated))}, or a --noise for errors that are not random,"
    reason = (
        f"{claim}: the best fit misses by {size}, against a noise of {brief(stated)}, and most at "
        f"t = {fit.worst_time:g}, sensor {flux.names[fit.worst_sensor]}. Either there are more sources, or the "
        "noise is larger, or another assumption fails"
    )
    if rho > bounds.max_rho or total > bounds.max_total_strength:
        return reason, (
            "Raise that bound (--max-rho or --max-total-strength) which the estimate breaks: it reaches "
            f"ρ = {rho:.4g} and Σ|q| = {total:.4g}."
        )
    return reason, (
        "Check that reading, the unit of time and the moment of switching on. If the readings may err by "
        f"more than stated, {cover} would cover the misfit."
    )


def _short(value: float | Fraction) -> str:
    return text(round_up(Fraction(value), 2))


def _ring(result: Recovery, flux: Flux, seen: Circumstances, count: int) -> tuple[Limits | None, list[str]]:
    """The experiment at which the last row alone would be limited only by its noise."""
    if seen.row is None:
        return None, []
    needs, advice, units = limits(seen.row, count), [], result.units
    if needs.duration is not None:
        needs = needs._replace(duration=units.start + round_up(needs.duration / units.rate, 3))
        advice.append(
            f"Record until t = {optional_text(needs.duration)}. At t = {flux.times[-1]:g} the transient may still be "
            f"{_short(needs.transient / units.disk_radius)}, which is above the noise."
        )
    if needs.sensors is not None:
        advice.append(
            f"Use {needs.sensors:,} sensors, or a smaller --max-rho if you can vouch for it. With so many, "
            f"aliasing is negligible for up to {count + 1} sources; add 4 sensors for each further one."
        )
    return needs, advice


def _noise(result: Recovery, seen: Circumstances, count: int, earlier: list[str]) -> Iterator[str]:
    """What else would let so many sources be located."""
    bounds, guesses, sources = result.bounds, seen.exploration.guesses, plural(count, "source")
    if 2 * count > MAX_MOMENTS:
        yield f"No more than {MAX_MOMENTS // 2} sources can be located."
        return
    if seen.row is not None and not earlier:
        enough = sufficient_noise(seen.row, count) if count <= seen.undoubted else None
        target = f": about {_short(enough / result.units.disk_radius)} may do" if enough else ""
        yield f"The record is long enough and the sensors are enough. It takes more accurate readings to locate {sources}{target}."
        return
    if seen.model is None:
        return
    crowding = guesses[count - 1].crowding(seen.model) if count <= len(guesses) else None
    if 3 * count > len(seen.model.data) or (crowding or 0) > _SINGULAR:
        yield f"These sensors and times do not determine {sources}. Add sensors, or readings from early times."
    elif crowding is not None and crowding > _ROOMY:
        option, size = ("--noise", bounds.noise) if bounds.sigma is None else ("--sigma", bounds.sigma)
        yield (
            f"It takes more sensors, more readings or smaller errors to locate {sources}: about {option} "
            f"{text(round_down(size * Fraction(_ROOMY / crowding), 1))} may do, with other errors cut alike."
        )
    else:
        longer = f" The search for {sources} needs a --timeout above {usual_timeout(count):,}." * (count > 4)
        yield (
            "Sets of sources that are far apart could not all be excluded. Add sensors where there are none, or "
            f"lower --max-rho, --max-total-strength or --angle-error if you can vouch for that.{longer}"
        )
    if bounds.sigma is None:
        yield "If the errors are independent and Gaussian, --sigma proves much more than --noise."
