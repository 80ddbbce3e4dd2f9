"""Small models of known sources. Their positions are in units of 0.5, and their strengths in units of 4."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

import verifier
from verifier.arithmetic.balls import precision
from verifier.inversion.positive.census import census
from verifier.inversion.positive.scales import Scales
from verifier.inversion.positive.survey import Survey
from verifier.measurement.averages import Series
from verifier.measurement.whole_record import whole_record
from verifier.problem.bounds import Bounds
from verifier.problem.units import Units

TWO = ((-0.25, 0.125, 1), (0.25, -0.125, 1.5))
ANGLES = (3, 41, 95, 128, 187, 230, 262, 318)


@cache
def model(sources=TWO, noise="1e-5", mimic=None, max_total_strength=4, angle_error=0):
    """The readings err by the whole bound towards those of the sources `mimic`, and are exact without."""
    flux = verifier.simulate(sources, angles=ANGLES, duration="0.6", step="0.05")
    if mimic:
        other = verifier.simulate(mimic, angles=ANGLES, duration="0.6", step="0.05")
        reach = 0.999 * float(noise)
        flux = replace(flux, readings=flux.readings + np.clip(other.readings - flux.readings, -reach, reach))
    bounds = Bounds(
        Fraction(noise), Fraction(1, 2), Fraction(max_total_strength), angle_error=Fraction(angle_error)
    )
    with precision(320):
        return whole_record(Series(flux, bounds, Units()))


@cache
def scales(*arguments, **options):
    made = model(*arguments, **options)
    return Scales(made, Survey.of(made))


def counted(made, strength=None, separation=None, at_least=0):
    *_, last = census(made, strength and Fraction(strength), separation and Fraction(separation), at_least)
    return last


def assert_true(result, sources):
    """Every statement of a census, held against the sources."""
    exact = [[Fraction(str(value)) for value in source] for source in sources]
    strays = exact
    for region in result.regions:
        inside = [s for s in exact if (s[0] - region.x) ** 2 + (s[1] - region.y) ** 2 <= region.radius**2]
        strays = [source for source in strays if source not in inside]
        assert sum(q for *_, q in inside) in region.q
    assert result.flaw is None
    assert sum(q for *_, q in strays) <= result.outside
    assert result.at_least <= len(sources)
    assert result.exactly in (None, len(sources))
