"""The paper's measures for the recovery step, in double precision."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from verifier.approx.count import approx_nodes
from verifier.problem.source import Source


def matched_distance(found: Sequence[complex], true: Sequence[complex]) -> float:
    """The least Euclidean distance between the two vectors, over all orderings of one. Keep them short."""
    orderings = np.array(list(permutations(true)))
    return float(np.linalg.norm(orderings - np.array(found), axis=1).min())


def recovery_errors(
    found: Sequence[tuple[complex, complex]], sources: Sequence[Source]
) -> tuple[float, float]:
    """E_p and E_q for pairs of a position and a strength. As in the paper, each has its own matching."""
    positions = list(approx_nodes(sources).conj())
    strengths = [float(source.q) for source in sources]
    return (
        matched_distance([p for p, _ in found], positions) / math.sqrt(len(sources)),
        matched_distance([q for _, q in found], strengths) / math.hypot(*strengths),
    )
