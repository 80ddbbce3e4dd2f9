"""What a recovery found, and the assumptions on which it rests."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from verifier.approx.heat.contour import ContourEstimate
from verifier.approx.heat.fit import SeriesFit
from verifier.arithmetic.numbers import brief, optional_text
from verifier.base.result import Judgement, Verdict
from verifier.files.flux.flux import Flux
from verifier.inversion.prony import SourceEnclosure
from verifier.measurement.advice import Limits
from verifier.problem.bounds import Bounds
from verifier.problem.units import UNIT_DISK, Units


@dataclass(frozen=True)
class Recovery(Judgement):
    """Under `assumptions` there are at least `at_least` sources, and if exactly so many, one in each of
    `sources`. That is the verdict proved. With Gaussian noise, all claims together hold with the chance
    `confidence`, and so does a refutation.

    Undecided: `sources` is empty, but `at_least` is still proved unless it is None. Refuted: the data
    contradict the assumptions, and nothing else is claimed.

    For positive sources, however many: each of the `regions` holds a total strength in its `q`, and at most
    `strength_outside` lies elsewhere. `exactly` is their number, if that is proved.

    `fit` is the least-squares estimate, `contour` the paper's count, and `suspect` a sensor that contradicts
    the others. These three prove nothing. `flux` is the record. All is in the user's `units`.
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
    regions: tuple[SourceEnclosure, ...] = ()
    strength_outside: Fraction | None = None
    exactly: int | None = None
    suspect: str | None = None
    units: Units = UNIT_DISK
    flux: Flux | None = field(default=None, compare=False, repr=False)

    @property
    def confidence(self) -> Fraction | None:
        """The chance that all claims are true together. None means that they are certain."""
        return self.bounds.confidence

    @property
    def positive(self) -> bool:
        """Whether sinks were ruled out."""
        return self.bounds.positive

    @property
    def contour_estimate(self) -> int | None:
        """The paper's estimate of the number of sources, with the tail term. It is not proved."""
        return None if self.contour is None else self.contour.sources

    def to_dict(self) -> dict[str, Any]:
        fit, needs = self.fit, self.limits
        duration = None if needs is None else needs.duration
        census = {
            "regions": [region.to_dict() for region in self.regions],
            "strength_outside": optional_text(self.strength_outside),
            "exactly": self.exactly,
        }
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "confidence": optional_text(self.confidence),
            "at_least": self.at_least,
            "assumptions": list(self.assumptions),
            "contour_estimate": self.contour_estimate,
            "sources": [source.to_dict() for source in self.sources],
            **(census if self.positive else {}),
            "estimate": None if fit is None else {"proved": False, "sources": list(_estimates(fit))},
            "misfit": None if fit is None else {"rms": fit.rms, "largest": fit.largest, "floor": fit.floor},
            "suspect_sensor": self.suspect,
            "suggested_sensors": None if needs is None else needs.sensors,
            "suggested_duration": optional_text(duration),
            "advice": list(self.advice),
            "notes": list(self.notes),
        }


def _estimates(fit: SeriesFit) -> Iterator[dict[str, object]]:
    for place, strength, errors in zip(fit.positions, fit.strengths, fit.errors, strict=False):
        standard = dict(zip("xyq", errors, strict=True))
        yield {"x": place.real, "y": place.imag, "q": strength, "standard_errors": standard}


def assumptions(flux: Flux, bounds: Bounds, units: Units) -> tuple[str, ...]:
    disk = "the unit disk with unit diffusivity"
    if units.disk_radius != 1 or units.diffusivity != 1:
        disk = f"a disk of radius {brief(units.disk_radius)} with diffusivity {brief(units.diffusivity)}"
    quantity = "the outward derivative ∂u/∂ν (negative for q > 0)"
    if units.heat_flux:
        quantity = "the outward heat flux (positive for q > 0)"
    elif units.diffusivity != 1:
        quantity += " of a field whose steady state has −Δu = Σ q·δ"
    start = brief(units.start)
    lines = [
        f"The heat equation holds in {disk}, and the boundary stays at zero.",
        f"The disk is at zero until t = {start}, when finitely many fixed sources of constant strength "
        "switch on.",
        f"The readings are {quantity}, at exactly the stated times.",
        *_sensors(flux, bounds),
        _errors(bounds),
        f"Every source is within {brief(bounds.max_rho)} of the centre (--max-rho).",
        f"The sum of |q| is at most {brief(bounds.max_total_strength)} (--max-total-strength).",
    ]
    if bounds.positive:
        lines.append("No source is a sink (--positive).")
    if bounds.min_strength is not None:
        lines.append(f"No source is weaker than {brief(bounds.min_strength)} (--min-strength).")
    if bounds.min_separation is not None:
        lines.append(f"No two sources are closer than {brief(bounds.min_separation)} (--min-separation).")
    return tuple(lines)


def _sensors(flux: Flux, bounds: Bounds) -> Iterator[str]:
    exactly, sensors = "" if bounds.angle_error else "exactly ", f"The sensors, {flux.sensors:,} in all, are"
    slack = f" ± {brief(flux.angle_error)}" if flux.angle_error else ""
    if flux.even:
        first = f"{brief(flux.first_angle)}{slack} {flux.unit}"
        yield f"{sensors} spaced {exactly}evenly from {first}, anticlockwise."
    else:
        turn = f", all turned alike by{slack} {flux.unit}" if slack else ""
        yield f"{sensors} at {exactly}the stated angles{turn}."
    if bounds.angle_error:
        yield f"Each sensor may be off that place by {brief(bounds.angle_error)} deg (--angle-error)."


def _errors(bounds: Bounds) -> str:
    if bounds.sigma is None:
        return f"Each reading is within {brief(bounds.noise)} of the true flux (--noise)."
    further = (
        f"a further error of at most {brief(bounds.noise)} (--noise)" if bounds.noise else "no other error"
    )
    return (
        "Each reading has an independent Gaussian error of mean zero and standard deviation at most "
        f"{brief(bounds.sigma)} (--sigma), and {further}. No reading was left out because of its error."
    )
