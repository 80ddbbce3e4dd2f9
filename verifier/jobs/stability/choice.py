"""Choose the settings of an experiment that the user left out. This only proposes; `Budget` decides."""

from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction

from flint import arb

from verifier.arithmetic.balls import ball, lower
from verifier.arithmetic.numbers import round_down
from verifier.measurement.experiment import Budget, Experiment, noise_gain

MAX_SENSORS = 10**12
# In the time of the unit disk.
MAX_DURATION = 10_000
# What a choice of L or T may use of the budget, when the noise is to have all the rest.
_SMALL_SHARE = Fraction(1, 10)
# More readings cost less than any other cure, so the step gets a smaller share.
_STEP_SHARE = Fraction(1, 40)
_STEP_RUNGS = 9 * 900


def complete(budget: Budget, given: Experiment) -> Experiment:
    """A short record, a long step and few sensors that suffice, then the most noise.

    What cannot be chosen stays None.
    """
    plan = given
    if plan.duration is None:
        share = _SMALL_SHARE if given.noise is None else Fraction(1, 2 if given.sensors is None else 1)
        plan = plan._replace(duration=_duration(budget, plan, share))
    if plan.step is None and budget.spent(plan) < 1:
        share = _STEP_SHARE if given.noise is None or given.sensors is None else Fraction(1)
        rung = _first(lambda rung: budget.spent(plan._replace(step=_step(budget, rung))), _STEP_RUNGS, share)
        plan = plan._replace(step=_step(budget, rung))
    if plan.sensors is None:
        share = _SMALL_SHARE if given.noise is None else Fraction(1)
        enough = _first(lambda count: budget.spent(plan._replace(sensors=count)), MAX_SENSORS, share)
        plan = plan._replace(sensors=enough)
    if plan.noise is None:
        plan = plan._replace(noise=_noise(budget, plan))
    return plan


def _time(budget: Budget, time: Fraction) -> Fraction:
    """A short decimal in the rig's units, at or just below this time of the unit disk."""
    return time * round_down(1 / budget.rate, 3)


def _step(budget: Budget, rung: int) -> Fraction:
    """On the unit disk, 0.1, 0.09, 0.08, … 0.01, 0.009, … for rung = 1, 2, 3, …"""
    decades, digit = divmod(rung + 7, 9)
    return _time(budget, Fraction(9 - digit, 10 ** (decades + 1)))


def _duration(budget: Budget, plan: Experiment, share: Fraction) -> Fraction:
    """Waiting shrinks the truncation but magnifies the noise, so the search stops at their balance."""

    def spent(tenths: int) -> arb:
        return budget.spent(plan._replace(duration=_time(budget, Fraction(tenths, 10))))

    best = 1 + bisect_left(range(1, 10 * MAX_DURATION), True, key=lambda t: spent(t + 1) >= spent(t))
    return _time(budget, Fraction(_first(spent, best, share), 10))


def _noise(budget: Budget, plan: Experiment) -> Fraction | None:
    if plan.duration is None or not budget.spent(plan) < 1:
        return None
    room = min(
        lower((tolerance - sum(errors, arb(0))) / noise_gain(budget.radius, plan.duration * budget.rate))
        for tolerance, errors in zip(budget.tolerances, budget.errors(plan), strict=True)
    )
    return round_down(room * budget.reading_scale * Fraction(999, 1000), 2) if room > 0 else None


def _first(spent: Callable[[int], arb], last: int, share: Fraction) -> int:
    """The least setting that spends under `share` of what `last` leaves; if that is none, little more."""
    least = spent(last)
    goal = least + ball(share) * (1 - least) if least < 1 else least * 1.1
    return 1 + bisect_left(range(1, last), True, key=lambda setting: spent(setting) < goal)
