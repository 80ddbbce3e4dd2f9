"""Rigorous counting of point heat sources in the unit disk from boundary flux.

The names in `__all__`, which come from `__init__.pyi`, are the public interface; the subpackages are
internal. Each name is imported on first use, so that a command loads only the libraries that it needs.
"""

from functools import cache
from importlib import import_module

from verifier.base.pickling import STORED, answer_to_old_modules
from verifier.base.result import Result
from verifier.base.version import VERSION

__version__ = VERSION

answer_to_old_modules()

Result.presenter = lambda result, form: import_module("verifier.reports").present(result, form)
Result.painter = lambda result: import_module("verifier.plots").draw(result)


@cache
def _lazy() -> tuple:
    """Loaded on first use too: a command can give a broken installation its exit code only once it runs."""
    import lazy_loader

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    find, _, names = _lazy()
    if name == "__all__":
        return names
    if name[:1].isupper() and name not in names:
        # A pickle may seek a class inside a result, which is defined once the code that makes it is loaded.
        for public in names:
            if name in STORED:
                return STORED[name]
            find(public)
    return STORED.get(name) or find(name)


def __dir__() -> list[str]:
    return [*_lazy()[2], "__version__"]
