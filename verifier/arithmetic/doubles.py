"""How far a number can be from the float that it was rounded to."""

import numpy as np

DOUBLE = "float64"


def roundoff(kind: str) -> tuple[float, float]:
    """Powers of two u and η: all that rounds to a float x of this type is within u·|x| + η of it."""
    limits = np.finfo(kind)
    return float(limits.eps) / 2, float(limits.smallest_subnormal)
