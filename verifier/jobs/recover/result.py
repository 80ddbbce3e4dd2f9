"""What a recovery found, and the assumptions on which it rests."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from verifier.approx.heat.contour import ContourEstimate
from verifier.approx.heat.fit import SeriesFit
from verifier.arithmetic.numbers import optional_text, text
from verifier.base.result import Judgement, Verdict
from verifier.files.flux.flux import Flux
from verifier.inversion.enclosures import SourceEnclosure
from verifier.jobs.recover.diagnosis import Diagnosis
from verifier.jobs.recover.ring_advice import Limits
from verifier.problem.bounds import Bounds
from verifier.problem.rig import IDEAL, Rig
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

    Under `sigma="auto"`, `deviations` are the proved bounds on the standard deviation of each sensor.

    `fit` is the least-squares estimate, `contour` the paper's count, `suspect` a sensor that contradicts the
    others, and `diagnosis` a change of the rig's constants that explains the record better. These four prove
    nothing. `flux` is the record, and `rig` the experiment as stated. All is in the user's `units`.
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
    rig: Rig = IDEAL
    diagnosis: Diagnosis | None = None
    deviations: tuple[Fraction, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that was stored without a rig had the ideal one of its units."""
        vars(self).update({"rig": Rig.of(state.get("units", UNIT_DISK))} | state)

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

    @property
    def sensors(self) -> tuple[tuple[str, float], ...]:
        """The column of each sensor of the record, and the angle in degrees that the proof took for it."""
        table = [] if self.flux is None else self.flux.sensor_table
        return tuple((str(sensor["column"]), float(sensor["angle_deg"])) for sensor in table)

    def to_dict(self) -> dict[str, Any]:
        fit, needs = self.fit, self.limits
        duration = None if needs is None else needs.duration
        positive = {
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
            "sensors": [{"column": name, "angle_deg": angle} for name, angle in self.sensors],
            "deviations": list(map(text, self.deviations)) or None,
            "contour_estimate": self.contour_estimate,
            "sources": [source.to_dict() for source in self.sources],
            **(positive if self.positive else {}),
            "estimate": None if fit is None else {"proved": False, "sources": list(_estimates(fit))},
            "misfit": None if fit is None else {"rms": fit.rms, "largest": fit.largest, "floor": fit.floor},
            "diagnosis": None if self.diagnosis is None else self.diagnosis.to_dict(),
            "suspect_sensor": self.suspect,
            "suggested_sensors": None if needs is None else needs.sensors,
            "suggested_duration": optional_text(duration),
            "advice": list(self.advice),
            "notes": list(self.notes),
            "how_read": [] if self.flux is None else list(self.flux.how_read),
        }


def _estimates(fit: SeriesFit) -> Iterator[dict[str, object]]:
    for place, strength, errors in zip(fit.positions, fit.strengths, fit.errors, strict=False):
        standard = dict(zip("xyq", errors, strict=True))
        yield {"x": place.real, "y": place.imag, "q": strength, "standard_errors": standard}
