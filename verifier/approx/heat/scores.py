"""How well a fit explains a record, and how fits are ranked. Nothing here proves anything.

The score is twice the negative log-likelihood, plus a penalty for each source and for each constant that is
changed. The penalty of a first change to a shared constant is what chance alone gives about once in 8,000
tries, and that of a further one once in 1,000.
"""

import math

import numpy as np
from scipy.special import chdtri

from verifier.approx.heat.regression import SHARED, Changes, Fit
from verifier.approx.heat.sample import Sample

_CHANCE, _FIRST_CHANGE, SOURCE_PENALTY = 1e-3, 4.0, 24.0
# The stated errors are bounds. The true ones may be smaller, down to this share of them.
_LEAST_ERROR = 0.03
# A misfit shows the size of the errors only if there are so many more readings than unknowns.
SPARE = 10
# A linearised misfit must pass a bound on the noise by this factor to count.
ROOM = 1.1


def within_errors(fit: Fit) -> bool:
    """Whether the misfit is no larger than the stated errors may be. Under --sigma auto it must be white."""
    sample = fit.sample
    if sample.bounds.sigma == "auto" and not sample.bounds.noise:
        return is_white(fit)
    noise = float(sample.bounds.noise)
    random = np.max(sample.weights * sample.deviations / np.sqrt(np.maximum(1, sample.counts)))
    allowed = random * (math.sqrt(max(0, fit.spare)) + 3) + noise * np.linalg.norm(sample.weights)
    # Least squares can miss single readings by more than a bound that another fit would keep to.
    near = sample.bounds.gaussian or (np.abs(fit.residual) <= 2 * noise * sample.weights).all()
    return bool(near and math.sqrt(fit.cost) <= allowed)


def beyond_errors(worse: Fit, better: Fit) -> bool:
    """Whether the difference of two fits is more than bounded errors of the worst shape could account for."""
    sample, dual = worse.sample, worse.residual - better.residual
    bounded = ROOM * float(sample.bounds.noise) * np.sum(np.abs(dual) * sample.weights)
    return bool(np.sum(dual * worse.residual) > bounded + 3 * np.linalg.norm(dual) * sample.bounds.gaussian)


def correlation(fit: Fit) -> float:
    """The correlation of the misfit from one row to the next. Its signs show one that outliers would hide."""
    products = fit.residual[1:] * fit.residual[:-1]
    by_signs = math.sin(math.pi / 2 * np.sign(products).sum() / max(1, np.count_nonzero(products)))
    return max(float(products.sum() / (fit.cost or 1)), 0.65 * by_signs)


def is_white(fit: Fit) -> bool:
    """Whether the misfit looks like independent noise, of whatever size."""
    enough = fit.spare >= SPARE and len(fit.sample.times) > 4
    return enough and correlation(fit) < 0.05 + 3 / math.sqrt(fit.spare)


def explains(fit: Fit) -> bool:
    return within_errors(fit) or is_white(fit)


def in_one_column(fit: Fit) -> bool:
    """Whether one of several sensors has nearly all of the misfit, which no further source would mend."""
    costs = np.sum(fit.residual**2, axis=0)
    return len(costs) > 4 and bool(costs.max() > 0.9 * costs.sum())


def deviance(cost: float, sample: Sample) -> float:
    """Twice the negative log-likelihood, for errors of any size that is not far below the stated one."""
    number = int(np.count_nonzero(sample.counts))
    variance = max(cost / number, _LEAST_ERROR**2)
    return cost / variance + number * math.log(variance)


def penalty(changes: Changes, sample: Sample) -> float:
    """A change to sensors must be rarer by chance: one is picked from many, and all together mimic much."""
    columns = len(sample.columns)
    tries = np.array([1 if c.name in SHARED else 20 if c.column is None else 3 * columns for c in changes])
    each = chdtri([len(change.places(columns)) for change in changes], _CHANCE / tries)
    return float(np.sum(each)) + _FIRST_CHANGE * bool(changes)


def score(fit: Fit) -> float:
    """A source that is well outside the user's bounds is charged twice."""
    bounds, radius = fit.sample.bounds, fit.sample.rig.disk_radius
    far = np.abs(fit.positions) > float(bounds.max_rho + (radius - bounds.max_rho) / 3)
    charges = len(fit.sources) + int(np.count_nonzero(far | (bounds.positive & (fit.sources[:, 2] < 0))))
    return deviance(fit.cost, fit.sample) + penalty(fit.changes, fit.sample) + SOURCE_PENALTY * charges
