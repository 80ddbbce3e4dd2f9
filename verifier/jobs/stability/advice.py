"""Why an experiment is not proved to suffice, and which one would be. Every plan named here is proved."""

from fractions import Fraction

from verifier.arithmetic.numbers import brief
from verifier.base.words import plural
from verifier.jobs.stability.choice import MAX_DURATION, MAX_SENSORS, complete
from verifier.jobs.stability.search import Planner
from verifier.measurement.experiment import Budget, Experiment

# Each term of the error: what to say when it is the largest, and which settings to choose anew, in turn.
_TERMS = {
    "aliasing": ("Aliasing breaks the budget: there are too few sensors", ["sensors"]),
    "truncation": ("Truncation breaks the budget: the record is too short", ["duration"]),
    "noise": ("Reading noise breaks the budget", ["duration", "noise"]),
    "interpolation": ("Interpolation breaks the budget: the readings are too far apart", ["step"]),
}
_FREE = Experiment(None, None, None)
# A plan is worth a mention beside another if it allows so many times the noise.
_FAR_MORE = 10


def cure(planner: Planner, budget: Budget, given: Experiment, plan: Experiment) -> str:
    """The largest term of the error, and an experiment that would suffice, with as much kept as can be."""
    ample = planner.budget_for(_FREE) or budget
    if not ample.suffices(best := complete(ample, _FREE)):
        aliasing, truncation, *_ = ample.tightest(best)[2]
        if aliasing > truncation:
            return (
                f"Even {MAX_SENSORS:,} sensors are too few for the bound: a source is too near the boundary."
            )
        longest = f"{float(MAX_DURATION / budget.rate):,.6g}"
        return f"Even a record to T = {longest} is too short for the bound; try a smaller radius."
    _, order, errors = budget.tightest(plan)
    terms = [term for term in zip(errors, _TERMS, given, strict=True) if term[2] is not None]
    cause, cures = _TERMS[max(terms, key=lambda term: term[0])[1]]
    reason = f"{cause} for order {order}. The condition is only sufficient, so the counts may still be right."
    for key in cures:
        kept = Experiment(*(None if name == key else value for name, value in given._asdict().items()))
        other = planner.budget_for(kept)
        if other is not None and other.suffices(mended := complete(other, kept)):
            better = _instead(mended, ample, best, kept)
            return f"{reason} This would suffice: {_advised(other, mended)}.{better}"
    return f"{reason} This would suffice: {_advised(ample, best)}."


def alternative(planner: Planner, given: Experiment, plan: Experiment) -> str:
    """A sentence on the best experiment, if the settings given force far more accurate readings than it."""
    if given == _FREE or given.noise is not None or (ample := planner.budget_for(_FREE)) is None:
        return ""
    return _instead(plan, ample, complete(ample, _FREE), given)


def _instead(plan: Experiment, ample: Budget, best: Experiment, given: Experiment) -> str:
    if given.noise is None and ample.suffices(best) and (best.noise or 0) > _FAR_MORE * (plan.noise or 0):
        return f" Other settings allow far more noise: {_advised(ample, best)}."
    return ""


def _advised(budget: Budget, plan: Experiment) -> str:
    return f"{spelled(plan)}, with --radius {brief(budget.radius)}"


def spelled(plan: Experiment) -> str:
    readings = f"readings good to {brief(plan.noise)}" if plan.noise else "exact readings"
    duration, step = (brief(value or Fraction(0)) for value in (plan.duration, plan.step))
    return f"{plural(plan.sensors or 0, 'sensor')}, T = {duration}, step {step}, {readings}"
