"""What stands in the way of a proof, and what the user could try.

A figure for the accuracy that would do is given only if accuracy is what lacks: the sources must fit the
record, and be few enough to search for.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from verifier.approx.heat.faults import suits_other_rim
from verifier.approx.heat.fit import SeriesFit
from verifier.approx.heat.sample import sampled
from verifier.approx.heat.scores import ROOM
from verifier.arithmetic.numbers import brief, round_down, round_up, text
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.base.words import plural
from verifier.inversion.moments.rank import MAX_MOMENTS
from verifier.jobs.recover.diagnosis import short
from verifier.jobs.recover.pipeline import Diagnostics
from verifier.jobs.recover.positive_advice import cures
from verifier.jobs.recover.result import Recovery
from verifier.jobs.recover.ring_advice import Limits, limits, sufficient_noise
from verifier.jobs.recover.work import usual_timeout
from verifier.problem.record import Record

# A proof usually succeeds at this crowding, and no noise would do beyond the second.
_ROOMY, _SINGULAR = 0.15, 1e4
# Advice on positive sources may take so many seconds. No time limit above the second is ever suggested.
_COUNTING_SECONDS, _LONGEST_TIMEOUT = 20, 36_000
_CORRELATED = 0.3
_RAISE = "Raise that bound (--max-rho or --max-total-strength), unless you can vouch for it."


def advised(result: Recovery, record: Record, seen: Diagnostics) -> Recovery:
    """Add advice, and explain an undecided result. A fault that was found replaces all other advice."""
    row, least = seen.last_row, seen.conclusion.least or 0
    if result.fit is not None and (result.diagnosis is not None or result.suspect is not None):
        if result.verdict == "undecided" and least > (count := len(result.fit.positions)):
            result = replace(result, reason=f"on the rig as stated, {_too_few(count, seen)}")
        found = [] if result.diagnosis is None else [str(result.diagnosis)]
        return replace(result, advice=(*_on_readings(result, record), *found))
    if result.verdict == "undecided" and not seen.late:
        result = attempt(lambda: _obstacle(result, record, seen), result)
    elif result.sources and row.limited and row.located == len(result.sources):
        needs, advice = attempt(lambda: _ring(result, record, seen, row.located), (None, list[str]()))
        result = replace(result, limits=needs, advice=tuple(advice))
    warnings = [*_on_readings(result, record), *attempt(lambda: list(_on_misfit(result, record, seen)), [])]
    return replace(result, advice=(*warnings, *result.advice, *_on_counting(result, seen)))


def _on_readings(result: Recovery, record: Record) -> Iterator[str]:
    if result.suspect is not None:
        column = record.columns[record.names.index(result.suspect)]
        yield (
            f"Sensor {result.suspect} contradicts the rest, unless it alone sees a further source: a fit "
            f'without it agrees with all the others. If it is faulty, give --ignore "{column}".'
        )
    rim = result.diagnosis and result.diagnosis.parameters.get("rim")
    fitted = result.fit.strengths if result.fit and result.fit.within_errors else ()
    strengths = [source.q.upper for source in result.sources] or fitted
    if rim == "insulated":
        yield "With --rim insulated, give --conductivity too, or the strengths come out divided by it."
    elif rim == "cold":
        yield "With --rim cold, leave out --conductivity, and give --heat-flux if heaters read positive."
    elif result.rig.rim == "cold" and strengths and all(strength < 0 for strength in strengths):
        cure = "are ∂u/∂ν, leave out" if result.rig.heat_flux else "are outward heat flux, give"
        yield f"Every strength is negative. If the sources are heaters and the readings {cure} --heat-flux."
    few = record.sensors <= 2 and result.verdict != "refuted"
    if few and abs(np.sin(float(record.direction(0)) - float(record.direction(record.sensors - 1)))) < 1e-9:
        yield "All sensors lie on one diameter, so a mirror image fits as well. Add a sensor off it."


def _on_misfit(result: Recovery, record: Record, seen: Diagnostics) -> Iterator[str]:
    fit, bounds, wider = result.fit, result.bounds, seen.exploration.likeliest
    unexplained = not result.proved and result.rig.rim == "cold" and not (fit and fit.within_errors)
    if unexplained and suits_other_rim(sampled(record, result.rig, bounds)):
        yield (
            "The readings look like temperatures, but were taken as flux at a cold rim. For thermocouples on "
            "a free rim, give --rim insulated, with --conductivity, and the ambient temperature as --offset."
        )
    if result.sources and result.exactly is None and wider and len(wider.positions) > len(result.sources):
        yield (
            f"{len(wider.positions)} sources fit the data better. That is not proved, but if there are so "
            "many, the enclosures say nothing. Smaller errors or more sensors would settle it."
        )
        return
    if fit is None:
        return
    room = 1 if result.rig.ideal and not bounds.angle_error else ROOM
    if result.sources and not bounds.gaussian and fit.floor > room * bounds.noise:
        yield (
            f"No fit near these sources seems to miss every reading by less than {fit.floor:.3g}. That is "
            "not proved, but it suggests more sources, or a larger noise."
        )
    elif result.sources and bounds.gaussian and bounds.sigma != "auto" and not fit.within_errors:
        yield (
            f"The fit misses the readings by {fit.rms:.2g}, more than the stated errors allow. That is not "
            "proved, but it suggests a false assumption, on which every claim rests: check --sigma first."
        )
    # A misfit far below the stated errors is harmless, and one far above them is not noise.
    stated = max(bounds.deviations(record.sensors) or result.deviations or [0])
    noisy = max(bounds.noise, stated / 3) < fit.rms and fit.largest < 8 * stated
    if noisy and (fit.correlation or 0) > _CORRELATED:
        yield (
            f"The misfit has a correlation of {fit.correlation:.2f} from row to row, but --sigma assumes "
            "independent errors. Drift, a filter in the logger or a wrong model can look like further "
            f"sources. For correlated errors, replace --sigma by --noise {short(1.2 * fit.largest)}."
        )


def _on_counting(result: Recovery, seen: Diagnostics) -> list[str]:
    if result.verdict == "refuted" or result.exactly is not None or (shortfall := seen.shortfall) is None:
        return []
    with time_limit(_COUNTING_SECONDS):
        return [shortfall.words, *attempt(lambda: list(cures(*shortfall[1:])), [])]


def _obstacle(result: Recovery, record: Record, seen: Diagnostics) -> Recovery:
    least, fit, row = seen.conclusion.least or 0, result.fit, seen.last_row
    denial = f"{plural(row.located, 'source')} cannot explain the data"
    if row.excess is not None and least == row.located + 1:
        reason = f"{denial}: {row.excess}. Either that bound is wrong or there are more"
        return _doubted(result, record, seen, reason, _RAISE)
    if row.objection is not None and least == row.located + 1:
        result = replace(result, reason=f"{denial} ({row.objection}), and {result.reason}")
    elif fit is not None and least > len(fit.positions) >= row.undoubted:
        return _doubted(result, record, seen, *_misfit(result, record, fit, seen))
    count = max(1, least, len(fit.positions) if fit and seen.exploration.explained else 0)
    needs, advice = _ring(result, record, seen, count)
    if needs is not None and seen.work_limit is None:
        lacks = {"the record is too short": needs.duration, "the sensors are too few": needs.sensors}
        if causes := " and ".join(words for words, cure in lacks.items() if cure is not None):
            result = replace(result, reason=f"{result.reason}. For a proof from the last row, {causes}")
    advice += attempt(lambda: list(_cures(result, seen, count, bool(advice))), [])
    return replace(result, limits=needs, advice=tuple(advice))


def _doubted(result: Recovery, record: Record, seen: Diagnostics, reason: str, cure: str) -> Recovery:
    """Some sources are proved too few, but a wrong assumption is as likely as a further source."""
    needs, advice = _ring(result, record, seen, seen.conclusion.least or 0)
    further = [f"If there are more sources: {words[0].lower()}{words[1:]}" for words in advice]
    return replace(result, reason=reason, limits=needs, advice=(cure, *further))


def _too_few(count: int, seen: Diagnostics) -> str:
    if seen.last_row.located == count and seen.last_row.sources:
        return f"{plural(count, 'source')} would match the last readings, but not the whole time series"
    return f"{plural(count, 'source')} cannot explain the whole time series"


def _misfit(result: Recovery, record: Record, fit: SeriesFit, seen: Diagnostics) -> tuple[str, str]:
    """The reason and the cure, for a fit with fewer sources than there are proved to be."""
    bounds, claim = result.bounds, _too_few(len(fit.positions), seen)
    rho, total = max(map(abs, fit.positions)), sum(map(abs, fit.strengths))
    if fit.within_errors and (rho > bounds.max_rho or total > bounds.max_total_strength):
        return (
            f"{plural(len(fit.positions), 'source')} cannot explain the data within the bounds: the best fit "
            f"reaches ρ = {rho:.4g} and Σ|q| = {total:.4g}. Either a bound is wrong or there are more",
            _RAISE,
        )
    size = f"{fit.floor:.2g} or more, against a noise of {brief(bounds.noise)}"
    cover = f"--noise {short(fit.largest)}"
    if bounds.gaussian:
        size = f"{fit.rms:.2g} (root mean square)"
        if not fit.within_errors and fit.correlation is None and fit.scatter is not None:
            cover = f"--sigma {short(fit.scatter.max())}"
    return (
        f"{claim}: the best fit misses by {size}, and most at t = {fit.worst_time:g}, sensor "
        f"{record.names[fit.worst_sensor]}. Either there are more sources, or the noise is larger, or "
        "another assumption fails",
        f"Check that reading. If the readings may err by more than stated, {cover} would cover the misfit.",
    )


def _ring(result: Recovery, record: Record, seen: Diagnostics, count: int) -> tuple[Limits | None, list[str]]:
    """The experiment at which the last row alone would be limited only by its noise."""
    if seen.last_row.row is None:
        return None, []
    needs, advice, units = limits(seen.last_row.row, count), [], result.units
    if needs.duration is not None:
        needs = needs._replace(duration=(end := units.start + round_up(needs.duration / units.rate, 3)))
        advice.append(
            f"Record until t = {text(end)}. At t = {record.times[-1]:g} the transient may still be "
            f"{short(needs.transient / units.disk_radius)}, which is above the noise."
        )
    if needs.sensors is not None:
        advice.append(
            f"Use {needs.sensors:,} sensors, or a smaller --max-rho if you can vouch for it. With so many, "
            f"aliasing is negligible for up to {count + 1} sources; add 4 sensors for each further one."
        )
    return needs, advice


def _cures(result: Recovery, seen: Diagnostics, count: int, advised: bool) -> Iterator[str]:
    """What else would let so many sources be located."""
    row = seen.last_row
    if 2 * count > MAX_MOMENTS:
        yield f"No more than {MAX_MOMENTS // 2} sources can be located."
        return
    if row.row and not advised and count <= row.undoubted and (enough := sufficient_noise(row.row, count)):
        yield (
            "The record is long enough and the sensors are enough. It takes more accurate readings to "
            f"locate {plural(count, 'source')}: about {short(enough / result.units.disk_radius)} may do."
        )
    elif seen.model is not None:
        yield from _design(result, seen, len(seen.model.data), count)
    if not result.bounds.gaussian:
        yield "If the errors are independent and Gaussian, --sigma proves much more than --noise."


def _design(result: Recovery, seen: Diagnostics, values: int, count: int) -> Iterator[str]:
    """The obstacle to a search for `count` sources in a record that was reduced to so many `values`."""
    bounds, candidates, sources = result.bounds, seen.exploration.candidates, plural(count, "source")
    best = candidates[count - 1] if count <= len(candidates) else None
    if bounds.max_rho > Fraction("0.97") * result.units.disk_radius:
        yield "Sources so near the sensors cannot be followed. Lower --max-rho, if you can vouch for that."
    elif not result.at_least:
        yield "Check that the noise and --max-total-strength are not far too large, and check --start."
    elif 3 * count > values or (best and best.fits and best.crowding > _SINGULAR):
        yield f"These sensors and times do not determine {sources}. Add sensors, or early rows."
    elif best is None and result.fit and result.fit.within_errors:
        yield f"It takes more sensors, more readings or smaller errors to locate {sources}."
    elif not (best and best.fits):
        yield (
            f"No fit of {sources} comes within the stated errors, and no change of the rig's constants was "
            "found that mends this. Check the units, the order of the sensors and the shape of the plate."
        )
    elif usual_timeout(count) > _LONGEST_TIMEOUT and not bounds.positive:
        yield f"A search for {sources} of either sign would take too long, however accurate the readings."
        if (best.strengths > 0).all():
            yield "If you can vouch that there is no sink, give --positive, which locates more sources."
    elif best.crowding > _ROOMY:
        yield _accuracy(result, count, min(_ROOMY / best.crowding, 0.5))
    elif seen.work_limit is not None:
        needed = usual_timeout(count)
        if DEFAULT_TIMEOUT / 10 < needed <= _LONGEST_TIMEOUT:
            yield f"The search for {sources} usually needs a --timeout above {needed:,}."
    else:
        yield (
            "Sets of sources that are far apart could not all be excluded. Add sensors where there are none, "
            "or lower --max-rho, --max-total-strength or a tolerance if you can vouch for that."
        )


def _accuracy(result: Recovery, count: int, share: float) -> str:
    """Sources that fit are too close, or too weak, for the errors. This `share` of them would do."""
    bounds, factor = result.bounds, round_up(Fraction(1 / share), 1)
    errors, others = f"Errors {text(factor)} times smaller", "every other error and tolerance"
    if bounds.sigma is None or isinstance(bounds.sigma, Fraction):
        option, size = ("--noise", bounds.noise) if bounds.sigma is None else ("--sigma", bounds.sigma)
        errors = f"Errors that allow {option} {text(round_down(size / factor, 1))}"
    needed = usual_timeout(count)
    longer = f" The search then needs a --timeout above {needed:,}." * (
        needed > DEFAULT_TIMEOUT and not bounds.positive
    )
    return (
        f"It takes more sensors, more readings or smaller errors to locate {plural(count, 'source')}. "
        f"{errors}, with {others} cut alike, should do.{longer}"
    )
