"""Rigorous counting of point heat sources in the unit disk from boundary flux.

The names in `__all__`, which come from `__init__.pyi`, are the public interface; the subpackages are
internal. Each name is imported on first use, so that a command loads only the libraries that it needs.
"""

from importlib import import_module

import lazy_loader

from verifier.base.result import Result
from verifier.base.version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

Result.presenter = lambda result, form: import_module("verifier.reports").present(result, form)
Result.painter = lambda result: import_module("verifier.plots").draw(result)
