"""How much error the counts tolerate, and what experiment keeps within it."""

from fractions import Fraction
from functools import partial

from flint import arb

from verifier.arithmetic.balls import ball, job, precision, upper
from verifier.arithmetic.numbers import Number, brief, exact, positive, round_up, whole
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.base.errors import InputError, UndecidedError
from verifier.base.result import Verdict
from verifier.base.words import listed
from verifier.jobs.certify import determinants, paper_estimate
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.jobs.stability.choice import MAX_DURATION, MAX_SENSORS, complete
from verifier.jobs.stability.result import OrderTolerance, Spending, Stability
from verifier.jobs.stability.search import Tolerances, best_contour
from verifier.jobs.stability.verdict import judge
from verifier.lifting.vanishing import vanishing_orders
from verifier.measurement.experiment import Budget, Experiment, paper_noise_bound


def stability(
    configuration: ConfigurationLike,
    *,
    sensors: int | None = None,
    duration: Number | None = None,
    step: Number | None = None,
    noise: Number | None = None,
    radius: Number | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Stability:
    """Prove that `sensors` sensors, read every `step` until `duration` to within `noise`, keep the counts.

    Any of the four that is left out is chosen to suffice. Without a radius here or in the configuration,
    the one that allows the most noise is sought.
    """
    configuration = as_configuration(configuration, radius)
    plan = given = _valid_experiment(sensors, duration, noise, step)
    count = len(configuration.sources)
    found = None if configuration.radius is None else Tolerances(configuration.radius)
    verdict: Verdict = "undecided"
    errors = None
    with job(timeout), precision(128):
        try:
            # Exact orders and a better radius are welcome, but the proof needs neither.
            with time_limit(timeout, share=0.25):
                facts = vanishing_orders(configuration.sources, count + 1)
            family = determinants(configuration, facts)
            with time_limit(timeout, share=0.6):
                found = found or best_contour(family, facts, given)
            found.find_sharp(family)
            budget = found.budget(family)
            if budget is None:
                reason = _no_budget([m for m in facts if facts[m].order == "infinite"])
            else:
                plan = attempt(lambda: complete(budget, given), given)
                verdict, reason = judge(budget, given, plan, found.radius)
                errors = attempt(partial(_spending, budget, plan, found), None)
            attempt(found.find_paper, None)
        except UndecidedError as error:
            reason = f"The tolerances are not all known: {error}."
    orders = tuple(_order(m, found) for m in range(1, count + 2))
    estimate = paper_estimate([order.winding for order in orders])
    if verdict == "proved" and estimate != count:
        reason += f" But even exact counts give the estimate {estimate}, not {count}: see `verifier certify`."
    radius = found.radius if found else None
    return Stability(verdict, reason, radius, *plan[:3], count, estimate, orders, errors, plan.step)


def _valid_experiment(
    sensors: int | None, duration: Number | None, noise: Number | None, step: Number | None
) -> Experiment:
    given = Experiment(
        None if sensors is None else whole(sensors, "sensors", 1, MAX_SENSORS),
        None if duration is None else positive(duration, "duration"),
        None if noise is None else exact(noise, "noise"),
        None if step is None else positive(step, "step"),
    )
    if given.duration is not None and given.duration > MAX_DURATION:
        raise InputError(f"duration: {brief(given.duration)} is too long. Give at most {MAX_DURATION:,}.")
    if given.step is not None and given.step > MAX_DURATION:
        raise InputError(f"step: {brief(given.step)} is too long. Give at most {MAX_DURATION:,}.")
    if given.noise is not None and given.noise < 0:
        raise InputError(f"noise: {brief(given.noise)} is negative. Give a bound of 0 or more.")
    return given


def _order(m: int, found: Tolerances | None) -> OrderTolerance:
    if found is None:
        return OrderTolerance(m, None, None, None)
    return OrderTolerance(m, found.windings.get(m), found.paper.get(m), found.sharp.get(m))


def _no_budget(zero: list[int]) -> str:
    if zero:
        return (
            f"Δ_m is identically zero for m = {listed(zero)}, so it has no count to keep, and any error can "
            "give it one. `verifier recover` does not rely on counts."
        )
    return "No positive tolerance could be proved, as a zero lies too near the contour; try another radius."


def _spending(budget: Budget, plan: Experiment, found: Tolerances) -> Spending:
    _, order, errors = budget.tightest(plan)
    negligible = ball(found.sharp[order]) / 10**30

    def bound(value: arb) -> Fraction | None:
        if value.is_zero():
            return Fraction(0)
        return round_up(upper(value + negligible), 3) if value.is_finite() else None

    aliasing, truncation, noise, interpolation = map(bound, errors)
    between = None if plan.step is None else interpolation
    if plan.noise is None or plan.duration is None:
        return Spending(order, aliasing, truncation, None, None, between)
    lemma = paper_noise_bound(found.radius, plan.duration, plan.noise)
    return Spending(order, aliasing, truncation, noise, bound(lemma), between)
