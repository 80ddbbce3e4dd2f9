"""The hypotheses of a recovery in words: the model, every tolerance, the sensors' angles and the bounds."""

from collections.abc import Iterator
from fractions import Fraction

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief
from verifier.base.errors import quote
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import IDEAL, Rig
from verifier.problem.tolerances import spelled


def assumptions(record: Record, bounds: Bounds, rig: Rig) -> tuple[str, ...]:
    """All that the claims of a recovery rest on, a sentence or two to each subject."""
    return (
        *_plate(rig),
        *_readings(rig),
        *_sensors(record, bounds),
        _errors(record, bounds),
        *_sources(bounds),
    )


def _plate(rig: Rig) -> Iterator[str]:
    disk = "the unit disk with unit diffusivity"
    if rig.disk_radius != 1 or rig.diffusivity != IDEAL.diffusivity:
        disk = f"a disk of radius {brief(rig.disk_radius)} with diffusivity {spelled(rig.diffusivity)}"
    rim = "the boundary stays at zero" if rig.rim == "cold" else "no heat crosses the boundary (--rim)"
    yield f"The heat equation holds in {disk}, and {rim}."
    if rig.heat_loss.upper:
        yield (
            f"The faces lose heat: the equation has the term −H·u, with one constant H = "
            f"{spelled(rig.heat_loss)} (--heat-loss)."
        )
    else:
        yield "The faces lose no heat (--heat-loss)."
    end = "They stay on." if rig.stop is None else f"They all switch off at t = {spelled(rig.stop)} (--stop)."
    yield (
        f"The disk is at zero until t = {spelled(rig.start)}, when finitely many fixed point sources of "
        f"constant strength switch on together. {end}"
    )


def _readings(rig: Rig) -> Iterator[str]:
    quantity = "the outward derivative ∂u/∂ν (negative for q > 0)"
    if rig.rim == "insulated":
        quantity = (
            f"the rise in temperature of a plate whose conductivity is exactly {brief(rig.conductivity)}"
        )
    elif rig.heat_flux:
        quantity = "the outward heat flux (positive for q > 0)"
    elif rig.diffusivity != IDEAL.diffusivity:
        quantity += " of a field in which a source q adds q·δ to −Δu"
    yield f"The readings are {quantity}, each at one point of the rim, at exactly the stated times."
    if (rig.gain, rig.offset) == (IDEAL.gain, IDEAL.offset):
        yield "Apart from the errors below, every sensor has a gain of 1 and no offset (--gain, --offset)."
        return
    yield (
        f"A sensor reads G times that value, plus B. {_constant('gain', 'G', rig.gain)} "
        f"{_constant('offset', 'B', rig.offset)}"
    )


def _constant(name: str, symbol: str, value: Interval) -> str:
    if value.width:
        return f"Each has its own {name} {symbol} = {spelled(value)}, constant in time (--{name})."
    return f"All have exactly the {name} {symbol} = {spelled(value)} (--{name})."


def _sensors(record: Record, bounds: Bounds) -> Iterator[str]:
    yield record.angle_assumption(exactly=not bounds.angle_error)
    if any(len(ranks) > 1 for ranks in record.ranks):
        yield "Columns at the same angle come from one and the same sensor."
    if bounds.angle_error:
        yield f"Each sensor may be off that place by {brief(bounds.angle_error)} deg (--angle-error)."


def _errors(record: Record, bounds: Bounds) -> str:
    if bounds.sigma is None:
        return f"Each reading has an error of at most {brief(bounds.noise)}, of any kind (--noise)."
    if isinstance(bounds.sigma, Fraction):
        deviation = f"standard deviation at most {brief(bounds.sigma)}"
    elif isinstance(bounds.sigma, tuple):
        pairs = zip(bounds.sigma, record.columns, strict=True)
        deviation = f"standard deviation at most {', '.join(f'{brief(s)} for {quote(n)}' for s, n in pairs)}"
    else:
        deviation = (
            "a standard deviation that is constant in time for each sensor, and is bounded from the record"
        )
    further = (
        f"a further error of at most {brief(bounds.noise)} (--noise)" if bounds.noise else "no other error"
    )
    if bounds.noise and bounds.sigma == "auto":
        further += ", which does not depend on the Gaussian errors"
    return (
        f"Each reading has an independent Gaussian error of mean zero and {deviation} (--sigma), and "
        f"{further}. No reading was left out because of its error."
    )


def _sources(bounds: Bounds) -> Iterator[str]:
    yield f"Every source is within {brief(bounds.max_rho)} of the centre (--max-rho)."
    yield f"The sum of |q| is at most {brief(bounds.max_total_strength)} (--max-total-strength)."
    if bounds.positive:
        yield "No source is a sink (--positive)."
    if bounds.min_strength is not None:
        yield f"No source is weaker than {brief(bounds.min_strength)} (--min-strength)."
    if bounds.min_separation is not None:
        yield f"No two sources are closer than {brief(bounds.min_separation)} (--min-separation)."
