"""The two Monte Carlo studies, one configuration and one noise level at a time. They prove nothing."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb

from verifier.approx.confidence import Confidence, mean, proportion
from verifier.approx.count import approx_moments
from verifier.approx.matching import recovery_errors
from verifier.approx.noisy_counts import boundary_samples, complex_gaussian, sampled_estimate, with_noise
from verifier.arithmetic.balls import precision
from verifier.arithmetic.discs import Disc
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.base.pickling import stored
from verifier.inversion.moments.functional import MomentDiscs
from verifier.jobs.paper.record import Setup
from verifier.jobs.prony import approx_sources
from verifier.problem.configuration import Configuration

_BITS = 192


@stored
@dataclass(frozen=True)
class CountTrials:
    """`histogram[k]` trials estimated k sources where there are `sources`; `silent` ones gave no estimate."""

    sources: int
    histogram: tuple[int, ...]
    silent: int

    @property
    def trials(self) -> int:
        return sum(self.histogram) + self.silent

    @property
    def right(self) -> int:
        return self.histogram[self.sources]

    @property
    def under(self) -> int:
        return sum(self.histogram[: self.sources])

    @property
    def over(self) -> int:
        return sum(self.histogram[self.sources + 1 :])

    @property
    def success(self) -> Confidence:
        return proportion(self.right, self.trials)

    def __add__(self, other: "CountTrials") -> "CountTrials":
        histogram = tuple(a + b for a, b in zip(self.histogram, other.histogram, strict=True))
        return CountTrials(self.sources, histogram, self.silent + other.silent)

    def to_dict(self) -> dict[str, Any]:
        success = self.success._asdict()
        return {"histogram": list(self.histogram), "no_estimate": self.silent, "success": success}


def count_study(configuration: Configuration, level: Fraction, setup: Setup) -> CountTrials:
    """The paper's estimate of N, over trials with relative noise `level` on the boundary samples."""
    sources, top = configuration.sources, configuration.max_order
    generator = _generator(setup, configuration, level)
    samples = boundary_samples(sources, float(setup.radius), setup.sensors)
    estimates = [
        sampled_estimate(with_noise(samples, float(level), generator), top) for _ in range(setup.trials)
    ]
    return CountTrials(len(sources), tuple(estimates.count(k) for k in range(top)), estimates.count(None))


def recovery_study(configuration: Configuration, level: Fraction, setup: Setup) -> dict[str, Confidence]:
    """The means of E_p and E_q when each of the first 2N steady moments is multiplied by 1 + level·ξ."""
    sources = configuration.sources
    generator = _generator(setup, configuration, level)
    moments = approx_moments(sources, np.zeros(1, dtype=np.complex128), 2 * len(sources))[0]
    errors = []
    for _ in range(setup.trials if level else 1):
        noisy = moments * (1 + float(level) * complex_gaussian(generator, moments.shape))
        checkpoint()
        with precision(_BITS):
            found = approx_sources(MomentDiscs([Disc.around(acb(complex(m))) for m in noisy]), len(sources))
        if not found:
            raise UndecidedError("Prony's method gave no estimate")
        errors.append(recovery_errors(found, sources))
    if not np.isfinite(errors).all():
        raise UndecidedError("Prony's method gave an error that is not finite")
    positions, strengths = zip(*errors, strict=True)
    return {"E_p": mean(positions), "E_q": mean(strengths)}


def _generator(setup: Setup, configuration: Configuration, level: Fraction) -> np.random.Generator:
    """A stream for each N and level, so that no result depends on what was computed before it."""
    return np.random.default_rng([setup.seed, len(configuration.sources), *level.as_integer_ratio()])
