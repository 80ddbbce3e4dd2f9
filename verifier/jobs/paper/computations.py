"""The computations that the claims share, each done once and kept for the figures."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from verifier.approx.confidence import Confidence
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import text
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.base.pickling import stored
from verifier.counts.certificate import Certificate
from verifier.jobs.certify import certify
from verifier.jobs.paper.conditioning import condition_number
from verifier.jobs.paper.record import Setup, SuppliedFamily
from verifier.jobs.paper.studies import CountTrials, count_study, recovery_study
from verifier.problem.configuration import Configuration

# A family, the value of its parameter, and a radius or a noise level.
Key = tuple[str, Fraction, Fraction]


@stored
@dataclass(frozen=True)
class PaperComputations:
    """Results by family and parameter value. A method raises UndecidedError rather than give part of one."""

    setup: Setup
    certificates: dict[Key, Certificate] = field(default_factory=dict, repr=False)
    tallies: dict[Key, CountTrials] = field(default_factory=dict, repr=False)
    recoveries: dict[Key, dict[str, Confidence]] = field(default_factory=dict, repr=False)

    def member(self, family: str, value: Fraction) -> Configuration:
        return self.setup.families[family].member(value)

    def is_supplied(self, family: str) -> bool:
        return isinstance(self.setup.families[family], SuppliedFamily)

    def certificate(self, family: str, value: Fraction, radius: Fraction) -> Certificate:
        key = (family, value, radius)
        if key not in self.certificates:
            self.certificates[key] = complete_certificate(self.member(family, value), radius)
        return self.certificates[key]

    def margin(self, family: str, value: Fraction, radius: Fraction) -> Interval:
        return first_margin(self.certificate(family, value, radius))

    def tally(self, family: str, value: Fraction, level: Fraction) -> CountTrials:
        key = (family, value, level)
        if key not in self.tallies:
            self.tallies[key] = count_study(self.member(family, value), level, self.setup)
        return self.tallies[key]

    def errors(self, family: str, value: Fraction, level: Fraction) -> dict[str, Confidence]:
        key = (family, value, level)
        if key not in self.recoveries:
            self.recoveries[key] = recovery_study(self.member(family, value), level, self.setup)
        return self.recoveries[key]

    def condition(self, family: str, value: Fraction) -> float:
        return float(condition_number(self.member(family, value).sources))

    def to_dict(self) -> dict[str, Any]:
        setup = self.setup
        means = {
            key: {name: error._asdict() for name, error in errors.items()}
            for key, errors in self.recoveries.items()
        }
        return {
            "families": {name: family.to_dict() for name, family in setup.families.items()},
            "monte_carlo": {
                "radius": text(setup.radius),
                "sensors": setup.sensors,
                "trials": setup.trials,
                "seed": setup.seed,
                "counts": [_place(key) | self.tallies[key].to_dict() for key in sorted(self.tallies)],
                "recovery": [_place(key) | means[key] for key in sorted(means)],
            },
        }


def complete_certificate(configuration: Configuration, radius: Fraction) -> Certificate:
    """A certificate with a count and a margin for each determinant that is not identically zero."""
    result = certify(configuration, radius=radius, isolate_up_to=radius, timeout=None, cross_check=False)
    checkpoint()
    if any(o.vanishing_order != "infinite" and None in (o.winding, o.margin) for o in result.orders):
        raise UndecidedError(result.reason)
    return result


def first_margin(certificate: Certificate) -> Interval:
    """μ_{N+1}. A complete certificate lacks it only if the determinant is identically zero."""
    return certificate.orders[len(certificate.sources)].margin or Interval(Fraction(0), Fraction(0))


def _place(key: Key) -> dict[str, Any]:
    return {"family": key[0], "N": int(key[1]), "noise": text(key[2])}
