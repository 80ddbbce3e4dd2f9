"""Rigorous counting of point heat sources in the unit disk from boundary flux.

The names in `__all__` are the public interface; the subpackages are internal. Each name is imported on
first use, so that a command loads only the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Literal

from verifier.base.errors import InputError, UndecidedError
from verifier.base.result import Result

__version__ = "0.1.0"

_HOMES = {
    "exact.configuration": ("Configuration",),
    "exact.flux": ("Flux",),
    "exact.interval": ("ComplexInterval", "Interval"),
    "exact.source": ("Source",),
    "files.configuration": ("load",),
    "files.flux": ("load_flux", "save_flux"),
    "jobs.audit": ("Audit", "audit"),
    "jobs.certify": ("Certificate", "certify"),
    "jobs.moments": ("Moments", "moments"),
    "jobs.prony": ("PronyFit", "prony"),
    "jobs.recover": ("Recovery", "recover"),
    "jobs.simulate": ("simulate",),
    "jobs.stability": ("Stability", "stability"),
    "jobs.paper": ("PaperRegression", "paper"),
    "jobs.sweep": ("Sweep", "sweep"),
}

__all__ = ["InputError", "UndecidedError"]

if not TYPE_CHECKING:

    def __getattr__(name):
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _present(result: Result, form: Literal["text", "html"]) -> str:
    from verifier.reports import present

    return present(result, form)


Result.presenter = _present
