"""How much error the counts tolerate, and what experiment keeps within it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

from flint import arb

from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.base.errors import InputError, UndecidedError
from verifier.base.result import Judgement, Verdict
from verifier.base.words import listed, plural
from verifier.exact.balls import ball, job, precision, upper
from verifier.exact.numbers import Number, brief, exact, optional_text, positive, round_up, whole
from verifier.jobs.certify import determinants, paper_estimate
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.jobs.stability.choice import MAX_DURATION, MAX_SENSORS, complete
from verifier.jobs.stability.search import Tolerances, best_contour
from verifier.lifting.vanishing import vanishing_orders
from verifier.measurement.experiment import Budget, Experiment, paper_noise_bound

# Each term of the error: what to say when it is the largest, and which settings to choose anew, in turn.
_TERMS = {
    "aliasing": ("Aliasing breaks the budget: there are too few sensors", [("sensors",)]),
    "truncation": ("Truncation breaks the budget: the record is too short", [("duration",)]),
    "noise": ("Reading noise breaks the budget", [("duration",), ("noise",)]),
    "interpolation": ("Interpolation breaks the budget: the readings are too far apart", [("step",)]),
}
_BEYOND_SENSORS = (
    f"Even {MAX_SENSORS:,} sensors are too few for the bound: a source is too near the boundary."
)
_BEYOND_DURATION = f"Even a record to T = {MAX_DURATION:,} is too short for the bound; try a smaller radius."


@dataclass(frozen=True)
class OrderTolerance:
    """Errors up to `tolerance` in M_0 … M_{2m−2}, all along the contour, leave `winding` unchanged."""

    m: int
    winding: int | None
    paper_tolerance: Fraction | None
    tolerance: Fraction | None


@dataclass(frozen=True)
class Spending:
    """Upper bounds on the parts of the moment error, at the order m where the budget is tightest.

    None is unbounded, or not chosen. `paper_noise` is what the paper's L² lemma gives for `noise`.
    """

    m: int
    aliasing: Fraction | None
    truncation: Fraction | None
    noise: Fraction | None
    paper_noise: Fraction | None
    interpolation: Fraction | None = None


@dataclass(frozen=True)
class Stability(Judgement):
    """Proved: this experiment gives the same counts as exact data, for m ≤ N + 1. It is never refuted.

    `step` is the longest time between readings. `paper_estimate` is what those counts give, which need not be
    `source_count`.
    """

    command: ClassVar[str] = "stability"

    verdict: Verdict
    reason: str
    radius: Fraction | None
    sensors: int | None
    duration: Fraction | None
    noise: Fraction | None
    source_count: int
    paper_estimate: int | None
    orders: tuple[OrderTolerance, ...]
    errors: Spending | None
    step: Fraction | None = None

    def to_dict(self) -> dict[str, Any]:
        errors = self.errors
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "radius": optional_text(self.radius),
            "sensors": self.sensors,
            "duration": optional_text(self.duration),
            "step": optional_text(self.step),
            "noise": optional_text(self.noise),
            "paper_estimate": self.paper_estimate,
            "orders": [
                {
                    "m": order.m,
                    "winding": order.winding,
                    "paper_tolerance": optional_text(order.paper_tolerance),
                    "tolerance": optional_text(order.tolerance),
                }
                for order in self.orders
            ],
            "errors": errors
            and {"m": errors.m}
            | {key: optional_text(getattr(errors, key)) for key in (*_TERMS, "paper_noise")},
        }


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
                verdict, reason = _judge(budget, given, plan, found.radius)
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


def _judge(budget: Budget, given: Experiment, plan: Experiment, radius: Fraction) -> tuple[Verdict, str]:
    if _suffices(budget, plan):
        return "proved", f"{_spelled(plan)}: these keep the counts up to m = N + 1 on |s| = {brief(radius)}."
    plain = "This experiment is not proved to keep the counts."
    return "undecided", attempt(lambda: _advice(budget, given, plan), plain)


def _advice(budget: Budget, given: Experiment, plan: Experiment) -> str:
    """The largest term of the error, and an experiment that would suffice."""
    _, order, errors = budget.tightest(plan)
    terms = list(zip(errors, _TERMS, given, strict=True))
    if not _suffices(budget, best := complete(budget, Experiment(None, None, None))):
        aliasing, truncation, *_ = budget.tightest(best)[2]
        return _BEYOND_SENSORS if aliasing > truncation else _BEYOND_DURATION
    cause, cures = _TERMS[max((t for t in terms if t[2] is not None), key=lambda term: term[0])[1]]
    reason = f"{cause} for order {order}. The condition is only sufficient, so the counts may still be right."
    for free in cures:
        cure = complete(
            budget, Experiment(*(None if key in free else value for key, value in given._asdict().items()))
        )
        if _suffices(budget, cure):
            return f"{reason} This would suffice: {_spelled(cure)}."
    return f"{reason} This would suffice: {_spelled(best)}."


def _suffices(budget: Budget, plan: Experiment) -> bool:
    return None not in plan and budget.spent(plan) < 1


def _spelled(plan: Experiment) -> str:
    readings = f"readings good to {brief(plan.noise)}" if plan.noise else "exact readings"
    duration, step = (brief(value or Fraction(0)) for value in (plan.duration, plan.step))
    return f"{plural(plan.sensors or 0, 'sensor')}, T = {duration}, step {step}, {readings}"
