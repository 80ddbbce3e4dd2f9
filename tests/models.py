"""Reduced records, for the tests of what is proved from them."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from verifier import Flux, Interval
from verifier.approx.heat.constants import Constants
from verifier.arithmetic.balls import precision
from verifier.measurement.reduction import Reduction
from verifier.problem.bounds import Bounds
from verifier.problem.rig import Rig

UNEVEN = "3,41,95,128,187,230,262,318"
ANGLES = np.radians([float(angle) for angle in UNEVEN.split(",")])


def rig_of(rim="cold", **constants):
    """A rig on the unit disk. Each constant is a number, or a pair (middle, tolerance)."""
    pairs = {name: value if isinstance(value, tuple) else (value, 0) for name, value in constants.items()}
    exact = {name: [Fraction(str(part)) for part in pair] for name, pair in pairs.items()}
    return Rig(rim=rim, **{name: Interval(mid - half, mid + half) for name, (mid, half) in exact.items()})


def drawn(rig, random, angles=ANGLES, angle_error=0, corner=True):
    """A rig within the tolerances, for the double-precision forward model."""

    def pick(interval, count=None):
        side = random.choice([-1, 1], count) if corner else random.uniform(-1, 1, count)
        return float(interval.midpoint) + side * float(interval.width) / 2 * (1 - 1e-12)

    shared = {name: pick(getattr(rig, name)) for name in ("diffusivity", "start", "heat_loss")}
    turns = pick(Interval(-Fraction(angle_error), Fraction(angle_error)), len(angles))
    return replace(
        Constants.nominal(rig, angles + np.radians(turns)),
        **shared,
        **({} if rig.stop is None else {"stop": pick(rig.stop)}),
        gain=pick(rig.gain, len(angles)),
        offset=pick(rig.offset, len(angles)),
    )


def reduction_of(
    flux, rig=None, noise=0, max_rho="0.7", total=1, sigma=None, confidence="0.999", angle_error=0
):
    sigma = sigma if sigma in (None, "auto") or isinstance(sigma, tuple) else Fraction(sigma)
    random = (None, None) if sigma is None else (sigma, Fraction(confidence))
    bounds = Bounds(Fraction(noise), Fraction(max_rho), Fraction(total), *random, Fraction(angle_error))
    return Reduction(flux, rig or Rig(), bounds)


def model_of(*arguments, **options):
    with precision(128):
        return reduction_of(*arguments, **options).record()


@cache
def empty_model(angles=UNEVEN, sensors=8, sigma="1e-4", **bounds):
    flux = Flux(np.geomspace(0.03, 2, 12), np.zeros((12, sensors)), angles=angles)
    return model_of(flux, sigma=sigma, **bounds)


def with_sources(model, positions, strengths, noise=0):
    return replace(model, data=np.array(strengths) @ model.approx(np.array(positions, dtype=complex)) + noise)


def worst_noise(model, dual):
    """The Gaussian error that the event allows and that moves dual·data most, but for a thousandth."""
    errors = model.errors
    spread = errors.mixing.mid * errors.deviations
    return 0.999 * errors.quantile * spread @ (dual @ spread) / np.linalg.norm(dual @ spread)
