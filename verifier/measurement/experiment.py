"""The error that an experiment puts into the moments on a contour.

The transform is the repaired one, s∫₀ᵀ e^{−st} f dt + e^{−sT} f(T), from L evenly spaced sensors, with
f linear between readings.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.base.budget import checkpoint
from verifier.measurement.errors import aliasing, decay
from verifier.problem.rig import IDEAL, Rig
from verifier.problem.source import Source


class Experiment(NamedTuple):
    """L sensors, read up to time T, at most `step` apart, each reading within `noise`.

    None is perfect, or not yet chosen.
    """

    sensors: int | None
    duration: Fraction | None
    noise: Fraction | None
    step: Fraction | None = None


class Errors(NamedTuple):
    """Upper bounds on the parts of a moment's error on the contour. They are exact, so comparable."""

    aliasing: arb
    truncation: arb
    noise: arb
    interpolation: arb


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


def bending(mode: int, radius: Fraction, rho_squared: Fraction) -> arb:
    """A bound on ∫₀^∞ e^{rt}·|S″(t)| dt for a unit mode 1 − S(t): 2π²·g_n(−r)·E[(k + n/2)²].

    Here k is geometric, with mean 1/(1 − ρ²). docs/proofs/stability.md has the proof.
    """
    argument, square, mean = -ball(radius) / 4, ball(rho_squared), ball(1 / (1 - rho_squared))
    growth = (argument * square).hypgeom_0f1(mode + 1) / argument.hypgeom_0f1(mode + 1)
    return 2 * arb.pi() ** 2 * abs(growth) * ((mean + arb(mode) / 2) ** 2 + square * mean**2)


class Budget:
    """The tolerances of the orders 1, 2, … on one contour, against what experiments spend of them.

    The sources and the contour are for the unit disk. Experiments are in the units of `rig`, which must be
    the paper's model with exact constants.
    """

    def __init__(
        self, sources: Sequence[Source], radius: Fraction, tolerances: Sequence[Fraction], rig: Rig = IDEAL
    ) -> None:
        self.radius, self.rate = radius, rig.units.rate
        self.reading_scale = abs(rig.reading_scale * rig.gain.lower)
        self.tolerances = [ball(tolerance) for tolerance in tolerances]
        self._modes = range(2 * len(tolerances) - 1)
        self._rings = [
            (abs(ball(s.q)) / (2 * arb.pi()), ball(s.position.rho_squared).sqrt()) for s in sources
        ]
        self._own = [sum((w * rho**n for w, rho in self._rings), arb(0)) for n in self._modes]
        self._bends = [arb(0)] * len(self._modes)
        for source, (w, rho) in zip(sources, self._rings, strict=True):
            checkpoint()
            for n in self._modes:
                self._bends[n] += w * rho**n * bending(n, radius, source.position.rho_squared)
        self._aliases: dict[int, list[tuple[arb, arb]]] = {}

    def on_unit_disk(self, experiment: Experiment) -> Experiment:
        sensors, duration, noise, step = experiment
        return Experiment(
            sensors,
            duration and duration * self.rate,
            noise and noise / self.reading_scale,
            step and step * self.rate,
        )

    def errors(self, experiment: Experiment) -> list[Errors]:
        """For each order m, bounds that hold for all the moments n ≤ 2m − 2 that it uses."""
        checkpoint()
        sensors, duration, noise, step = self.on_unit_disk(experiment)
        reading = _upper(ball(noise) * noise_gain(self.radius, duration)) if noise and duration else arb(0)
        errors, aliased, late, between = [], arb(0), arb(0), arb(0)
        for n in self._modes:
            steady, on_contour = (arb(0), arb(0)) if sensors is None else self._aliased(sensors)[n]
            aliased = max(aliased, _upper(on_contour))
            if duration is not None:
                omitted = self._own[n] * late_part(n, self.radius, duration)
                if sensors is not None and sensors > n:
                    omitted += steady * late_part(sensors - n, self.radius, duration)
                late = max(late, _upper(omitted))
            if step is not None:
                # A chord moves the rise of a mode by at most one step, which suffices for the aliased ones.
                delay = ball(self.radius * step).exp()
                chords = ball(self.radius * step**2 / 8) * delay * self._bends[n]
                between = max(between, _upper(chords + ball(self.radius * step).expm1() * on_contour))
            errors.append(Errors(aliased, late, reading, between))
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
        argument, steady, grown = -ball(self.radius) / 4, arb(0), arb(0)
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
                zip(self.tolerances, self.errors(experiment), strict=True), 1
            )
        ]
        return max(reversed(spent), key=lambda entry: entry[0])

    def spent(self, experiment: Experiment) -> arb:
        """An upper bound on the largest share of a tolerance that is spent."""
        return self.tightest(experiment)[0]

    def suffices(self, experiment: Experiment) -> bool:
        """Whether a fully stated experiment provably keeps every count. False proves nothing."""
        return None not in experiment and self.spent(experiment) < 1


def _upper(value: arb) -> arb:
    """An exact upper bound, so that `max` may compare it."""
    return value.upper() if value.is_finite() else arb.pos_inf()
