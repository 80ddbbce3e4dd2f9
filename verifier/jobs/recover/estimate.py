"""The least-squares estimate, with the rig's constants free within their tolerances. It proves nothing."""

from collections.abc import Sequence

import numpy as np

from verifier.approx.heat.fit import SeriesFit, Witness, summary
from verifier.approx.heat.regression import Fit, first_fit
from verifier.approx.heat.sample import Sample, sampled
from verifier.approx.heat.selection import Sources
from verifier.inversion.enclosures import SourceEnclosure
from verifier.jobs.recover.exploration import explore
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig


def fitted(sample: Sample, start: Sources) -> Fit:
    """The least-squares fit to the whole record that is nearest to these sources."""
    fit = first_fit(sample, *start).improved()
    again = fit.resampled()
    return fit if again is fit else again.improved()


def centres(sources: Sequence[SourceEnclosure]) -> Sources:
    return np.array([complex(s.x, s.y) for s in sources]), np.array([float(s.q.midpoint) for s in sources])


def rough_fit(record: Record, bounds: Bounds, rig: Rig) -> SeriesFit | None:
    """The likeliest sources, found with no help from a proof."""
    best = explore(record, rig, bounds).likeliest
    return best and summary(fitted(sampled(record, rig, bounds), (best.positions, best.strengths)))


def witness(sources: Sequence[SourceEnclosure], record: Record, rig: Rig, bounds: Bounds) -> Witness | None:
    """A few readings that no sources near these seem to match within the noise, and a dual vector on them."""
    fit = summary(fitted(sampled(record, rig, bounds), centres(sources)))
    return fit.witness if fit.floor > bounds.noise else None
