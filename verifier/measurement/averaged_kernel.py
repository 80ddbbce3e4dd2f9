"""The same averages of the forward model, for every rig within the tolerances.

For a unit source at w, average i is Σ_m φ_m·A_m(w)[i], up to a remainder. Here φ_0 = 1. Every other φ_m is a
monomial in the nuisance parameters, which are the shared constants and the error in each sensor's angle,
scaled to [−1, 1]. So |φ_m| ≤ 1, and all sources have the same φ_m.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes, Indices, powers
from verifier.arithmetic.expansions import DEGREE, Expansion, monomials
from verifier.arithmetic.rounding import FEW_ROUNDINGS, Reals, inflate, modulus, norm
from verifier.base.budget import checkpoint
from verifier.measurement.averages import Averages, Bins
from verifier.measurement.forward_model import MAX_ORDER, MAX_ZERO, ForwardModel, Modes
from verifier.measurement.shared_constants import SharedConstants

# From this time on, no more modes are left out.
_SETTLED = 16.0
# A term goes to the remainder if, at worst, it moves the averages by less than this share of their errors.
_NEGLIGIBLE, _NEGLIGIBLE_TURN = 0.02, 0.1
# There are about so many terms for the errors in the angles, at most.
_MOST_TURNS = 100


class Monomial(NamedTuple):
    """The powers of the uncertain shared constants, and the power of the error in one sensor's angle."""

    shared: tuple[int, ...]
    sensor: int = 0
    turn: int = 0


class Term(NamedTuple):
    """In these `rows`, A_m is Re Σ_k weights[:, k]·wⁿ·Σ_j profiles[k, j]·uʲ, with the order n of mode k."""

    monomial: Monomial
    rows: Indices | slice
    weights: Complexes
    profiles: Reals


class AveragedKernel(NamedTuple):
    """`terms[m]` is φ_m with A_m, and the remainder of average i is at most Σ_n remainder[i, n]·|w|ⁿ."""

    orders: Indices
    terms: list[Term]
    remainder: Reals
    constants: SharedConstants

    def approx(self, points: Complexes, term: Term) -> Reals:
        """About one term at these points, as [average, point]."""
        waves = powers(points.astype(np.complex128), self.orders.max() + 1).T[self.orders]
        modes = waves * (term.profiles @ powers(2 * np.abs(points) ** 2 - 1, term.profiles.shape[1]).T)
        values = np.zeros((len(self.remainder), len(points)))
        values[term.rows] = term.weights.real @ modes.real - term.weights.imag @ modes.imag
        return values


class Truncation(NamedTuple):
    """Where the sums of a forward model are cut off, so that each tail is about `tolerance` at most."""

    model: ForwardModel
    tolerance: float

    @property
    def earliest(self) -> float:
        """About the first time that the modes reach."""
        step = 1e-6
        return step * bisect_left(
            range(10**5),
            True,
            key=lambda k: self.model.transient_tail(0.9 * MAX_ZERO**2, k * step) <= self.tolerance,
        )

    @property
    def orders(self) -> int:
        """How many steady modes are kept."""
        needed = math.log(math.pi * float(1 - self.model.reach) * self.tolerance) / math.log(self.model.reach)
        return min(MAX_ORDER, max(1, math.ceil(needed)))

    def rate(self, time: float) -> float:
        """The λ from which modes are left out at this time."""
        rate = max(3.0, 1 / time)
        while rate < MAX_ZERO**2 and self.model.transient_tail(rate, time) > self.tolerance:
            rate *= 1.1
        return min(rate, MAX_ZERO**2)


def averaged_kernel(
    averages: Averages,
    truncation: Truncation,
    constants: SharedConstants,
    turn: float,
    errors: Reals,
    sharp: bool,
) -> AveragedKernel:
    """The kernel for sensors that are each within `turn` radians of their angles.

    No span may reach across a switch. `errors` are about those of the averages, and say what is negligible.
    A `sharp` kernel keeps more terms.
    """
    modes, spans, tails, heated = _transients(averages, truncation, constants)
    steady = truncation.model.steady(constants.expansion("loss"), truncation.orders)
    count, exponents = truncation.orders, monomials(steady.variables).exponents
    orders = np.concatenate([np.arange(count), modes.orders])
    harmonics = averages.points.powers(int(orders.max()) + 1)
    still = _averaged(
        averages,
        [harmonics[:, :count] * bins.moments[0].sum(axis=0)[:, None] for bins in averages.bins],
        count,
    )
    still = still * heated[:, None]
    spans = [factors * harmonics[:, modes.orders[: factors.mid.shape[2]]] for factors in spans]
    terms, turns, lost = [], [], np.zeros((len(averages), len(orders)))
    steps = powers(orders * turn, DEGREE + 2).T / [[math.factorial(i)] for i in range(DEGREE + 2)]
    for index, monomial in enumerate(_constant_monomials(steady.variables)):
        checkpoint()
        weights = Balls.joined(
            [still, _averaged(averages, [span[index] for span in spans], len(modes.orders))], axis=1
        )
        own = steady.terms[exponents.index(monomial)]
        profiles = _stacked(own, modes.profiles)
        peaks = np.concatenate([own.size.sum(axis=1), modes.peaks])
        sizes = modulus(weights.mid) * (peaks + profiles.rad.sum(axis=1))
        lost += weights.rad * peaks + modulus(weights.mid) * profiles.rad.sum(axis=1)
        if index and norm(sizes.sum(axis=1) / errors) < _NEGLIGIBLE:
            lost += sizes
        else:
            terms.append(Term(Monomial(monomial[1:]), slice(None), weights.mid, profiles.mid))
            turns.append(sizes)
    if turn:
        # A turn by δ multiplies mode n by exp(−inδ), whose Taylor terms are at most `steps`.
        kept = _kept_powers(
            np.array([norm((sizes @ steps[1:-1].T) / errors[:, None], 0) for sizes in turns]), averages, sharp
        )
        for term, sizes, power in zip(terms[:], turns, kept, strict=True):
            terms += _turned(averages, term, steps[: power + 1])
            lost += sizes * (steps[power + 1] + 2 * FEW_ROUNDINGS * steps[1:].sum(axis=0))
    remainder = lost[:, :count].copy()
    remainder[:, 0] += lost[:, count:].sum(axis=1) + tails + heated * truncation.model.steady_tail(count)
    return AveragedKernel(orders, terms, inflate(remainder), constants)


def _kept_powers(effects: Reals, averages: Averages, sharp: bool) -> list[int]:
    """For each term, how many powers of the errors in the angles are worth terms, by their `effects`."""
    effects, room = (
        np.minimum.accumulate(effects, axis=1),
        max(2, _MOST_TURNS // len(averages.grouping.starts)),
    )
    least = max(
        _NEGLIGIBLE_TURN * (1 if sharp else 10), np.sort(np.append(effects, np.zeros(room)))[-room - 1]
    )
    kept = np.count_nonzero(effects > least, axis=1)
    kept[0] = max(kept[0], effects[0, 0] > _NEGLIGIBLE)
    return list(kept.tolist())


def _turned(averages: Averages, term: Term, steps: Reals) -> Iterator[Term]:
    """The term times each power of the error in each sensor's angle. Each group must be one sensor."""
    for power, factor in zip(range(1, len(steps)), (-1j, -1, 1j), strict=False):
        for sensor in np.unique(averages.groups).tolist():
            rows, monomial = (
                np.flatnonzero(averages.groups == sensor),
                Monomial(term.monomial.shared, sensor, power),
            )
            yield Term(monomial, rows, term.weights[rows] * (factor * steps[power]), term.profiles)


def _constant_monomials(variables: int) -> list[tuple[int, ...]]:
    """The monomials in the shared constants alone, with 1 first."""
    return [monomial for monomial in monomials(variables).exponents if not monomial[0]]


def _transients(
    averages: Averages, truncation: Truncation, constants: SharedConstants
) -> tuple[Modes, list[Balls], Reals, Reals]:
    """The modes, and for each span the sum of their factors over its readings, as [monomial, column, mode].

    For each average it also gives the tail of the modes, and 1 if the sources are on, or else 0. Switching
    off subtracts the response to switching on, delayed.
    """
    model, rate, loss = truncation.model, constants.expansion("rate"), constants.expansion("loss")
    ages = [
        [(name, age) for name in constants.switches if (age := _age(bins, constants, name))]
        for bins in averages.bins
    ]
    highest = truncation.rate(min((age for span in ages for _, age in span), default=_SETTLED))
    modes = model.modes(limit := 8 * math.ceil(math.sqrt(highest) / 8))
    spans, tails = [], []
    for bins, switches in zip(averages.bins, ages, strict=True):
        checkpoint()
        cut = min(limit**2, truncation.rate(min((age for _, age in switches), default=_SETTLED)))
        rates = modes.rates[: int(np.flatnonzero(~(modes.rates.lower > cut)).max(initial=0)) + 1]
        times = Expansion.affine(Balls.exact(bins.centres[:, None]), {0: bins.radii[:, None]}, rate.variables)
        total = Expansion.affine(
            Balls.exact(np.zeros((len(bins.centres), len(rates.mid)))), {}, rate.variables
        )
        for name, _ in switches:
            factors = model.factors((times + -constants.expansion(name)) * rate, loss, rates)
            total += factors if name == "start" else -factors
        spans.append(_summed(total, bins))
        tails.append(sum(model.transient_tail(cut, age) for _, age in switches))
    heated = np.array([1.0 * (len(switches) == 1) for switches in ages])
    return modes, spans, np.array(tails)[averages.spans], heated[averages.spans]


def _age(bins: Bins, constants: SharedConstants, name: str) -> float | None:
    """A positive lower bound on the time of the unit disk since a switch, or None for a span before it.

    `phases` has proved that all rows of the span are on one side of the switch, so one bin shows which.
    """
    switch = constants.interval(name)
    if Fraction(bins.centres[-1]) <= switch.lower:
        return None
    first = min(
        Fraction(centre) - Fraction(radius) for centre, radius in zip(bins.centres, bins.radii, strict=True)
    )
    age = float(min(Fraction(_SETTLED), (first - switch.upper) * constants.rate.lower)) * (1 - FEW_ROUNDINGS)
    if not age > 0:
        raise ValueError("a span reaches across a switch")
    return age


def _summed(factors: Expansion, bins: Bins) -> Balls:
    """The sum over the readings of each column. It replaces each power of the time by its moment."""
    exponents = monomials(factors.variables).exponents
    wanted = [[(i, *rest) for i in range(DEGREE + 1)] for _, *rest in _constant_monomials(factors.variables)]
    places = np.array(
        [[exponents.index(monomial) if sum(monomial) <= DEGREE else -1 for monomial in row] for row in wanted]
    )
    padded = np.concatenate([factors.terms.mid, np.zeros((1, *factors.terms.mid.shape[1:]))])
    # The radii may stand for another value at each reading, so they all go with the number of readings.
    radii = np.zeros(padded.shape)
    radii[0] = inflate(factors.terms.rad.sum(axis=0))
    terms = Balls(padded, radii)[places].reshape(len(places), -1, factors.terms.mid.shape[2])
    return bins.moments.reshape(-1, bins.moments.mid.shape[2]).T @ terms


def _averaged(averages: Averages, spans: list[Balls], width: int) -> Balls:
    """From sums as [column, mode] for each span to averages as [average, mode], padded with zeros."""
    starts = averages.grouping.starts
    mid, rad = (
        np.zeros((len(spans), len(starts), width), dtype=np.complex128),
        np.zeros((len(spans), len(starts), width)),
    )
    for index, span in enumerate(spans):
        sums = span if len(starts) == len(span.mid) else span.sums(starts)
        mid[index, :, : sums.mid.shape[1]], rad[index, :, : sums.mid.shape[1]] = sums.mid, sums.rad
    return Balls(mid, rad)[averages.spans, averages.groups] * Balls.typed(1 / averages.counts)[:, None]


def _stacked(*series: Balls) -> Balls:
    width = max(part.mid.shape[1] for part in series)
    padded = (
        Balls.joined([part, Balls.exact(np.zeros((len(part.mid), width - part.mid.shape[1])))], axis=1)
        for part in series
    )
    return Balls.joined(list(padded))
