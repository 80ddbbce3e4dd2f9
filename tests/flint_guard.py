"""A pytest plugin that fails a test in which our code multiplies polynomials outside `products.py`.

It wraps every method of FLINT's polynomial types that is not known to be free of such products, so a method
that a later python-flint adds is refused too. Ruff bans the series and the multivariate types outright.
"""

import functools
import sys

import pytest
from flint import acb_poly, arb_poly, fmpq_poly, fmpz_mod_poly, fmpz_poly

TYPES = (fmpz_poly, fmpq_poly, arb_poly, acb_poly, fmpz_mod_poly)
HOME = "verifier.arithmetic.products"

# These reach no product of polynomials.
FREE = {
    *("coeffs", "degree", "length", "leading_coefficient", "numer", "denom", "content", "height_bits"),
    *("is_zero", "is_one", "is_constant", "is_gen", "str", "repr", "left_shift", "right_shift", "truncate"),
    *("derivative", "integral", "root_bound", "cyclotomic", "inflate", "deflate", "deflation", "context"),
}
# These are free when the other operand is a number.
WITH_NUMBERS = {"__mul__", "__rmul__", "__call__", "__truediv__", "__floordiv__", "__mod__"}
OPERATORS = WITH_NUMBERS | {"__pow__", "__divmod__"}

offences = []


def guarded(kind, name):
    method = getattr(kind, name)

    @functools.wraps(method)
    def call(*arguments, **options):
        if name not in WITH_NUMBERS or isinstance(arguments[1], TYPES):
            caller = sys._getframe(1)
            module = caller.f_globals.get("__name__", "")
            if module.startswith("verifier.") and module != HOME:
                offences.append(f"{module}, line {caller.f_lineno}: {kind.__name__}.{name}")
        return method(*arguments, **options)

    return call


def pytest_configure():
    for kind in TYPES:
        for name in dir(kind):
            exposed = name in OPERATORS or not (name.startswith("_") or name in FREE)
            if exposed and callable(getattr(kind, name)):
                setattr(kind, name, guarded(kind, name))


@pytest.fixture(autouse=True)
def no_unguarded_product():
    """An offence is noted and not raised, because `attempt` would swallow the exception."""
    yield
    found, offences[:] = sorted(set(offences)), []
    assert not found, f"multiply through {HOME}: {found}"
