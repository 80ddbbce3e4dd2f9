"""Solving for the nearest sources whose Δ_m has a zero on the contour. It only proposes."""

import cmath
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from verifier.arithmetic.balls import ball, lower, precision
from verifier.determinants.nodes import nodes
from verifier.problem.source import Source
from verifier.sets.proposals.equation import Sample, moved, sample

Floats = NDArray[np.float64]

# How far inside the contour the zero is put, as a share of its first distance from it. Deeper is plainer.
_DEPTHS = (0.3, 0.01, 1e-5)
_MOST_NEWTON_STEPS = 25


class Descent:
    """One order. The unknowns are each source's x, y and share of q, and the angle of s, in natural units.

    If the sources `move`, their largest move is minimised, with each strength within `share`. Otherwise the
    largest change of a strength is. `unit` is the linear estimate of that minimum.
    """

    def __init__(
        self, sources: Sequence[Source], m: int, radius: Fraction, share: Fraction, move: bool
    ) -> None:
        self._sources, self._m, self._radius = sources, m, radius
        self._still = np.full((len(sources), 3), arb(0))
        for self._bits in (256 << doublings for doublings in range(5)):
            with precision(self._bits):
                self._nodes = nodes(sources)
                if self._at(self._still, arb(1)).value.rel_accuracy_bits() > 150:
                    break
        with precision(self._bits):
            self._angle, self._start = self._nearest_zero()
        self._gap = 1 / max(1.0, abs(self._start.by_log_s))
        self._minimised = [0, 1] if move else [2]
        self.unit = 1 / float(np.abs(self._start.by_source[:, self._minimised]).max(axis=1).sum())
        self._units = np.array([self.unit, self.unit, 0.9999 * float(share)] if move else [0, 0, self.unit])

    def _at(self, offsets: NDArray[np.object_], angle: arb, depth: float = 0) -> Sample:
        s = ball(self._radius) * (1 - arb(depth)) * acb(0, angle).exp()
        return sample(moved(self._nodes, offsets), self._m, s)

    def _nearest_zero(self) -> tuple[arb, Sample]:
        """The angle at which the contour comes nearest to a zero, by Newton's method along it."""
        angle = min((arb(k + 0.5) for k in range(6)), key=lambda a: abs(self._at(self._still, a).value).mid())
        for _ in range(12):
            found = self._at(self._still, angle)
            turn = cmath.phase(1 - 1 / found.by_log_s) if found.by_log_s else 0
            if abs(turn) < 0.01 / max(1.0, abs(found.by_log_s)):
                break
            angle += turn
        return angle, found

    def members(self, seed: int) -> list[tuple[Source, ...]]:
        """Sources that should fail, from a start at the places (seed 0) or at random near them."""
        with precision(self._bits), np.errstate(all="ignore"):
            offsets, angle = self._unpack(self._minimise(seed))
            return [member for depth in _DEPTHS for member in self._polish(offsets, angle, depth * self._gap)]

    def _unpack(self, unknowns: Floats) -> tuple[NDArray[np.object_], arb]:
        offsets = self._still + (unknowns[:-2].reshape(-1, 3) * self._units).astype(object)
        return offsets, self._angle + float(unknowns[-2] * self._gap)

    def _jacobian(self, found: Sample, units: Floats) -> NDArray[np.complex128]:
        return np.append(found.by_source * units, 1j * found.by_log_s * self._gap)

    def _minimise(self, seed: int) -> Floats:
        """The unknowns, and after them the square of the quantity that is minimised."""
        from scipy.optimize import minimize

        count = len(self._sources)
        places = np.array([complex(node.value.conjugate()) for node in self._nodes])

        @lru_cache(1)
        def equation(unknowns: tuple[float, ...]) -> tuple[Floats, Floats]:
            found = self._at(*self._unpack(np.array(unknowns)), _DEPTHS[-1] * self._gap)
            value = complex(found.value / self._start.value)
            row = np.append(self._jacobian(found, self._units) * value, 0)
            return np.array([value.real, value.imag]), np.array([row.real, row.imag])

        def inequalities(unknowns: Floats) -> Floats:
            rows = unknowns[:-2].reshape(-1, 3)
            points = places + (rows[:, 0] + 1j * rows[:, 1]) * self._units[0]
            inside = 1 - np.abs(points) ** 2 - 0.01 * (1 - np.abs(places) ** 2)
            return np.append(unknowns[-1] - (rows[:, self._minimised] ** 2).sum(axis=1), inside)

        shares = (-1, 1) if self._minimised == [0, 1] else (None, None)
        start = np.random.default_rng(seed).normal(size=(count, 3)) * [seed > 0, seed > 0, 0] + 0.001
        result = minimize(
            lambda unknowns: (unknowns[-1], np.append(np.zeros(3 * count + 1), 1)),
            np.append(start, [0, 1 + (start**2).sum(axis=1).max()]),
            jac=True,
            method="SLSQP",
            bounds=[(None, None), (None, None), shares] * count + [(None, None), (0, None)],
            constraints=[
                {
                    "type": "eq",
                    "fun": lambda v: equation(tuple(v))[0],
                    "jac": lambda v: equation(tuple(v))[1],
                },
                {"type": "ineq", "fun": inequalities},
            ],
            options={"maxiter": 60, "ftol": 1e-6},
        )
        return np.asarray(result.x)

    def _polish(self, offsets: NDArray[np.object_], angle: arb, depth: float) -> Iterator[tuple[Source, ...]]:
        """Newton's method in high precision, since a failure can be thinner than a double can resolve."""
        units = self._units * [index in self._minimised for index in range(3)]
        for _ in range(_MOST_NEWTON_STEPS):
            found = self._at(offsets, angle, depth)
            if depth * abs(found.by_log_s) > 20:
                allowed = depth * abs(found.by_log_s) / (10 * np.abs(found.by_source).sum())
                yield from self._rounded(offsets, math.ceil(-math.log10(min(allowed, 1e-4 * self.unit))))
                return
            row = self._jacobian(found, units)
            step = np.linalg.lstsq(np.array([row.real, row.imag]), np.array([-1.0, 0.0]), rcond=None)[0]
            if not np.abs(step[:-1]).max() * self.unit < 1:
                return
            offsets = offsets + (step[:-1].reshape(-1, 3) * units).astype(object)
            angle += float(step[-1] * self._gap)

    def _rounded(self, offsets: NDArray[np.object_], digits: int) -> Iterator[tuple[Source, ...]]:
        """The sources as decimals, if they are in the disk."""
        sources = []
        for source, node, share in zip(
            self._sources, moved(self._nodes, offsets), offsets[:, 2], strict=True
        ):
            q = source.q * (1 + Fraction(math.trunc(lower(share.mid()) * 10**digits), 10**digits))
            x, y = (round(lower(part), digits) for part in (node.value.real, -node.value.imag))
            if x * x + y * y >= 1 or not q:
                return
            sources.append(
                Source(x, y, q) if self._units[0] else Source.from_dict({**source.to_dict(), "q": q})
            )
        yield tuple(sources)
