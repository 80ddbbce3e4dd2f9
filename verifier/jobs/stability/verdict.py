"""Whether an experiment suffices, and if not, what would."""

from fractions import Fraction

from verifier.arithmetic.numbers import brief
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.base.result import Verdict
from verifier.base.words import plural
from verifier.jobs.stability.choice import MAX_DURATION, MAX_SENSORS, complete
from verifier.measurement.experiment import Budget, Experiment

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


def judge(budget: Budget, given: Experiment, plan: Experiment, radius: Fraction) -> tuple[Verdict, str]:
    """Proved if `plan`, which completes `given`, spends less than each tolerance; otherwise undecided."""
    if _suffices(budget, plan):
        return "proved", f"{_spelled(plan)}: these keep the counts up to m = N + 1 on |s| = {brief(radius)}."
    advice = attempt(lambda: _advice(budget, given, plan), None)
    if advice is None:
        checkpoint()  # names the time limit, if that was the cause
    return "undecided", advice or "This experiment is not proved to keep the counts."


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
