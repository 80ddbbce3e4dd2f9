"""mpmath's interval arithmetic, with its faulty addition avoided. All the checker's intervals come from here.

When one operand of mpmath's `mpf_add` is far smaller than the other, it only nudges the larger one. That is
valid only if the larger has no more bits than the working precision. mpmath's own complex product, quotient
and modulus add unrounded products, so they can miss the true value. Here every operand of a sum is first
rounded outward, and the complex operations are built from the real ones.
"""

from functools import lru_cache
from typing import Any, TypeAlias

from mpmath.ctx_iv import MPIntervalContext, _binary_op
from mpmath.libmp import mpi_add, mpi_div, mpi_mul, mpi_neg, mpi_pos, mpi_pow_int, mpi_sqrt

_Real: TypeAlias = Any  # mpmath's pair of ends
_Complex: TypeAlias = tuple[_Real, _Real]


def _add(x: _Real, y: _Real, bits: int) -> _Real:
    return mpi_add(mpi_pos(x, bits), mpi_pos(y, bits), bits)


def _subtract(x: _Real, y: _Real, bits: int) -> _Real:
    return _add(x, mpi_neg(y), bits)


def _add_complex(x: _Complex, y: _Complex, bits: int) -> _Complex:
    return _add(x[0], y[0], bits), _add(x[1], y[1], bits)


def _subtract_complex(x: _Complex, y: _Complex, bits: int) -> _Complex:
    return _subtract(x[0], y[0], bits), _subtract(x[1], y[1], bits)


def _multiply_complex(x: _Complex, y: _Complex, bits: int) -> _Complex:
    (a, b), (c, d) = x, y
    return _subtract(mpi_mul(a, c), mpi_mul(b, d), bits), _add(mpi_mul(a, d), mpi_mul(b, c), bits)


def _square_modulus(x: _Complex, bits: int) -> _Real:
    return _add(mpi_pow_int(x[0], 2, bits), mpi_pow_int(x[1], 2, bits), bits)


def _divide_complex(x: _Complex, y: _Complex, bits: int) -> _Complex:
    re, im = _multiply_complex(x, (y[0], mpi_neg(y[1])), bits)
    square = _square_modulus(y, bits)
    return mpi_div(re, square, bits), mpi_div(im, square, bits)


_OPERATIONS = {
    "add": _binary_op(_add, _add_complex),
    "sub": _binary_op(_subtract, _subtract_complex),
    "mul": _binary_op(mpi_mul, _multiply_complex),
    "truediv": _binary_op(mpi_div, _divide_complex),
}


@lru_cache(maxsize=64)
def intervals(bits: int) -> MPIntervalContext:
    """A private context, so that no global precision is read or changed. Callers must not change its own."""
    iv = MPIntervalContext()
    iv.prec = bits
    for name, methods in _OPERATIONS.items():
        owners = ((kind, f"__{side}{name}__") for kind in (iv.mpf, iv.mpc) for side in ("", "r"))
        for (kind, attribute), method in zip(owners, methods, strict=True):
            setattr(kind, attribute, method)
    iv.mpc.__abs__ = lambda z: iv.make_mpf(mpi_sqrt(_square_modulus(z._mpci_, bits), bits))
    iv.mpc.__pow__ = None  # it would reach mpmath's own complex product
    return iv
