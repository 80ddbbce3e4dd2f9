"""Models of whole records, for the tests of what is proved from them."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from verifier import Flux
from verifier.arithmetic.balls import precision
from verifier.measurement.averages import Series
from verifier.measurement.reduction import whole_record
from verifier.problem.bounds import Bounds
from verifier.problem.units import Units

UNEVEN = "3,41,95,128,187,230,262,318"


def model_of(
    flux, units=None, noise=0, max_rho="0.7", total=1, sigma=None, confidence="0.999", angle_error=0
):
    random = (None, None) if sigma is None else (Fraction(sigma), Fraction(confidence))
    bounds = Bounds(Fraction(noise), Fraction(max_rho), Fraction(total), *random, Fraction(angle_error))
    with precision(128):
        return whole_record(Series(flux, bounds, units or Units()))


@cache
def empty_model(angles=UNEVEN, sensors=8, sigma="1e-4", **bounds):
    flux = Flux(np.geomspace(0.03, 2, 12), np.zeros((12, sensors)), angles=angles)
    return model_of(flux, sigma=sigma, **bounds)


def with_sources(model, positions, strengths, noise=0):
    return replace(model, data=np.array(strengths) @ model.approx(np.array(positions, dtype=complex)) + noise)


def worst_noise(model, weights):
    """The error that the model allows and that moves weights·data most, but for a thousandth."""
    spread = weights @ model.noise.mixing * model.noise.random
    return 0.999 * model.noise.mixing @ (model.noise.random * spread / np.linalg.norm(spread))
