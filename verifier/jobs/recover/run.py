"""From measured flux to a proved least number of sources, and enclosures if there are no more."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from verifier.approx.heat.contour import ContourEstimate, contour_estimate
from verifier.approx.heat.fit import SeriesFit, fit_series
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import UndecidedError
from verifier.base.result import Judgement, Verdict
from verifier.base.words import plural
from verifier.exact.balls import job, precision
from verifier.exact.flux import Flux
from verifier.exact.numbers import Number, brief, optional_text, round_up, text
from verifier.inversion.discs import Atom, MomentDiscs
from verifier.inversion.prony import SourceEnclosure, as_sources, enclose_atoms, objection, tighten
from verifier.inversion.rank import MAX_MOMENTS, least_count
from verifier.jobs.recover.bounds import valid_bounds, valid_flux
from verifier.measurement.advice import Limits, limits, sufficient_noise
from verifier.measurement.bounds import Bounds
from verifier.measurement.checks import contradiction, excess, sensor_name
from verifier.measurement.last_row import LastRow, rotation

_BITS = 320
# The fit is in floats and linearised, so its misfit may pass the noise by this factor without doubt.
_FIT_SLACK = 1.02


@dataclass(frozen=True)
class Recovery(Judgement):
    """Under `assumptions` there are at least `at_least` sources, and if exactly so many, one in each of
    `sources`. That is the verdict proved.

    Undecided: `sources` is empty, but `at_least` is still proved unless it is None. Refuted: the data
    contradict the assumptions, and nothing else is claimed. `contour` and `fit` are in double precision.
    """

    command: ClassVar[str] = "recover"

    verdict: Verdict
    reason: str
    bounds: Bounds
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    at_least: int | None = None
    sources: tuple[SourceEnclosure, ...] = ()
    advice: tuple[str, ...] = ()
    limits: Limits | None = None
    contour: ContourEstimate | None = None
    fit: SeriesFit | None = None

    @property
    def contour_estimate(self) -> int | None:
        """The paper's estimate of the number of sources, with the tail term. It is not proved."""
        return None if self.contour is None else self.contour.sources

    def to_dict(self) -> dict[str, Any]:
        fit, needs = self.fit, self.limits
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "at_least": self.at_least,
            "assumptions": list(self.assumptions),
            "contour_estimate": self.contour_estimate,
            "sources": [source.to_dict() for source in self.sources],
            "misfit": None if fit is None else {"rms": fit.rms, "largest": fit.largest, "floor": fit.floor},
            "suggested_sensors": None if needs is None else needs.sensors,
            "suggested_duration": None if needs is None else optional_text(needs.duration),
            "advice": list(self.advice),
            "notes": list(self.notes),
        }


def recover(
    flux: Flux,
    *,
    noise: Number | None = None,
    max_rho: Number | None = None,
    max_total_strength: Number | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Recovery:
    """Count and enclose the sources of a flux record.

    `noise` bounds the error of each reading, `max_rho` the distance of each source from the centre, and
    `max_total_strength` the sum of |q|. Leaving one out raises an InputError that suggests a value.
    """
    flux = valid_flux(flux)
    bounds = valid_bounds(flux, noise, max_rho, max_total_strength)
    result = Recovery("undecided", "", bounds, _assumptions(flux, bounds), flux.notes)
    with job(timeout), precision(_BITS):
        try:
            for stage in _stages(flux, result):
                result = stage
        except UndecidedError as stop:
            result = replace(result, verdict="undecided", reason=str(stop), sources=())
    return result


def _stages(flux: Flux, result: Recovery) -> Iterator[Recovery]:
    """The result as it grows, so that a count outlives a later time-out."""
    row = LastRow(flux, result.bounds)
    moments = row.moments()
    if (flaw := contradiction(flux, result.bounds, moments)) is not None:
        yield replace(result, verdict="refuted", reason=flaw)
        return
    count = least_count(moments)
    yield (result := replace(result, at_least=count))
    yield (result := replace(result, contour=contour_estimate(flux, max(count, 3) + 2)))
    atoms = enclose_atoms(moments, count) if count else None
    if atoms is None:
        yield _advised(replace(result, reason=_unlocated(count)), flux, row)
        return
    atoms = tighten(atoms, row.moments_given)
    moments = row.moments_given(atoms)
    yield (result := _enclosed(result, flux, moments, atoms))
    if result.sources:
        yield (result := _compared(result, flux))
    only_noise_is_left = all(disc.radius < row.noise for disc in moments.discs[: 2 * count])
    if not (result.sources and only_noise_is_left):
        yield _advised(result, flux, row)


def _unlocated(count: int) -> str:
    if count == 0:
        return "no source stands out from the noise, the aliasing and the transient that the bounds allow"
    return f"the data are not enough to locate {plural(count, 'source')}"


def _enclosed(result: Recovery, flux: Flux, moments: MomentDiscs, atoms: list[Atom]) -> Recovery:
    """`atoms` and `moments` must hold if there are no more sources than atoms."""
    sources = plural(len(atoms), "source")
    if (flaw := excess(atoms, result.bounds)) is not None:
        reason = f"{sources} cannot explain the data: {flaw}. Either that bound is wrong or there are more"
        cure = "Raise that bound (--max-rho or --max-total-strength), unless you can vouch for it."
        return replace(result, reason=reason, advice=(cure,))
    if (flaw := objection(moments, atoms)) is not None:
        reason = f"{sources} cannot explain the data ({flaw}), and the errors are too large to locate more"
        return replace(result, at_least=len(atoms) + 1, reason=reason)
    reason = f"if there are no more than {sources}, then each is in its enclosure"
    return replace(result, verdict="proved", reason=reason, sources=as_sources(atoms, rotation(flux)))


def _compared(result: Recovery, flux: Flux) -> Recovery:
    """Withdraw enclosures whose condition the whole time series speaks against."""
    positions = np.array([complex(source.x, source.y) for source in result.sources])
    strengths = np.array([float(source.q.midpoint) for source in result.sources])
    fit = fit_series(flux, positions, strengths, float(result.bounds.noise))
    if fit.floor <= _FIT_SLACK * float(result.bounds.noise):
        return replace(result, fit=fit)
    reason = (
        f"{plural(len(positions), 'source')} would match the last readings, but not the whole time series: "
        f"the best fit misses by {fit.floor:.2g} or more, against a noise of {brief(result.bounds.noise)}, "
        f"and most at t = {fit.worst_time:g}, sensor {sensor_name(flux, fit.worst_sensor)}. Either there are "
        "more sources, or the noise is larger, or another assumption fails"
    )
    cure = (
        "Check that reading, the unit of time and the moment of switching on. If the readings may err by "
        f"more than stated, --noise {text(round_up(Fraction(fit.largest), 2))} would cover the misfit."
    )
    return replace(result, verdict="undecided", reason=reason, sources=(), advice=(cure,), fit=fit)


def _advised(result: Recovery, flux: Flux, row: LastRow) -> Recovery:
    """Add what limits the result.

    Advice that is there already means that sources were located and then doubted. The experiment is not
    to blame for that, so the further advice is for finding one source more.
    """
    doubted, least = bool(result.advice), result.at_least or 0
    count = max(1, least) + doubted
    needs = limits(row, count)
    advice = list(_shortfalls(needs, flux))
    if not result.sources and 2 * count > MAX_MOMENTS:
        advice.append(f"No more than {MAX_MOMENTS // 2} sources can be located.")
    elif not result.sources and not advice:
        enough = None if count > least else sufficient_noise(row, count)
        target = f": about {text(enough)} may do" if enough else ""
        advice.append(
            "The record is long enough and the sensors are enough. It takes more accurate readings to "
            f"locate {plural(count, 'source')}{target}."
        )
    if doubted:
        further = [f"If there are more sources: {words[0].lower()}{words[1:]}" for words in advice]
        return replace(result, limits=needs, advice=(*result.advice, *further))
    lacks = {"the record is too short": needs.duration, "the sensors are too few": needs.sensors}
    causes = [] if result.sources else [words for words, cure in lacks.items() if cure is not None]
    reason = f"{result.reason}. {' and '.join(causes).capitalize()}" if causes else result.reason
    return replace(result, reason=reason, limits=needs, advice=tuple(advice))


def _shortfalls(needs: Limits, flux: Flux) -> Iterator[str]:
    if needs.duration is not None:
        yield (
            f"Record until t = {text(needs.duration)}. At t = {flux.times[-1]:g} the transient may still be "
            f"{text(needs.transient)}, which is above the noise."
        )
    if needs.sensors is not None:
        cause = f"It takes at least {4 * needs.sources - 1} to locate {plural(needs.sources, 'source')}."
        if needs.aliasing is not None:
            cause = f"With {flux.sensors:,}, aliasing may reach {text(needs.aliasing)}, above the noise."
        yield (
            f"Use {needs.sensors:,} sensors, or a smaller --max-rho if you can vouch for it. {cause} With "
            f"{needs.sensors:,}, aliasing is negligible for up to {needs.sources + 1} sources; add 4 sensors "
            "for each further one."
        )


def _assumptions(flux: Flux, bounds: Bounds) -> tuple[str, ...]:
    slack = f" ± {brief(flux.angle_error)}" if flux.angle_error else ""
    return (
        "The heat equation holds in the unit disk with unit diffusivity, and the boundary stays at zero.",
        "The disk is at zero until t = 0, when finitely many fixed sources of constant strength switch on.",
        "The readings are the outward derivative ∂u/∂ν (negative for q > 0), at exactly the stated times.",
        f"The sensors, {flux.sensors:,} in all, are spaced exactly evenly from "
        f"{brief(flux.first_angle)}{slack} {flux.unit}, anticlockwise.",
        f"Each reading is within {brief(bounds.noise)} of the true flux (--noise).",
        f"Every source is within {brief(bounds.max_rho)} of the centre (--max-rho).",
        f"The sum of |q| is at most {brief(bounds.max_total_strength)} (--max-total-strength).",
    )
