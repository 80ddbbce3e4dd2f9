"""Rigorous counting of point heat sources in the unit disk from boundary flux.

The names in `__all__` are the public interface; the subpackages are internal. Each name is imported on
first use, so that a command loads only the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Literal

from verifier.base.errors import InputError, UndecidedError
from verifier.base.result import Result
from verifier.base.version import VERSION

__version__ = VERSION

_HOMES = {
    "exact.configuration": ("Configuration",),
    "exact.flux": ("Flux",),
    "exact.interval": ("ComplexInterval", "Interval"),
    "exact.source": ("Source",),
    "files.configuration": ("load",),
    "files.flux": ("load_flux", "save_flux"),
    "jobs.audit": ("Audit", "audit"),
    "jobs.certificate": ("Certificate",),
    "jobs.certify": ("certify",),
    "jobs.check": ("CertificateCheck", "check"),
    "jobs.proofs": ("ProofChecks", "proofs"),
    "jobs.moments": ("Moments", "moments"),
    "jobs.prony": ("PronyFit", "prony"),
    "jobs.recover": ("Recovery", "recover"),
    "jobs.simulate": ("simulate",),
    "jobs.stability": ("Stability", "stability"),
    "jobs.paper": ("PaperRegression", "paper"),
    "jobs.sweep": ("RandomDraws", "Sweep", "load_sweep", "sweep"),
}

__all__ = [
    "Audit",
    "Certificate",
    "CertificateCheck",
    "ComplexInterval",
    "Configuration",
    "Flux",
    "InputError",
    "Interval",
    "Moments",
    "PaperRegression",
    "PronyFit",
    "ProofChecks",
    "RandomDraws",
    "Recovery",
    "Source",
    "Stability",
    "Sweep",
    "UndecidedError",
    "audit",
    "certify",
    "check",
    "load",
    "load_flux",
    "load_sweep",
    "moments",
    "paper",
    "prony",
    "proofs",
    "recover",
    "save_flux",
    "simulate",
    "stability",
    "sweep",
]

if TYPE_CHECKING:
    from verifier.exact.configuration import Configuration
    from verifier.exact.flux import Flux
    from verifier.exact.interval import ComplexInterval, Interval
    from verifier.exact.source import Source
    from verifier.files.configuration import load
    from verifier.files.flux import load_flux, save_flux
    from verifier.jobs.audit import Audit, audit
    from verifier.jobs.certificate import Certificate
    from verifier.jobs.certify import certify
    from verifier.jobs.check import CertificateCheck, check
    from verifier.jobs.moments import Moments, moments
    from verifier.jobs.paper import PaperRegression, paper
    from verifier.jobs.prony import PronyFit, prony
    from verifier.jobs.proofs import ProofChecks, proofs
    from verifier.jobs.recover import Recovery, recover
    from verifier.jobs.simulate import simulate
    from verifier.jobs.stability import Stability, stability
    from verifier.jobs.sweep import RandomDraws, Sweep, load_sweep, sweep
else:

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _present(result: Result, form: Literal["text", "html"]) -> str:
    from verifier.reports import present

    return present(result, form)


Result.presenter = _present
