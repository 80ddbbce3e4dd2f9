"""The paper's Monte Carlo study of the count, on noisy samples of 𝓕(θ, s), in double precision."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from verifier.approx.count import POINTS, approx_counts, approx_moments, approx_nodes
from verifier.problem.source import Source

Complexes = NDArray[np.complex128]


def complex_gaussian(generator: np.random.Generator, shape: tuple[int, ...]) -> Complexes:
    """Independent standard complex Gaussians: the mean of |ξ|² is 1."""
    real, imaginary = generator.standard_normal((2, *shape))
    return np.asarray((real + 1j * imaginary) / math.sqrt(2), dtype=np.complex128)


def boundary_samples(sources: Sequence[Source], radius: float, sensors: int) -> Complexes:
    """𝓕(θ_l, s_k) in row k and column l, from the Fourier–Bessel series summed until ρ^n is below 1e-17."""
    s = np.asarray(radius * np.exp(2j * math.pi / POINTS * np.arange(POINTS)), dtype=np.complex128)
    count = 1 + math.ceil(-17 / math.log10(max(np.abs(approx_nodes(sources)).max(), 1e-17)))
    waves = np.exp(2j * math.pi / sensors * (np.outer(np.arange(count), np.arange(sensors)) % sensors))
    upward = approx_moments(sources, s, count) @ waves
    # M_{−n}(s) is the conjugate of M_n at the conjugate of s.
    downward = approx_moments(sources, s.conj(), count)[:, 1:] @ waves[1:]
    return np.asarray(upward + downward.conj(), dtype=np.complex128)


def with_noise(samples: Complexes, level: float, generator: np.random.Generator) -> Complexes:
    """𝓕 + σ·rms(𝓕(·, s_k))·ξ, with an independent ξ for each sensor and each point of the contour."""
    rms = np.sqrt(np.mean(np.abs(samples) ** 2, axis=1, keepdims=True))
    return np.asarray(samples + level * rms * complex_gaussian(generator, samples.shape), dtype=np.complex128)


def sampled_estimate(samples: Complexes, max_order: int) -> int | None:
    """min{m : count > 0} − 1 from the discrete moments, or None if no count up to `max_order` is positive."""
    moments = np.fft.fft(samples, axis=1, norm="forward")
    for top in (max_order // 2, max_order):  # the costly high orders are often not needed
        for estimate, count in enumerate(approx_counts(moments, top)):
            if count is not None and count > 0:
                return estimate
    return None
