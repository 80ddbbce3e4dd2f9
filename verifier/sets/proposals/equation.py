"""Δ_m/s^max(m − N, 0) and its gradient in the sources, approximately. It only proposes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.determinants.nodes import Node


class Sample(NamedTuple):
    """The value, and the derivatives of its logarithm: by log s, and by each x, y and share of q."""

    value: acb
    by_log_s: complex
    by_source: NDArray[np.complex128]


def moved(nodes: Sequence[Node], offsets: NDArray[np.object_]) -> list[Node]:
    """The sources after each row of `offsets` is added to x, y and the share of q."""
    values = [node.value + acb(x, -y) for node, (x, y, _) in zip(nodes, offsets, strict=True)]
    return [
        Node(value, (value * value.conjugate()).real, node.strength * (1 + share))
        for value, node, share in zip(values, nodes, offsets[:, 2], strict=True)
    ]


def sample(nodes: Sequence[Node], m: int, s: acb) -> Sample:
    """The logarithm of a determinant changes by the trace of its inverse times the change of the matrix."""
    count, n = 2 * m - 1, np.arange(2 * m - 1).astype(object)
    bottom, bottom_slope = _bessel(s, count)
    rows = []
    for node in nodes:
        checkpoint()
        top, top_slope = _bessel(s * node.rho_squared, count)
        powers = np.cumprod(np.array([acb(node.strength), *[node.value] * (count - 1)]))
        rows.append([powers * top, np.roll(powers, 1) * n * top, powers * top_slope * s] / bottom)
    terms = np.array(rows)  # the moments of each source, and their slopes by its node and its ρ²
    moments = terms[:, 0].sum(axis=0)
    matrix = acb_mat([list(moments[a : a + m]) for a in range(m)]).mid()
    inverse = matrix.solve(acb_mat(np.identity(m, dtype=int).tolist()), algorithm="approx")
    kernel = np.full(count, acb(0))
    for a, row in enumerate(inverse.tolist()):
        kernel[a : a + m] += row
    slopes, shift = terms @ kernel, max(m - len(nodes), 0)
    by_log_s = -(moments * bottom_slope / bottom) @ kernel * s - shift
    gradient = []
    for node, (by_q, by_node, by_square) in zip(nodes, slopes, strict=True):
        by_log_s += by_square * node.rho_squared
        x, y = node.value.real, -node.value.imag
        gradient.append([by_node + 2 * x * by_square, by_node * acb(0, -1) + 2 * y * by_square, by_q])
    return Sample(matrix.det() / s**shift, complex(by_log_s), np.array(gradient).astype(np.complex128))


def _bessel(s: acb, count: int) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """F_n(s) and F_n′(s) for n < count, by the recurrence in n."""
    quarter = (s / 4).mid()
    values = [quarter.hypgeom_0f1(count + 2), quarter.hypgeom_0f1(count + 1)]
    for n in range(count, 0, -1):
        values.append(values[-1] + values[-2] * quarter / (n * (n + 1)))
    ordered = np.array(values[:0:-1])
    return ordered[:-1], ordered[1:] / np.array([arb(4 * n + 4) for n in range(count)])
