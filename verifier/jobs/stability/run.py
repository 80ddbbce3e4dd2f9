"""How much error the counts tolerate, and what experiment keeps within it."""

from fractions import Fraction
from functools import partial

from flint import arb

from verifier.arithmetic.balls import ball, job, precision, upper
from verifier.arithmetic.numbers import Number, brief, round_up
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, share_of_time, time_limit
from verifier.base.errors import UndecidedError
from verifier.base.result import Verdict
from verifier.base.words import listed
from verifier.counts.contour_tolerances import ContourTolerances
from verifier.counts.verdict import determinants, paper_estimate
from verifier.files.rig_sources import on_unit_disk
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.jobs.options import RigLike, rig_keys, takes_rig_file
from verifier.jobs.stability.advice import alternative, cure, spelled
from verifier.jobs.stability.choice import complete
from verifier.jobs.stability.options import exact_rig, rig_notes, valid_experiment
from verifier.jobs.stability.result import OrderTolerance, Spending, Stability
from verifier.jobs.stability.search import Planner
from verifier.lifting.vanishing import vanishing_orders
from verifier.measurement.experiment import Budget, Experiment, paper_noise_bound

_NOT_PROVED = "This experiment is not proved to keep the counts."


@takes_rig_file
def stability(
    configuration: ConfigurationLike,
    *,
    sensors: int | None = None,
    duration: Number | None = None,
    step: Number | None = None,
    noise: Number | None = None,
    radius: Number | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    rig: RigLike | None = None,
    disk_radius: Number | None = None,
    diffusivity: Number | None = None,
) -> Stability:
    """Prove that `sensors` sensors, read every `step` for `duration` to within `noise`, keep the counts.

    Any of the four that is left out is chosen to suffice. Without a radius here or in the configuration,
    the one that allows the most noise is sought.

    The configuration may be a rig file with sources, or `rig` may name one. The sources and the experiment
    are then in the units of its `disk_radius` and `diffusivity`. A rig with a tolerance, or with another
    model than the paper's, is refused.
    """
    keys = rig_keys(rig or {})
    if "sigma" in keys and "noise" in keys:
        noise = None  # beside a sigma, it is only a part of the error
    options = keys | {"sensors": sensors, "duration": duration, "step": step, "noise": noise}
    stated = exact_rig(options | {"disk_radius": disk_radius, "diffusivity": diffusivity})
    plan = given = valid_experiment(options, stated)
    configuration = as_configuration(
        on_unit_disk(as_configuration(configuration), stated.disk_radius), radius
    )
    count = len(configuration.sources)
    found = None if configuration.radius is None else ContourTolerances(configuration.radius)
    verdict: Verdict = "undecided"
    errors = None
    with job(timeout), precision(128):
        try:
            # Exact orders and a better radius are welcome, but the proof needs neither.
            with time_limit(timeout, share=0.25):
                facts = vanishing_orders(configuration.sources, count + 1)
            planner = Planner(determinants(configuration, facts), facts, stated, found)
            with time_limit(timeout, share=0.6):
                found = planner.best_contour(given)
            budget = planner.budget(found)
            if budget is None:
                reason = _no_budget([m for m in facts if facts[m].order == "infinite"])
            else:
                plan = attempt(lambda: complete(budget, given), given)
                verdict = "proved" if budget.suffices(plan) else "undecided"
                errors = attempt(partial(_spending, budget, plan, found), None)
                reason = _reason(planner, budget, given, plan, verdict)
            attempt(found.find_paper, None)
        except UndecidedError as error:
            reason = f"The tolerances are not all known: {error}."
    orders = tuple(_order(m, found) for m in range(1, count + 2))
    estimate = paper_estimate([order.winding for order in orders])
    if verdict == "proved" and estimate != count:
        reason += f" But even exact counts give the estimate {estimate}, not {count}: see `verifier certify`."
    radius, notes = found.radius if found else None, tuple(rig_notes(keys, stated, configuration.sources))
    return Stability(
        verdict,
        reason,
        radius,
        *plan[:3],
        count,
        estimate,
        orders,
        errors,
        plan.step,
        notes,
        configuration.sources,
    )


def _reason(planner: Planner, budget: Budget, given: Experiment, plan: Experiment, verdict: Verdict) -> str:
    with share_of_time(0.7):
        if verdict == "proved":
            kept = f"these keep the counts up to m = N + 1 on |s| = {brief(budget.radius)}"
            return f"{spelled(plan)}: {kept}.{attempt(lambda: alternative(planner, given, plan), '')}"
        advice = attempt(lambda: cure(planner, budget, given, plan), None)
    if advice is None:
        checkpoint()  # names the time limit, if that was the cause
    return advice or _NOT_PROVED


def _order(m: int, found: ContourTolerances | None) -> OrderTolerance:
    if found is None:
        return OrderTolerance(m, None, None, None)
    return OrderTolerance(m, found.windings.get(m), found.paper.get(m), found.sharp.get(m))


def _no_budget(zero: list[int]) -> str:
    if zero:
        return (
            f"Δ_m is identically zero for m = {listed(zero)}, so it has no count to keep, and any error can "
            "give it one. `verifier recover` does not rely on counts."
        )
    return "No positive tolerance could be proved. A zero may lie too near the contour; try another radius."


def _spending(budget: Budget, plan: Experiment, found: ContourTolerances) -> Spending:
    _, order, errors = budget.tightest(plan)
    negligible = ball(found.sharp[order]) / 10**30

    def bound(value: arb) -> Fraction | None:
        if value.is_zero():
            return Fraction(0)
        return round_up(upper(value + negligible), 3) if value.is_finite() else None

    aliasing, truncation, noise, interpolation = map(bound, errors)
    between = None if plan.step is None else interpolation
    _, duration, error, _ = budget.on_unit_disk(plan)
    if error is None or duration is None:
        return Spending(order, aliasing, truncation, None, None, between)
    lemma = paper_noise_bound(found.radius, duration, error)
    return Spending(order, aliasing, truncation, noise, bound(lemma), between)
