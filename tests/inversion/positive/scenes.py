"""Small models of known sources. Their positions are in units of 0.5, and their strengths in units of 4."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from types import SimpleNamespace

import numpy as np
from models import model_of

import verifier
from verifier.base.attempt import attempt
from verifier.inversion.claims import Contradiction, PositiveCount
from verifier.inversion.positive.mass_bounds import MassBounds
from verifier.inversion.positive.positive_count import Shortfall, by_positivity
from verifier.inversion.proposals.positive_duals import DualProposer
from verifier.jobs.recover.positive_advice import cures
from verifier.problem.bounds import Bounds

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
    return model_of(flux, noise=noise, max_rho="0.5", total=max_total_strength, angle_error=angle_error)


@cache
def masses(*arguments, **options):
    made = model(*arguments, **options)
    return MassBounds(made, DualProposer.of(made))


def counted(made, strength=None, separation=None, at_least=0):
    """The last claim about positive sources, with any contradiction as `flaw`, and the advice."""
    bounds = Bounds(
        0, 0, 0, None, None, 0, True, strength and Fraction(strength), separation and Fraction(separation)
    )
    last, flaw, advice = None, None, ()
    for step in by_positivity(made, bounds, at_least, located=99):
        if isinstance(step, Contradiction):
            flaw = step.reason
        elif isinstance(step, Shortfall):
            advice = (step.words, *attempt(partial(tuple, cures(*step[1:])), ()))
        elif isinstance(step, PositiveCount):
            last = step
    return SimpleNamespace(**vars(last), flaw=flaw, advice=advice)


def assert_true(result, sources):
    """Every statement of a count of positive sources, held against the sources."""
    exact = [[Fraction(str(value)) for value in source] for source in sources]
    strays = exact
    for region in result.regions:
        inside = [s for s in exact if (s[0] - region.x) ** 2 + (s[1] - region.y) ** 2 <= region.radius**2]
        strays = [source for source in strays if source not in inside]
        assert sum(q for *_, q in inside) in region.q
    assert getattr(result, "flaw", None) is None
    assert sum(q for *_, q in strays) <= result.outside
    assert result.at_least <= len(sources)
    assert result.exactly in (None, len(sources))
