"""Pickles that outlive the layout of this package.

A stored class pickles as `verifier.<Name>`, wherever it is defined, so it may move but must keep its name.
Releases 0.1.0 and 0.2.0 wrote the defining module instead, and `OldModules` still answers to those.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import TypeVar

Class = TypeVar("Class", bound=type)

STORED: dict[str, type] = {}

# The classes that the pickles of 0.1.0 and 0.2.0 seek in each module. No later release adds to this.
OLD_MODULES = {
    "analysis.isolation": "StrayZero",
    "analysis.measurement": "Bounds",
    "analysis.measurement_advice": "Limits",
    "analysis.prony": "SourceEnclosure",
    "analysis.variation": "Failures",
    "approx.confidence": "Confidence",
    "approx.heat.contour": "ContourEstimate",
    "approx.heat.fit": "SeriesFit Witness",
    "approx.heat_contour": "ContourEstimate",
    "approx.heat_fit": "SeriesFit",
    "base.errors": "InputError UndecidedError",
    "checker.claims": "Finding=checker.Finding",
    "checker.findings": "Finding=checker.Finding",
    "counts.isolation": "StrayZero",
    "exact.configuration": "Configuration",
    "exact.flux": "Flux",
    "exact.interval": "ComplexInterval Interval",
    "exact.sensors": "Direction",
    "exact.source": "Position Source",
    "exact.units": "Units",
    "files.sweep_table": "SweepRow",
    "inversion.prony": "SourceEnclosure",
    "jobs.audit": "Audit AuditOrder",
    "jobs.certificate": "Certificate OrderCount",
    "jobs.check": "CertificateCheck",
    "jobs.moments": "Moments",
    "jobs.paper.bench": "Bench=PaperComputations",
    "jobs.paper.record": "Setup SourceFamily SuppliedFamily",
    "jobs.paper.result": "Claim PaperRegression",
    "jobs.paper.studies": "Tally=CountTrials",
    "jobs.prony": "Estimate PronyFit",
    "jobs.proofs": "CheckOutcome ProofChecks",
    "jobs.recover": "Recovery",
    "jobs.recover.result": "Recovery",
    "jobs.sets.certificate": "ProvedPart SetCertificate",
    "jobs.stability": "OrderTolerance Spending Stability",
    "jobs.stability.result": "OrderTolerance Spending Stability",
    "jobs.sweep.draws": "RandomDraws",
    "jobs.sweep.summary": "Sweep Tally",
    "lifting.variation": "Failures",
    "measurement.advice": "Limits",
    "measurement.bounds": "Bounds",
}


def stored(cls: Class) -> Class:
    """Pickle this class as `verifier.<Name>`. Every result is stored; mark each class that one can hold."""
    STORED[cls.__name__] = cls
    cls.__module__ = "verifier"
    return cls


class OldModules:
    """An import hook by which each of OLD_MODULES exists and finds its classes, whether or not it is gone."""

    @classmethod
    def find_spec(cls, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("verifier.") or not any(
            f"verifier.{old}.".startswith(f"{name}.") for old in OLD_MODULES
        ):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:
            return ModuleSpec(name, cls, is_package=True)  # type: ignore[arg-type]
        spec.loader.create_module = cls.create_module  # type: ignore[method-assign]
        return spec

    @staticmethod
    def create_module(spec: ModuleSpec) -> ModuleType:
        module = ModuleType(spec.name)
        vars(module)["__getattr__"] = lambda name: _old_class(spec.name, name)
        return module

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        """A module that is gone has no code to run."""


def _old_class(module: str, name: str) -> object:
    for entry in OLD_MODULES.get(module.removeprefix("verifier."), "").split():
        old, _, new = entry.partition("=")
        if old == name:
            from pkgutil import resolve_name

            return resolve_name(f"verifier.{new or old}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def answer_to_old_modules() -> None:
    sys.meta_path.insert(0, OldModules)
