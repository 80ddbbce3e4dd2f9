"""The polynomial of a Chebyshev model, evaluated with mpmath."""

import math
from fractions import Fraction

import numpy as np
from reference import mp, real


def value(model, z, t):
    re, im = model.coefficients
    bases = [[z**k for k in range(re.shape[0])]]
    for x, count in zip(t, re.shape[1:], strict=True):
        bases.append([mp.cos(j * mp.acos(real(Fraction(x)))) for j in range(count)])
    terms = (
        mp.mpc(int(re[index]), int(im[index]))
        * math.prod(row[k] for row, k in zip(bases, index, strict=True))
        for index in np.ndindex(re.shape)
    )
    return mp.fsum(terms) * mp.mpf(2) ** model.exponent
