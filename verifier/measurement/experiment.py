"""The error that an experiment puts into the moments on a contour, and the experiment that is good enough.

The transform is the repaired one, s∫₀ᵀ e^{−st} f dt + e^{−sT} f(T), from L evenly spaced sensors.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from verifier.base.budget import checkpoint
from verifier.exact.balls import ball, lower
from verifier.exact.numbers import round_down
from verifier.exact.source import Source
from verifier.measurement.errors import aliasing, decay

MAX_SENSORS = 10**12
MAX_DURATION = 10_000
# What a choice of L or T may use of the budget, when the noise is to have all the rest.
_SMALL_SHARE = Fraction(1, 10)


class Experiment(NamedTuple):
    """L sensors, read up to time T, each reading within `noise`. None is perfect, or not yet chosen."""

    sensors: int | None
    duration: Fraction | None
    noise: Fraction | None


class Errors(NamedTuple):
    """Upper bounds on the three parts of a moment's error on the contour. They are exact, so comparable."""

    aliasing: arb
    truncation: arb
    noise: arb


def noise_gain(radius: Fraction, duration: Fraction) -> arb:
    """Readings within E move a moment by at most E·(r∫₀ᵀ e^{rt} dt + e^{rT}) = E·(2e^{rT} − 1)."""
    return 2 * ball(radius * duration).exp() - 1


def paper_noise_bound(radius: Fraction, duration: Fraction, noise: Fraction) -> arb:
    """The paper's rδ√T·e^{rT} with δ = E√T, plus E·e^{rT} for the tail term, which no L² bound controls."""
    return ball(noise * (radius * duration + 1)) * ball(radius * duration).exp()


def late_part(mode: int, radius: Fraction, duration: Fraction) -> arb:
    """What stopping at T leaves out of a unit mode, or of any higher one.

    The mode is 1 − S(t), with S falling and at most C·e^{−zt}. So the omitted ∫_T^∞ e^{−st} dS is at
    most C·e^{−(z − r)T}·z/(z − r) in modulus.
    """
    constant, rate = decay(mode)
    if radius >= rate:
        return arb.pos_inf()
    return ball(constant * rate / (rate - radius)) * ball((radius - rate) * duration).exp()


class Budget:
    """The tolerances of the orders 1, 2, … on one contour, against what experiments spend of them."""

    def __init__(self, sources: Sequence[Source], radius: Fraction, tolerances: Sequence[Fraction]) -> None:
        self._radius = radius
        self._tolerances = [ball(tolerance) for tolerance in tolerances]
        self._modes = range(2 * len(tolerances) - 1)
        self._rings = [
            (abs(ball(s.q)) / (2 * arb.pi()), ball(s.position.rho_squared).sqrt()) for s in sources
        ]
        self._own = [sum((w * rho**n for w, rho in self._rings), arb(0)) for n in self._modes]
        self._aliases: dict[int, list[tuple[arb, arb]]] = {}

    def errors(self, experiment: Experiment) -> list[Errors]:
        """For each order m, bounds that hold for all the moments n ≤ 2m − 2 that it uses."""
        checkpoint()
        sensors, duration, noise = experiment
        reading = _upper(ball(noise) * noise_gain(self._radius, duration)) if noise and duration else arb(0)
        errors, aliased, late = [], arb(0), arb(0)
        for n in self._modes:
            steady, on_contour = (arb(0), arb(0)) if sensors is None else self._aliased(sensors)[n]
            aliased = max(aliased, _upper(on_contour))
            if duration is not None:
                omitted = self._own[n] * late_part(n, self._radius, duration)
                if sensors is not None and sensors > n:
                    omitted += steady * late_part(sensors - n, self._radius, duration)
                late = max(late, _upper(omitted))
            errors.append(Errors(aliased, late, reading))
        return errors[::2]

    def _aliased(self, sensors: int) -> list[tuple[arb, arb]]:
        """For each n, the summed size of the modes n + kL, k ≠ 0: at s = 0, and anywhere on the contour.

        On the contour mode ν grows by at most g_ν(−r) = F_ν(−rρ²)/F_ν(−r), which falls as ν grows.
        """
        if sensors not in self._aliases:
            self._aliases[sensors] = [self._alias(n, sensors) for n in self._modes]
        return self._aliases[sensors]

    def _alias(self, n: int, sensors: int) -> tuple[arb, arb]:
        if sensors <= n:
            return arb.pos_inf(), arb.pos_inf()
        checkpoint()
        argument, steady, grown = -ball(self._radius) / 4, arb(0), arb(0)
        for weight, rho in self._rings:
            size = weight * aliasing(n, sensors, rho)
            steady += size
            grown += size * (argument * rho * rho).hypgeom_0f1(sensors - n + 1)
        return steady, grown / argument.hypgeom_0f1(sensors - n + 1)

    def tightest(self, experiment: Experiment) -> tuple[arb, int, Errors]:
        """An upper bound on the largest share of a tolerance that is spent; its order, and the errors."""
        spent = [
            (_upper(sum(errors, arb(0)) / tolerance), m, errors)
            for m, (tolerance, errors) in enumerate(
                zip(self._tolerances, self.errors(experiment), strict=True), 1
            )
        ]
        return max(reversed(spent), key=lambda entry: entry[0])

    def spent(self, experiment: Experiment) -> arb:
        """The experiment provably keeps every count if this is below 1."""
        return self.tightest(experiment)[0]

    def complete(self, given: Experiment) -> Experiment:
        """Choose what is missing: a short record and few sensors that suffice, then the most noise.

        This only proposes; `spent` decides. What cannot be chosen stays None.
        """
        plan = given
        if plan.duration is None:
            share = _SMALL_SHARE if given.noise is None else Fraction(1, 2 if given.sensors is None else 1)
            plan = plan._replace(duration=self._duration(plan, share))
        if plan.sensors is None:
            share = _SMALL_SHARE if given.noise is None else Fraction(1)
            enough = _first(lambda count: self.spent(plan._replace(sensors=count)), MAX_SENSORS, share)
            plan = plan._replace(sensors=enough)
        if plan.noise is None:
            plan = plan._replace(noise=self._noise(plan))
        return plan

    def _duration(self, plan: Experiment, share: Fraction) -> Fraction:
        """Waiting shrinks the truncation but magnifies the noise, so the search stops at their balance."""

        def spent(tenths: int) -> arb:
            return self.spent(plan._replace(duration=Fraction(tenths, 10)))

        best = 1 + bisect_left(range(1, 10 * MAX_DURATION), True, key=lambda t: spent(t + 1) >= spent(t))
        return Fraction(_first(spent, best, share), 10)

    def _noise(self, plan: Experiment) -> Fraction | None:
        if plan.duration is None or not self.spent(plan) < 1:
            return None
        room = min(
            lower((tolerance - sum(errors, arb(0))) / noise_gain(self._radius, plan.duration))
            for tolerance, errors in zip(self._tolerances, self.errors(plan), strict=True)
        )
        return round_down(room * Fraction(999, 1000), 2) if room > 0 else None


def _first(spent: Callable[[int], arb], last: int, share: Fraction) -> int:
    """The least setting that spends under `share` of what `last` leaves; if that is none, little more."""
    least = spent(last)
    goal = least + ball(share) * (1 - least) if least < 1 else least * 1.1
    return 1 + bisect_left(range(1, last), True, key=lambda setting: spent(setting) < goal)


def _upper(value: arb) -> arb:
    """An exact upper bound, so that `max` may compare it."""
    return value.upper() if value.is_finite() else arb.pos_inf()
